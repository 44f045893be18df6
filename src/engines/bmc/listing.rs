//! Listing the states, which for a model with much code reaches further than the solver does in the same time.

use super::Question;
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::engines::explore::{Query, Reduction, explore};
use crate::semantics::counterexample::Counterexample;

/// A model with fewer operations than this, written out, goes straight to the solver.
const LEAST_OPERATIONS: u64 = 200_000;
/// A step of the unrolling costs more for each operation than so many states do.
const STATES_PER_OPERATION: u64 = 4;

pub enum Listing {
    Violated(Counterexample),
    /// No violation has fewer steps than this.
    Clear(usize),
}

pub fn list(question: &Question, budget: &Budget) -> Result<Listing> {
    if question.plain {
        return Ok(Listing::Clear(0));
    }
    let operations = question.model.written_out_size();
    if operations < LEAST_OPERATIONS {
        return Ok(Listing::Clear(0));
    }
    let query = Query {
        goals: question.goals.to_vec(),
        most_states: Some(usize::try_from(operations.saturating_mul(STATES_PER_OPERATION)).unwrap_or(usize::MAX)),
        most_steps: Some(question.depth),
        symmetry: Reduction::Checked,
        ..Query::default()
    };
    let found = match explore(question.model, &query, budget) {
        Err(Error::Stopped(Stop::GaveUp(_))) => return Ok(Listing::Clear(0)),
        found => found?,
    };
    Ok(match found.counterexample()? {
        // A trace is a shortest one only if no state before it was missed.
        Some(violation) if violation.trace.steps.len() <= question.depth && found.stopped.is_none() => {
            Listing::Violated(violation)
        }
        Some(violation) if found.stopped.is_none() => Listing::Clear(violation.trace.steps.len()),
        None if found.is_complete() => Listing::Clear(usize::MAX),
        _ => Listing::Clear(found.cleared_levels),
    })
}
