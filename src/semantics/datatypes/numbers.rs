//! Numbers, as signed bit-vectors that widen so that nothing overflows, or as integers where there is no bound.

use super::terms::{Sort, Term, Terms};
use crate::lang::model::{Arithmetic, Domain, Tags};

/// A result that would be wider than this is an integer.
const MOST_BITS: u32 = 120;

fn width_of(value: i64) -> u32 {
    1 + i64::BITS - if value < 0 { value.leading_ones() } else { value.leading_zeros() }
}

pub fn sort_of(domain: Domain) -> Sort {
    if domain.is_bounded() { Sort::Bits(width_of(domain.low).max(width_of(domain.high))) } else { Sort::Integer }
}

fn integer_text(value: i128) -> String {
    if value < 0 { format!("(- {})", value.unsigned_abs()) } else { value.to_string() }
}

impl Terms {
    pub fn number(&mut self, value: i64) -> Term {
        self.number_in(Sort::Bits(width_of(value)), value)
    }

    /// The value must fit the sort.
    fn number_in(&mut self, sort: Sort, value: i64) -> Term {
        let text = match sort {
            Sort::Bits(width) => format!("(_ bv{} {width})", i128::from(value).rem_euclid(1 << width)),
            _ => integer_text(value.into()),
        };
        self.literal(sort, &text, value)
    }

    /// The same number in another sort, if it fits there. A term that is no number stays as it is.
    pub fn converted(&mut self, number: Term, to: Sort) -> Term {
        let from = self.sort(number);
        let fits = |&value: &i64| !matches!(to, Sort::Bits(width) if width < width_of(value));
        match (from, to, self.known_tag(number).filter(fits)) {
            _ if from == to => number,
            (_, _, Some(value)) => self.number_in(to, value),
            (Sort::Bits(old), Sort::Bits(new), _) if old < new => {
                self.apply(to, &format!("(_ sign_extend {})", new - old), &[number])
            }
            (Sort::Bits(_), Sort::Bits(new), _) => self.apply(to, &format!("(_ extract {} 0)", new - 1), &[number]),
            (Sort::Bits(width), ..) => self.bits_to_integer(number, width),
            (_, Sort::Bits(width), _) => self.integer_to_bits(number, width),
            _ => number,
        }
    }

    fn bits_to_integer(&mut self, bits: Term, width: u32) -> Term {
        let zero = self.number_in(Sort::Integer, 0);
        let mut summands = vec![zero];
        for position in 0..width {
            let weight = if position + 1 == width { -(1 << position) } else { 1 << position };
            let weight = self.apply(Sort::Integer, &integer_text(weight), &[]);
            let bit = self.apply(Sort::Bits(1), &format!("(_ extract {position} {position})"), &[bits]);
            let one = self.apply(Sort::Bits(1), "#b1", &[]);
            let is_set = self.equal(bit, one);
            summands.push(self.if_then_else(is_set, weight, zero));
        }
        self.apply(Sort::Integer, "+", &summands)
    }

    fn integer_to_bits(&mut self, integer: Term, width: u32) -> Term {
        let [zero, two] = [0, 2].map(|value| self.number_in(Sort::Integer, value));
        let [clear, set] = ["#b0", "#b1"].map(|bit| self.apply(Sort::Bits(1), bit, &[]));
        let (mut shifted, mut bits) = (integer, None);
        for position in 0..width {
            let lowest = self.apply(Sort::Integer, "mod", &[shifted, two]);
            let is_even = self.equal(lowest, zero);
            let bit = self.if_then_else(is_even, clear, set);
            bits = Some(bits.map_or(bit, |lower| self.apply(Sort::Bits(position + 1), "concat", &[bit, lower])));
            shifted = self.apply(Sort::Integer, "div", &[shifted, two]);
        }
        bits.unwrap_or(clear)
    }

    /// Two numbers in a sort that holds both. Other terms have one sort already.
    pub fn in_one_sort(&mut self, a: Term, b: Term) -> [Term; 2] {
        let sort = match (self.sort(a), self.sort(b)) {
            (Sort::Bits(first), Sort::Bits(second)) => Sort::Bits(first.max(second)),
            (Sort::Bits(_), other) | (other, _) => other,
        };
        [a, b].map(|term| self.converted(term, sort))
    }

    pub fn at_most(&mut self, a: Term, b: Term) -> Term {
        let both = self.in_one_sort(a, b);
        self.apply(Sort::Bool, if self.sort(both[0]) == Sort::Integer { "<=" } else { "bvsle" }, &both)
    }

    pub fn is_among(&mut self, number: Term, tags: &Tags) -> Term {
        let mut tests = Vec::new();
        match *tags {
            Tags::OneOf(ref values) => {
                for &value in values {
                    let value = self.number(value);
                    tests.push(self.equal(number, value));
                }
                self.or(tests)
            }
            Tags::Range(Domain { low, high }) => {
                let [lowest, highest] = [low, high].map(|bound| self.number(bound));
                tests.extend((low != i64::MIN).then(|| self.at_most(lowest, number)));
                tests.extend((high != i64::MAX).then(|| self.at_most(number, highest)));
                self.and(tests)
            }
        }
    }

    /// Division rounds towards zero. A divisor of zero gives any number.
    pub fn arithmetic(&mut self, operator: Arithmetic, a: Term, b: Term) -> Term {
        let width = match (self.sort(a), self.sort(b)) {
            (Sort::Bits(first), Sort::Bits(second)) if operator == Arithmetic::Multiply => Some(first + second),
            (Sort::Bits(first), Sort::Bits(second)) => Some(first.max(second) + 1),
            _ => None,
        };
        let sort = width.filter(|&width| width <= MOST_BITS).map_or(Sort::Integer, Sort::Bits);
        let both = [a, b].map(|operand| self.converted(operand, sort));
        let (for_bits, for_integers) = match operator {
            Arithmetic::Add => ("bvadd", "+"),
            Arithmetic::Subtract => ("bvsub", "-"),
            Arithmetic::Multiply => ("bvmul", "*"),
            Arithmetic::Divide => ("bvsdiv", "div"),
            Arithmetic::Remainder => ("bvsrem", "mod"),
        };
        match sort {
            Sort::Integer if operator.divides() => self.divide_integers(for_integers, both),
            Sort::Integer => self.apply(sort, for_integers, &both),
            _ => self.apply(sort, for_bits, &both),
        }
    }

    /// SMT-LIB's remainder is never negative. That agrees with ours for a dividend that is not negative, and ours
    /// changes sign with the dividend.
    fn divide_integers(&mut self, head: &str, [dividend, divisor]: [Term; 2]) -> Term {
        let plain = self.apply(Sort::Integer, head, &[dividend, divisor]);
        let magnitude = self.apply(Sort::Integer, "-", &[dividend]);
        let of_magnitude = self.apply(Sort::Integer, head, &[magnitude, divisor]);
        let mirrored = self.apply(Sort::Integer, "-", &[of_magnitude]);
        let is_natural = self.is_among(dividend, &Tags::Range(Domain::at_least(0)));
        self.if_then_else(is_natural, plain, mirrored)
    }
}
