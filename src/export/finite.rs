//! The part of a model that a finite-state checker needs.

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::lang::model::{ConjunctId, Model, SlotId};
use crate::semantics::solvers::{Answer, Solver};
use crate::semantics::symbolic::{Bool, Ground, Int, Reach, Rewriter, Slice, Terms, Transition, Variable};

/// A sliced model whose numbers all have bounds.
pub struct Finite<'a> {
    pub model: &'a Model,
    pub terms: Terms,
    /// The slots that matter, in ascending order.
    pub slots: Vec<SlotId>,
    pub goals: Vec<(ConjunctId, Bool)>,
    /// One for each rule instance. They update only `slots`.
    pub rules: Vec<Transition>,
    /// These update all of `slots`, and read only inputs.
    pub starts: Vec<Transition>,
}

impl<'a> Finite<'a> {
    /// `format` names the target in the error for a model with unbounded numbers.
    pub fn new(model: &'a Model, ground: Ground, goals: &[ConjunctId], format: &str, budget: &Budget) -> Result<Self> {
        let goals: Vec<_> = goals.iter().map(|&goal| (goal, ground.conjuncts[goal])).collect();
        let slice = Slice::new(model, &ground, goals.iter().map(|&(_, condition)| condition));
        if !slice.is_finite() {
            let slot = slice.slots.iter().map(|&slot| &model.slots[slot]).find(|slot| !slot.domain.is_bounded());
            let culprit =
                slot.map_or("a number that matters".to_owned(), |slot| format!("`{}`, which matters,", slot.name));
            return Err(Error::Usage(format!(
                "{format} needs a finite model, but {culprit} has no bounds; give it a range"
            )));
        }
        let Ground { mut terms, mut rules, mut starts, .. } = ground;
        // Another tool would call a model without initial states correct.
        let can_start = terms.or(starts.iter().flat_map(|start| [start.enabled, start.faults]));
        if can_start != Bool::TRUE && Solver::new(true, budget).check(&terms, &[can_start])? == Answer::Unsat {
            return Err(model.no_initial_state());
        }
        rules.iter_mut().for_each(|rule| rule.updates.retain(|&(slot, _)| slice.contains(Variable::slot(slot))));
        let mut arbitrary = |&slot: &SlotId| {
            let input = terms.new_variable(model.slots[slot].domain);
            (Variable::slot(slot), terms.read(input))
        };
        let mut from_any_state = Rewriter::new(slice.slots.iter().map(&mut arbitrary));
        for start in &mut starts {
            start.updates = slice.slots.iter().map(|&slot| (slot, value_after(&mut terms, start, slot))).collect();
            *start = rewritten(&mut terms, start, &mut from_any_state);
        }
        Ok(Finite { model, terms, slots: slice.slots, goals, rules, starts })
    }

    /// The variables that `step` depends on and that are no slots.
    pub fn inputs(&self, step: &Transition) -> Vec<Variable> {
        let mut reach = Reach::default();
        [step.enabled, step.faults].into_iter().for_each(|condition| reach.bool(&self.terms, condition));
        step.updates.iter().for_each(|&(_, value)| reach.int(&self.terms, value));
        reach.variables.retain(|variable| variable.index() >= self.model.slots.len());
        reach.variables.sort_unstable();
        reach.variables
    }
}

pub fn value_after(terms: &mut Terms, step: &Transition, slot: SlotId) -> Int {
    match step.updates.binary_search_by_key(&slot, |&(updated, _)| updated) {
        Ok(position) => step.updates[position].1,
        Err(_) => terms.read(Variable::slot(slot)),
    }
}

/// `step` under a substitution. It no longer lists its inputs or its pops.
pub fn rewritten(terms: &mut Terms, step: &Transition, rewriter: &mut Rewriter) -> Transition {
    let [enabled, faults, fires] = [step.enabled, step.faults, step.fires].map(|term| rewriter.bool(terms, term));
    let updates = step.updates.iter().map(|&(slot, value)| (slot, rewriter.int(terms, value))).collect();
    Transition { enabled, faults, fires, updates, inputs: Vec::new(), pops: Vec::new() }
}
