//! Tells a false conjunct or a failing check from a weak invariant, by a search of limited size.

mod faults;
mod other_sizes;

use super::explanation::Explanation;
use super::outcome::Failure;
use super::prepared::Prepared;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::engines::explore::{self, Exploration, Query, StateId};
use crate::lang::model::{ConjunctId, Model, RuleId};
use crate::semantics::concrete::{Interpreter, Memory};
use crate::semantics::trace::Trace;
use faults::Suspects;
pub use other_sizes::OtherSizes;

pub enum Diagnosis {
    /// A run from an initial state ends with this very failure.
    Reachable(Trace),
    /// Some other run breaks the conjunct, fails the check, or fails another check in the same rule.
    FalseAnyway(Trace),
    /// As `FalseAnyway`, in the model in which each index that is `any` has this size.
    FalseAtSize { size: i64, model: Box<Model>, run: Trace },
    /// No run goes wrong in any of those ways.
    Unreachable,
    /// As `Unreachable` at the failure's own size. The search found nothing at others, but cannot try them all.
    UnreachableAtItsSize,
}

/// What would make a failure a real one, in terms that mean the same at every size.
#[derive(Clone, Copy)]
enum Breach {
    Conjunct(ConjunctId),
    Safety { rule: RuleId, check: Span },
}

impl Breach {
    /// `None` for a failure in an initial state, which is real as it is.
    fn of(model: &Model, failure: &Failure) -> Option<Breach> {
        let rule = model.instances[failure.instance?].rule;
        let safety = || Some(Breach::Safety { rule, check: model.checks[failure.witness.fault?].span });
        failure.conjunct.map(Breach::Conjunct).or_else(safety)
    }
}

/// Up to `most_states` reachable states, whether or not they meet the conjuncts.
pub fn reachable_states<'m>(prepared: &Prepared<'m>, most_states: usize, budget: &Budget) -> Result<Exploration<'m>> {
    if !prepared.ground.is_whole() {
        return Err(Error::Internal("a search was sliced by only some of the rules".into()));
    }
    let query = Query { most_states: Some(most_states), exhaustive: true, ..Query::default() };
    explore::explore_slice(prepared.model, &prepared.ground, &prepared.slice, &query, budget)
}

/// For each failure of a rule, its case, if the reachable states that are known settle it.
pub fn diagnose(
    prepared: &Prepared,
    found: &Exploration,
    failures: &[(Failure, Explanation)],
    budget: &Budget,
) -> Result<Vec<Option<Diagnosis>>> {
    let breaches: Vec<_> = failures.iter().map(|(failure, _)| Breach::of(prepared.model, failure)).collect();
    let runs = shortest_runs(prepared, found, &breaches, budget)?;
    let is_settled = found.is_complete() && budget.check().is_ok();
    let unreachable = |breach: &Option<Breach>| (is_settled && breach.is_some()).then_some(Diagnosis::Unreachable);
    let cases =
        runs.into_iter().zip(&breaches).map(|(run, breach)| run.map(Diagnosis::FalseAnyway).or(unreachable(breach)));
    let (mut cases, interpreter): (Vec<_>, _) = (cases.collect(), Interpreter::new(prepared.model));
    // The best run to show is one that ends as the failure does.
    let is_real = |case: &Option<Diagnosis>| matches!(case, Some(Diagnosis::FalseAnyway(_)));
    for id in (0..found.len()).take_while(|&id| has_time(budget, id)) {
        if !cases.iter().any(is_real) {
            break;
        }
        let state = found.state(id);
        for ((failure, explanation), case) in failures.iter().zip(&mut cases).filter(|(_, case)| is_real(case)) {
            let is_alike = explanation.facts.iter().all(|fact| state[fact.slot] == fact.value);
            if is_alike && let Some(run) = repeat(found, &interpreter, id, failure)? {
                *case = Some(Diagnosis::Reachable(run));
            }
        }
    }
    Ok(cases)
}

/// Looks at the budget only now and then.
fn has_time(budget: &Budget, state: StateId) -> bool {
    state % 256 != 255 || budget.check().is_ok()
}

/// A shortest run to each breach, as far as the states and the budget go.
fn shortest_runs(
    prepared: &Prepared,
    found: &Exploration,
    breaches: &[Option<Breach>],
    budget: &Budget,
) -> Result<Vec<Option<Trace>>> {
    let (model, interpreter) = (prepared.model, Interpreter::new(prepared.model));
    let suspects = Suspects::new(prepared, found)?;
    let mut runs = vec![None; breaches.len()];
    for id in (0..found.len()).take_while(|&id| has_time(budget, id)) {
        let mut memory = Memory::new(&found.state(id));
        let faults = std::cell::LazyCell::new(|| suspects.faults(found, &interpreter, id));
        for (breach, run) in breaches.iter().zip(&mut runs).filter(|(_, run)| run.is_none()) {
            match *breach {
                Some(Breach::Conjunct(conjunct)) if !interpreter.conjunct(conjunct).holds(&mut memory)? => {
                    *run = Some(found.trace_to(id)?);
                }
                Some(Breach::Safety { rule, check }) => {
                    let same_check = faults.iter().find(|fault| model.checks[fault.check].span == check);
                    let same_rule = || faults.iter().find(|fault| model.instances[fault.instance].rule == rule);
                    if let Some(fault) = same_check.or_else(same_rule) {
                        run.insert(found.trace_to(id)?).step(&interpreter, fault.instance, fault.choices.clone())?;
                    }
                }
                _ => {}
            }
        }
    }
    Ok(runs)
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
