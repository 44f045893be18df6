//! Decides problems, one after another, on one solver that holds the invariant.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::outcome::{Column, Proof};
use super::problem::{Prepared, Problem};
use super::witness::{self, Refuted};
use crate::budget::{Budget, Stop};
use crate::error::{Error, Result};
use crate::eval::Interpreter;
use crate::ground::{Bool, Evaluator, Rewriter, Terms, Transition, Variable};
use crate::model::ConjunctId;
use crate::smt::{Answer, Solver};
use crate::trace::disagreement;

/// A solver slows down as it fills with the gates of finished problems, so it is replaced once the terms have grown
/// by this many for each of the model's own, and by at least [`LEAST_GROWTH`].
const GROWTH: usize = 4;
const LEAST_GROWTH: usize = 20_000;

pub struct Worker<'a> {
    prepared: &'a Prepared<'a>,
    interpreter: &'a Interpreter<'a>,
    budget: &'a Budget,
    terms: Terms,
    solver: Option<Solver>,

    pub solver_calls: usize,
}

/// A row of a column, and what must hold before the step for its goal to hold after it.
pub type Goal = (usize, Bool);

impl<'a> Worker<'a> {
    pub fn new(prepared: &'a Prepared<'a>, interpreter: &'a Interpreter<'a>, budget: &'a Budget) -> Self {
        Worker { prepared, interpreter, budget, terms: prepared.ground.terms.clone(), solver: None, solver_calls: 0 }
    }

    /// Decides the open cells of `column`. Those that a limit leaves open have their reason in `column.stop`.
    pub fn decide(&mut self, problem: &Problem, column: &mut Column) -> Result<()> {
        let own = self.prepared.ground.terms.bool_count();
        if self.terms.bool_count() - own > (GROWTH * own).max(LEAST_GROWTH) {
            (self.terms, self.solver) = (self.prepared.ground.terms.clone(), None);
        }
        let decided = self.budget.check().map_err(Error::from).and_then(|()| {
            let goals = self.goals(problem, column);
            self.solve(problem, goals, column)
        });
        match decided {
            Err(Error::Stopped(stop)) => column.stop = Some(stop),
            other => return other,
        }
        Ok(())
    }

    /// Closes the cells that need no solver, and returns the rest.
    pub fn goals(&mut self, problem: &Problem, column: &mut Column) -> Vec<Goal> {
        let proof = |assumes_goal| Proof { premises: Vec::new(), assumes_goal, cached: false };
        if problem.context == Bool::FALSE {
            column.prove(column.open_rows(), proof(false));
        }
        let (rows, conjuncts) = (column.open_rows(), &self.prepared.ground.conjuncts);
        let Some(step) = problem.step(&self.prepared.ground) else {
            return rows.into_iter().map(|row| (row, Bool::FALSE)).collect();
        };
        let written: FixedBitSet = step.updates.iter().map(|(slot, _)| *slot).collect();
        let (mut before, mut after) = self.rewriters(step);
        let (mut made_true, mut kept, mut goals) = (Vec::new(), Vec::new(), Vec::new());
        for row in rows {
            if problem.assumes_invariant() && self.prepared.reads[row].is_disjoint(&written) {
                kept.push(row);
                continue;
            }
            match after.bool(&mut self.terms, conjuncts[row]) {
                Bool::TRUE => made_true.push(row),
                goal if problem.assumes_invariant() && self.follows(&mut before, conjuncts[row], goal) => {
                    kept.push(row)
                }
                goal => goals.push((row, goal)),
            }
        }
        column.prove(made_true, proof(false));
        column.prove(kept, proof(true));
        goals
    }

    /// Whether `goal` is, word for word, some of what the conjunct says before the step.
    fn follows(&mut self, before: &mut Rewriter, conjunct: Bool, goal: Bool) -> bool {
        let known = before.bool(&mut self.terms, conjunct);
        let known = self.terms.factors(known);
        known[..] == [Bool::FALSE] || self.terms.factors(goal).iter().all(|factor| known.binary_search(factor).is_ok())
    }

    /// Rewrite a term about the state before the step, and about the state after it, using the values that the guard fixes.
    fn rewriters(&mut self, step: &Transition) -> (Rewriter, Rewriter) {
        let literals: Vec<_> =
            self.terms.factors(step.fires).iter().filter_map(|&factor| self.terms.as_literal(factor)).collect();
        let fixed = literals.into_iter().filter(|(_, mask)| mask.count_ones() == 1).map(|(variable, mask)| {
            (variable, self.terms.constant(self.terms.domain(variable).low + i64::from(mask.trailing_zeros())))
        });
        let fixed: Vec<_> = fixed.collect();
        let mut before = Rewriter::new(fixed.iter().copied());
        let updates = step.updates.iter().filter(|(slot, _)| self.prepared.slice.contains(Variable::slot(*slot)));
        let updates = updates.map(|&(slot, value)| (Variable::slot(slot), before.int(&mut self.terms, value)));
        let after = Rewriter::new(fixed.into_iter().chain(updates));
        (before, after)
    }

    /// Asks about all goals at once. A counterexample removes the goals that it breaks, and the rest are asked again.
    fn solve(&mut self, problem: &Problem, mut goals: Vec<Goal>, column: &mut Column) -> Result<()> {
        let assumed = if problem.assumes_invariant() { self.prepared.ground.conjuncts.len() } else { 0 };
        let premises = Vec::from_iter(0..assumed);
        while !goals.is_empty() {
            if let Some(premises) = self.core(problem, &goals, &premises)? {
                column.prove(goals.iter().map(|(row, _)| *row), Proof { premises, assumes_goal: false, cached: false });
                break;
            }
            let refuted = self.refuted(&mut goals)?;
            if problem.wants_example() {
                column.show_possible(refuted.values);
            } else {
                column.refute(
                    &refuted.rows,
                    witness::replay(self.prepared, self.interpreter, problem.subject, &refuted)?,
                );
            }
        }
        Ok(())
    }

    /// Those of `premises` that were needed to show all goals, or `None` if they do not suffice.
    pub fn core(
        &mut self,
        problem: &Problem,
        goals: &[Goal],
        premises: &[ConjunctId],
    ) -> Result<Option<Vec<ConjunctId>>, Stop> {
        let conjuncts = &self.prepared.ground.conjuncts;
        let solver = self.solver.get_or_insert_with(|| Solver::new(self.prepared.slice.is_finite(), self.budget));
        let question = [problem.context, !self.terms.and(goals.iter().map(|(_, goal)| *goal))];
        let assumptions: Vec<Bool> = question.into_iter().chain(premises.iter().map(|&id| conjuncts[id])).collect();
        self.solver_calls += 1;
        if solver.check(&self.terms, &assumptions)? == Answer::Sat {
            return Ok(None);
        }
        // Of conjuncts that are the same term, the first stands for all.
        let mut used: FxHashSet<Bool> = solver.core()?.into_iter().filter(|term| !question.contains(term)).collect();
        Ok(Some(premises.iter().copied().filter(|&id| used.remove(&conjuncts[id])).collect()))
    }

    /// After [`Self::core`] has found none: takes out the goals that the solver's values break.
    pub fn refuted(&self, goals: &mut Vec<Goal>) -> Result<Refuted> {
        let (Prepared { model, ground, slice, .. }, unexpected) = (self.prepared, || disagreement("it breaks no goal"));
        let relevant = ground.terms.variables().filter(|&variable| slice.contains(variable));
        let assignment = self.solver.as_ref().ok_or_else(unexpected)?.assignment(&self.terms, relevant)?;
        let mut values = assignment.state(model);
        let inputs = ground.terms.variables().skip(model.slots.len());
        values.extend(inputs.map(|input| assignment.get(input).unwrap_or(self.terms.domain(input).sample_value())));
        let mut evaluator = Evaluator::new(&self.terms, |variable| Some(values[variable.index()]));
        let rows: Vec<usize> =
            goals.extract_if(.., |(_, goal)| evaluator.truth(*goal) != Some(true)).map(|(row, _)| row).collect();
        if rows.is_empty() { Err(unexpected()) } else { Ok(Refuted { values, rows }) }
    }
}
