//! Bounded model checking: a shortest violation, by unrolling the rules in the solver one step at a time.
//!
//! `step` encodes one step and `unrolling` chains copies of it. The rest only makes that faster: `layers` and
//! `invariants` prove lemmas, `order` rules out reorderings, and `listing` comes first for a large model.

mod invariants;
mod layers;
mod listing;
mod order;
mod search;
mod step;
mod unrolling;

use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::lang::model::{ConjunctId, Model};
use crate::semantics::counterexample::Counterexample;
use listing::Listing;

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
    let mut covered = |depth| {
        depth_covered = depth_covered.max(Some(depth));
        depth_covered.into_iter().for_each(progress);
    };
    let found = listing::list(question, budget).and_then(|listing| {
        let cleared = match &listing {
            Listing::Violated(found) => found.trace.steps.len(),
            Listing::Clear(lengths) => *lengths,
        };
        cleared.checked_sub(1).into_iter().for_each(|depth| covered(depth.min(question.depth)));
        match listing {
            Listing::Violated(found) => Ok(Some(found)),
            Listing::Clear(lengths) if lengths > question.depth => Ok(None),
            Listing::Clear(lengths) => search::run(question, lengths, budget, &mut covered),
        }
    });
    let verdict = match found {
        Ok(found) => found.map_or(Verdict::SafeToDepth, Verdict::Violated),
        Err(Error::Stopped(stop)) => Verdict::Unknown(stop),
        Err(error) => return Err(error),
    };
    Ok(Outcome { verdict, depth_covered })
}
