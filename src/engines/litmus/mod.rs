//! Litmus tests: every interleaving from one start, held against what the test expects.

mod conditions;
mod paths;
mod survey;

pub use conditions::Conditions;

use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result, unknown_name};
use crate::base::source::Span;
use crate::lang::model::{ConjunctId, Litmus, Model, SlotId};
use crate::semantics::trace::{Trace, Violation};

/// A position in [`Litmus::expectations`].
pub type ExpectationId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Safety(Violation),
    /// A state falsifies an `always`, or a finished run a `finally`.
    Broken(ExpectationId),
    /// An end state has work left, and matches no `stuck`.
    Stuck,
    /// No state meets a `reachable`, an `ends` or a `stuck`, or no run finishes for a `finally` to speak of.
    Unmet(ExpectationId),
    NotViolated(ConjunctId),
    States {
        expected: usize,
    },
    /// A step of a path is not enabled, because that part of its guard is false.
    PathBlocked {
        path: usize,
        step: usize,
        guard: Span,
    },
    /// The condition after a step of a path is false.
    PathDiffers {
        path: usize,
        step: usize,
    },
}

pub struct Finding {
    pub failure: Failure,
    /// A shortest run that shows it, if one run can.
    pub trace: Option<Trace>,
}

/// A state in which no rule is enabled.
pub struct End {
    /// A stream or a queue is not empty.
    pub is_stuck: bool,
    /// It fails none of the test's conditions.
    pub is_expected: bool,
    pub trace: Trace,
}

#[derive(Default)]
pub struct Outcome {
    /// Over the control state and what is left of each program.
    pub states: usize,
    /// The slots that the test's conditions on end states read. They tell end states apart, though they are not counted.
    pub examined: Vec<SlotId>,
    pub finished_ends: usize,
    pub stuck_ends: usize,
    /// The nearest of the end states.
    pub ends: Vec<End>,
    pub findings: Vec<Finding>,
    /// The pinned runs that went as the test says, by their positions in [`Litmus::paths`].
    pub paths: Vec<(usize, Trace)>,
    /// A shortest run for each `violates` that is met.
    pub violations: Vec<(ConjunctId, Trace)>,
    /// Why not everything was checked.
    pub stopped: Option<Stop>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    Failed,
    Unknown,
}

impl Outcome {
    pub fn verdict(&self) -> Verdict {
        match (self.findings.is_empty(), &self.stopped) {
            (false, _) => Verdict::Failed,
            (true, Some(_)) => Verdict::Unknown,
            (true, None) => Verdict::Passed,
        }
    }

    /// The run of most interest: a failure, a pinned path, an expected violation, a stuck run or a finished one.
    pub fn main_trace(&self) -> Option<&Trace> {
        let failures = self.findings.iter().filter_map(|finding| finding.trace.as_ref());
        let pinned = self.paths.iter().chain(&self.violations).map(|(_, trace)| trace);
        let ends = self.ends.iter().filter(|end| end.is_stuck).chain(&self.ends).map(|end| &end.trace);
        failures.chain(pinned).chain(ends).next()
    }

    fn has(&self, failure: Failure) -> bool {
        self.findings.iter().any(|finding| finding.failure == failure)
    }

    fn fail(&mut self, failure: Failure, trace: Option<Trace>) {
        self.findings.push(Finding { failure, trace });
    }
}

impl Model {
    pub fn find_test(&self, name: &str) -> Result<&Litmus> {
        let names = self.litmus.iter().map(|test| test.header.name.as_str());
        self.litmus.iter().find(|test| test.header.name == name).ok_or_else(|| unknown_name("litmus test", name, names))
    }

    /// The model as a test runs it: from the test's start, with its relaxations.
    pub fn staged_for(&self, test: &Litmus) -> Model {
        let mut model = test.start.as_ref().map_or_else(|| self.clone(), |start| self.starting_with(start));
        test.relaxations.iter().for_each(|&relaxation| model.relax(relaxation));
        model
    }
}

/// Runs one test of a scripted model. Running out of budget gives what was found until then.
pub fn run(model: &Model, test: &Litmus, budget: &Budget) -> Result<Outcome> {
    let (model, mut outcome) = (model.staged_for(test), Outcome::default());
    let checked = survey::check(&model, test, budget, &mut outcome);
    match checked.and_then(|()| paths::check(&model, test, budget, &mut outcome)) {
        Err(Error::Stopped(stop)) => Ok(Outcome { stopped: Some(stop), ..outcome }),
        checked => checked.map(|()| outcome),
    }
}
