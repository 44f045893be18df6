//! The part of a structure that a goal needs: enough to make true the goal, the premises, and the lemmas that speak of
//! nothing else. Lemmas that were stated for other goals, or in other structures, then cost nothing more.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::lemmas::Lemma;
use super::logic::{Atom, Logic, Sort};
use super::structure::{Key, Structure};
use crate::semantics::symbolic::first_visit;
use crate::semantics::symbolic::{Bool, BoolNode, Int, IntNode, Variable};

pub(super) struct Needs<'a> {
    logic: &'a mut Logic,
    structure: &'a mut Structure,
    formulas: FixedBitSet,
    values: FixedBitSet,
    atoms: FixedBitSet,
    keys: FxHashSet<Key>,
    elements: FxHashSet<i64>,
    /// Each with its value, and after its arguments.
    pub applications: Vec<(Variable, i64)>,
}

impl<'a> Needs<'a> {
    pub fn new(logic: &'a mut Logic, structure: &'a mut Structure) -> Self {
        let (formulas, values, atoms, keys, elements, applications) = Default::default();
        Needs { logic, structure, formulas, values, atoms, keys, elements, applications }
    }

    /// Adds each of the lemmas once all that it speaks of is needed.
    pub fn add_lemmas(&mut self, lemmas: &[(Lemma, Bool)]) {
        let mut waiting = Vec::from_iter(lemmas);
        loop {
            let needed = self.applications.len();
            waiting.retain(|(lemma, formula)| {
                let applies = lemma.subjects().all(|subject| self.has(subject));
                if applies {
                    self.add(*formula);
                }
                !applies
            });
            if self.applications.len() == needed {
                return;
            }
        }
    }

    /// Whether the application, or one that stands for the same, is needed.
    fn has(&mut self, application: Variable) -> bool {
        match self.logic.sort(application) {
            _ if self.atoms.contains(application.index()) => true,
            _ if !self.structure.is_listed(self.logic, application) => false,
            Sort::Element(_) => self.elements.contains(&self.structure.atom(self.logic, application)),
            Sort::Number(_) => self.keys.contains(&self.structure.key(self.logic, application)),
        }
    }

    /// Adds what is enough to give the formula its truth value.
    pub fn add(&mut self, formula: Bool) {
        if !first_visit(&mut self.formulas, formula.index()) {
            return;
        }
        match self.logic.terms.node(formula).clone() {
            BoolNode::True => {}
            BoolNode::Among(atom, _) => self.add_atom(atom),
            BoolNode::Equal(a, b) | BoolNode::AtMost(a, b) => [a, b].into_iter().for_each(|it| self.add_value(it)),
            BoolNode::And(operands) => {
                let is_false = |operand: &Bool| !self.structure.truth(self.logic, *operand);
                let reasons: SmallVec<[Bool; 8]> = operands.iter().copied().filter(is_false).collect();
                match reasons.into_iter().min_by_key(|&reason| self.cost(reason)) {
                    Some(reason) => self.add(reason),
                    None => operands.into_iter().for_each(|operand| self.add(operand)),
                }
            }
        }
    }

    /// A reason is the better the fewer lemmas it calls for.
    fn cost(&self, reason: Bool) -> u8 {
        match *self.logic.terms.node(reason) {
            _ if self.formulas.contains(reason.index()) => 0,
            BoolNode::Among(atom, _) if self.atoms.contains(atom.index()) => 0,
            BoolNode::Among(atom, _) if self.logic.binder(atom).is_none() => 1,
            BoolNode::Among(..) if reason.is_negated() => 3,
            BoolNode::Among(..) => 4,
            _ => 2,
        }
    }

    fn add_value(&mut self, value: Int) {
        if !first_visit(&mut self.values, value.index()) {
            return;
        }
        match self.logic.terms.int_node(value) {
            IntNode::Constant(_) => {}
            IntNode::Variable(atom) => self.add_atom(atom),
            IntNode::If(test, a, b) => {
                self.add(test);
                let branch = if self.structure.truth(self.logic, test) { a } else { b };
                self.add_value(branch);
            }
            IntNode::Arithmetic(_, a, b) => [a, b].into_iter().for_each(|it| self.add_value(it)),
        }
    }

    fn add_atom(&mut self, atom: Variable) {
        if !first_visit(&mut self.atoms, atom.index()) {
            return;
        }
        match self.logic.atom(atom).clone() {
            Atom::Bound(_) | Atom::Hole(..) => {}
            Atom::Same(a, b) => [a, b].into_iter().for_each(|it| self.add_atom(it)),
            Atom::Apply(_, arguments) => {
                arguments.into_iter().for_each(|it| self.add_atom(it));
                let value = self.structure.atom(self.logic, atom);
                self.keys.insert(self.structure.key(self.logic, atom));
                self.elements.extend(matches!(self.logic.sort(atom), Sort::Element(_)).then_some(value));
                self.applications.push((atom, value));
            }
        }
    }
}
