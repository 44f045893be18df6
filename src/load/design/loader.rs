//! Reads a model's files by following `use`.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::{Design, builtins};
use crate::base::error::{Error, Result};
use crate::base::files;
use crate::base::limits;
use crate::base::source::{Diagnostic, FileId};
use crate::lang::syntax;
use crate::lang::syntax::ast::{DeclarationKind, File};
use crate::load::murphi;

/// Where a file comes from.
#[derive(Clone, Debug)]
pub enum Origin {
    Builtin(builtins::Builtin),
    Disk(PathBuf),
    /// Its `use` paths start from the working directory.
    StandardInput,
}

impl Origin {
    /// Resolves a name from the command line.
    pub fn named(name: &Path) -> Result<Origin> {
        if files::is_standard_input(name) { Ok(Origin::StandardInput) } else { Origin::resolve(name, None) }
    }

    /// Resolves the name in a `use`, which `user` has if it is in a file.
    pub fn resolve(name: &Path, user: Option<&Origin>) -> Result<Origin> {
        if let Some(builtin) = name.to_str().and_then(|name| name.strip_prefix(builtins::PREFIX)) {
            return builtins::named(builtin).map(Origin::Builtin);
        }
        let beside = |path: &Path| path.parent().unwrap_or(path).join(name);
        match user {
            None | Some(Origin::StandardInput) => Ok(Origin::Disk(name.to_owned())),
            Some(Origin::Disk(path)) => Ok(Origin::Disk(beside(path))),
            Some(Origin::Builtin((path, _))) => {
                let path = without_parent_steps(&beside(Path::new(path))).to_string_lossy().replace('\\', "/");
                builtins::at_path(&path)
                    .map(Origin::Builtin)
                    .ok_or_else(|| Error::Usage(format!("{path} is not built in")))
            }
        }
    }

    /// Equal for two ways to name one file.
    pub fn identity(&self) -> PathBuf {
        match self {
            Origin::Builtin(_) | Origin::StandardInput => self.name().into(),
            Origin::Disk(path) => path.canonicalize().unwrap_or_else(|_| path.clone()),
        }
    }

    /// The line by which a file in `folder` includes this one.
    pub fn use_line(&self, folder: &Path) -> Result<String> {
        let target = match self {
            Origin::Builtin(builtin) => {
                format!("{}{}", builtins::PREFIX, builtins::name(builtin).unwrap_or(builtin.0.into()))
            }
            Origin::StandardInput => return Err(Error::Usage("`use` cannot name standard input".into())),
            Origin::Disk(_) => {
                let (file, folder) = (self.identity(), Origin::Disk(Path::new(".").join(folder)).identity());
                let shared = file.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
                let up = folder.components().skip(shared).map(|_| Component::ParentDir);
                let relative: PathBuf = up.chain(file.components().skip(shared)).collect();
                let text = relative.to_str().filter(|text| !text.contains(char::is_control));
                text.ok_or_else(|| Error::Usage(format!("`use` cannot spell the path {}", file.display())))?.to_owned()
            }
        };
        Ok(format!("use \"{}\"\n", target.replace('\\', "\\\\").replace('"', "\\\"")))
    }

    fn name(&self) -> String {
        match self {
            Origin::Builtin((path, _)) => format!("{}{path}", builtins::PREFIX),
            Origin::Disk(path) => without_parent_steps(path).display().to_string(),
            Origin::StandardInput => "<stdin>".into(),
        }
    }

    fn is_murphi(&self) -> bool {
        let known =
            |extension: &std::ffi::OsStr| ["m", "mur", "murphi"].iter().any(|m| extension.eq_ignore_ascii_case(m));
        matches!(self, Origin::Disk(path) if path.extension().is_some_and(known))
    }
}

fn looks_like_murphi(text: &str) -> bool {
    text.contains(":=") && text.to_lowercase().contains("startstate")
}

fn without_parent_steps(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut clean, component| {
        if component == Component::ParentDir && clean.file_name().is_some() {
            clean.pop();
        } else {
            clean.push(component);
        }
        clean
    })
}

/// A file that loading came to.
#[derive(Clone, Debug)]
pub struct Reached {
    pub identity: PathBuf,
    pub origin: Origin,
    /// Absent if it could not be read.
    pub file: Option<FileId>,
    /// The `.cxl` text that was parsed, which for a Murphi file is its translation.
    pub parsed: Option<FileId>,
}

pub struct Loader<'a> {
    pub design: &'a mut Design,
    pub diagnostics: Vec<Diagnostic>,
    /// The files whose `use`s are being followed, outermost first.
    pub open: Vec<PathBuf>,
}

impl Loader<'_> {
    /// Adds a file after the files that it uses, unless it is there already.
    pub fn load(&mut self, origin: &Origin) -> Result<()> {
        let identity = origin.identity();
        if self.open.contains(&identity) {
            return Err(Error::Usage(format!("{} uses itself, through this line", origin.name())));
        } else if self.open.len() >= limits::NESTING {
            return Err(Error::Usage(format!("`use` nests deeper than {} files", limits::NESTING)));
        } else if self.design.reached.iter().any(|known| known.identity == identity) {
            return Ok(());
        }
        let text = match origin {
            Origin::Builtin((_, text)) => Ok((*text).to_owned()),
            Origin::Disk(path) => files::read_file(path),
            Origin::StandardInput => files::read_input(Path::new(files::STANDARD_INPUT)),
        };
        let sources = &mut self.design.sources;
        let added = text.map(|text| sources.add(origin.name(), text));
        self.design.reached.push(Reached {
            identity: identity.clone(),
            origin: origin.clone(),
            file: added.as_ref().ok().copied(),
            parsed: None,
        });
        let mut id = added?;
        // Standard input has no extension to tell its language by.
        if origin.is_murphi() || matches!(origin, Origin::StandardInput) && self.design.dialect.is_some() {
            let (translation, reading) = murphi::translate(sources, id, &self.design.settings, self.design.dialect)?;
            self.design.murphi_readings.push((origin.name(), reading));
            id = sources.add_translation(id, translation.text, translation.origins);
        }
        let (file, mut diagnostics) = syntax::parse(id, &sources.file(id).text);
        if let Some(first) = diagnostics.first_mut().filter(|_| looks_like_murphi(&sources.file(id).text)) {
            let help = "this looks like Murphi: end the file's name in `.m`, or give it as `-` with `--dialect`";
            first.help = Some(help.into());
        }
        self.diagnostics.extend(diagnostics);
        self.design.reached.last_mut().into_iter().for_each(|reached| reached.parsed = Some(id));
        self.open.push(identity);
        self.add(file, Some(origin))?;
        self.open.pop();
        Ok(())
    }

    pub fn add(&mut self, mut file: File, origin: Option<&Origin>) -> Result<()> {
        for declaration in &file.declarations {
            if let DeclarationKind::Use(name) = &declaration.kind {
                let used = Origin::resolve(Path::new(&name.text), origin);
                match used.and_then(|used| self.load(&used).map(|()| self.design.file_of(&used))) {
                    Err(Error::Usage(cause)) => self.diagnostics.push(Diagnostic::new(name.span, cause)),
                    id => {
                        let id = id?;
                        let used = self.design.files.iter().filter(|used| Some(used.id) == id);
                        file.includes.extend(used.flat_map(|used| used.includes.iter().chain([&used.id])));
                    }
                }
            }
        }
        self.design.files.push(Arc::new(file));
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        if self.diagnostics.is_empty() { Ok(()) } else { Err(self.design.sources.reject(self.diagnostics)) }
    }
}
