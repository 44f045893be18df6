//! Terms as gates.

use rustc_hash::FxHashMap;

use super::Encoding;
use super::graph::{Graph, Wire};
use super::words::{self, Word};
use crate::lang::model::{Arithmetic, Domain, Tags};
use crate::semantics::symbolic::{Bool, BoolNode, Int, IntNode, Terms, Variable};

/// The wires of a variable: one for each value, or else its distance from its lowest value in binary.
#[derive(Clone)]
pub struct Code {
    pub encoding: Encoding,
    pub bits: Vec<Wire>,
}

pub struct Circuit {
    pub graph: Graph,
    pub terms: Terms,
    /// Each variable has its code before any term that reads it is built.
    pub codes: FxHashMap<Variable, Code>,
    conditions: FxHashMap<usize, Wire>,
    words: FxHashMap<Int, Word>,
}

/// The bits that tell `count` things apart.
pub fn binary_width(count: u64) -> usize {
    count.next_power_of_two().trailing_zeros() as usize
}

impl Circuit {
    pub fn new(terms: Terms) -> Self {
        let (graph, codes, conditions, words) = Default::default();
        Circuit { graph, terms, codes, conditions, words }
    }

    /// Makes `variable` a free choice, read from the first of `pool`. The pool grows by inputs named `name`.
    pub fn choose(&mut self, variable: Variable, pool: &mut Vec<Wire>, used: &mut usize, name: &str) {
        let domain = self.terms.domain(variable);
        let wanted = *used..*used + binary_width(domain.size());
        pool.extend((pool.len()..wanted.end).map(|position| self.graph.input(format!("{name}[{position}]"))));
        *used = wanted.end;
        let mut bits = pool[wanted].to_vec();
        if !self.terms.is_small(variable) {
            let fits = self.graph.at_most(&words::unsigned(&bits), &words::constant(domain.high - domain.low));
            bits.iter_mut().for_each(|bit| *bit = self.graph.and(fits, *bit));
        }
        self.codes.insert(variable, Code { encoding: Encoding::Binary, bits });
    }

    /// Whether the binary number `bits` picks one of the `count` things that pass `wanted`. A number that is too large
    /// loses the bits that make it so, and so every number picks exactly one thing.
    pub fn picks(&mut self, bits: &[Wire], things: std::ops::Range<usize>, wanted: &impl Fn(usize) -> bool) -> Wire {
        let Some((&top, lower)) = bits.split_last() else { return Wire::of(wanted(things.start)) };
        let middle = things.end.min(things.start + (1 << lower.len()));
        let low_half = self.picks(lower, things.start..middle, wanted);
        if middle == things.end {
            return low_half;
        }
        let high_half = self.picks(lower, middle..things.end, wanted);
        self.graph.select(top, high_half, low_half)
    }

    fn among(&mut self, variable: Variable, mask: u64) -> Wire {
        let (Code { encoding, bits }, size) =
            (self.codes[&variable].clone(), self.terms.domain(variable).size() as usize);
        let is_wanted = |position: usize| mask >> position & 1 == 1;
        if encoding == Encoding::Binary {
            return self.picks(&bits, 0..size, &is_wanted);
        }
        let negate = 2 * mask.count_ones() as usize > size;
        let fewer = (0..size).filter(|&position| is_wanted(position) != negate);
        self.graph.any(fewer.map(|position| bits[position])).inverted_if(negate)
    }

    pub fn condition(&mut self, term: Bool) -> Wire {
        if let Some(known) = self.conditions.get(&term.index()) {
            return known.inverted_if(term.is_negated());
        }
        let wire = match self.terms.node(term).clone() {
            BoolNode::True => Wire::TRUE,
            BoolNode::Among(variable, mask) => self.among(variable, mask),
            BoolNode::And(operands) => {
                let operands: Vec<Wire> = operands.into_iter().map(|operand| self.condition(operand)).collect();
                self.graph.all(operands)
            }
            BoolNode::Equal(a, b) => self.on_words(a, b, Graph::equal),
            BoolNode::AtMost(a, b) => self.on_words(a, b, Graph::at_most),
        };
        self.conditions.insert(term.index(), wire);
        wire.inverted_if(term.is_negated())
    }

    fn on_words<T>(&mut self, a: Int, b: Int, build: impl FnOnce(&mut Graph, &[Wire], &[Wire]) -> T) -> T {
        let (a, b) = (self.word(a), self.word(b));
        build(&mut self.graph, &a, &b)
    }

    fn word(&mut self, term: Int) -> Word {
        if let Some(known) = self.words.get(&term) {
            return known.clone();
        }
        let range = self.terms.range(term);
        let word = match self.terms.int_node(term) {
            IntNode::Constant(value) => words::constant(value),
            IntNode::Variable(variable) if self.terms.is_small(variable) => {
                (0..words::width(range)).map(|bit| self.has(term, range, |value| value >> bit & 1 == 1)).collect()
            }
            IntNode::Variable(variable) => {
                let distance = words::unsigned(&self.codes[&variable].bits);
                self.graph.arithmetic(Arithmetic::Add, &distance, &words::constant(range.low))
            }
            IntNode::If(condition, yes, no) => {
                let condition = self.condition(condition);
                self.on_words(yes, no, |graph, yes, no| graph.select_word(condition, yes, no))
            }
            IntNode::Arithmetic(operator, a, b) => self.on_words(a, b, |graph, a, b| graph.arithmetic(operator, a, b)),
        };
        self.words.entry(term).or_insert(words::resized(&word, words::width(range))).clone()
    }

    /// Whether the value of `term` is one in the small `domain` that passes `wanted`.
    fn has(&mut self, term: Int, domain: Domain, wanted: impl Fn(i64) -> bool) -> Wire {
        let among = self.terms.among(term, &Tags::one_of(domain.values().filter(|&value| wanted(value))));
        self.condition(among)
    }

    /// The bits that `slot` has when it holds `value`.
    pub fn encode(&mut self, slot: Variable, value: Int, encoding: Encoding) -> Vec<Wire> {
        let domain = self.terms.domain(slot);
        let width = binary_width(domain.size());
        if !self.terms.is_small(slot) {
            let word = self.word(value);
            return words::resized(
                &self.graph.arithmetic(Arithmetic::Subtract, &word, &words::constant(domain.low)),
                width,
            );
        }
        match encoding {
            Encoding::OneHot => domain.values().map(|hot| self.has(value, domain, |value| value == hot)).collect(),
            Encoding::Binary => {
                (0..width).map(|bit| self.has(value, domain, |value| (value - domain.low) >> bit & 1 == 1)).collect()
            }
        }
    }
}
