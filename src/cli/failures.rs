//! Which failures of a matrix are shown in full, and how much is spent on explaining them.

use std::time::Duration;

use itertools::Itertools;

use super::matrix::Arguments;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::explore::Exploration;
use crate::infer;
use crate::matrix::{self, Diagnosis, Failure, Matrix, Prepared};
use crate::model::Model;
use crate::report::matrix::Detail;

/// The limits of the search that tells a false conjunct from a weak invariant. `--suggest` asks for a longer one.
const DIAGNOSIS_STATES: usize = 100_000;
const DIAGNOSIS_TIME: Duration = Duration::from_millis(500);
const SUGGESTION_STATES: usize = 5_000_000;

/// The most states for a search that starts now, and its budget.
pub fn search_limits(arguments: &Arguments, budget: &Budget) -> (usize, Budget) {
    match arguments.suggest {
        true => (SUGGESTION_STATES, budget.clone()),
        false => (DIAGNOSIS_STATES, budget.within(DIAGNOSIS_TIME)),
    }
}

/// Up to `shown` failures: cells before safety checks, and first those that differ in more than a rule's arguments.
pub fn most_telling<'m>(model: &Model, matrix: &'m Matrix, shown: usize) -> Vec<Failure<'m>> {
    let mut seen = rustc_hash::FxHashSet::default();
    let rank = |failure: &Failure| {
        let is_repeat = !seen.insert((failure.instance.map(|id| model.instances[id].rule), failure.conjunct));
        (is_repeat, failure.conjunct.is_none())
    };
    matrix.failures().sorted_by_cached_key(rank).take(shown).collect()
}

/// Explains and diagnoses failures.
pub fn details<'m>(
    prepared: &mut Prepared,
    failures: Vec<Failure<'m>>,
    arguments: &Arguments,
    budget: &Budget,
) -> Result<Vec<Detail<'m>>> {
    let explained = failures.into_iter().map(|failure| (failure, matrix::explain(prepared, &failure))).collect_vec();
    let (most_states, budget) = search_limits(arguments, budget);
    let of_a_rule = explained.iter().any(|(failure, _)| failure.instance.is_some());
    let diagnosed = of_a_rule.then(|| {
        let found = matrix::reachable_states(prepared, most_states, &budget)?;
        Ok((matrix::diagnose(prepared, &found, &explained, &budget)?, found))
    });
    let (cases, found) = match diagnosed.transpose() {
        Err(Error::Stopped(_)) => (None, None),
        diagnosed => diagnosed?.unzip(),
    };
    let mut cases = cases.into_iter().flatten();
    let detail =
        |(failure, explanation)| Detail { failure, explanation, diagnosis: cases.next().flatten(), suggestion: None };
    let mut details = explained.into_iter().map(detail).collect_vec();
    if let Some(found) = found.filter(|_| arguments.suggest) {
        suggest(prepared, &found, &mut details, &budget)?;
    }
    Ok(details)
}

/// Gives each unreachable failure a conjunct that excludes it. Running out of budget only leaves some without one.
fn suggest(prepared: &Prepared, found: &Exploration, details: &mut [Detail], budget: &Budget) -> Result<()> {
    for detail in details.iter_mut().filter(|detail| matches!(detail.diagnosis, Some(Diagnosis::Unreachable))) {
        let (reachable, state) = ((0..found.len()).map(|id| found.state(id)), &detail.failure.witness.initial);
        let telling = detail.explanation.facts.iter().map(|fact| fact.slot).collect_vec();
        match infer::suggest(prepared.model, &prepared.slice.slots, reachable, state, &telling, budget)
            .map_err(Error::from)
        {
            Err(Error::Stopped(_)) => break,
            suggestion => detail.suggestion = suggestion?,
        }
    }
    Ok(())
}
