//! A run that is known to violate something.

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::lang::model::ConjunctId;
use crate::semantics::concrete::Interpreter;
use crate::semantics::streams;
use crate::semantics::trace::{Trace, Violation, disagreement};

#[derive(Clone, Debug)]
pub struct Counterexample {
    pub trace: Trace,
    pub violation: Violation,
}

impl Trace {
    /// Confirms that the run can happen and violates something, as an engine has claimed.
    pub fn into_counterexample(self, interpreter: &Interpreter, goals: &[ConjunctId]) -> Result<Counterexample> {
        let violation = self.violation(interpreter, goals)?.ok_or_else(|| disagreement("it violates nothing"))?;
        streams::confirm_run(interpreter.model, &self, &Budget::default())?;
        Ok(Counterexample { trace: self, violation })
    }
}
