//! A model as the user named it: its parsed files, with the settings and relaxations from the command line.

pub mod builtins;
mod loader;
mod prune;
mod subject;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;

use crate::base::error::Result;
use crate::base::source::Sources;
use crate::lang::check::{Streams, check};
use crate::lang::model::Model;
use crate::lang::syntax::{self, ast};
use crate::load::murphi::{Dialect, Reading};
use loader::{Loader, Origin, Reached};
pub use subject::{Size, Subject};

/// The `use` line by which a file in `folder` includes `model`, a name from the command line.
pub fn use_line(model: &Path, folder: &Path) -> Result<String> {
    Origin::named(model)?.use_line(folder)
}

/// Gives a [`Model`] for any settings, without reading the files again. Cloning is cheap.
#[derive(Clone, Debug, Default)]
pub struct Design {
    sources: Sources,
    /// Each comes after the files that it uses.
    files: Vec<Arc<ast::File>>,
    reached: Vec<Reached>,
    /// `--set NAME=VALUE`. A later pair wins.
    pub settings: Vec<(String, String)>,
    /// `--relax RESTRICTION[@RULE]`.
    pub relaxations: Vec<String>,
    /// `--dialect`. Without it, each Murphi file's is guessed.
    pub dialect: Option<Dialect>,
    /// Each Murphi file that was loaded, by name.
    pub murphi_readings: Vec<(String, Reading)>,
}

impl Design {
    pub fn new(settings: Vec<(String, String)>, relaxations: Vec<String>, dialect: Option<Dialect>) -> Self {
        Design { settings, relaxations, dialect, ..Design::default() }
    }

    /// Adds a `.cxl` file, a Murphi file, a `builtin:NAME` or standard input, with all that it uses.
    pub fn load(&mut self, name: &Path) -> Result<()> {
        let mut loader = Loader { design: self, diagnostics: Vec::new(), open: Vec::new() };
        loader.load(&Origin::named(name)?)?;
        loader.finish()
    }

    /// This design and then `text`, which reports call `name`. Its `use` paths start from the working directory.
    pub fn with_text(&self, name: &str, text: &str) -> Result<Design> {
        let mut design = self.clone();
        let (mut file, diagnostics) = syntax::parse(design.sources.add(name, text), text);
        file.includes.extend(self.files.iter().map(|earlier| earlier.id));
        let mut loader = Loader { design: &mut design, diagnostics, open: Vec::new() };
        loader.add(file, None)?;
        loader.finish()?;
        Ok(design)
    }

    pub fn with_setting(&self, name: &str, value: impl ToString) -> Design {
        let mut design = self.clone();
        design.settings.retain(|(set, _)| set != name);
        design.settings.push((name.to_owned(), value.to_string()));
        design
    }

    /// The names that the settings give the value `any`.
    pub fn open_sizes(&self) -> Vec<String> {
        let in_force = self.settings.iter().rev().unique_by(|(name, _)| name);
        in_force.filter(|(_, value)| value == "any").map(|(name, _)| name.clone()).sorted().collect()
    }

    /// This design, with the sizes that its files declare in place of `any`.
    pub fn without_open_sizes(&self) -> Design {
        let (mut design, open) = (self.clone(), self.open_sizes());
        // An `any` that is left has been overridden by a later number.
        design.settings.retain(|(name, value)| !open.contains(name) && value != "any");
        design
    }

    /// This design with one size for all of `indices`.
    pub fn with_size(&self, indices: &[String], size: i64) -> Design {
        let mut design = indices.iter().fold(self.clone(), |design, index| design.with_setting(index, size));
        // An `any` that is left has been overridden by a later number.
        design.settings.retain(|(_, value)| value != "any");
        design
    }

    /// The files on disk that loading read, or tried to read and has no text for. They are known also if it failed.
    pub fn texts(&self) -> impl Iterator<Item = (&Path, Option<&str>)> {
        self.reached.iter().filter_map(|Reached { origin, file, .. }| match origin {
            Origin::Disk(path) => Some((path.as_path(), file.map(|file| self.sources.file(file).text.as_str()))),
            Origin::Builtin(_) | Origin::StandardInput => None,
        })
    }

    /// The same for the same texts, settings and relaxations, wherever the files lie. A Murphi file's translation is
    /// among the texts, so its dialect counts too.
    pub fn digest(&self) -> [u8; 32] {
        let settings: BTreeMap<_, _> = self.settings.iter().cloned().collect();
        let parts = (Vec::from_iter(self.sources.texts()), settings, BTreeSet::from_iter(&self.relaxations));
        blake3::hash(serde_json::json!(parts).to_string().as_bytes()).into()
    }

    fn declares(&self, wanted: fn(&ast::DeclarationKind) -> bool) -> bool {
        self.files.iter().flat_map(|file| &file.declarations).any(|declaration| wanted(&declaration.kind))
    }

    pub fn has_litmus_tests(&self) -> bool {
        self.declares(|kind| matches!(kind, ast::DeclarationKind::Litmus(_)))
    }

    /// Whether there is nothing to verify.
    pub fn is_empty(&self) -> bool {
        use ast::DeclarationKind::{Invariant, Property, Rule, Var};
        !self.declares(|kind| matches!(kind, Var { .. } | Rule(_) | Property(_) | Invariant(_)))
    }

    pub fn model(&self) -> Result<Model> {
        self.checked(&[], Streams::Arbitrary)
    }

    /// The model in which what depends on the sizes `open` grows with them. It is for the reading for any size alone.
    /// The design must give a [`Self::model`].
    pub fn open_model(&self, open: &[String]) -> Result<Model> {
        self.checked(open, Streams::Arbitrary)
    }

    /// The model with its litmus tests, in which every stream is a queue that a test fills.
    pub fn scripted(&self) -> Result<Model> {
        self.checked(&[], Streams::Scripted)
    }

    fn checked(&self, open: &[String], streams: Streams) -> Result<Model> {
        let mut model = check(&self.sources, &self.files, &self.settings, open, streams)?;
        // All are resolved before any is applied, since one may remove the use that another names.
        let relaxations: Vec<_> =
            self.relaxations.iter().map(|text| model.find_relaxation(text)).collect::<Result<_>>()?;
        relaxations.into_iter().for_each(|relaxation| model.relax(relaxation));
        Ok(model)
    }
}

#[cfg(test)]
mod tests {
    use super::Design;

    #[test]
    fn a_bag_is_sorted_by_the_slots_of_the_bags_within_it() {
        let text = "enum Note { Nothing, Some(inner: bag<bool, 2>) }
        var first: bag<bool, 2>
        var nested: bag<Note, 2>
        var single: bag<Note, 1>";
        let model = Design::default().with_text("bags.cxl", text).unwrap().model().unwrap();
        let [first, nested, single] = [0, 1, 2].map(|var| model.vars[var].first_slot);
        // One cell has no order, so only the bag within it counts, after the tag that cell and note share.
        assert_eq!(model.slots_of_sorted_bags(), [first..nested, nested..single, single + 1..model.slots.len()]);
    }
}
