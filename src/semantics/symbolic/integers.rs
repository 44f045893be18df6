//! Integer terms. What can be decided by ranges, or said by cases over few values, never reaches the solver.

use rustc_hash::FxHashSet;

use super::terms::{Bool, BoolNode, Int, IntEntry, IntNode, Terms, Variable};
use crate::lang::model::{Arithmetic, Domain, Tags};

/// The most pairs of operand values for which arithmetic is written out by cases.
const CASES: usize = 4096;

impl Terms {
    pub fn int_node(&self, term: Int) -> IntNode {
        self.ints[term.index()].node
    }

    /// Bounds on the term's value.
    pub fn range(&self, term: Int) -> Domain {
        self.ints[term.index()].range
    }

    fn is_enumerable(&self, term: Int) -> bool {
        self.ints[term.index()].enumerable
    }

    pub fn as_constant(&self, term: Int) -> Option<i64> {
        if let IntNode::Constant(value) = self.int_node(term) { Some(value) } else { None }
    }

    pub fn constant(&mut self, value: i64) -> Int {
        self.intern_int(IntNode::Constant(value))
    }

    pub fn read(&mut self, variable: Variable) -> Int {
        self.intern_int(IntNode::Variable(variable))
    }

    /// 1 or 0.
    pub fn truth_value(&mut self, condition: Bool) -> Int {
        let (one, zero) = (self.constant(1), self.constant(0));
        self.select(condition, one, zero)
    }

    /// `if condition then a else b`
    pub fn select(&mut self, condition: Bool, then: Int, otherwise: Int) -> Int {
        if condition.is_negated() {
            return self.select(!condition, otherwise, then);
        }
        let branch = |term, first: bool| match self.int_node(term) {
            IntNode::If(inner, a, b) if inner == condition => {
                if first {
                    a
                } else {
                    b
                }
            }
            _ => term,
        };
        let (then, otherwise) = (branch(then, true), branch(otherwise, false));
        if condition == Bool::TRUE || then == otherwise {
            then
        } else {
            self.intern_int(IntNode::If(condition, then, otherwise))
        }
    }

    pub fn variable_among(&mut self, variable: Variable, tags: &Tags) -> Bool {
        let value = self.read(variable);
        self.among(value, tags)
    }

    pub fn is(&mut self, term: Int, value: i64) -> Bool {
        self.among(term, &Tags::Range(Domain { low: value, high: value }))
    }

    /// Whether the term's value is one of the tags.
    pub fn among(&mut self, term: Int, tags: &Tags) -> Bool {
        match (self.int_node(term), tags) {
            (IntNode::Constant(value), _) => Bool::of(tags.contains(value)),
            (IntNode::Variable(variable), _) if self.is_small(variable) => {
                let values = self.domain(variable).values().enumerate();
                self.literal(variable, values.filter(|(_, value)| tags.contains(*value)).map(|(bit, _)| 1 << bit).sum())
            }
            (IntNode::Variable(variable), _) if self.is_listed(variable) => self.listed_among(variable, tags),
            (IntNode::If(condition, then, otherwise), _) => {
                let key = (term, tags.clone());
                if let Some(&known) = self.memberships.get(&key) {
                    return known;
                }
                let (then, otherwise) = (self.among(then, tags), self.among(otherwise, tags));
                let result = self.if_then_else(condition, then, otherwise);
                self.memberships.insert(key, result);
                result
            }
            (_, Tags::OneOf(values)) => {
                let cases: Vec<Bool> = values.iter().map(|&value| self.is(term, value)).collect();
                self.or(cases)
            }
            (_, Tags::Range(wanted)) => self.wide_within(term, *wanted),
        }
    }

    /// Lists the variable's values that are among the tags, or the others if those are fewer.
    fn listed_among(&mut self, variable: Variable, tags: &Tags) -> Bool {
        let confined = self.confined.get(&variable);
        let values =
            self.domain(variable).values().filter(|&it| confined.is_none_or(|(_, values)| values.contains(it)));
        let (inside, outside): (Vec<_>, Vec<_>) = values.partition(|&it| tags.contains(it));
        let lists_others = outside.len() < inside.len();
        let equation = |value| {
            let (held, value) = (self.read(variable), self.constant(value));
            self.intern(BoolNode::Equal(held, value))
        };
        let equations: Vec<Bool> = if lists_others { outside } else { inside }.into_iter().map(equation).collect();
        self.or(equations).negated_if(lists_others)
    }

    fn wide_within(&mut self, term: Int, wanted: Domain) -> Bool {
        let range = self.range(term);
        if wanted.high < range.low || range.high < wanted.low {
            return Bool::FALSE;
        }
        let (low, high) = (self.constant(wanted.low), self.constant(wanted.high));
        if low == high {
            return self.intern(BoolNode::Equal(term, low));
        }
        let above = if wanted.low <= range.low { Bool::TRUE } else { self.intern(BoolNode::AtMost(low, term)) };
        let below = if range.high <= wanted.high { Bool::TRUE } else { self.intern(BoolNode::AtMost(term, high)) };
        self.and([above, below])
    }

    pub fn equal(&mut self, a: Int, b: Int) -> Bool {
        match (self.as_constant(a), self.as_constant(b)) {
            _ if a == b => Bool::TRUE,
            (Some(value), _) => self.is(b, value),
            (_, Some(value)) => self.is(a, value),
            _ => self
                .by_cases(a, b, |value| Domain { low: value, high: value })
                .unwrap_or_else(|| self.intern(BoolNode::Equal(a.min(b), a.max(b)))),
        }
    }

    pub fn at_most(&mut self, a: Int, b: Int) -> Bool {
        match (self.as_constant(a), self.as_constant(b)) {
            _ if a == b => Bool::TRUE,
            (Some(low), _) => self.among(b, &Tags::Range(Domain::at_least(low))),
            (_, Some(high)) => self.among(a, &Tags::Range(Domain { low: i64::MIN, high })),
            _ => self.by_cases(a, b, Domain::at_least).unwrap_or_else(|| self.intern(BoolNode::AtMost(a, b))),
        }
    }

    /// Whether `b` is in `wanted(a)`, if both have few values.
    fn by_cases(&mut self, a: Int, b: Int, wanted: fn(i64) -> Domain) -> Option<Bool> {
        let values = self.possible_values(a).filter(|_| self.is_enumerable(b))?;
        let case = |value| {
            let both = [self.is(a, value), self.among(b, &Tags::Range(wanted(value)))];
            self.and(both)
        };
        let cases: Vec<Bool> = values.into_iter().map(case).collect();
        Some(self.or(cases))
    }

    /// The values of an enumerable term, in ascending order.
    pub fn possible_values(&self, term: Int) -> Option<Vec<i64>> {
        let (mut values, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![term]);
        if !self.is_enumerable(term) {
            return None;
        }
        while let Some(term) = pending.pop() {
            match self.int_node(term) {
                _ if !seen.insert(term) => {}
                IntNode::If(_, then, otherwise) => pending.extend([then, otherwise]),
                _ => values.extend(self.range(term).values()),
            }
        }
        values.sort_unstable();
        values.dedup();
        Some(values)
    }

    pub fn arithmetic(&mut self, operator: Arithmetic, a: Int, b: Int) -> Int {
        self.arithmetic_by_cases(operator, a, b).unwrap_or_else(|| self.intern_int(IntNode::Arithmetic(operator, a, b)))
    }

    fn arithmetic_by_cases(&mut self, operator: Arithmetic, a: Int, b: Int) -> Option<Int> {
        let (left, right) = (self.possible_values(a)?, self.possible_values(b)?);
        if left.len() * right.len() > CASES {
            return None;
        }
        let mut cases = Vec::new();
        for (&x, &y) in itertools::iproduct!(&left, &right) {
            let both = [self.is(a, x), self.is(b, y)];
            cases.push((apply(operator, x, y).filter(|result| result.unsigned_abs() < 1 << 62)?, self.and(both)));
        }
        cases.retain(|(_, condition)| *condition != Bool::FALSE);
        cases.sort_unstable();
        let mut chain = None;
        for group in cases.chunk_by(|a, b| a.0 == b.0) {
            let (value, condition) =
                (self.constant(group[0].0), self.or(group.iter().map(|(_, condition)| *condition)));
            chain = Some(chain.map_or(value, |otherwise| self.select(condition, value, otherwise)));
        }
        chain
    }

    fn intern_int(&mut self, node: IntNode) -> Int {
        if let Some(&known) = self.int_ids.get(&node) {
            return known;
        }
        let (range, enumerable, signature) = match node {
            IntNode::Constant(value) => (Domain { low: value, high: value }, true, 0),
            IntNode::Variable(variable) => (self.domain(variable), self.is_listed(variable), variable.signature()),
            IntNode::If(condition, a, b) => {
                let (a, b) = (self.ints[a.index()], self.ints[b.index()]);
                let range = Domain { low: a.range.low.min(b.range.low), high: a.range.high.max(b.range.high) };
                (range, a.enumerable && b.enumerable, self.signature(condition) | a.signature | b.signature)
            }
            IntNode::Arithmetic(operator, a, b) => {
                let (a, b) = (self.ints[a.index()], self.ints[b.index()]);
                (result_range(operator, a.range, b.range), false, a.signature | b.signature)
            }
        };
        let depth = match node {
            IntNode::If(_, a, b) => self.ints[a.index()].depth.max(self.ints[b.index()].depth).saturating_add(1),
            _ => 0,
        };
        let id = Int(self.ints.len() as u32);
        self.ints.push(IntEntry { node, range, enumerable, depth, signature });
        self.int_ids.insert(node, id);
        id
    }
}

/// The value of an arithmetic node, or `None` on overflow.
pub(super) fn apply(operator: Arithmetic, left: i64, right: i64) -> Option<i64> {
    if operator.divides() && right == 0 { Some(0) } else { operator.apply(left, right) }
}

fn result_range(operator: Arithmetic, a: Domain, b: Domain) -> Domain {
    // Far enough out that no finite operand brings it back within 64 bits.
    const ENDLESS: i128 = 1 << 100;
    let widen = |Domain { low, high }| {
        (if low == i64::MIN { -ENDLESS } else { low.into() }, if high == i64::MAX { ENDLESS } else { high.into() })
    };
    let ((a_low, a_high), (b_low, b_high)): ((i128, i128), (i128, i128)) = (widen(a), widen(b));
    let (low, high) = match operator {
        Arithmetic::Add => (a_low + b_low, a_high + b_high),
        Arithmetic::Subtract => (a_low - b_high, a_high - b_low),
        Arithmetic::Multiply => {
            let corners =
                [(a_low, b_low), (a_low, b_high), (a_high, b_low), (a_high, b_high)].map(|(x, y)| x.saturating_mul(y));
            (corners.into_iter().fold(i128::MAX, i128::min), corners.into_iter().fold(i128::MIN, i128::max))
        }
        Arithmetic::Divide if b_low >= 0 => (a_low.min(0), a_high.max(0)),
        Arithmetic::Divide => (a_low.min(-a_high), a_high.max(-a_low)),
        Arithmetic::Remainder => {
            let largest = (b_high.max(-b_low) - 1).max(0);
            (a_low.clamp(-largest, 0), a_high.clamp(0, largest))
        }
    };
    let (min, max) = (i128::from(i64::MIN), i128::from(i64::MAX));
    Domain { low: low.clamp(min, max - 1) as i64, high: high.clamp(min + 1, max) as i64 }
}
