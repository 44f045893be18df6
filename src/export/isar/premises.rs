//! Finds, for each cell, premises that suffice for it in Isabelle.
//!
//! The matrix shares premises between cells, so a cell that has any is solved again from them, and loses those that
//! it can do without. That also checks them. Lists in Isabelle have no capacity, so the conjunct that bounds a list is then
//! added wherever its length may matter. Where it does not, a longer list behaves like its head alone.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rayon::prelude::*;

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::engines::matrix::{self, Cell, Matrix, Proof};
use crate::lang::model::{ConjunctId, InstanceId, Model, PathPart, SlotId, Tags};
use crate::load::isabelle::Origin;
use crate::semantics::solvers::{Answer, Solver};
use crate::semantics::symbolic::{Bool, Ground, Reach, Rewriter, Slice, Terms, Variable};

pub enum Goal {
    Follows {
        premises: BTreeSet<ConjunctId>,
        /// The length of a list matters, and no conjunct bounds it.
        within_capacity: bool,
    },
    /// It is not known to hold, for this reason.
    Open(&'static str),
}

struct Queue {
    name: String,
    slots: FixedBitSet,
    /// The slot that says whether there is a second entry, unless there is no room for one.
    second: Option<SlotId>,
    bound: Option<ConjunctId>,
}

struct Context<'a> {
    model: &'a Model,
    rules: &'a [Origin],
    conjuncts: &'a [Origin],
    ground: Ground,
    matrix: Matrix,
    queues: Vec<Queue>,
    /// For each conjunct, the slots that it reads.
    reads: Vec<FixedBitSet>,
}

/// For each rule instance, a goal for each conjunct.
pub fn goals(model: &Model, rules: &[Origin], conjuncts: &[Origin], budget: &Budget) -> Result<Vec<Vec<Goal>>> {
    let (matrix, ground) = (matrix::prove(model, budget)?, Ground::new(model, budget)?);
    budget.check()?;
    let reads = ground.conjuncts.iter().map(|&conjunct| {
        let mut reach = Reach::default();
        reach.bool(&ground.terms, conjunct);
        reach.variables.iter().map(|variable| variable.index()).collect()
    });
    let (queues, reads) = (queues(model, conjuncts), reads.collect());
    let is_finite = Slice::new(model, &ground, ground.conjuncts.iter().copied()).is_finite();
    let context = Context { model, rules, conjuncts, ground, matrix, queues, reads };
    let column = |instance| {
        let (terms, solver) = (context.ground.terms.clone(), Solver::new(is_finite, budget));
        Column { context: &context, instance, terms, solver }.goals()
    };
    (0..model.instances.len()).into_par_iter().map(column).collect()
}

fn queues(model: &Model, conjuncts: &[Origin]) -> Vec<Queue> {
    let mut queues: Vec<Queue> = Vec::new();
    for (id, slot) in model.slots.iter().enumerate() {
        let Some(depth) = slot.path.iter().position(|part| matches!(part, PathPart::Entry(_))) else { continue };
        let name = model.path_name(slot.var, &slot.path[..depth], |index, value| model.types.tag_name(index, value));
        if queues.last().is_none_or(|queue| queue.name != name) {
            let bound = conjuncts.iter().position(|conjunct| conjunct.bounds.contains(&name));
            queues.push(Queue { name, slots: FixedBitSet::new(), second: None, bound });
        }
        if let Some(queue) = queues.last_mut() {
            queue.slots.grow_and_insert(id);
            queue.second = queue.second.or((slot.path[depth] == PathPart::Entry(1)).then_some(id));
        }
    }
    queues
}

struct Column<'a> {
    context: &'a Context<'a>,
    instance: InstanceId,
    terms: Terms,
    solver: Solver,
}

impl Column<'_> {
    fn goals(mut self) -> Result<Vec<Goal>> {
        let Context { ground, matrix, .. } = self.context;
        let step = &ground.rules[self.instance];
        let safety = self.safety_premises()?;
        let written: FixedBitSet = step.updates.iter().map(|&(slot, _)| slot).collect();
        let mut after = Rewriter::through(step);
        let cells = matrix.rules[self.instance].cells();
        let goal = |(row, cell)| match (cell, &safety) {
            (Cell::Fails(_), _) => Ok(Goal::Open("there is a counterexample")),
            (Cell::Holds(_), None) => Ok(Goal::Open("the rule may exceed a capacity or use an unspecified value")),
            (Cell::Holds(proof), Some(safety)) => {
                let mut premises = BTreeSet::from_iter(safety.iter().copied());
                if safety.is_empty() && self.leaves_alone(row, &written) {
                    return Ok(Goal::Follows { premises: BTreeSet::from([row]), within_capacity: false });
                }
                if proof.premises.is_empty() {
                    premises.extend(proof.assumes_goal.then_some(row));
                } else {
                    let holds_after = after.bool(&mut self.terms, ground.conjuncts[row]);
                    premises.extend(self.fewest(&[step.fires, !holds_after], candidates(proof, row))?);
                }
                Ok(self.with_bounds(row, premises, &written))
            }
            _ => Ok(Goal::Open("this is undecided")),
        };
        cells.enumerate().map(goal).collect()
    }

    /// The premises that keep the step from failing a safety check, if it cannot. A list that holds just its head, or
    /// that meets its bound, stands for all others, so only those lists count.
    fn safety_premises(&mut self) -> Result<Option<Vec<ConjunctId>>> {
        let Context { model, ground, matrix, queues, .. } = self.context;
        let mut failure = vec![ground.rules[self.instance].faults];
        for queue in queues {
            let is_short = queue.second.map_or(Bool::of(true), |second| {
                self.terms.variable_among(Variable::slot(second), &Tags::one_of([model.slots[second].domain.low]))
            });
            failure
                .push(self.terms.or([is_short, queue.bound.map_or(Bool::of(true), |bound| ground.conjuncts[bound])]));
        }
        match matrix.safety[self.instance].cell(0) {
            Cell::Holds(proof) => self.fewest(&failure, proof.premises.clone()).map(Some),
            _ => Ok(None),
        }
    }

    /// Those of `premises` that are needed to rule out `situation`.
    fn fewest(&mut self, situation: &[Bool], premises: Vec<ConjunctId>) -> Result<Vec<ConjunctId>> {
        let mut needed = self.core(situation, premises)?.ok_or_else(|| {
            Error::Internal(format!(
                "the premises of a cell of {} do not suffice",
                self.context.model.instance_name(self.instance)
            ))
        })?;
        for premise in needed.clone() {
            let others = needed.iter().copied().filter(|&other| other != premise).collect_vec();
            if others.len() < needed.len() {
                needed = self.core(situation, others)?.unwrap_or(needed);
            }
        }
        Ok(needed)
    }

    /// Some of `premises` that rule out `situation`, if all of them do.
    fn core(&mut self, situation: &[Bool], premises: Vec<ConjunctId>) -> Result<Option<Vec<ConjunctId>>> {
        let formula = |premise: &ConjunctId| self.context.ground.conjuncts[*premise];
        let assumptions = situation.iter().copied().chain(premises.iter().map(formula)).collect_vec();
        if self.solver.check(&self.terms, &assumptions)? == Answer::Sat {
            return Ok(None);
        }
        let core = self.solver.core()?;
        Ok(Some(premises.into_iter().filter(|premise| core.contains(&formula(premise))).unique_by(formula).collect()))
    }

    /// Whether the step changes nothing that the conjunct reads, however long the lists are.
    fn leaves_alone(&self, row: ConjunctId, written: &FixedBitSet) -> bool {
        written.is_disjoint(&self.context.reads[row])
            && self.deep_queues([]).next().is_none()
            && self.deep_queues([row]).all(|queue| written.is_disjoint(&queue.slots))
    }

    /// The queues that the rule or one of `conjuncts` looks at beyond the head.
    fn deep_queues(&self, conjuncts: impl IntoIterator<Item = ConjunctId>) -> impl Iterator<Item = &Queue> {
        let context = self.context;
        let rule = &context.rules[context.model.instances[self.instance].rule];
        let origins = conjuncts.into_iter().map(|conjunct| &context.conjuncts[conjunct]).chain([rule]);
        let names = origins.flat_map(|origin| &origin.looks_deep).collect_vec();
        context.queues.iter().filter(move |queue| names.contains(&&queue.name))
    }

    fn with_bounds(&self, row: ConjunctId, mut premises: BTreeSet<ConjunctId>, written: &FixedBitSet) -> Goal {
        let is_exposed =
            |queue: &&Queue| !written.is_disjoint(&queue.slots) && !self.context.reads[row].is_disjoint(&queue.slots);
        loop {
            let deep = self.deep_queues(premises.iter().copied().chain([row]));
            let bounds =
                deep.chain(self.context.queues.iter().filter(is_exposed)).map(|queue| queue.bound).collect_vec();
            let before = premises.len();
            premises.extend(bounds.iter().flatten());
            if premises.len() == before {
                return Goal::Follows { premises, within_capacity: bounds.contains(&None) };
            }
        }
    }
}

/// The goal itself comes last, so that it is the last to be dropped.
fn candidates(proof: &Proof, row: ConjunctId) -> Vec<ConjunctId> {
    proof.premises.iter().copied().filter(|&premise| premise != row).chain([row]).collect()
}
