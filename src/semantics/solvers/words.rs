//! Wide numbers, as signed bit-vectors that are wide enough never to overflow, or as integers.

use rustc_hash::FxHashMap;

use super::Solver;
use super::engine::{Literal, Solution};
use super::z3_api::{Operator, Term};
use crate::base::budget::Stop;
use crate::lang::model::{Arithmetic, Domain};
use crate::semantics::symbolic::{Bool, BoolNode, Int, IntNode, Terms, Variable};

/// A number, with its width in bits if it is a bit-vector.
#[derive(Clone, Copy)]
struct Word {
    term: Term,
    width: Option<u32>,
}

pub(super) struct Words {
    bit_vectors: bool,
    terms: FxHashMap<Int, Word>,
    variables: FxHashMap<Variable, Word>,
}

impl Words {
    pub fn new(bit_vectors: bool) -> Self {
        Words { bit_vectors, terms: FxHashMap::default(), variables: FxHashMap::default() }
    }

    pub fn value(&self, solution: &Solution, variable: Variable) -> Result<Option<i64>, Stop> {
        let Solution::Z3(model) = solution else { return Ok(None) };
        self.variables.get(&variable).map(|word| model.number(word.term, word.width)).transpose()
    }
}

fn signed_width(range: Domain) -> u32 {
    [range.low, range.high].into_iter().map(|end| 65 - (end ^ (end >> 63)).leading_zeros()).fold(1, u32::max)
}

impl Solver {
    pub(super) fn define_comparison(&mut self, terms: &Terms, literal: Literal, term: Bool) {
        let (operator, a, b) = match *terms.node(term) {
            BoolNode::Equal(a, b) => (Operator::Equal, a, b),
            BoolNode::AtMost(a, b) => (Operator::AtMost, a, b),
            _ => return,
        };
        let (a, b) = (self.word(terms, a), self.word(terms, b));
        let atom = self.apply(operator, a, b, a.width.max(b.width));
        self.engine.z3().assert_implication(literal, atom, term.is_negated());
    }

    fn apply(&mut self, operator: Operator, a: Word, b: Word, width: Option<u32>) -> Term {
        let (a, b) = (self.resized(a, width), self.resized(b, width));
        self.engine.z3().apply(operator, a, b, width.is_some())
    }

    fn select(&mut self, condition: Literal, then: Term, otherwise: Term) -> Term {
        let z3 = self.engine.z3();
        z3.select(z3.term(condition), then, otherwise)
    }

    fn resized(&mut self, word: Word, width: Option<u32>) -> Term {
        word.width.zip(width).map_or(word.term, |(from, to)| self.engine.z3().resize(word.term, from, to))
    }

    fn number(&mut self, value: i64, width: Option<u32>) -> Word {
        Word { term: self.engine.z3().number(value, width), width }
    }

    fn word(&mut self, terms: &Terms, term: Int) -> Word {
        if let Some(&known) = self.words.terms.get(&term) {
            return known;
        }
        let range = terms.range(term);
        if self.words.bit_vectors && !range.is_bounded() {
            self.failure = Some(Stop::overflow());
        }
        let width = self.words.bit_vectors.then(|| signed_width(range));
        let word = match terms.int_node(term) {
            IntNode::Constant(value) => self.number(value, width),
            IntNode::Variable(variable) if terms.is_listed(variable) => self.listed_word(terms, variable, width),
            IntNode::Variable(variable) => self.wide_variable(variable, range, width),
            IntNode::If(condition, a, b) => {
                // Both directions, since the choice of branch must follow the condition exactly.
                let (condition, _) = (self.literal(terms, condition), self.literal(terms, !condition));
                let [a, b] = [a, b].map(|branch| self.word(terms, branch)).map(|branch| self.resized(branch, width));
                Word { term: self.select(condition, a, b), width }
            }
            IntNode::Arithmetic(operator, a, b) => {
                let (a, b) = (self.word(terms, a), self.word(terms, b));
                let working = a.width.max(b.width).max(width).map(|bits| bits + 1);
                let result = Word { term: self.arithmetic(operator, a, b, working), width: working };
                Word { term: self.resized(result, width), width }
            }
        };
        self.words.terms.insert(term, word);
        word
    }

    fn listed_word(&mut self, terms: &Terms, variable: Variable, width: Option<u32>) -> Word {
        let mut term = self.engine.z3().number(terms.domain(variable).low, width);
        for (value, literal) in terms.domain(variable).values().zip(self.one_hot(terms, variable).to_vec()).skip(1) {
            let value = self.engine.z3().number(value, width);
            term = self.select(literal, value, term);
        }
        Word { term, width }
    }

    fn wide_variable(&mut self, variable: Variable, domain: Domain, width: Option<u32>) -> Word {
        let word = Word { term: self.engine.z3().new_number(width), width };
        let (low, high) = (self.number(domain.low, width), self.number(domain.high, width));
        for (bounded, a, b) in [(domain.low != i64::MIN, low, word), (domain.high != i64::MAX, word, high)] {
            if bounded {
                let bound = self.apply(Operator::AtMost, a, b, width);
                self.engine.z3().assert(bound);
            }
        }
        self.words.variables.insert(variable, word);
        word
    }

    fn arithmetic(&mut self, operator: Arithmetic, a: Word, b: Word, width: Option<u32>) -> Term {
        let mut result = self.apply(Operator::Arithmetic(operator), a, b, width);
        if !operator.divides() {
            return result;
        }
        let zero = self.number(0, width);
        if width.is_none() {
            // Z3's integers round so that the remainder is never negative. That agrees with ours for a dividend that
            // is not negative, and ours changes sign with the dividend.
            let minus = |solver: &mut Self, term| Word {
                term: solver.apply(Operator::Arithmetic(Arithmetic::Subtract), zero, Word { term, width }, width),
                width,
            };
            let magnitude = minus(self, a.term);
            let mirrored = self.apply(Operator::Arithmetic(operator), magnitude, b, width);
            let (mirrored, not_negative) = (minus(self, mirrored), self.apply(Operator::AtMost, zero, a, width));
            result = self.engine.z3().select(not_negative, result, mirrored.term);
        }
        let by_zero = self.apply(Operator::Equal, b, zero, width);
        self.engine.z3().select(by_zero, zero.term, result)
    }
}
