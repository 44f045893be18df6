//! Tells a false conjunct from a weak invariant, by a search of limited size.

use super::explanation::Explanation;
use super::outcome::Failure;
use super::problem::Prepared;
use crate::budget::Budget;
use crate::error::Result;
use crate::eval::{Interpreter, Memory};
use crate::explore::{self, Exploration, Query, StateId};
use crate::trace::Trace;

pub enum Diagnosis {
    /// A run from an initial state ends with this very failure.
    Reachable(Trace),
    /// Some other run breaks the conjunct.
    FalseAnyway(Trace),
    /// No reachable state fails in this way.
    Unreachable,
}

/// Up to `most_states` reachable states, whether or not they meet the conjuncts.
pub fn reachable_states<'m>(prepared: &Prepared<'m>, most_states: usize, budget: &Budget) -> Result<Exploration<'m>> {
    let query = Query { most_states: Some(most_states), exhaustive: true, ..Query::default() };
    explore::explore_slice(prepared.model, &prepared.ground, &prepared.slice, &query, budget)
}

/// For each failure of a rule, its case, if the reachable states that are known settle it.
pub fn diagnose(
    found: &Exploration,
    failures: &[(Failure, Explanation)],
    budget: &Budget,
) -> Result<Vec<Option<Diagnosis>>> {
    let interpreter = Interpreter::new(found.model());
    let mut cases: Vec<Option<Diagnosis>> = failures.iter().map(|_| None).collect();
    for id in 0..found.len() {
        if id.is_multiple_of(256) && budget.check().is_err() {
            return Ok(cases);
        }
        let mut memory = Memory::new(&found.state(id));
        for ((failure, explanation), case) in failures.iter().zip(&mut cases) {
            if matches!(case, Some(Diagnosis::Reachable(_))) || failure.instance.is_none() {
                continue;
            }
            let is_alike = explanation.facts.iter().all(|fact| memory.state()[fact.slot] == fact.value);
            if is_alike && let Some(run) = repeat(found, &interpreter, id, failure)? {
                *case = Some(Diagnosis::Reachable(run));
            } else if let (None, Some(conjunct)) = (&case, failure.conjunct)
                && !interpreter.conjunct(conjunct).holds(&mut memory)?
            {
                *case = Some(Diagnosis::FalseAnyway(found.trace_to(id)?));
            }
        }
    }
    let unmatched =
        cases.iter_mut().zip(failures).filter(|(case, (failure, _))| case.is_none() && failure.instance.is_some());
    unmatched.for_each(|(case, _)| *case = found.is_complete().then_some(Diagnosis::Unreachable));
    Ok(cases)
}

/// The run to a reachable state and through the failure's step, if that step goes wrong there too.
fn repeat(found: &Exploration, interpreter: &Interpreter, state: StateId, failure: &Failure) -> Result<Option<Trace>> {
    let mut run = found.trace_to(state)?;
    let Some(step) = failure.witness.steps.first() else { return Ok(None) };
    let goes_wrong = run.try_step(interpreter, step.instance, step.choices.clone())?
        && match failure.conjunct {
            Some(conjunct) => run.fault.is_none() && !interpreter.holds(conjunct, run.last_state())?,
            None => run.fault.is_some(),
        };
    Ok(goes_wrong.then_some(run))
}
