//! A model in the solver: the questions that both methods ask about initial states and single steps.

use itertools::Itertools;

use super::cube::Cube;
use super::lift::lift;
use super::orbits::Orbits;
use crate::bmc::{Step, new_flag};
use crate::budget::{Budget, Stop};
use crate::error::Result;
use crate::eval::{Halt, Interpreter};
use crate::ground::{Bool, Evaluator, Ground, Rewriter, Slice, Terms, Transition, Variable};
use crate::model::{Model, State, TypeId};
use crate::smt::{Answer, Assignment, Solver};
use crate::trace::{Counterexample, Trace};

/// About what a term costs, here and in the solver.
const BYTES_PER_TERM: usize = 600;
/// How many cells of the user's conjuncts go into one question.
const CELLS_PER_GOAL: usize = 400;

/// Ways for a step to fail a safety check or to make one of the user's conjuncts false.
pub struct Goal {
    /// A rule instance, and what must hold before it.
    cases: Vec<(usize, Bool)>,
    pub broken: Bool,
}

/// A start or a rule instance, with the state that it is taken from and its inputs.
#[derive(Clone)]
pub struct Move {
    pub position: usize,
    pub state: State,
    pub values: Assignment,
}

impl Move {
    fn value(&self, terms: &Terms, variable: Variable) -> i64 {
        let known = self.state.get(variable.index()).copied().or_else(|| self.values.get(variable));
        known.unwrap_or(terms.domain(variable).sample_value())
    }
}

pub struct System<'a> {
    pub model: &'a Model,
    pub orbits: &'a Orbits<'a>,
    pub budget: &'a Budget,
    pub ground: Ground,
    pub slice: Slice,
    pub solver: Solver,
    /// Index types whose values the model has been checked to treat alike.
    pub symmetric: Vec<TypeId>,
    pub goals: Vec<Goal>,
    /// The user's conjuncts.
    pub wanted: Bool,
    pub initial: Bool,
    /// Assumed, it makes the solver take one step from the slots' own variables to those of `next`.
    pub stepping: Bool,
    next: Rewriter,
    /// Each rule instance that can fire, with the flag that says that it does.
    taken: Vec<(usize, Bool)>,
    through: Vec<Rewriter>,
    /// The variables that a [`Move`] needs.
    shown: Vec<Variable>,
    initial_states: Vec<State>,
}

impl<'a> System<'a> {
    pub fn new(orbits: &'a Orbits<'a>, budget: &'a Budget) -> Result<Self, Stop> {
        let model = orbits.model;
        let mut ground = Ground::new(model, budget)?;
        let wanted = ground.terms.and(ground.conjuncts.iter().copied());
        let slice = Slice::new(model, &ground, ground.conjuncts.iter().copied());
        let symmetric = symmetric_types(orbits, &mut ground, &slice, budget)?;
        let (terms, mut solver) = (&mut ground.terms, Solver::new(slice.is_finite(), budget));
        let mut shown = terms.variables().filter(|&variable| slice.contains(variable)).collect_vec();
        let (step, stepping) = (Step::new(terms, &slice, &ground.rules, budget)?, new_flag(terms));
        step.clauses.iter().for_each(|&clause| solver.assert_under(terms, stepping, clause));
        let next = Rewriter::new(step.carried.iter().map(|&(before, after)| (before, terms.read(after))));
        let taken = step.choices.iter().map(|choice| (choice.position, choice.taken)).collect_vec();
        shown.extend(taken.iter().filter_map(|(_, flag)| Some(terms.as_literal(*flag)?.0)));
        let starts = ground.starts.iter().map(|start| made_by(terms, &slice, start)).collect_vec();
        let initial = terms.or(starts);
        let mut through = ground.rules.iter().map(Rewriter::through).collect_vec();
        let goals = goals(&mut ground, &mut through, budget)?;
        let initial_states = Vec::new();
        Ok(System {
            model, orbits, budget, ground, slice, solver, symmetric, goals, wanted, initial, stepping, next, taken, through, shown, initial_states,
        })
    }

    pub fn terms(&mut self) -> &mut Terms {
        &mut self.ground.terms
    }

    /// A new flag, which makes `term` hold where it is assumed.
    pub fn switch_for(&mut self, term: Bool) -> Bool {
        let switch = new_flag(self.terms());
        self.assert_under(switch, term);
        switch
    }

    pub fn assert_under(&mut self, switch: Bool, term: Bool) {
        self.solver.assert_under(&self.ground.terms, switch, term);
    }

    /// What `term` says of the state after the step.
    pub fn after(&mut self, term: Bool) -> Bool {
        self.next.bool(&mut self.ground.terms, term)
    }

    pub fn is_possible(&mut self, assumptions: &[Bool]) -> Result<bool, Stop> {
        self.budget.check_memory(self.ground.terms.bool_count() * BYTES_PER_TERM)?;
        Ok(self.solver.check(&self.ground.terms, assumptions)? == Answer::Sat)
    }

    /// The first of the cases that holds in the solver's latest answer.
    fn first_case(&self, cases: &[(usize, Bool)]) -> Result<(Move, Bool), Stop> {
        let terms = &self.ground.terms;
        let values = self.solver.assignment(terms, self.shown.iter().copied())?;
        let found = Move { position: 0, state: values.state(self.model), values };
        let mut evaluator = Evaluator::new(terms, |variable| Some(found.value(terms, variable)));
        let case = cases.iter().find(|(_, case)| evaluator.truth(*case) == Some(true));
        let &(position, case) = case.ok_or_else(Halt::overflow)?;
        Ok((Move { position, ..found }, case))
    }

    fn lifted(&self, found: Move, reason: Bool) -> (Move, Cube) {
        let terms = &self.ground.terms;
        let cube = lift(self.model, terms, reason, &found.state, |variable| Some(found.value(terms, variable)));
        (found, cube)
    }

    /// Once the solver has broken a goal: the move, and a cube from all of which it does so.
    pub fn move_breaking(&self, goal: usize) -> Result<(Move, Cube), Stop> {
        self.first_case(&self.goals[goal].cases).map(|(found, case)| self.lifted(found, case))
    }

    /// Once the solver has stepped into `target`: the move, and a cube from all of which it does so.
    pub fn move_into(&mut self, target: Bool) -> Result<(Move, Cube), Stop> {
        let (found, _) = self.first_case(&self.taken)?;
        let terms = &mut self.ground.terms;
        let arrives = self.through[found.position].bool(terms, target);
        let reason = terms.and([self.ground.rules[found.position].fires, arrives]);
        Ok(self.lifted(found, reason))
    }

    /// The state after a rule's move.
    pub fn successor(&self, step: &Move) -> Result<State, Stop> {
        let next = self.ground.rules[step.position].apply(&self.ground.terms, &step.state, |v| step.values.get(v));
        let mut next = next.ok_or_else(Halt::overflow)?;
        self.model.normalize(&mut next);
        Ok(next)
    }

    /// An initial state in the cube.
    pub fn initial_state_in(&mut self, cube: &Cube) -> Result<Option<State>, Stop> {
        if let Some(known) = self.initial_states.iter().find(|state| cube.contains(self.model, state)) {
            return Ok(Some(known.clone()));
        }
        let (inside, initial) = (cube.term(self.terms()), self.initial);
        let starts = self.ground.terms.factors(!initial);
        let is_plainly_outside = starts.iter().all(|&not_start| self.terms().and([!not_start, inside]) == Bool::FALSE);
        if is_plainly_outside || !self.is_possible(&[initial, inside])? {
            return Ok(None);
        }
        let (found, _) = self.first_case(&[(0, Bool::TRUE)])?;
        self.initial_states.push(found.state.clone());
        Ok(Some(found.state))
    }

    /// A start that fails a safety check, or that makes one of the user's conjuncts false.
    pub fn bad_start(&mut self) -> Result<Option<Move>, Stop> {
        let faults = self.ground.starts.iter().map(|start| start.faults).enumerate().collect_vec();
        let some_fault = self.terms().or(faults.iter().map(|(_, fault)| *fault));
        if some_fault != Bool::FALSE && self.is_possible(&[some_fault])? {
            return Ok(Some(self.first_case(&faults)?.0));
        }
        self.start_within(!self.wanted)
    }

    /// A start whose initial state meets `condition`.
    pub fn start_within(&mut self, condition: Bool) -> Result<Option<Move>, Stop> {
        if !self.is_possible(&[self.initial, condition])? {
            return Ok(None);
        }
        let terms = &mut self.ground.terms;
        let starts = self.ground.starts.iter().map(|start| made_by(terms, &self.slice, start)).enumerate().collect_vec();
        // Absent slots count here, since a start assigns them too.
        let values = self.solver.assignment(terms, self.shown.iter().copied())?;
        let value = |variable| Some(values.get(variable).unwrap_or(terms.domain(variable).sample_value()));
        let mut evaluator = Evaluator::new(terms, value);
        let (position, _) = *starts.iter().find(|(_, made)| evaluator.truth(*made) == Some(true)).ok_or_else(Halt::overflow)?;
        Ok(Some(Move { position, state: values.state(self.model), values }))
    }

    /// Runs a start and then rule instances in the interpreter, which must confirm a violation.
    pub fn replay<'m>(&self, start: &Move, steps: impl Iterator<Item = &'m Move>) -> Result<Counterexample> {
        let (interpreter, terms) = (Interpreter::new(self.model), &self.ground.terms);
        let choices = self.ground.starts[start.position].choices(terms, &start.state, |v| start.values.get(v));
        let mut trace = Trace::start(&interpreter, start.position, &start.state, &choices)?;
        for step in steps {
            let choices = self.ground.rules[step.position].choices(terms, trace.last_state(), |v| step.values.get(v));
            trace.step(&interpreter, step.position, choices)?;
        }
        trace.into_counterexample(&interpreter, &super::properties_first(self.model))
    }
}

fn symmetric_types(orbits: &Orbits, _: &mut Ground, _: &Slice, _: &Budget) -> Result<Vec<TypeId>, Stop> {
    Ok(if std::env::var_os("SYM").is_some() { orbits.types.clone() } else { Vec::new() })
}

/// True of the states that a start makes. An `init` assigns every slot and reads none, and without one nothing is
/// assigned, so the slots' own variables can stand for the result.
fn made_by(terms: &mut Terms, slice: &Slice, start: &Transition) -> Bool {
    let mut facts = vec![start.fires];
    for &(slot, value) in start.updates.iter().filter(|(slot, _)| slice.contains(Variable::slot(*slot))) {
        let held = terms.read(Variable::slot(slot));
        facts.push(terms.equal(held, value));
    }
    terms.and(facts)
}

fn goals(ground: &mut Ground, through: &mut [Rewriter], budget: &Budget) -> Result<Vec<Goal>, Stop> {
    let terms = &mut ground.terms;
    let parts = ground.conjuncts.iter().flat_map(|&conjunct| terms.factors(conjunct)).unique().collect_vec();
    let mut batches = vec![Vec::new()];
    for (instance, (rule, through)) in ground.rules.iter().zip(through).enumerate() {
        budget.check()?;
        let mut cases = vec![rule.faults];
        for &part in &parts {
            let after = through.bool(terms, part);
            cases.extend((after != part).then(|| terms.and([rule.fires, !after])));
        }
        let mut batch = batches.pop_if(|batch| batch.len() < CELLS_PER_GOAL).unwrap_or_default();
        batch.extend(cases.into_iter().filter(|&case| case != Bool::FALSE).map(|case| (instance, case)));
        batches.push(batch);
    }
    let goal = |cases: Vec<(usize, Bool)>| Goal { broken: terms.or(cases.iter().map(|(_, case)| *case)), cases };
    Ok(batches.into_iter().map(goal).collect())
}
