//! Substituting terms for variables.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Bool, BoolNode, Int, IntNode, Terms, Transition, Variable};
use crate::lang::model::Tags;

/// One simultaneous substitution, which remembers what it has rewritten. Use it with one [`Terms`] only.
#[derive(Default)]
pub struct Rewriter {
    replacements: FxHashMap<Variable, Int>,
    signature: u128,
    bools: FxHashMap<usize, Bool>,
    ints: FxHashMap<Int, Int>,
}

impl Rewriter {
    pub fn new(replacements: impl IntoIterator<Item = (Variable, Int)>) -> Self {
        let replacements: FxHashMap<Variable, Int> = replacements.into_iter().collect();
        let signature = replacements.keys().fold(0, |all, variable| all | variable.signature());
        Rewriter { replacements, signature, ..Rewriter::default() }
    }

    /// Turns what a term says of the state after a step into what it says of the state before.
    pub fn through(transition: &Transition) -> Self {
        Rewriter::new(transition.updates.iter().map(|&(slot, value)| (Variable::slot(slot), value)))
    }

    pub fn bool(&mut self, terms: &mut Terms, term: Bool) -> Bool {
        if terms.signature(term) & self.signature == 0 {
            return term;
        } else if let Some(known) = self.bools.get(&term.index()) {
            return known.negated_if(term.is_negated());
        }
        let rewritten = match terms.node(term).clone() {
            BoolNode::True => Bool::TRUE,
            BoolNode::Among(variable, mask) => match self.replacements.get(&variable) {
                Some(&value) => terms.result_among(value, &Tags::OneOf(terms.values_in(variable, mask).collect())),
                None => return term,
            },
            BoolNode::And(operands) => self.conjunction(terms, &operands),
            BoolNode::Equal(a, b) => {
                let (a, b) = (self.int(terms, a), self.int(terms, b));
                match terms.as_equation(term).and(terms.as_constant(b)) {
                    Some(value) => terms.result_among(a, &Tags::one_of([value])),
                    None => terms.equal(a, b),
                }
            }
            BoolNode::AtMost(a, b) => {
                let (a, b) = (self.int(terms, a), self.int(terms, b));
                terms.at_most(a, b)
            }
        };
        self.bools.insert(term.index(), rewritten);
        rewritten.negated_if(term.is_negated())
    }

    fn conjunction(&mut self, terms: &mut Terms, operands: &[Bool]) -> Bool {
        let mut rewritten: SmallVec<[Bool; 8]> = SmallVec::new();
        for &operand in operands {
            match self.bool(terms, operand) {
                Bool::FALSE => return Bool::FALSE,
                operand => rewritten.push(operand),
            }
        }
        terms.and(rewritten)
    }

    pub fn int(&mut self, terms: &mut Terms, term: Int) -> Int {
        if terms.ints[term.index()].signature & self.signature == 0 {
            return term;
        } else if let Some(&known) = self.ints.get(&term) {
            return known;
        }
        let rewritten = match terms.int_node(term) {
            IntNode::Constant(_) => term,
            IntNode::Variable(variable) => self.replacements.get(&variable).copied().unwrap_or(term),
            IntNode::If(condition, a, b) => match self.bool(terms, condition) {
                Bool::TRUE => self.int(terms, a),
                Bool::FALSE => self.int(terms, b),
                condition => {
                    let (a, b) = (self.int(terms, a), self.int(terms, b));
                    terms.select(condition, a, b)
                }
            },
            IntNode::Arithmetic(operator, a, b) => {
                let (a, b) = (self.int(terms, a), self.int(terms, b));
                terms.arithmetic(operator, a, b)
            }
        };
        self.ints.insert(term, rewritten);
        rewritten
    }
}
