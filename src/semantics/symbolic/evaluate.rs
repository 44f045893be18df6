//! The value of terms under values for their variables.

use rustc_hash::FxHashMap;

use super::integers::apply;
use super::{Bool, BoolNode, Int, IntNode, Terms, Variable};

const MOST_IN_PLACE: usize = 1 << 17;

/// Three-valued: `None` means that the result rests on a variable without a value, or that a number overflowed.
pub struct Evaluator<'a, F> {
    terms: &'a Terms,
    value_of: F,
    /// For the first terms, by position. Clearing a place for each of millions would cost more than most evaluations.
    truths: Vec<Option<Option<bool>>>,
    later_truths: FxHashMap<usize, Option<bool>>,
    values: FxHashMap<Int, Option<i64>>,
}

impl<'a, F: Fn(Variable) -> Option<i64>> Evaluator<'a, F> {
    pub fn new(terms: &'a Terms, value_of: F) -> Self {
        let (truths, (later_truths, values)) = (vec![None; terms.bool_count().min(MOST_IN_PLACE)], Default::default());
        Evaluator { terms, value_of, truths, later_truths, values }
    }

    pub fn truth(&mut self, term: Bool) -> Option<bool> {
        let known =
            self.truths.get(term.index()).copied().unwrap_or_else(|| self.later_truths.get(&term.index()).copied());
        let truth = known.unwrap_or_else(|| {
            let truth = self.node_truth(self.terms.node(term));
            match self.truths.get_mut(term.index()) {
                Some(place) => *place = Some(truth),
                None => _ = self.later_truths.insert(term.index(), truth),
            }
            truth
        });
        truth.map(|truth| truth != term.is_negated())
    }

    fn node_truth(&mut self, node: &BoolNode) -> Option<bool> {
        match *node {
            BoolNode::True => Some(true),
            BoolNode::Among(variable, mask) => {
                Some(mask >> ((self.value_of)(variable)? - self.terms.domain(variable).low) & 1 == 1)
            }
            BoolNode::And(ref operands) => {
                let mut all = Some(true);
                for &operand in operands {
                    match self.truth(operand) {
                        Some(false) => return Some(false),
                        Some(true) => {}
                        None => all = None,
                    }
                }
                all
            }
            BoolNode::Equal(a, b) => Some(self.value(a)? == self.value(b)?),
            BoolNode::AtMost(a, b) => Some(self.value(a)? <= self.value(b)?),
        }
    }

    pub fn value(&mut self, term: Int) -> Option<i64> {
        let node = self.terms.int_node(term);
        match node {
            IntNode::Constant(value) => Some(value),
            IntNode::Variable(variable) => (self.value_of)(variable),
            IntNode::If(condition, a, b) => self.remembered(term, |this| match this.truth(condition) {
                Some(truth) => this.value(if truth { a } else { b }),
                None => this.value(a).filter(|&value| Some(value) == this.value(b)),
            }),
            IntNode::Arithmetic(operator, a, b) => {
                self.remembered(term, |this| apply(operator, this.value(a)?, this.value(b)?))
            }
        }
    }

    /// The variable that the term's conditions pick, if it does nothing else.
    pub fn source(&mut self, term: Int) -> Option<Variable> {
        match self.terms.int_node(term) {
            IntNode::Variable(variable) => Some(variable),
            IntNode::If(condition, a, b) => {
                self.truth(condition).and_then(|truth| self.source(if truth { a } else { b }))
            }
            IntNode::Constant(_) | IntNode::Arithmetic(..) => None,
        }
    }

    fn remembered(&mut self, term: Int, compute: impl FnOnce(&mut Self) -> Option<i64>) -> Option<i64> {
        if let Some(&known) = self.values.get(&term) {
            return known;
        }
        let value = compute(self);
        self.values.insert(term, value);
        value
    }
}
