//! Which state matters: the cone of influence of the guards, the safety checks and the conditions under test.

use fixedbitset::FixedBitSet;

use super::{Bool, BoolNode, Ground, Int, IntNode, Terms, Transition, Variable};
use crate::lang::model::{ChoiceId, Model, SlotId};

/// Collects the variables in terms, visiting each node once.
#[derive(Default)]
pub struct Reach {
    bools: FixedBitSet,
    ints: FixedBitSet,
    seen: FixedBitSet,
    /// What is set in `bools` and in `ints`.
    visited: (Vec<u32>, Vec<u32>),
    /// In the order found.
    pub variables: Vec<Variable>,
    /// Some integer term has no bound.
    pub unbounded: bool,
}

/// Marks `index` as seen, and says whether it was new.
pub(crate) fn first_visit(seen: &mut FixedBitSet, index: usize) -> bool {
    seen.grow(index + 1);
    !seen.put(index)
}

impl Reach {
    /// Forgets all that was found, in no more time than finding it took.
    pub fn clear(&mut self) {
        self.visited.0.drain(..).for_each(|index| self.bools.remove(index as usize));
        self.visited.1.drain(..).for_each(|index| self.ints.remove(index as usize));
        self.variables.drain(..).for_each(|variable| self.seen.remove(variable.index()));
        self.unbounded = false;
    }

    pub fn contains(&self, variable: Variable) -> bool {
        self.seen.contains(variable.index())
    }

    fn holds_all(&self, slots: &std::ops::Range<SlotId>) -> bool {
        slots.end <= self.seen.len() && self.seen.contains_all_in_range(slots.clone())
    }

    pub fn variable(&mut self, variable: Variable) {
        if first_visit(&mut self.seen, variable.index()) {
            self.variables.push(variable);
        }
    }

    pub fn bool(&mut self, terms: &Terms, term: Bool) {
        if first_visit(&mut self.bools, term.index()) {
            self.visited.0.push(term.index() as u32);
            match *terms.node(term) {
                BoolNode::True => {}
                BoolNode::Among(variable, _) => self.variable(variable),
                BoolNode::And(ref operands) => operands.iter().for_each(|&operand| self.bool(terms, operand)),
                BoolNode::Equal(a, b) | BoolNode::AtMost(a, b) => {
                    [a, b].into_iter().for_each(|side| self.int(terms, side))
                }
            }
        }
    }

    pub fn int(&mut self, terms: &Terms, term: Int) {
        if first_visit(&mut self.ints, term.index()) {
            self.visited.1.push(term.index() as u32);
            self.unbounded |= !terms.range(term).is_bounded();
            match terms.int_node(term) {
                IntNode::Constant(_) => {}
                IntNode::Variable(variable) => self.variable(variable),
                IntNode::If(condition, a, b) => {
                    self.bool(terms, condition);
                    [a, b].into_iter().for_each(|branch| self.int(terms, branch));
                }
                IntNode::Arithmetic(_, a, b) => [a, b].into_iter().for_each(|operand| self.int(terms, operand)),
            }
        }
    }
}

/// The slots and inputs that matter. Two states that agree on these slots have the same futures, as far as any guard,
/// safety check or root can tell.
pub struct Slice {
    /// In ascending order.
    pub slots: Vec<SlotId>,
    reach: Reach,
}

impl Slice {
    /// `roots` are the conditions under test. Variables named by `keep` are in every slice.
    pub fn new(model: &Model, ground: &Ground, roots: impl IntoIterator<Item = Bool>) -> Slice {
        let (terms, mut reach) = (&ground.terms, Reach::default());
        let mut new_values: Vec<Vec<Int>> = vec![Vec::new(); model.slots.len()];
        for transition in ground.rules.iter().chain(&ground.starts) {
            [transition.enabled, transition.faults].into_iter().for_each(|root| reach.bool(terms, root));
            transition.updates.iter().for_each(|&(slot, value)| new_values[slot].push(value));
        }
        roots.into_iter().for_each(|root| reach.bool(terms, root));
        let kept = model.slots.iter().enumerate().filter(|(_, slot)| model.vars[slot.var].kept);
        kept.for_each(|(slot, _)| reach.variable(Variable::slot(slot)));
        let (mut next, bags) = (0, model.slots_of_sorted_bags());
        while let Some(slot) = reach.variables.get(next).map(|variable| variable.index()) {
            next += 1;
            if slot < model.slots.len() {
                reach.unbounded |= !model.slots[slot].domain.is_bounded();
                model.slots[slot].parent.iter().for_each(|(parent, _)| reach.variable(Variable::slot(*parent)));
                // The interpreter sorts a bag by all of its slots.
                let bag = bags.iter().find(|bag| bag.contains(&slot)).filter(|bag| !reach.holds_all(bag));
                bag.into_iter().cloned().flatten().for_each(|slot| reach.variable(Variable::slot(slot)));
                new_values[slot].iter().for_each(|&value| reach.int(terms, value));
            }
        }
        Slice { slots: reach.seen.ones().take_while(|&slot| slot < model.slots.len()).collect(), reach }
    }

    pub fn contains(&self, variable: Variable) -> bool {
        self.reach.contains(variable)
    }

    /// Whether every number that matters has bounds.
    pub fn is_finite(&self) -> bool {
        !self.reach.unbounded
    }

    /// The choices of a transition that matter, in ascending order.
    pub fn choices(&self, transition: &Transition) -> Vec<ChoiceId> {
        let inputs = transition.inputs.iter().filter(|input| self.contains(input.variable));
        itertools::Itertools::dedup(itertools::sorted(inputs.map(|input| input.choice))).collect()
    }
}
