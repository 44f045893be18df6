//! Which parts of a term to name, so that printing a graph as a tree stays linear.

use rustc_hash::FxHashMap;

use crate::semantics::symbolic::{Bool, BoolNode, Int, IntNode, Terms};

/// A repeated part is named if its text is longer than this.
const SHORT: usize = 100;
/// Any part is named if its text is longer than this, which also bounds the depth of brackets.
const LONG: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    /// A Boolean node of either sign, by its index.
    Bool(usize),
    Int(Int),
}

/// How often each node occurs under some roots.
#[derive(Default)]
pub struct Sharing(FxHashMap<Part, usize>);

impl Sharing {
    pub fn new(terms: &Terms, conditions: &[Bool], values: impl IntoIterator<Item = Int>) -> Self {
        let mut sharing = Sharing::default();
        conditions.iter().for_each(|&condition| sharing.count_bool(terms, condition));
        values.into_iter().for_each(|value| sharing.count_int(terms, value));
        sharing
    }

    pub fn deserves_name(&self, part: Part, text: &str) -> bool {
        text.len() > if self.0.get(&part) > Some(&1) { SHORT } else { LONG }
    }

    fn is_first_use(&mut self, part: Part) -> bool {
        let uses = self.0.entry(part).or_default();
        *uses += 1;
        *uses == 1
    }

    fn count_bool(&mut self, terms: &Terms, term: Bool) {
        if self.is_first_use(Part::Bool(term.index())) {
            match *terms.node(term) {
                BoolNode::True | BoolNode::Among(..) => {}
                BoolNode::And(ref operands) => operands.iter().for_each(|&operand| self.count_bool(terms, operand)),
                BoolNode::Equal(a, b) | BoolNode::AtMost(a, b) => self.count_ints(terms, &[a, b]),
            }
        }
    }

    fn count_ints(&mut self, terms: &Terms, operands: &[Int]) {
        operands.iter().for_each(|&operand| self.count_int(terms, operand));
    }

    fn count_int(&mut self, terms: &Terms, term: Int) {
        if self.is_first_use(Part::Int(term)) {
            match terms.int_node(term) {
                IntNode::Constant(_) | IntNode::Variable(_) => {}
                IntNode::If(condition, a, b) => {
                    self.count_bool(terms, condition);
                    self.count_ints(terms, &[a, b]);
                }
                // A division is written with tests of its operands.
                IntNode::Arithmetic(operator, a, b) if operator.divides() => self.count_ints(terms, &[a, a, b, b]),
                IntNode::Arithmetic(_, a, b) => self.count_ints(terms, &[a, b]),
            }
        }
    }
}
