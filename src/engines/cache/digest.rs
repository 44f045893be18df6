//! Digests of what terms mean.
//!
//! A digest covers a term's structure, and the [`Labels`] of its variables and their values.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::labels::{Digest, Labels, Naming, digest};
use crate::lang::model::Model;
use crate::semantics::symbolic::{Bool, BoolNode, Ground, Int, IntNode, Terms, Variable};

pub struct Digester<'a> {
    terms: &'a Terms,
    pub labels: Labels,
    bools: Vec<Option<Digest>>,
    ints: FxHashMap<(Int, Option<Variable>), Digest>,
}

impl<'a> Digester<'a> {
    pub fn new(model: &Model, ground: &'a Ground, naming: Naming) -> Self {
        let (terms, labels) = (&ground.terms, Labels::new(model, ground, naming));
        Digester { terms, labels, bools: vec![None; terms.bool_count()], ints: FxHashMap::default() }
    }

    pub fn bool(&mut self, term: Bool) -> Digest {
        let positive = self.bools[term.index()].unwrap_or_else(|| self.node(self.terms.node(term)));
        self.bools[term.index()] = Some(positive);
        positive ^ u128::from(term.is_negated())
    }

    fn node(&mut self, node: &BoolNode) -> Digest {
        match *node {
            BoolNode::True => digest(b't', &[]),
            BoolNode::Among(variable, mask) => {
                let ranks = self.labels.ranks(variable).iter().enumerate();
                let mask: u64 = ranks.filter(|(bit, _)| mask >> bit & 1 == 1).map(|(_, rank)| 1 << rank).sum();
                let canonical = if mask & 1 == 1 { !mask & self.terms.full_mask(variable) } else { mask };
                digest(b'm', &[self.labels.label(variable), canonical.into()]) ^ u128::from(mask & 1)
            }
            BoolNode::And(ref operands) => {
                let mut parts: SmallVec<[Digest; 8]> = operands.iter().map(|&operand| self.bool(operand)).collect();
                parts.sort_unstable();
                digest(b'&', &parts)
            }
            BoolNode::Equal(a, b) => {
                let (a, b) = (self.int(a, None), self.int(b, None));
                digest(b'=', &[a.min(b), a.max(b)])
            }
            BoolNode::AtMost(a, b) => digest(b'<', &[self.int(a, None), self.int(b, None)]),
        }
    }

    /// The digest of a number, or with a `target` of that number as a value of the target.
    pub fn int(&mut self, term: Int, target: Option<Variable>) -> Digest {
        let code = |this: &Self, value| target.map_or(value, |target| this.labels.encode(target, value)) as u128;
        if let Some(&known) = self.ints.get(&(term, target)) {
            return known;
        }
        let result = match self.terms.int_node(term) {
            IntNode::Constant(value) => digest(b'c', &[code(self, value)]),
            IntNode::If(condition, a, b) => {
                let (condition, a, b) = (self.bool(condition), self.int(a, target), self.int(b, target));
                digest(b'?', &if condition & 1 == 0 { [condition, a, b] } else { [condition ^ 1, b, a] })
            }
            IntNode::Variable(variable) if self.terms.is_small(variable) => {
                let values =
                    self.terms.domain(variable).values().sorted_by_key(|&value| self.labels.encode(variable, value));
                digest(b'v', &values.map(|value| code(self, value)).chain([self.labels.label(variable)]).collect_vec())
            }
            _ if target.is_some_and(|target| self.terms.is_small(target)) => {
                let ranks =
                    target.iter().flat_map(|&target| self.terms.domain(target).values()).map(|value| code(self, value));
                let mut parts = ranks.collect_vec();
                parts.push(self.int(term, None));
                digest(b'r', &parts)
            }
            IntNode::Variable(variable) => digest(b'w', &[self.labels.label(variable)]),
            IntNode::Arithmetic(operator, a, b) => {
                digest(b'+', &[operator as u128, self.int(a, None), self.int(b, None)])
            }
        };
        self.ints.insert((term, target), result);
        result
    }
}
