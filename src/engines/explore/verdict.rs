//! What a search shows.

use super::standstill::Standstill;
use super::starvation::Starvation;
use super::{Exploration, Finding, StateId, Target};
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::lang::model::CoverId;
use crate::semantics::fairness::Livelock;
use crate::semantics::streams::{self, Copies};
use crate::semantics::trace::{Trace, Violation};

pub enum Verdict {
    Proved,
    Violated(Failure, Trace),
    /// Nothing is violated, but these covers are never hit.
    Uncovered(Vec<CoverId>),
    Unknown(Stop),
}

/// What is wrong at the end of a trace.
pub enum Failure {
    Safety(Violation),
    /// No rule is enabled.
    Deadlock,
    /// Rules are enabled, and each leads back to the same state.
    Stuttering,
    /// No run from here reaches any of these.
    Starvation(Vec<Target>),
    /// The trace ends in a fair cycle.
    Liveness(Livelock),
}

impl Exploration<'_> {
    /// This runs the checks for starvation and for fair cycles, if the query asked for them.
    pub fn verdict(&self, budget: &Budget) -> Result<Verdict> {
        if let Some(closer) = &self.closer {
            return closer.verdict(budget);
        }
        match self.settle(budget).and_then(|verdict| self.under_fairness(verdict, budget)) {
            Err(Error::Stopped(stop)) => Ok(Verdict::Unknown(stop)),
            Err(Error::Internal(_)) if self.assumes_symmetry() => Ok(Verdict::Unknown(Stop::GaveUp(
                "a violation was found whose trace cannot be replayed, so the assumed symmetry does not hold".into(),
            ))),
            verdict => verdict,
        }
    }

    fn settle(&self, budget: &Budget) -> Result<Verdict> {
        if let Some(found) = self.counterexample()? {
            return Ok(Verdict::Violated(Failure::Safety(found.violation), found.trace));
        }
        match (&self.finding, &self.stopped) {
            (Some(Finding::Deadlock(id)), _) => self.confirm_deadlock(self.real_run(*id, budget)?),
            (_, Some(stop)) => Ok(Verdict::Unknown(stop.clone())),
            _ if self.deadlock.is_none() || self.targets.is_empty() => {
                Ok(streams::confirm_start(self.model(), budget).map(|()| Verdict::Proved)?)
            }
            _ => self.starvation(budget),
        }
    }

    /// Looks for a fair cycle once all else is proved.
    fn under_fairness(&self, so_far: Verdict, budget: &Budget) -> Result<Verdict> {
        let (Verdict::Proved, Some(fairness)) = (&so_far, self.fair) else { return Ok(so_far) };
        let found = self.livelock(fairness, budget)?;
        Ok(found.map_or(so_far, |(livelock, trace)| Verdict::Violated(Failure::Liveness(livelock), trace)))
    }

    fn confirm_deadlock(&self, trace: Trace) -> Result<Verdict> {
        Ok(match self.standstill(&trace)? {
            Standstill::Real(failure) => Verdict::Violated(failure, trace),
            Standstill::InDoubt(doubt) => Verdict::Unknown(doubt.reason(self.model())),
        })
    }

    pub fn assumes_symmetry(&self) -> bool {
        self.symmetry.as_ref().is_some_and(|symmetry| !symmetry.assumed.is_empty())
    }

    fn starvation(&self, budget: &Budget) -> Result<Verdict> {
        let starvation = Starvation::analyse(self, &self.targets, budget)?;
        let Some(id) = starvation.first_starved() else {
            let has_copies = Copies::of(self.model(), budget)?.is_some();
            return Ok(if has_copies { Verdict::Unknown(streams::doubt()) } else { Verdict::Proved });
        };
        let trace = self.real_run(id, budget)?;
        let mut lost = starvation.lost(id, trace.last_state());
        if streams::are_ever_stored(self.model()) {
            lost.retain(|target| !matches!(target, Target::Advance(_)));
            if lost.is_empty() {
                let reason = "a stream is never popped where it stands, but it may advance by being assigned";
                return Ok(Verdict::Unknown(Stop::GaveUp(reason.into())));
            }
        }
        Ok(Verdict::Violated(Failure::Starvation(lost), trace))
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
