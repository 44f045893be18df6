//! Runs of a growing length in one incremental solver.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::step::Step;
use crate::base::budget::{Budget, Stop};
use crate::semantics::solvers::{Answer, Assignment, Solver};
use crate::semantics::symbolic::{Bool, Evaluator, Reach, Rewriter, Slice, Terms, Transition, Variable};

/// About what a term of the unrolling costs, here and in the solver.
const BYTES_PER_TERM: usize = 600;

/// The variable that stands for each of a template's at one point of the run.
type Names = FxHashMap<Variable, Variable>;

/// One step of a run that the solver found. The first is the start.
pub struct Move<'s> {
    pub position: usize,
    pub transition: &'s Transition,
    values: FxHashMap<Variable, i64>,
}

impl Move<'_> {
    /// The value of an input, or of a slot before the step, if it matters.
    pub fn value(&self, variable: Variable) -> Option<i64> {
        self.values.get(&variable).copied()
    }
}

/// A step to add to every run, with what is known about it.
pub struct Frame<'s> {
    pub step: &'s Step<'s>,
    /// Selectors that are false.
    pub idle: Vec<Bool>,
    /// They hold after the step.
    pub lemmas: Vec<Bool>,
}

pub struct Unrolling<'s> {
    pub terms: Terms,
    solver: Solver,
    budget: Budget,
    taken: Vec<(&'s Step<'s>, Names)>,
    /// The steps after those, which the solver is given only when there is a question for it.
    pending: VecDeque<Frame<'s>>,
    /// For the last state, and the step that may follow it.
    names: Names,
}

impl<'s> Unrolling<'s> {
    pub fn new(terms: Terms, slice: &Slice, budget: &Budget) -> Self {
        let solver = Solver::new(slice.is_finite(), budget);
        let (taken, pending, names) = Default::default();
        Unrolling { terms, solver, budget: budget.clone(), taken, pending, names }
    }

    /// The templates, as they read at the end of the run, with the flags `unset` false.
    fn renamed(&mut self, templates: &[Bool], unset: &[Bool]) -> Vec<Bool> {
        let (terms, mut reach) = (&mut self.terms, Reach::default());
        let unset: FxHashSet<Variable> = unset.iter().filter_map(|&flag| Some(terms.as_literal(flag)?.0)).collect();
        templates.iter().for_each(|&template| reach.bool(terms, template));
        let mut rewriter = Rewriter::new(reach.variables.iter().map(|&variable| {
            if unset.contains(&variable) {
                return (variable, terms.constant(0));
            }
            let name = *self.names.entry(variable).or_insert_with(|| terms.new_variable(terms.domain(variable)));
            (variable, terms.read(name))
        }));
        templates.iter().map(|&template| rewriter.bool(terms, template)).collect()
    }

    fn assert(&mut self, templates: &[Bool], unset: &[Bool]) {
        self.renamed(templates, unset).into_iter().for_each(|term| self.solver.assert(&self.terms, term));
    }

    /// Makes every run one step longer.
    pub fn extend(&mut self, frame: Frame<'s>) {
        self.pending.push_back(frame);
    }

    fn catch_up(&mut self) -> Result<(), Stop> {
        while let Some(frame) = self.pending.pop_front() {
            self.budget.check()?;
            self.budget.check_memory(self.terms.bool_count() * BYTES_PER_TERM)?;
            self.assert(&frame.step.clauses, &frame.idle);
            self.move_past(frame.step);
            self.assert(&frame.lemmas, &[]);
        }
        Ok(())
    }

    fn move_past(&mut self, step: &'s Step<'s>) {
        let mut next = Names::default();
        for &variable in &step.kept {
            let domain = self.terms.domain(variable);
            next.insert(variable, *self.names.entry(variable).or_insert_with(|| self.terms.new_variable(domain)));
        }
        next.extend(step.carried.iter().filter_map(|(before, after)| Some((*before, *self.names.get(after)?))));
        self.taken.push((step, std::mem::replace(&mut self.names, next)));
    }

    pub fn has_run(&mut self) -> Result<bool, Stop> {
        self.catch_up()?;
        Ok(self.solver.check(&self.terms, &[])? == Answer::Sat)
    }

    /// Whether every run has got stuck. Finding a run can be costly, so this asks only at lengths 32, 64, 128 and on.
    pub fn has_died_out(&mut self) -> Result<bool, Stop> {
        Ok(self.taken.len() >= 32 && self.taken.len().is_power_of_two() && !self.has_run()?)
    }

    /// A run that ends where `wanted` is false. If there is none, the solver is told so.
    pub fn find_false(&mut self, wanted: Bool) -> Result<Option<Vec<Move<'s>>>, Stop> {
        self.refute(wanted)?.map(|values| self.moves(&values)).transpose()
    }

    /// A run with one more step, which fails a safety check.
    pub fn find_fault(&mut self, step: &'s Step<'s>) -> Result<Option<Vec<Move<'s>>>, Stop> {
        let Some(values) = self.refute(!step.faults)? else { return Ok(None) };
        let mut moves = self.moves(&values)?;
        let faults = step.transitions.iter().map(|transition| transition.faults).enumerate();
        moves.push(self.first_move(step, &self.names, &values, faults)?);
        Ok(Some(moves))
    }

    fn refute(&mut self, template: Bool) -> Result<Option<Assignment>, Stop> {
        self.catch_up()?;
        let claim = self.renamed(&[template], &[])[0];
        if claim != Bool::TRUE && self.solver.check(&self.terms, &[!claim])? == Answer::Sat {
            return self.solver.assignment(&self.terms, self.terms.variables()).map(Some);
        }
        self.solver.assert(&self.terms, claim);
        Ok(None)
    }

    fn moves(&self, values: &Assignment) -> Result<Vec<Move<'s>>, Stop> {
        let moves = self.taken.iter().map(|(step, names)| {
            self.first_move(step, names, values, step.choices.iter().map(|choice| (choice.position, choice.taken)))
        });
        moves.collect()
    }

    /// The first of the transitions whose condition holds.
    fn first_move(
        &self,
        step: &'s Step<'s>,
        names: &Names,
        values: &Assignment,
        mut conditions: impl Iterator<Item = (usize, Bool)>,
    ) -> Result<Move<'s>, Stop> {
        let value = |name: Variable| values.get(name).unwrap_or(self.terms.domain(name).default_value());
        let values: FxHashMap<Variable, i64> = names.iter().map(|(&variable, &name)| (variable, value(name))).collect();
        let mut evaluator = Evaluator::new(&self.terms, |variable| values.get(&variable).copied());
        let found = conditions.find(|&(_, condition)| evaluator.truth(condition) == Some(true));
        let (position, _) = found.ok_or_else(Stop::overflow)?;
        Ok(Move { position, transition: &step.transitions[position], values })
    }
}
