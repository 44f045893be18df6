//! Which failures of a matrix are shown in full, and how much is spent on explaining them.

use std::time::Duration;

use itertools::Itertools;

use super::Explaining;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::engines::explore::Exploration;
use crate::engines::infer;
use crate::engines::matrix::{self, Diagnosis, Explanation, Failure, Matrix, Prepared};
use crate::lang::model::{ConjunctId, InstanceId, Model};
use crate::semantics::streams::{Copies, FirstState};
use crate::semantics::trace::Trace;

/// The limits of the search that tells a false conjunct from a weak invariant. `--suggest` asks for a longer one.
const DIAGNOSIS_STATES: usize = 100_000;
const DIAGNOSIS_TIME: Duration = Duration::from_millis(500);
const SUGGESTION_STATES: usize = 5_000_000;

/// A failure with all that is known about it.
pub struct Detail {
    instance: Option<InstanceId>,
    conjunct: Option<ConjunctId>,
    witness: Trace,
    pub explanation: Explanation,
    pub diagnosis: Option<Diagnosis>,
    /// A conjunct that excludes the failure's first state.
    pub suggestion: Option<String>,
}

impl Detail {
    pub fn failure(&self) -> Failure<'_> {
        Failure { instance: self.instance, conjunct: self.conjunct, witness: &self.witness }
    }
}

/// The most states for a search that starts now, and its budget.
pub fn search_limits(explaining: Explaining, budget: &Budget) -> (usize, Budget) {
    match explaining.suggest {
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
pub fn details(
    prepared: &mut Prepared,
    failures: Vec<Failure>,
    explaining: Explaining,
    budget: &Budget,
) -> Result<Vec<Detail>> {
    // What matters in a state depends on every rule.
    let lowered = if failures.is_empty() { Ok(()) } else { prepared.lower_all_rules(budget) };
    let explained = failures.into_iter().map(|failure| (failure, matrix::explain(prepared, &failure))).collect_vec();
    let (most_states, budget) = search_limits(explaining, budget);
    let of_a_rule = explained.iter().any(|(failure, _)| failure.instance.is_some());
    let diagnosed = of_a_rule.then(|| {
        lowered?;
        let found = matrix::reachable_states(prepared, most_states, &budget)?;
        let cases = matrix::diagnose(prepared, &found, &explained, &budget)?;
        Ok((without_doubtful_runs(prepared.model, cases, &budget)?, found))
    });
    let (cases, found) = match diagnosed.transpose() {
        Err(Error::Stopped(_)) => (None, None),
        diagnosed => diagnosed?.unzip(),
    };
    let mut cases = cases.into_iter().flatten();
    let detail = |(Failure { instance, conjunct, witness }, explanation)| Detail {
        instance,
        conjunct,
        witness: witness.clone(),
        explanation,
        diagnosis: cases.next().flatten(),
        suggestion: None,
    };
    let mut details = explained.into_iter().map(detail).collect_vec();
    if let Some(found) = found.filter(|_| explaining.suggest) {
        suggest(prepared, &found, &mut details, &budget)?;
    }
    Ok(details)
}

/// Drops each diagnosis whose run may need a copy of a stream to differ from its source.
fn without_doubtful_runs(
    model: &Model,
    cases: Vec<Option<Diagnosis>>,
    budget: &Budget,
) -> Result<Vec<Option<Diagnosis>>> {
    let Some(copies) = Copies::of(model, budget)? else { return Ok(cases) };
    let is_sure = |case: &Diagnosis| match case {
        Diagnosis::Reachable(run) | Diagnosis::FalseAnyway(run) => copies.allow(run, FirstState::Initial),
        _ => true,
    };
    Ok(cases.into_iter().map(|case| case.filter(is_sure)).collect())
}

/// Gives each unreachable failure a conjunct that excludes it. Running out of budget only leaves some without one.
fn suggest(prepared: &Prepared, found: &Exploration, details: &mut [Detail], budget: &Budget) -> Result<()> {
    for detail in details.iter_mut().filter(|detail| matches!(detail.diagnosis, Some(Diagnosis::Unreachable))) {
        let (reachable, state) = ((0..found.len()).map(|id| found.state(id)), &detail.witness.initial);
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
