//! Enumerating the initial states.

use std::ops::ControlFlow;

use itertools::Itertools;

use super::system::System;
use crate::base::budget::{Budget, Stop};
use crate::lang::model::{Domain, Model, SlotId, State, Tags};
use crate::semantics::concrete::{Halt, Odometer};
use crate::semantics::solvers::{Answer, Solver};
use crate::semantics::symbolic::{Bool, Evaluator, Ground, Terms, Variable};

/// For a slot with more values than this, only those this near to one that the solver finds are tried.
const WINDOW: i64 = 1024;
const MOST_WINDOWS: usize = 16;

/// One initial state, or an `init` that failed.
pub struct Start<'a> {
    /// The arguments for `Trace::start`.
    pub start: usize,
    pub choices: &'a [i64],
    /// The state that the start is applied to.
    pub from: &'a [i64],
    pub state: Result<&'a [i64], Halt>,
}

/// `Continue` says whether values were left out because there was no end of them.
pub type Enumeration<B> = Result<ControlFlow<B, bool>, Stop>;

/// Visits every initial state, perhaps more than once.
pub fn enumerate<B>(system: &System, budget: &Budget, visit: impl FnMut(Start) -> ControlFlow<B>) -> Enumeration<B> {
    if system.interpreter.model.inits.is_empty() {
        from_conditions(system, budget, visit)
    } else {
        from_inits(system, budget, visit)
    }
}

/// Runs each `init` with each choice that matters.
pub fn from_inits<B>(
    system: &System,
    budget: &Budget,
    mut visit: impl FnMut(Start) -> ControlFlow<B>,
) -> Enumeration<B> {
    let (interpreter, mut missed) = (&system.interpreter, false);
    for start in 0..interpreter.model.starts.len() {
        let program = interpreter.start(start);
        let mut odometer = Odometer::new(|choice| system.relevance.start_choices(start).binary_search(&choice).is_ok());
        loop {
            budget.check()?;
            let state = program.fire(&system.defaults, &mut odometer).and_then(|state| match state {
                Some(state) if interpreter.meets_initial_conditions(&state)? => Ok(Some(state)),
                _ => Ok(None),
            });
            if let Some(state) = state.transpose() {
                let state = state.as_deref().map_err(|halt| *halt);
                if let ControlFlow::Break(end) =
                    visit(Start { start, choices: odometer.values(), from: &system.defaults, state })
                {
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

/// For a model without `init`: every value of the slots that matter that meets the `initially` conditions.
fn from_conditions<B>(
    system: &System,
    budget: &Budget,
    mut visit: impl FnMut(Start) -> ControlFlow<B>,
) -> Enumeration<B> {
    let model = system.interpreter.model.clone();
    let conditions_alone = Model { rules: Vec::new(), instances: Vec::new(), conjuncts: Vec::new(), ..model };
    let ground = &Ground::new(&conditions_alone, budget)?;
    let (state, slots) = (system.defaults.clone(), &system.relevance.slots);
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

    /// If so, the state is visited in its sorted form too.
    fn has_unsorted_bag(&self) -> bool {
        let model = self.system.interpreter.model;
        model.has_unordered_bags() && {
            let mut sorted = self.state.clone();
            model.sort_bags(&mut sorted);
            sorted != self.state
        }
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
                _ if self.has_unsorted_bag() => ControlFlow::Continue(()),
                result => {
                    visit(Start { start: 0, choices: &[], from: &self.state, state: result.map(|_| &self.state[..]) })
                }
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
        } else if domain.size() <= WINDOW as u64 {
            return Ok(Box::new(domain.values()));
        }
        let mut centres = self.centres(position)?;
        if centres.len() <= MOST_WINDOWS {
            let values = centres.into_iter().flat_map(|centre| window(centre).values());
            return Ok(Box::new(values.filter(|&value| domain.contains(value)).sorted().dedup()));
        } else if domain.is_bounded() {
            return Ok(Box::new(domain.values()));
        }
        // There can be no proof now, and one value is as good a sample as a thousand.
        self.missed = true;
        centres.truncate(1);
        Ok(Box::new(centres.into_iter()))
    }

    /// Values that a slot can have after those before it. Their windows hold all others, unless there are too many.
    fn centres(&mut self, position: usize) -> Result<Vec<i64>, Stop> {
        let (condition, variable) = (self.condition(), Variable::slot(self.slots[position]));
        let (terms, solver) = self.solver.get_or_insert_with(|| {
            let mut solver = Solver::new(false, self.budget);
            solver.assert(&self.ground.terms, condition);
            (self.ground.terms.clone(), solver)
        });
        let assigned = |&slot: &SlotId| terms.variable_among(Variable::slot(slot), &Tags::one_of([self.state[slot]]));
        let (mut assumed, mut centres) = (self.slots[..position].iter().map(assigned).collect_vec(), Vec::new());
        while centres.len() <= MOST_WINDOWS && solver.check(terms, &assumed)? == Answer::Sat {
            let found = solver.assignment(terms, [variable])?.get(variable);
            let centre = found.unwrap_or(terms.domain(variable).default_value());
            centres.push(centre);
            assumed.push(!terms.variable_among(variable, &Tags::Range(window(centre))));
        }
        Ok(centres)
    }
}

/// It never ends at a value that stands for no bound.
fn window(centre: i64) -> Domain {
    let (low, high) = (centre.saturating_sub(WINDOW), centre.saturating_add(WINDOW));
    Domain { low: low.max(i64::MIN + 1), high: high.min(i64::MAX - 1) }
}
