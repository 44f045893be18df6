//! Finds the theories that define the wanted names, and follows their imports.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::commands::read_theory;
use super::keywords::DEFINING;
use super::{ConstId, Declaration, Name, Scope, Theory};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::files;
use crate::base::limits;
use crate::base::source::{Diagnostic, Sources, did_you_mean};
use crate::load::isabelle::symbols;

/// The part of Isabelle's own library that theories may use.
const PRELUDE: &str = include_str!("../prelude.thy");

/// The theories that an import needs.
pub struct Library {
    pub sources: Sources,
    pub scope: Scope,
    /// The constant for each wanted name.
    pub roots: Vec<ConstId>,
    /// The imports from Isabelle's libraries other than `Main`, which are not read.
    pub unread: Vec<String>,
}

impl Library {
    /// A wanted name may be qualified by its theory.
    pub fn load(directory: &Path, wanted: &[&str], budget: &Budget) -> Result<Library> {
        let mut loader = Loader::default();
        let prelude = loader.sources.add("Main", PRELUDE);
        loader.scope.add_theory("Main", &[], &read_theory(prelude, PRELUDE));
        let paths = theory_files(directory)?;
        let scan = |buffer: &mut Vec<u8>, path: &PathBuf| budget.check().map(|()| may_define(path, buffer));
        let defining: Vec<bool> = paths.par_iter().map_init(Vec::new, scan).collect::<Result<_, _>>()?;
        let candidates =
            paths.iter().zip(defining).filter_map(|(path, kept)| kept.then_some(path.as_path())).collect_vec();
        let mut roots = Vec::new();
        for wanted in wanted {
            let wanted = symbols::normalize(wanted);
            let (qualifier, name) = wanted.rsplit_once('.').map_or((None, &*wanted), |(a, b)| (Some(a), b));
            let named = |path: &&Path| qualifier.is_none_or(|qualifier| theory_name(path) == qualifier);
            let path = loader.find(directory, candidates.iter().copied().filter(named).collect(), name)?;
            let theory = loader.include(path, &mut Vec::new())?;
            roots.extend(loader.scope.declared_in(theory, name));
        }
        let unread = loader.unread.into_keys().collect();
        Ok(Library { sources: loader.sources, scope: loader.scope, roots, unread })
    }
}

fn theory_files(directory: &Path) -> Result<Vec<PathBuf>> {
    let unreadable = |cause| Error::Usage(format!("cannot read the folder {}: {cause}", directory.display()));
    let paths: Vec<_> = fs::read_dir(directory).and_then(Iterator::collect).map_err(unreadable)?;
    let is_theory = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "thy") && path.is_file();
    let paths = paths.iter().map(fs::DirEntry::path).filter(is_theory).sorted().collect_vec();
    if paths.is_empty() {
        return Err(Error::Usage(format!("there is no .thy file in {}", directory.display())));
    }
    Ok(paths)
}

/// Rules out, without decoding them, the files that hold only proofs. Those are nearly all of a large development.
fn may_define(path: &Path, buffer: &mut Vec<u8>) -> bool {
    buffer.clear();
    if File::open(path).and_then(|file| file.take(limits::FILE_BYTES).read_to_end(buffer)).is_err() {
        return true;
    }
    let is_wide = buffer.iter().take(4).any(|&byte| byte == 0);
    let stands_alone = |at: usize, keyword: &str| {
        let is_name = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        !buffer[..at].last().is_some_and(is_name) && !buffer.get(at + keyword.len()).is_some_and(is_name)
    };
    let occurs = |keyword: &&str| memchr::memmem::find_iter(buffer, keyword).any(|at| stands_alone(at, keyword));
    is_wide || DEFINING.iter().any(occurs)
}

fn theory_name(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

#[derive(Default)]
struct Loader {
    sources: Sources,
    scope: Scope,
    theories: FxHashMap<PathBuf, Theory>,
    /// The index in the scope of each theory that is in it, by canonical path.
    included: FxHashMap<PathBuf, usize>,
    /// The same for the library theories, by name. They count as empty.
    unread: BTreeMap<String, usize>,
}

impl Loader {
    fn read(&mut self, path: &Path) -> Result<&Theory> {
        if !self.theories.contains_key(path) {
            let file = self.sources.add(path.display().to_string(), files::read_input(path)?);
            self.theories.insert(path.to_owned(), read_theory(file, &self.sources.file(file).text));
        }
        Ok(&self.theories[path])
    }

    /// The one theory among `candidates` that defines `name`.
    fn find<'p>(&mut self, directory: &Path, candidates: Vec<&'p Path>, name: &str) -> Result<&'p Path> {
        let mut found = Vec::new();
        for &path in &candidates {
            found.extend(self.read(path)?.definition(name).map(|span| (path, span)));
        }
        match found[..] {
            [] => Err(self.not_found(directory, &candidates, name)),
            [(path, _)] => Ok(path),
            [_, (_, second), ..] => {
                let choices = found.iter().map(|(path, _)| format!("`{}.{name}`", theory_name(path))).join(" or ");
                let ambiguous = Diagnostic::new(second, format!("more than one theory defines `{name}`"));
                Err(self.sources.reject([ambiguous.with_help(format!("ask for {choices}"))]))
            }
        }
    }

    fn not_found(&self, directory: &Path, candidates: &[&Path], name: &str) -> Error {
        let theories = || candidates.iter().map(|path| &self.theories[*path]);
        if let Some(fault) = theories().find_map(|theory| theory.fault.clone()) {
            return self.sources.reject([*fault]);
        }
        let declarations = theories().flat_map(|theory| theory.commands.iter().flatten());
        let names = declarations.filter_map(|declaration| match declaration {
            Declaration::Function { name, .. } => Some(name.text.as_str()),
            _ => None,
        });
        let hint = did_you_mean(name, names)
            .unwrap_or_else(|| "name your definitions with --rules, --invariant and --initial".to_owned());
        Error::Usage(format!("no theory in {} has a definition of `{name}`; {hint}", directory.display()))
    }

    /// Adds a theory to the scope, after its imports. `chain` holds the theories that are waiting for it.
    fn include(&mut self, path: &Path, chain: &mut Vec<PathBuf>) -> Result<usize> {
        if let Some(&index) = self.included.get(&identity(path)) {
            return Ok(index);
        }
        let theory = self.read(path)?;
        let imports = theory.imports.clone();
        if let Some(fault) = theory.fault.clone() {
            return Err(self.sources.reject([*fault]));
        }
        chain.push(identity(path));
        let mut parents = vec![0];
        for import in &imports {
            let problem = match locate(path, import) {
                None if matches!(import.text.as_str(), "Main" | "HOL" | "Pure") => continue,
                None if is_distributed(&import.text) => {
                    let add = || self.scope.add_theory(&import.text, &[0], &Theory::default());
                    parents.push(*self.unread.entry(import.text.clone()).or_insert_with(add));
                    continue;
                }
                None => format!("cannot find the theory `{}`", import.text),
                Some(parent) if chain.contains(&identity(&parent)) => format!("`{}` imports itself", import.text),
                Some(_) if chain.len() > limits::NESTING => "the chain of imports is too long".to_owned(),
                Some(parent) => {
                    parents.push(self.include(&parent, chain)?);
                    continue;
                }
            };
            return Err(self.sources.reject([Diagnostic::new(import.span, problem)]));
        }
        chain.pop();
        let index = self.scope.add_theory(&theory_name(path), &parents, &self.theories[path]);
        self.included.insert(identity(path), index);
        Ok(index)
    }
}

fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// The file of an import, which is a path or a name, perhaps qualified by a session.
fn locate(importer: &Path, import: &Name) -> Option<PathBuf> {
    let unqualified = import.text.rsplit('.').next().filter(|_| !is_distributed(&import.text));
    let names = [Some(import.text.as_str()), unqualified].into_iter().flatten();
    names.map(|name| importer.with_file_name(format!("{name}.thy"))).find(|path| path.is_file())
}

/// Whether an import names a theory that comes with Isabelle.
fn is_distributed(import: &str) -> bool {
    matches!(import, "Main" | "Complex_Main" | "HOL" | "Pure")
        || ["HOL.", "HOL-", "~~/"].iter().any(|prefix| import.starts_with(prefix))
}
