//! Bounded model checking: a shortest violation, by unrolling the rules in the solver one step at a time.
//!
//! `step` encodes one step and `unrolling` chains copies of it. The rest only makes that faster: `layers` and
//! `invariants` prove lemmas, and `order` rules out reorderings.

mod invariants;
mod layers;
mod order;
mod search;
mod step;
mod unrolling;

use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::lang::model::{ConjunctId, Model};
use crate::semantics::counterexample::Counterexample;

/// Is there a run of at most `depth` steps that makes one of `goals` false or fails a safety check?
pub struct Question<'a> {
    pub model: &'a Model,
    pub goals: &'a [ConjunctId],
    pub depth: usize,
    /// Leave everything to the solver: use no lemma, and allow every order of steps.
    pub plain: bool,
}

pub enum Verdict {
    /// No violation has fewer steps than this one.
    Violated(Counterexample),
    SafeToDepth,
    Unknown(Stop),
}

pub struct Outcome {
    pub verdict: Verdict,
    /// No violation has this many steps or fewer.
    pub depth_covered: Option<usize>,
}

impl Outcome {
    pub fn counterexample(&self) -> Option<&Counterexample> {
        if let Verdict::Violated(found) = &self.verdict { Some(found) } else { None }
    }
}

/// `progress` hears of each depth that has been covered.
pub fn check(question: &Question, budget: &Budget, progress: &dyn Fn(usize)) -> Result<Outcome> {
    let mut depth_covered = None;
    let found = search::run(question, budget, &mut |depth| {
        depth_covered = Some(depth);
        progress(depth);
    });
    let verdict = match found {
        Ok(found) => found.map_or(Verdict::SafeToDepth, Verdict::Violated),
        Err(Error::Stopped(stop)) => Verdict::Unknown(stop),
        Err(error) => return Err(error),
    };
    Ok(Outcome { verdict, depth_covered })
}
