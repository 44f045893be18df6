//! Decides problems, one after another, on one solver that holds the invariant.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::column::{Claim, Column, Proof};
use super::prepared::Prepared;
use super::problem::{Problem, Subject};
use super::witness;
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::lang::model::{ConjunctId, InstanceId};
use crate::semantics::concrete::Interpreter;
use crate::semantics::solvers::{Answer, Solver, follow_one_by_one};
use crate::semantics::symbolic::{Bool, Evaluator, Rewriter, Terms, Transition, Variable};
use crate::semantics::trace::disagreement;

/// A solver slows down as it fills with the gates of finished problems. It is replaced once it has this many for each
/// of the invariant's terms, and [`SPARE_GATES`] more.
const GATES_PER_TERM: usize = 2;
const SPARE_GATES: usize = 1500;

/// Loading a large invariant costs more than a few questions do. A worker with little to decide therefore starts with
/// the conjuncts that it is asked about, and adds others when a counterexample breaks them, up to this many times.
const MOST_REFINEMENTS: usize = 16;
const ASSUMED_AT_ONCE: usize = 8;

/// Fewer goals than this do not repay a solver of their own.
const LEAST_GOALS_ONE_BY_ONE: usize = 32;

pub struct Worker<'a> {
    prepared: &'a Prepared<'a>,
    interpreter: &'a Interpreter<'a>,
    budget: &'a Budget,
    terms: Terms,
    solver: Option<Solver>,
    /// A solver that has grown beyond this is replaced.
    most_gates: usize,
    /// The conjuncts that problems assume so far.
    assumed: FixedBitSet,
    refinements: usize,
    pub solver_calls: usize,
}

#[derive(Clone, Copy)]
pub struct Goal {
    pub row: usize,
    /// What must hold before the step, for the row's conjunct to hold after it.
    pub term: Bool,
    /// The term leaves out what follows from the conjunct's holding before the step.
    assumes_itself: bool,
}

/// Marks the goals as following from the premises.
fn prove(column: &mut Column, goals: &[Goal], premises: &[ConjunctId], cached: bool) {
    for assumes_goal in [true, false] {
        let mut rows = FixedBitSet::with_capacity(column.open_rows().len());
        rows.extend(goals.iter().filter(|goal| goal.assumes_itself == assumes_goal).map(|goal| goal.row));
        column.prove(rows, Proof { premises: premises.to_vec(), assumes_goal, cached });
    }
}

impl<'a> Worker<'a> {
    /// `asked` are the conjuncts with open cells.
    pub fn new(
        prepared: &'a Prepared<'a>,
        interpreter: &'a Interpreter<'a>,
        asked: &FixedBitSet,
        budget: &'a Budget,
    ) -> Self {
        let mut assumed = FixedBitSet::with_capacity(prepared.ground.conjuncts.len());
        assumed.union_with(asked);
        if assumed.count_zeroes(..) < MOST_REFINEMENTS * ASSUMED_AT_ONCE {
            assumed.insert_range(..);
        }
        // The conjuncts' terms come first, so the last of them says how many there are.
        let invariant = prepared.ground.conjuncts.iter().map(|term| term.index()).max().unwrap_or(0);
        Worker {
            prepared,
            interpreter,
            budget,
            terms: prepared.ground.terms.clone(),
            solver: None,
            most_gates: GATES_PER_TERM * invariant + SPARE_GATES,
            assumed,
            refinements: 0,
            solver_calls: 0,
        }
    }

    /// Decides the open cells of `column`. Those that a limit leaves open have their reason in `column.stop`.
    pub fn decide(&mut self, problem: &Problem, column: &mut Column) -> Result<()> {
        if self.solver.as_ref().is_some_and(|solver| solver.size() > self.most_gates) {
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
        if problem.context == Bool::FALSE {
            column.prove_the_rest(Proof { premises: Vec::new(), assumes_goal: false, cached: false });
            return Vec::new();
        }
        let (ground, rows) = (&self.prepared.ground, column.open_rows().ones());
        let goals = match problem.subject {
            Subject::Rule(instance) => self.disturbed(instance, column),
            Subject::Start(start) => {
                let (_, mut after) = self.rewriters(&ground.starts[start]);
                let mut term = |row: usize| after.bool(&mut self.terms, ground.conjuncts[row]);
                rows.map(|row| Goal { row, term: term(row), assumes_itself: false }).collect()
            }
            _ => rows.map(|row| Goal { row, term: Bool::FALSE, assumes_itself: false }).collect(),
        };
        let (closed, goals): (Vec<_>, Vec<_>) = goals.into_iter().partition(|goal| goal.term == Bool::TRUE);
        prove(column, &closed, &[], false);
        goals
    }

    /// Closes the cells whose conjuncts read nothing that the rule instance writes, and returns the rest.
    fn disturbed(&mut self, instance: InstanceId, column: &mut Column) -> Vec<Goal> {
        let Prepared { model, ground, factors, symmetric, .. } = self.prepared;
        let enough = symmetric.as_ref().and_then(|symmetric| symmetric.factors_for(model, instance));
        let (step, mut undisturbed) = (&ground.rules[instance], column.open_rows().clone());
        let disturbed = enough.unwrap_or(factors).reading(step.updates.iter().map(|(slot, _)| *slot), &undisturbed);
        disturbed.iter().for_each(|&(row, _)| undisturbed.remove(row));
        column.prove(undisturbed, Proof { premises: Vec::new(), assumes_goal: true, cached: false });
        if disturbed.is_empty() {
            return Vec::new();
        }
        let (mut before, mut after) = self.rewriters(step);
        disturbed.iter().map(|(row, factors)| self.news(&mut before, &mut after, *row, factors)).collect()
    }

    /// What some factors of a conjunct say after the step, apart from what they say, word for word, before it.
    fn news(&mut self, before: &mut Rewriter, after: &mut Rewriter, row: usize, factors: &[Bool]) -> Goal {
        let terms = &mut self.terms;
        let (mut known, mut wanted) = (FxHashSet::default(), Vec::new());
        for &factor in factors {
            let (was, is) = (before.bool(terms, factor), after.bool(terms, factor));
            known.extend(terms.factors(was));
            wanted.extend(terms.factors(is).into_iter().filter(|&part| part != Bool::TRUE));
        }
        let (is_whole, parts) = (*terms.factors(self.prepared.ground.conjuncts[row]) == *factors, wanted.len());
        wanted.retain(|part| !known.contains(part) && !known.contains(&Bool::FALSE));
        Goal { row, assumes_itself: !is_whole || wanted.len() < parts, term: terms.and(wanted) }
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
        let Prepared { ground, slice, skips_premises, .. } = self.prepared;
        if *skips_premises && problem.assumes_invariant() && goals.len() >= LEAST_GOALS_ONE_BY_ONE {
            let (facts, wanted) =
                (ground.conjuncts.iter().copied().chain([problem.context]), goals.iter().map(|it| it.term));
            if follow_one_by_one(&self.terms, facts, wanted, slice.is_finite(), self.budget)? {
                prove(column, &goals, &Vec::from_iter(0..ground.conjuncts.len()), false);
                return Ok(());
            }
        }
        for hint in std::mem::take(&mut column.hints) {
            if self.refute(problem, &mut goals, &hint.values, column)? {
                column.examples.push(hint);
            }
        }
        for claim in std::mem::take(&mut column.claims) {
            self.confirm(problem, &mut goals, claim, column)?;
        }
        while !goals.is_empty() {
            let premises = if problem.assumes_invariant() { self.assumed.ones().collect() } else { Vec::new() };
            if let Some(premises) = self.core(problem, &goals, &premises)? {
                prove(column, &goals, &premises, false);
                break;
            }
            let values = self.values()?;
            if problem.assumes_invariant() && self.assume_what_is_broken(&values) {
                continue;
            } else if problem.wants_example() {
                column.show_possible();
                column.examples.push(self.prepared.example(problem, values, false));
                break;
            } else if !self.refute(problem, &mut goals, &values, column)? {
                return Err(disagreement("it breaks no goal"));
            }
            column.examples.push(self.prepared.example(problem, values, false));
        }
        Ok(())
    }

    /// Closes the goals that a claim is about, if its premises do give them.
    fn confirm(&mut self, problem: &Problem, goals: &mut Vec<Goal>, claim: Claim, column: &mut Column) -> Result<()> {
        let is_claimed = |goal: &Goal| claim.rows.contains(goal.row);
        let claimed: Vec<Goal> = goals.iter().copied().filter(is_claimed).collect();
        if !claimed.is_empty()
            && let Some(premises) = self.core(problem, &claimed, &claim.premises)?
        {
            prove(column, &claimed, &premises, true);
            column.has_confirmed_claims = true;
            goals.retain(|goal| !is_claimed(goal));
        }
        Ok(())
    }

    /// Adds to the assumptions conjuncts that `values` break, and returns whether there were any.
    fn assume_what_is_broken(&mut self, values: &[i64]) -> bool {
        let mut evaluator = Evaluator::new(&self.terms, |variable| Some(values[variable.index()]));
        let broken =
            self.assumed.zeroes().filter(|&id| evaluator.truth(self.prepared.ground.conjuncts[id]) != Some(true));
        let broken: Vec<ConjunctId> = broken.take(ASSUMED_AT_ONCE).collect();
        self.refinements += usize::from(!broken.is_empty());
        self.assumed.extend(broken.iter().copied());
        if self.refinements >= MOST_REFINEMENTS {
            self.assumed.insert_range(..);
        }
        !broken.is_empty()
    }

    /// Fails the goals that `values` break, once the interpreter agrees. Returns whether there were any.
    fn refute(&self, problem: &Problem, goals: &mut Vec<Goal>, values: &[i64], column: &mut Column) -> Result<bool> {
        let rows = self.take_broken(goals, values);
        if !rows.is_empty() {
            column.refute(
                &rows,
                witness::replay_values(self.prepared, self.interpreter, problem.subject, values, &rows)?,
            );
        }
        Ok(!rows.is_empty())
    }

    /// Some of `premises` that suffice for all goals, or `None` if they do not suffice.
    pub fn core(
        &mut self,
        problem: &Problem,
        goals: &[Goal],
        premises: &[ConjunctId],
    ) -> Result<Option<Vec<ConjunctId>>, Stop> {
        let conjuncts = &self.prepared.ground.conjuncts;
        let solver = self.solver.get_or_insert_with(|| Solver::new(self.prepared.slice.is_finite(), self.budget));
        let question = [problem.context, !self.terms.and(goals.iter().map(|goal| goal.term))];
        let assumptions: Vec<Bool> = question.into_iter().chain(premises.iter().map(|&id| conjuncts[id])).collect();
        let is_refuted = solver.check(&self.terms, &assumptions).map(|answer| answer == Answer::Unsat);
        let core = is_refuted.and_then(|is_refuted| is_refuted.then(|| solver.core()).transpose());
        self.solver_calls += std::mem::take(&mut solver.calls);
        let Some(core) = core? else { return Ok(None) };
        // Of conjuncts that are the same term, the first stands for all.
        let mut used: FxHashSet<Bool> = core.into_iter().filter(|term| !question.contains(term)).collect();
        Ok(Some(premises.iter().copied().filter(|&id| used.remove(&conjuncts[id])).collect()))
    }

    /// After [`Self::core`] has found none: the solver's value for each variable, slots first and then inputs.
    pub fn values(&self) -> Result<Vec<i64>> {
        let Prepared { model, ground, slice, .. } = self.prepared;
        let solver = self.solver.as_ref().ok_or_else(|| disagreement("there is none"))?;
        let assignment =
            solver.assignment(&self.terms, ground.terms.variables().filter(|&variable| slice.contains(variable)))?;
        let inputs = ground.terms.variables().skip(model.slots.len());
        let inputs = inputs.map(|input| assignment.get(input).unwrap_or(self.terms.domain(input).sample_value()));
        Ok(assignment.state(model).into_iter().chain(inputs).collect())
    }

    /// Takes out the goals that `values` break, and returns their rows.
    pub fn take_broken(&self, goals: &mut Vec<Goal>, values: &[i64]) -> Vec<usize> {
        let mut evaluator = Evaluator::new(&self.terms, |variable| Some(values[variable.index()]));
        goals.extract_if(.., |goal| evaluator.truth(goal.term) != Some(true)).map(|goal| goal.row).collect()
    }
}
