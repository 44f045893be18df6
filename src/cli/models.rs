//! How a session reads its model, and learns what every result says about it.

use super::session::{ModelArgument, Session};
use crate::base::error::{Error, Result};
use crate::engines::scope::{Scope, Tested};
use crate::lang::model::Model;
use crate::load::design::{Design, Subject};
use crate::report::conditions::Located;
use crate::report::coverage::Coverage;
use crate::report::text::caution;

impl Session {
    /// A design with the flags' settings and relaxations, and no files yet.
    pub fn empty_design(&self) -> Design {
        Design::new(self.options.settings.clone(), self.options.relaxations.clone(), self.options.dialect)
    }

    pub fn design(&self, argument: &ModelArgument) -> Result<Design> {
        let mut design = self.empty_design();
        self.load(&mut design, argument)?;
        Ok(design)
    }

    /// Loads a model to verify. One with nothing in it is refused, or a truncated file would be "proved".
    pub fn load(&self, design: &mut Design, argument: &ModelArgument) -> Result<()> {
        self.load_even_if_empty(design, argument)?;
        if design.is_empty() {
            return Err(Error::Usage(format!("{} has no variable, rule or conjunct", argument.name().display())));
        }
        Ok(())
    }

    /// From here on, every result names this model.
    pub fn load_even_if_empty(&self, design: &mut Design, argument: &ModelArgument) -> Result<()> {
        let subject = Subject {
            name: argument.name().display().to_string(),
            is_default: argument.model.is_none(),
            relaxations: design.relaxations.clone(),
            ..Subject::default()
        };
        *self.coverage() =
            Some(Coverage { subject, noted: Vec::from_iter(self.ranks.warning.clone()), ..Coverage::default() });
        let loaded = design.load(argument.name());
        self.coverage().iter_mut().for_each(|it| it.subject.murphi_readings.clone_from(&design.murphi_readings));
        design.texts().for_each(|(path, _)| self.protect(path));
        loaded
    }

    /// From here on, every result gives the sizes and the assumptions of `model`, which is the design's.
    pub fn record_sizes(&self, design: &Design, model: &Model) {
        if let Some(coverage) = &mut *self.coverage() {
            coverage.subject.sizes = Some(design.sizes(model));
            coverage.assumptions = Located::assumptions(model);
        }
    }

    /// From here on, every result gives the sizes, and says what is tested and what is not.
    pub fn record_scope(&self, design: &Design, model: &Model, tested: &Tested) {
        self.record_sizes(design, model);
        let scope = Scope::new(design, model, tested, &self.budget);
        if let Some(coverage) = &mut *self.coverage() {
            coverage.scope = Some(scope);
        }
    }

    /// Writes a warning to standard error, and keeps it for the JSON.
    pub fn warn(&self, warning: &str) {
        self.note(&format!("{}: {warning}\n", caution("warning")));
        self.coverage().iter_mut().for_each(|coverage| coverage.noted.push(warning.to_owned()));
    }

    /// The lines that follow a verdict. There are none if no model was named.
    pub fn coverage_text(&self) -> String {
        self.coverage().as_ref().map(Coverage::text).unwrap_or_default()
    }
}
