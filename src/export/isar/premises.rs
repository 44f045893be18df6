//! Finds, for each cell, premises that suffice for it in Isabelle.
//!
//! The matrix shares premises between cells, so each cell is solved again from its own, and loses those that it can
//! do without. That also checks them. Lists in Isabelle have no capacity, so the conjunct that bounds a list is then
//! added wherever its length may matter. Where it does not, a longer list behaves like its head alone.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rayon::prelude::*;

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::ground::{Bool, Ground, Reach, Rewriter, Slice, Terms, Variable};
use crate::import::isabelle::Origin;
use crate::matrix::{self, Cell, Matrix, Proof};
use crate::model::{ConjunctId, InstanceId, Model, SlotId, Tags, Type};
use crate::smt::{Answer, Solver};

pub enum Goal {
    Follows {
        premises: BTreeSet<ConjunctId>,
        /// The length of a list matters, and no conjunct bounds it.
        within_capacity: bool,
    },
    /// It is not known to hold, for this reason.
    Open(&'static str),
}

struct Queue<'a> {
    name: &'a str,
    length: SlotId,
    bound: Option<ConjunctId>,
}

struct Context<'a> {
    model: &'a Model,
    rules: &'a [Origin],
    conjuncts: &'a [Origin],
    ground: Ground,
    matrix: Matrix,
    queues: Vec<Queue<'a>>,
    /// For each conjunct, the slots that it reads.
    reads: Vec<FixedBitSet>,
}

/// For each rule instance, a goal for each conjunct.
pub fn goals(model: &Model, rules: &[Origin], conjuncts: &[Origin], budget: &Budget) -> Result<Vec<Vec<Goal>>> {
    let (matrix, ground) = (matrix::prove(model, budget)?, Ground::new(model, budget)?);
    budget.check()?;
    let queues = model.slots.iter().enumerate().filter(|(_, slot)| matches!(model.types[slot.ty], Type::Queue { .. }));
    let queues = queues.map(|(length, slot)| {
        let bound = conjuncts.iter().position(|conjunct| conjunct.bounds.contains(&slot.name));
        Queue { name: &slot.name, length, bound }
    });
    let reads = ground.conjuncts.iter().map(|&conjunct| {
        let mut reach = Reach::default();
        reach.bool(&ground.terms, conjunct);
        reach.variables.iter().map(|variable| variable.index()).collect()
    });
    let (queues, reads) = (queues.collect(), reads.collect());
    let is_finite = Slice::new(model, &ground, ground.conjuncts.iter().copied()).is_finite();
    let context = Context { model, rules, conjuncts, ground, matrix, queues, reads };
    let column = |instance| {
        let (terms, solver) = (context.ground.terms.clone(), Solver::new(is_finite, budget));
        Column { context: &context, instance, terms, solver }.goals()
    };
    (0..model.instances.len()).into_par_iter().map(column).collect()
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
                let holds_after = after.bool(&mut self.terms, ground.conjuncts[row]);
                if safety.is_empty() && self.leaves_alone(row, &written) {
                    return Ok(Goal::Follows { premises: BTreeSet::from([row]), within_capacity: false });
                }
                premises.extend(self.fewest(&[step.fires, !holds_after], candidates(proof, row))?);
                Ok(self.with_bounds(row, premises, &written))
            }
            _ => Ok(Goal::Open("this is undecided")),
        };
        cells.enumerate().map(goal).collect()
    }

    /// The premises that keep the step from failing a safety check, if it cannot. A list that holds just its head, or
    /// that meets its bound, stands for all others, so only those lists count.
    fn safety_premises(&mut self) -> Result<Option<Vec<ConjunctId>>> {
        let Context { ground, matrix, queues, .. } = self.context;
        let mut failure = vec![ground.rules[self.instance].faults];
        for queue in queues {
            let is_short = self.terms.variable_among(Variable::slot(queue.length), &Tags::one_of([0, 1]));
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
            && self.deep_queues([row]).all(|queue| !written.contains(queue.length))
    }

    /// The queues that the rule or one of `conjuncts` looks at beyond the head.
    fn deep_queues(&self, conjuncts: impl IntoIterator<Item = ConjunctId>) -> impl Iterator<Item = &Queue<'_>> {
        let context = self.context;
        let rule = &context.rules[context.model.instances[self.instance].rule];
        let origins = conjuncts.into_iter().map(|conjunct| &context.conjuncts[conjunct]).chain([rule]);
        let names = origins.flat_map(|origin| &origin.looks_deep).map(String::as_str).collect_vec();
        context.queues.iter().filter(move |queue| names.contains(&queue.name))
    }

    fn with_bounds(&self, row: ConjunctId, mut premises: BTreeSet<ConjunctId>, written: &FixedBitSet) -> Goal {
        let is_exposed =
            |queue: &&Queue| written.contains(queue.length) && self.context.reads[row].contains(queue.length);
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
