//! A part of the SAT solver's answer that is enough to make some formulas true.

use fixedbitset::FixedBitSet;

use super::clauses::Clauses;
use crate::semantics::any_size::logic::{Atom, Logic};
use crate::semantics::symbolic::first_visit;
use crate::semantics::symbolic::{Bool, BoolNode, Int, IntNode, Variable};

#[derive(Default)]
pub struct Support {
    formulas: FixedBitSet,
    values: FixedBitSet,
    atoms: FixedBitSet,
    /// Each after its arguments.
    pub applications: Vec<Variable>,
    /// Pairs of elements, and whether they are the same.
    pub equations: Vec<([Variable; 2], bool)>,
    /// Comparisons of integers that are true.
    pub comparisons: Vec<Bool>,
}

impl Support {
    pub fn of(logic: &Logic, clauses: &Clauses, formulas: impl Iterator<Item = Bool>) -> Support {
        let mut support = Support::default();
        formulas.for_each(|formula| support.add(logic, clauses, formula));
        support
    }

    pub fn has(&self, atom: Variable) -> bool {
        self.atoms.contains(atom.index())
    }

    /// The formula must hold in the answer.
    pub fn add(&mut self, logic: &Logic, clauses: &Clauses, formula: Bool) {
        if !first_visit(&mut self.formulas, formula.index()) {
            return;
        }
        match *logic.terms.node(formula) {
            BoolNode::True => {}
            BoolNode::Among(atom, _) => self.add_atom(logic, clauses, atom),
            BoolNode::And(ref operands) if formula.is_negated() => {
                let reasons = operands.iter().map(|&operand| !operand).filter(|&reason| clauses.holds(reason));
                let cheapest = reasons.min_by_key(|&reason| self.cost(logic, reason));
                cheapest.into_iter().for_each(|reason| self.add(logic, clauses, reason));
            }
            BoolNode::And(ref operands) => operands.iter().for_each(|&operand| self.add(logic, clauses, operand)),
            BoolNode::Equal(a, b) | BoolNode::AtMost(a, b) => {
                self.comparisons.push(formula);
                [a, b].into_iter().for_each(|side| self.add_value(logic, clauses, side));
            }
        }
    }

    /// A reason is the better the less can be wrong with it.
    fn cost(&self, logic: &Logic, reason: Bool) -> u8 {
        match *logic.terms.node(reason) {
            _ if self.formulas.contains(reason.index()) => 0,
            BoolNode::Among(atom, _) if self.has(atom) => 0,
            BoolNode::Among(atom, _) if reason.is_negated() || !matches!(logic.atom(atom), Atom::Same(..)) => 1,
            BoolNode::And(_) => 2,
            _ => 3,
        }
    }

    fn add_value(&mut self, logic: &Logic, clauses: &Clauses, value: Int) {
        if !first_visit(&mut self.values, value.index()) {
            return;
        }
        match logic.terms.int_node(value) {
            IntNode::Constant(_) => {}
            IntNode::Variable(atom) => self.add_atom(logic, clauses, atom),
            IntNode::If(test, a, b) => {
                let is_taken = clauses.holds(test);
                self.add(logic, clauses, test.negated_if(!is_taken));
                self.add_value(logic, clauses, if is_taken { a } else { b });
            }
            IntNode::Arithmetic(_, a, b) => [a, b].into_iter().for_each(|it| self.add_value(logic, clauses, it)),
        }
    }

    fn add_atom(&mut self, logic: &Logic, clauses: &Clauses, atom: Variable) {
        if !first_visit(&mut self.atoms, atom.index()) {
            return;
        }
        match *logic.atom(atom) {
            Atom::Bound(_) | Atom::Hole(..) => unreachable!("a formula is closed"),
            Atom::Same(a, b) => {
                self.equations.push(([a, b], clauses.value(logic, atom) == 1));
                [a, b].into_iter().for_each(|element| self.add_atom(logic, clauses, element));
            }
            Atom::Apply(_, ref arguments) => {
                arguments.iter().for_each(|&argument| self.add_atom(logic, clauses, argument));
                self.applications.push(atom);
            }
        }
    }
}
