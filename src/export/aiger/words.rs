//! Arithmetic on wires. A word is in two's complement, lowest bit first, and no operation overflows.

use super::graph::{Graph, Wire};
use crate::lang::model::{Arithmetic, Domain};

pub type Word = Vec<Wire>;

/// The bits that a word needs for any value of `range`.
pub fn width(range: Domain) -> usize {
    let needed = |value: i64| 65 - (if value < 0 { !value } else { value }).leading_zeros() as usize;
    needed(range.low).max(needed(range.high))
}

pub fn constant(value: i64) -> Word {
    (0..width(Domain { low: value, high: value })).map(|bit| Wire::of(value >> bit & 1 == 1)).collect()
}

pub fn unsigned(bits: &[Wire]) -> Word {
    [bits, &[Wire::FALSE]].concat()
}

fn sign(word: &[Wire]) -> Wire {
    word[word.len() - 1]
}

/// Extends or truncates.
pub fn resized(word: &[Wire], width: usize) -> Word {
    word.iter().copied().chain(std::iter::repeat(sign(word))).take(width).collect()
}

fn aligned(a: &[Wire], b: &[Wire], spare: usize) -> impl Iterator<Item = (Wire, Wire)> + use<> {
    let width = a.len().max(b.len()) + spare;
    resized(a, width).into_iter().zip(resized(b, width))
}

impl Graph {
    pub fn select_word(&mut self, condition: Wire, yes: &[Wire], no: &[Wire]) -> Word {
        aligned(yes, no, 0).map(|(yes, no)| self.select(condition, yes, no)).collect()
    }

    pub fn equal(&mut self, a: &[Wire], b: &[Wire]) -> Wire {
        let same: Word = aligned(a, b, 0).map(|(a, b)| !self.xor(a, b)).collect();
        self.all(same)
    }

    pub fn at_most(&mut self, a: &[Wire], b: &[Wire]) -> Wire {
        !sign(&self.sum(b, a, true))
    }

    pub fn arithmetic(&mut self, operator: Arithmetic, a: &[Wire], b: &[Wire]) -> Word {
        match operator {
            Arithmetic::Add => self.sum(a, b, false),
            Arithmetic::Subtract => self.sum(a, b, true),
            Arithmetic::Multiply => self.product(a, b),
            Arithmetic::Divide | Arithmetic::Remainder => {
                let (quotient, remainder) = self.division(a, b);
                let is_zero = self.equal(b, &constant(0));
                self.select_word(
                    is_zero,
                    &constant(0),
                    if operator == Arithmetic::Divide { &quotient } else { &remainder },
                )
            }
        }
    }

    fn sum(&mut self, a: &[Wire], b: &[Wire], subtract: bool) -> Word {
        let mut carry = Wire::of(subtract);
        let add_bits = |(a, b): (Wire, Wire)| {
            let differ = self.xor(a, b.inverted_if(subtract));
            let bit = self.xor(differ, carry);
            carry = self.select(differ, carry, a);
            bit
        };
        aligned(a, b, 1).map(add_bits).collect()
    }

    fn product(&mut self, a: &[Wire], b: &[Wire]) -> Word {
        let mut total = constant(0);
        for (position, &bit) in b.iter().enumerate() {
            let shifted = [&vec![Wire::FALSE; position], a].concat();
            let row = self.select_word(bit, &shifted, &constant(0));
            // The sign bit weighs minus its power of two.
            total = self.sum(&total, &row, position + 1 == b.len());
        }
        total
    }

    fn negated_if(&mut self, condition: Wire, word: &[Wire]) -> Word {
        let negated = self.sum(&constant(0), word, true);
        self.select_word(condition, &negated, word)
    }

    /// Long division of the magnitudes, which rounds towards zero.
    fn division(&mut self, a: &[Wire], b: &[Wire]) -> (Word, Word) {
        let (dividend, divisor) = (self.negated_if(sign(a), a), self.negated_if(sign(b), b));
        let (mut quotient, mut remainder) = (constant(0), constant(0));
        for &bit in dividend.iter().rev() {
            remainder.insert(0, bit);
            let reduced = self.sum(&remainder, &divisor, true);
            quotient.insert(0, !sign(&reduced));
            remainder = resized(&self.select_word(sign(&reduced), &remainder, &reduced), divisor.len());
        }
        let signs_differ = self.xor(sign(a), sign(b));
        (self.negated_if(signs_differ, &quotient), self.negated_if(sign(a), &remainder))
    }
}
