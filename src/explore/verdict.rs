//! What a search shows.

use super::{Exploration, Finding};
use crate::budget::Stop;
use crate::error::Result;
use crate::trace::{Trace, Violation};

pub enum Verdict {
    Proved,
    Violated(Failure, Trace),
    Unknown(Stop),
}

/// What is wrong at the end of a trace.
pub enum Failure {
    Safety(Violation),
    /// No rule is enabled.
    Deadlock,
}

impl Exploration<'_> {
    pub fn verdict(&self) -> Result<Verdict> {
        if let Some(found) = self.counterexample()? {
            return Ok(Verdict::Violated(Failure::Safety(found.violation), found.trace));
        }
        Ok(match (&self.finding, &self.stopped) {
            (Some(Finding::Deadlock(id)), _) => Verdict::Violated(Failure::Deadlock, self.trace_to(*id)?),
            (_, Some(stop)) => Verdict::Unknown(stop.clone()),
            _ => Verdict::Proved,
        })
    }
}

impl Verdict {
    pub fn trace(&self) -> Option<&Trace> {
        if let Verdict::Violated(_, trace) = self { Some(trace) } else { None }
    }
}
