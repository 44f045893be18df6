//! From one state in which a term is true to a cube of such states, without the solver.

use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::cube::{Cube, EQUAL, Literal, UNEQUAL, are_ordered, outcome};
use super::mask::{Mask, has_masks, innermost};
use crate::lang::model::{Model, SlotId, Type};
use crate::semantics::symbolic::{Bool, BoolNode, Evaluator, Int, IntNode, Terms, Variable};

/// A cube around `state` throughout which `term` is true. `value` gives the slots of `state`, and the inputs, which
/// stay as they are.
pub fn lift(model: &Model, terms: &Terms, term: Bool, state: &[i64], value: impl Fn(Variable) -> Option<i64>) -> Cube {
    let mut lifter = Lifter {
        model,
        terms,
        state,
        evaluator: Evaluator::new(terms, value),
        literals: Vec::new(),
        used: 0,
        explained: FxHashSet::default(),
        pinned: FxHashSet::default(),
        choices: VecDeque::new(),
    };
    lifter.explain(term);
    while let Some(disjunction) = lifter.choices.pop_front() {
        lifter.choose(disjunction);
    }
    with_comparisons(model, &Cube::new(model, lifter.literals), state)
}

/// The cube of `state` alone, as far as `slots` tell.
pub fn point(model: &Model, slots: &[SlotId], state: &[i64]) -> Cube {
    let present = slots.iter().filter(|&&slot| model.is_present(slot, state));
    with_comparisons(model, &Cube::new(model, present.map(|&slot| Literal::exactly(model, slot, state[slot]))), state)
}

/// Adds how the cube's numbers and index values compare in `state`, which may turn out to be all that matters.
fn with_comparisons(model: &Model, cube: &Cube, state: &[i64]) -> Cube {
    let types = &model.types;
    let content = |slot: SlotId| match types[model.slots[slot].ty] {
        Type::Option(content) => content,
        _ => model.slots[slot].ty,
    };
    let is_data = |&slot: &SlotId| {
        content(slot) == innermost(types, content(slot))
            && matches!(types[content(slot)], Type::Int(_) | Type::Index { .. })
    };
    let data = cube.literals().iter().map(|literal| literal.slots()[0]).filter(is_data).collect_vec();
    let comparisons = data.iter().array_combinations().filter_map(|[&a, &b]| match outcome(state[a], state[b]) {
        outcome if are_ordered(model, a, b) => Some(Literal::Compare(a, b, outcome)),
        _ if content(a) != content(b) => None,
        outcome => Some(Literal::Compare(a, b, if outcome == EQUAL { EQUAL } else { UNEQUAL })),
    });
    Cube::new(model, cube.literals().iter().copied().chain(comparisons))
}

struct Lifter<'a, F> {
    model: &'a Model,
    terms: &'a Terms,
    state: &'a [i64],
    evaluator: Evaluator<'a, F>,
    literals: Vec<Literal>,
    /// The signature of the slots in `literals`.
    used: u128,
    explained: FxHashSet<Bool>,
    pinned: FxHashSet<Int>,
    /// Disjunctions, put off until it is known which slots are needed anyway.
    choices: VecDeque<Bool>,
}

impl<F: Fn(Variable) -> Option<i64>> Lifter<'_, F> {
    /// Collects literals that keep a true term true.
    fn explain(&mut self, term: Bool) {
        if !self.explained.insert(term) {
            return;
        }
        match *self.terms.node(term) {
            BoolNode::True => {}
            BoolNode::Among(..) => {
                let literal = self.terms.as_literal(term).filter(|(variable, _)| variable.index() < self.state.len());
                literal
                    .into_iter()
                    .for_each(|(variable, mask)| self.require(Literal::Among(variable.index(), mask.into())));
            }
            BoolNode::And(_) if term.is_negated() => self.choices.push_back(term),
            BoolNode::And(ref operands) => operands.iter().for_each(|&operand| self.explain(operand)),
            BoolNode::Equal(a, b) | BoolNode::AtMost(a, b) => [a, b].into_iter().for_each(|side| self.pin(side)),
        }
    }

    fn choose(&mut self, disjunction: Bool) {
        let options = self.terms.factors(!disjunction).into_iter().map(|factor| !factor);
        let options = options.filter(|&option| self.evaluator.truth(option) == Some(true)).collect_vec();
        let cost = |option: &Bool| {
            (!self.explained.contains(option), (self.terms.signature(*option) & !self.used).count_ones())
        };
        options.into_iter().min_by_key(cost).into_iter().for_each(|option| self.explain(option));
    }

    /// Collects literals that keep a number as it is.
    fn pin(&mut self, term: Int) {
        if !self.pinned.insert(term) {
            return;
        }
        match self.terms.int_node(term) {
            IntNode::Variable(variable) if variable.index() < self.state.len() => {
                self.require(Literal::exactly(self.model, variable.index(), self.state[variable.index()]))
            }
            IntNode::Variable(_) | IntNode::Constant(_) => {}
            IntNode::If(condition, a, b) => {
                let taken = self.evaluator.truth(condition) == Some(true);
                self.explain(condition.negated_if(!taken));
                self.pin(if taken { a } else { b });
            }
            IntNode::Arithmetic(_, a, b) => [a, b].into_iter().for_each(|operand| self.pin(operand)),
        }
    }

    /// Adds the literal and what keeps its slot present. No term depends on an absent slot, so for one of those it
    /// adds only what keeps the slot absent.
    fn require(&mut self, literal: Literal) {
        let slot = literal.slots()[0];
        if self.model.is_present(slot, self.state) {
            self.used |= Variable::slot(slot).signature();
            self.literals.push(literal);
        }
        if let Some((parent, tags)) = &self.model.slots[slot].parent {
            let (domain, value) = (self.model.slots[*parent].domain, self.state[*parent]);
            self.require(match has_masks(self.model, *parent) {
                true => Literal::Among(*parent, Mask::of(domain, |other| tags.contains(other) == tags.contains(value))),
                false => Literal::exactly(self.model, *parent, value),
            });
        }
    }
}
