//! What a search shows.

use super::starvation::Starvation;
use super::{Exploration, Finding, Target};
use crate::budget::{Budget, Stop};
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
    /// No run from here reaches any of these.
    Starvation(Vec<Target>),
}

impl Exploration<'_> {
    /// If [`super::Query::deadlock`] asked for it, this runs the check for starvation.
    pub fn verdict(&self, budget: &Budget) -> Result<Verdict> {
        if let Some(found) = self.counterexample()? {
            return Ok(Verdict::Violated(Failure::Safety(found.violation), found.trace));
        }
        Ok(match (&self.finding, &self.stopped) {
            (Some(Finding::Deadlock(id)), _) => Verdict::Violated(Failure::Deadlock, self.trace_to(*id)?),
            (_, Some(stop)) => Verdict::Unknown(stop.clone()),
            _ if self.targets.is_empty() => Verdict::Proved,
            _ => self.starvation(budget)?,
        })
    }

    fn starvation(&self, budget: &Budget) -> Result<Verdict> {
        let starvation = match Starvation::analyse(self, &self.targets, budget) {
            Ok(starvation) => starvation,
            Err(stop) => return Ok(Verdict::Unknown(stop)),
        };
        let Some(id) = starvation.first_starved() else { return Ok(Verdict::Proved) };
        let trace = self.trace_to(id)?;
        Ok(Verdict::Violated(Failure::Starvation(starvation.lost(id, trace.last_state())), trace))
    }
}

impl Verdict {
    pub fn trace(&self) -> Option<&Trace> {
        if let Verdict::Violated(_, trace) = self { Some(trace) } else { None }
    }
}
