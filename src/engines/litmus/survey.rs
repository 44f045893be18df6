//! Holds every reachable state against a test.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::conditions::Judgement;
use super::{Conditions, End, Failure, Litmus, Outcome};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::engines::explore::{Exploration, Query, StateId, explore_slice};
use crate::lang::model::{ConjunctId, Expectation, Model, SlotId, Tags};
use crate::semantics::concrete::Interpreter;
use crate::semantics::symbolic::{Ground, Reach, Slice};
use crate::semantics::trace::Violation;

/// The most end states that get a trace, of the finished and of the stuck.
const MOST_ENDS: usize = 64;
/// States between looks at the budget. So many are still judged after the search has run out of time.
const POLL: usize = 1 << 14;

pub fn check(model: &Model, test: &Litmus, budget: &Budget, outcome: &mut Outcome) -> Result<()> {
    let conditions = Conditions::new(model, test);
    let mut ground = Ground::new(model, budget)?;
    let Slices { counted, observed, examined } = slices(&conditions, model, test, &mut ground, budget)?;
    outcome.examined = examined;
    let query = Query { exhaustive: true, ..Query::default() };
    let found = explore_slice(model, &ground, &observed, &query, budget)?;
    outcome.stopped = found.stopped.clone();
    if let Some(fault) = found.counterexample()? {
        outcome.fail(Failure::Safety(fault.violation), Some(fault.trace));
    }
    outcome.states = found.len();
    Survey::new(&found, test, &counted.slots, outcome).scan(&conditions, budget)?;
    if counted.slots != observed.slots {
        let control = explore_slice(model, &ground, &counted, &query, budget)?;
        outcome.states = control.len();
        outcome.stopped = outcome.stopped.take().or(control.stopped);
    }
    if let Some(expected) = test.states.filter(|&expected| expected != outcome.states && outcome.stopped.is_none()) {
        outcome.fail(Failure::States { expected }, None);
    }
    Ok(())
}

struct Slices {
    counted: Slice,
    /// `counted`, with whatever else the test's conditions depend on.
    observed: Slice,
    /// See [`Outcome::examined`].
    examined: Vec<SlotId>,
}

fn slices(
    conditions: &Conditions,
    model: &Model,
    test: &Litmus,
    ground: &mut Ground,
    budget: &Budget,
) -> Result<Slices> {
    let mut roots = model.goals(false).into_iter().map(|goal| ground.conjuncts[goal]).collect_vec();
    for &head in &conditions.heads {
        roots.push(Ground::slot_among(&mut ground.terms, model, head, &Tags::one_of([model.slots[head].domain.low])));
    }
    let counted = Slice::new(model, ground, roots.clone());
    roots.extend(test.violates.iter().map(|&conjunct| ground.conjuncts[conjunct]));
    let mut examined = Reach::default();
    for expectation in &test.expectations {
        let condition = ground.condition(model, &expectation.condition, &[], &[], budget)?;
        if !matches!(expectation.when, Expectation::Always | Expectation::Reachable) {
            examined.bool(&ground.terms, condition);
        }
        roots.push(condition);
    }
    let examined = examined.variables.iter().map(|variable| variable.index()).collect();
    Ok(Slices { counted, observed: Slice::new(model, ground, roots), examined })
}

struct Survey<'a> {
    found: &'a Exploration<'a>,
    test: &'a Litmus,
    counted: &'a [SlotId],
    outcome: &'a mut Outcome,
    /// The conjuncts that have held in every state so far.
    unviolated: Vec<ConjunctId>,
    /// For each expectation, whether some state has met or broken it.
    is_settled: Vec<bool>,
    /// The end states so far, by their counted and their examined slots.
    ends: FxHashSet<Vec<i64>>,
}

impl<'a> Survey<'a> {
    fn new(found: &'a Exploration, test: &'a Litmus, counted: &'a [SlotId], outcome: &'a mut Outcome) -> Self {
        let unviolated = found.model().goals(false).into_iter().chain(test.violates.iter().copied()).unique().collect();
        let is_settled = vec![false; test.expectations.len()];
        Survey { found, test, counted, outcome, unviolated, is_settled, ends: FxHashSet::default() }
    }

    /// States come nearest first, so the first one to show something has a shortest trace.
    fn scan(&mut self, conditions: &Conditions, budget: &Budget) -> Result<()> {
        let interpreter = Interpreter::new(self.found.model());
        let mut deadlocks = self.found.deadlocks().peekable();
        for id in 0..self.found.len() {
            if (id + 1).is_multiple_of(POLL) {
                budget.check()?;
            }
            let (state, is_end) = (self.found.state(id), deadlocks.next_if_eq(&id).is_some());
            self.test_conjuncts(&interpreter, id, &state)?;
            let judgement = conditions.judge(&state, is_end)?;
            self.note(id, &judgement)?;
            if is_end {
                self.note_end(id, &state, &judgement)?;
            }
        }
        if self.found.is_complete() && self.found.len() > 0 {
            self.report_absences();
        }
        Ok(())
    }

    fn test_conjuncts(&mut self, interpreter: &Interpreter, id: StateId, state: &[i64]) -> Result<()> {
        for conjunct in std::mem::take(&mut self.unviolated) {
            if interpreter.holds(conjunct, state)? {
                self.unviolated.push(conjunct);
            } else if self.test.violates.contains(&conjunct) {
                self.outcome.violations.push((conjunct, self.found.trace_to(id)?));
            } else {
                self.outcome.fail(Failure::Safety(Violation::Conjunct(conjunct)), Some(self.found.trace_to(id)?));
            }
        }
        Ok(())
    }

    fn note(&mut self, id: StateId, judgement: &Judgement) -> Result<()> {
        judgement.met.iter().for_each(|&expectation| self.is_settled[expectation] = true);
        for &failure in &judgement.failures {
            if let Failure::Broken(expectation) = failure {
                self.is_settled[expectation] = true;
            }
            if !self.outcome.has(failure) {
                self.outcome.fail(failure, Some(self.found.trace_to(id)?));
            }
        }
        Ok(())
    }

    fn note_end(&mut self, id: StateId, state: &[i64], judgement: &Judgement) -> Result<()> {
        if !self.ends.insert(self.counted.iter().chain(&self.outcome.examined).map(|&slot| state[slot]).collect()) {
            return Ok(());
        }
        let is_stuck = judgement.is_stuck;
        let count = if is_stuck { &mut self.outcome.stuck_ends } else { &mut self.outcome.finished_ends };
        *count += 1;
        if *count <= MOST_ENDS {
            let is_expected = judgement.failures.is_empty();
            self.outcome.ends.push(End { is_stuck, is_expected, trace: self.found.trace_to(id)? });
        }
        Ok(())
    }

    /// What the test expects of some state, and no state has.
    fn report_absences(&mut self) {
        let unmet = self.is_settled.iter().positions(|is_settled| !is_settled).map(Failure::Unmet);
        let upheld = self.unviolated.iter().filter(|conjunct| self.test.violates.contains(conjunct));
        unmet.chain(upheld.copied().map(Failure::NotViolated)).for_each(|failure| self.outcome.fail(failure, None));
    }
}
