//! Enumerating the initial states.

use std::ops::ControlFlow;

use super::system::System;
use crate::budget::{Budget, Stop};
use crate::eval::{Halt, Odometer};
use crate::ground::{Bool, Evaluator, Ground, Terms, Variable};
use crate::model::{SlotId, State, Tags};
use crate::smt::{Answer, Solver};

/// A slot with more values than this gets its initial ones from the solver, if it has no more of those.
const MOST_VALUES_TRIED: usize = 1024;

/// One initial state, or an `init` that failed.
pub struct Start<'a> {
    /// The arguments for `Trace::start`.
    pub start: usize,
    pub choices: &'a [i64],
    pub state: Result<&'a [i64], Halt>,
}

/// `Continue` says whether values were left out because there was no end of them.
pub type Enumeration<B> = Result<ControlFlow<B, bool>, Stop>;

/// Runs each `init` with each choice that matters.
pub fn from_inits<B>(
    system: &System,
    budget: &Budget,
    mut visit: impl FnMut(Start) -> ControlFlow<B>,
) -> Enumeration<B> {
    let (interpreter, mut missed) = (&system.interpreter, false);
    for start in 0..interpreter.model.starts.len() {
        let program = interpreter.start(start);
        let mut odometer = Odometer::new(|choice| system.start_choices[start].binary_search(&choice).is_ok());
        loop {
            budget.check()?;
            let state = program.fire(&system.defaults, &mut odometer).and_then(|state| match state {
                Some(state) if interpreter.meets_initial_conditions(&state)? => Ok(Some(state)),
                _ => Ok(None),
            });
            if let Some(state) = state.transpose() {
                let state = state.as_deref().map_err(|halt| *halt);
                if let ControlFlow::Break(end) = visit(Start { start, choices: odometer.values(), state }) {
                    return Ok(ControlFlow::Break(end));
                }
            }
            if !odometer.advance() {
                break;
            }
        }
        missed |= odometer.incomplete;
    }
    Ok(ControlFlow::Continue(missed))
}

/// For a model without `init`: every value of `slots` that meets the `initially` conditions.
pub fn from_conditions<B>(
    system: &System,
    ground: &Ground,
    slots: &[SlotId],
    budget: &Budget,
    mut visit: impl FnMut(Start) -> ControlFlow<B>,
) -> Enumeration<B> {
    let state = system.defaults.clone();
    let mut search = Backtracking { system, ground, slots, budget, state, solver: None, missed: false };
    Ok(search.assign(0, false, &mut visit)?.map_continue(|()| search.missed))
}

struct Backtracking<'a> {
    system: &'a System<'a>,
    ground: &'a Ground,
    slots: &'a [SlotId],
    budget: &'a Budget,
    state: State,
    solver: Option<(Terms, Solver)>,
    missed: bool,
}

impl Backtracking<'_> {
    fn condition(&self) -> Bool {
        self.ground.starts[0].enabled
    }

    /// Tries each value for the slots after the first `assigned`. `met` says that any will do.
    fn assign<B>(
        &mut self,
        assigned: usize,
        met: bool,
        visit: &mut impl FnMut(Start) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>, Stop> {
        self.budget.check()?;
        let interpreter = &self.system.interpreter;
        let Some(&slot) = self.slots.get(assigned) else {
            return Ok(match interpreter.meets_initial_conditions(&self.state) {
                Ok(false) => ControlFlow::Continue(()),
                result => visit(Start { start: 0, choices: &[], state: result.map(|_| &self.state[..]) }),
            });
        };
        let known = |variable: Variable| self.state[..slot].get(variable.index()).copied();
        let truth = if met { Some(true) } else { Evaluator::new(&self.ground.terms, known).truth(self.condition()) };
        if truth == Some(false) {
            return Ok(ControlFlow::Continue(()));
        }
        for value in self.candidates(assigned)? {
            self.state[slot] = value;
            if let ControlFlow::Break(end) = self.assign(assigned + 1, truth.is_some(), visit)? {
                return Ok(ControlFlow::Break(end));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn candidates(&mut self, position: usize) -> Result<Box<dyn Iterator<Item = i64>>, Stop> {
        let (model, slot) = (self.system.interpreter.model, self.slots[position]);
        let domain = model.slots[slot].domain;
        if !model.is_present(slot, &self.state) {
            return Ok(Box::new([domain.default_value()].into_iter()));
        } else if domain.size() <= MOST_VALUES_TRIED as u64 {
            return Ok(Box::new(domain.values()));
        }
        // Once values have been left out there can be no proof, and a sample is as good as a thousand.
        let most = if self.missed && !domain.is_bounded() { 1 } else { MOST_VALUES_TRIED };
        let mut values = self.solve_for(position, most + 1)?;
        if values.len() > most {
            if domain.is_bounded() {
                return Ok(Box::new(domain.values()));
            }
            self.missed = true;
            values.truncate(2);
        }
        Ok(Box::new(values.into_iter()))
    }

    /// Up to `most` values that a slot can have after those before it, the nearest to zero first.
    fn solve_for(&mut self, position: usize, most: usize) -> Result<Vec<i64>, Stop> {
        let (condition, variable) = (self.condition(), Variable::slot(self.slots[position]));
        let (terms, solver) = self.solver.get_or_insert_with(|| {
            let mut solver = Solver::new(false, self.budget);
            solver.assert(&self.ground.terms, condition);
            (self.ground.terms.clone(), solver)
        });
        let is = |terms: &mut Terms, variable, value| terms.variable_among(variable, &Tags::one_of([value]));
        let earlier = self.slots[..position].iter();
        let mut assumed: Vec<Bool> = earlier.map(|&slot| is(terms, Variable::slot(slot), self.state[slot])).collect();
        let mut values = Vec::new();
        while values.len() < most && solver.check(terms, &assumed)? == Answer::Sat {
            let found = solver.assignment(terms, [variable])?.get(variable);
            let value = found.unwrap_or(terms.domain(variable).default_value());
            values.push(value);
            assumed.push(!is(terms, variable, value));
        }
        values.sort_by_key(|value| (value.unsigned_abs(), *value));
        Ok(values)
    }
}
