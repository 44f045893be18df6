//! What a search shows.

use super::starvation::Starvation;
use super::{Exploration, Finding, StateId, Target};
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::semantics::streams::{self, Copies};
use crate::semantics::trace::{Trace, Violation};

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
        match self.settle(budget) {
            Err(Error::Stopped(stop)) => Ok(Verdict::Unknown(stop)),
            verdict => verdict,
        }
    }

    fn settle(&self, budget: &Budget) -> Result<Verdict> {
        if let Some(found) = self.counterexample()? {
            return Ok(Verdict::Violated(Failure::Safety(found.violation), found.trace));
        }
        match (&self.finding, &self.stopped) {
            (Some(Finding::Deadlock(id)), _) => Ok(Verdict::Violated(Failure::Deadlock, self.real_run(*id, budget)?)),
            (_, Some(stop)) => Ok(Verdict::Unknown(stop.clone())),
            _ if self.targets.is_empty() => Ok(Verdict::Proved),
            _ => self.starvation(budget),
        }
    }

    fn starvation(&self, budget: &Budget) -> Result<Verdict> {
        let starvation = Starvation::analyse(self, &self.targets, budget)?;
        let Some(id) = starvation.first_starved() else {
            let has_copies = Copies::of(self.model(), budget)?.is_some();
            return Ok(if has_copies { Verdict::Unknown(streams::doubt()) } else { Verdict::Proved });
        };
        let trace = self.real_run(id, budget)?;
        Ok(Verdict::Violated(Failure::Starvation(starvation.lost(id, trace.last_state())), trace))
    }

    /// The run to a state, unless copies of a stream put it in doubt.
    pub fn real_run(&self, id: StateId, budget: &Budget) -> Result<Trace> {
        let run = self.trace_to(id)?;
        streams::confirm_run(self.model(), &run, budget)?;
        Ok(run)
    }
}

impl Verdict {
    pub fn trace(&self) -> Option<&Trace> {
        if let Verdict::Violated(_, trace) = self { Some(trace) } else { None }
    }
}
