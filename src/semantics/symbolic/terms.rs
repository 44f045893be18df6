//! A store of shared, simplified terms. Equal terms have equal handles.
//!
//! A variable with at most 64 values is *small*. Whatever is said about small variables becomes a circuit of `And`
//! gates over set-valued literals such as `line ∈ {I, S}`. The tag of a larger enum is *listed*: it is only ever
//! compared with constants. Only the other, wide variables leave arithmetic for the solver.

use std::hash::BuildHasher;
use std::ops::Not;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::leaves::Leaves;
use crate::lang::model::{Arithmetic, Domain, SlotId, Tags, Type, Types};

/// The most values of a listed variable.
pub const MOST_LISTED: u64 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(u32);

impl Variable {
    pub fn slot(slot: SlotId) -> Self {
        Variable(slot as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The variable's bit in [`Terms::signature`].
    #[inline]
    pub fn signature(self) -> u128 {
        1 << (self.0 % 128)
    }
}

/// A Boolean node, perhaps negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bool(u32);

impl Bool {
    pub const TRUE: Bool = Bool(0);
    pub const FALSE: Bool = Bool(1);

    pub fn of(truth: bool) -> Self {
        if truth { Bool::TRUE } else { Bool::FALSE }
    }

    /// The node's position in the store. A node comes after its operands.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn negated_if(self, negate: bool) -> Self {
        Bool(self.0 ^ u32::from(negate))
    }
}

impl Not for Bool {
    type Output = Bool;

    #[inline]
    fn not(self) -> Bool {
        self.negated_if(true)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Int(pub(super) u32);

impl Int {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum BoolNode {
    True,
    /// Bit `value - low` of the mask is set for the small variable's value. Bit 0 never is: that is a negation.
    Among(Variable, u64),
    /// Two or more operands, sorted, with at most one literal for each variable.
    And(SmallVec<[Bool; 4]>),
    Equal(Int, Int),
    AtMost(Int, Int),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntNode {
    Constant(i64),
    Variable(Variable),
    If(Bool, Int, Int),
    /// Over the integers. Dividing by zero gives zero.
    Arithmetic(Arithmetic, Int, Int),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct IntEntry {
    pub node: IntNode,
    pub range: Domain,
    /// Built of constants, listed variables and `If` alone.
    pub enumerable: bool,
    /// Levels of `If`. It saturates.
    pub depth: u16,
    pub signature: u128,
}

#[derive(Clone, Debug)]
pub struct Terms {
    domains: Vec<Domain>,
    /// The domains of the variables that are listed but not small.
    listed: Vec<Domain>,
    /// While some variables are confined: the values of each, as a mask if it is small, and as tags.
    pub(super) confined: FxHashMap<Variable, (u64, Tags)>,
    bools: Vec<BoolNode>,
    signatures: Vec<u128>,
    bool_ids: HashTable<u32>,
    pub(super) ints: Vec<IntEntry>,
    pub(super) int_ids: FxHashMap<IntNode, Int>,
    pub(super) memberships: FxHashMap<(Int, Tags), Bool>,
    pub(super) leaves: FxHashMap<Int, Leaves>,
}

impl Default for Terms {
    fn default() -> Self {
        Terms {
            domains: Vec::new(),
            listed: Vec::new(),
            confined: FxHashMap::default(),
            bools: vec![BoolNode::True],
            signatures: vec![0],
            bool_ids: HashTable::new(),
            ints: Vec::new(),
            int_ids: FxHashMap::default(),
            memberships: FxHashMap::default(),
            leaves: FxHashMap::default(),
        }
    }
}

impl Terms {
    /// A store in which a variable is listed if it has the domain of one of these enums, or of an option of one.
    pub fn listing_enums(types: &Types) -> Terms {
        let is_enum = |&ty: &_| {
            let content = |&ty: &_| if let Type::Option(content) = types[ty] { Some(content) } else { None };
            std::iter::successors(Some(ty), content).any(|ty| matches!(types[ty], Type::Enum { .. }))
        };
        let domains = types.ids().filter(is_enum).map(|ty| types.domain(ty));
        Terms {
            listed: domains.filter(|domain| (65..=MOST_LISTED).contains(&domain.size())).collect(),
            ..Terms::default()
        }
    }

    pub fn new_variable(&mut self, domain: Domain) -> Variable {
        self.domains.push(domain);
        Variable(self.domains.len() as u32 - 1)
    }

    #[inline]
    pub fn domain(&self, variable: Variable) -> Domain {
        self.domains[variable.index()]
    }

    pub fn is_small(&self, variable: Variable) -> bool {
        self.domain(variable).size() <= 64
    }

    /// Small variables are listed too.
    pub fn is_listed(&self, variable: Variable) -> bool {
        self.is_small(variable) || self.listed.contains(&self.domain(variable))
    }

    /// The listed variable and the position of a value in its domain, if the node under any negation equates the two.
    pub fn as_equation(&self, term: Bool) -> Option<(Variable, usize)> {
        let BoolNode::Equal(a, b) = *self.node(term) else { return None };
        let (IntNode::Variable(variable), IntNode::Constant(value)) = (self.int_node(a), self.int_node(b)) else {
            return None;
        };
        let domain = self.domain(variable);
        (self.is_listed(variable) && domain.contains(value)).then(|| (variable, (value - domain.low) as usize))
    }

    pub fn variables(&self) -> impl ExactSizeIterator<Item = Variable> + use<> {
        (0..self.domains.len() as u32).map(Variable)
    }

    pub fn bool_count(&self) -> usize {
        self.bools.len()
    }

    pub fn int_count(&self) -> usize {
        self.ints.len()
    }

    /// The node under any negation.
    #[inline]
    pub fn node(&self, term: Bool) -> &BoolNode {
        &self.bools[term.index()]
    }

    /// The union of [`Variable::signature`] over the variables in the term.
    #[inline]
    pub fn signature(&self, term: Bool) -> u128 {
        self.signatures[term.index()]
    }

    /// The mask of all values of a small variable.
    #[inline]
    pub fn full_mask(&self, variable: Variable) -> u64 {
        u64::MAX >> (64 - self.domain(variable).size())
    }

    /// The values in a mask of a small variable.
    pub fn values_in(&self, variable: Variable, mask: u64) -> impl Iterator<Item = i64> + use<> {
        let domain = self.domain(variable);
        domain.values().filter(move |value| mask >> (value - domain.low) & 1 == 1)
    }

    /// The variable and the allowed values, if the term is a literal of either sign.
    #[inline]
    pub fn as_literal(&self, term: Bool) -> Option<(Variable, u64)> {
        let BoolNode::Among(variable, mask) = *self.node(term) else { return None };
        Some((variable, if term.is_negated() { !mask & self.full_mask(variable) } else { mask }))
    }

    /// The terms that must all hold for `term` to hold.
    pub fn factors(&self, term: Bool) -> SmallVec<[Bool; 4]> {
        match self.node(term) {
            BoolNode::And(operands) if !term.is_negated() => operands.clone(),
            _ => SmallVec::from_slice(&[term]),
        }
    }

    pub fn literal(&mut self, variable: Variable, mask: u64) -> Bool {
        let values = self.confined.get(&variable).map_or(self.full_mask(variable), |(values, _)| *values);
        let negated = mask & values & values.wrapping_neg() != 0;
        let mask = (if negated { !mask } else { mask }) & values;
        let positive = if mask == 0 { Bool::FALSE } else { self.intern(BoolNode::Among(variable, mask)) };
        positive.negated_if(negated)
    }

    pub fn and(&mut self, operands: impl IntoIterator<Item = Bool>) -> Bool {
        let mut flat: SmallVec<[Bool; 16]> = SmallVec::new();
        for operand in operands {
            match self.node(operand) {
                BoolNode::True if operand.is_negated() => return Bool::FALSE,
                BoolNode::True => {}
                BoolNode::And(inner) if !operand.is_negated() => flat.extend_from_slice(inner),
                _ => flat.push(operand),
            }
        }
        self.merge_literals(&mut flat);
        flat.sort_unstable();
        flat.dedup();
        if flat.first() == Some(&Bool::FALSE) || flat.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Bool::FALSE;
        }
        match flat[..] {
            [] => Bool::TRUE,
            [only] => only,
            _ => self.intern(BoolNode::And(SmallVec::from_slice(&flat))),
        }
    }

    /// Replaces the literals on each variable by their intersection.
    fn merge_literals(&mut self, operands: &mut SmallVec<[Bool; 16]>) {
        let mut literals: SmallVec<[(Variable, u64); 16]> =
            operands.iter().filter_map(|&o| self.as_literal(o)).collect();
        literals.sort_unstable();
        if literals.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            operands.retain(|operand| self.as_literal(*operand).is_none());
            for group in literals.chunk_by(|a, b| a.0 == b.0) {
                operands.push(self.literal(group[0].0, group.iter().fold(u64::MAX, |all, (_, mask)| all & mask)));
            }
        }
    }

    pub fn or(&mut self, operands: impl IntoIterator<Item = Bool>) -> Bool {
        !self.and(operands.into_iter().map(Not::not))
    }

    pub fn if_then_else(&mut self, condition: Bool, then: Bool, otherwise: Bool) -> Bool {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Bool::TRUE, _) => self.or([condition, otherwise]),
            (_, Bool::TRUE) => self.or([!condition, then]),
            _ => {
                let branches = [self.and([condition, then]), self.and([!condition, otherwise])];
                self.or(branches)
            }
        }
    }

    pub(super) fn intern(&mut self, node: BoolNode) -> Bool {
        let hash = FxBuildHasher.hash_one(&node);
        if let Some(&index) = self.bool_ids.find(hash, |&index| self.bools[index as usize] == node) {
            return Bool(index << 1);
        }
        self.signatures.push(match &node {
            BoolNode::True => 0,
            BoolNode::Among(variable, _) => variable.signature(),
            BoolNode::And(operands) => operands.iter().fold(0, |all, &operand| all | self.signature(operand)),
            BoolNode::Equal(a, b) | BoolNode::AtMost(a, b) => {
                self.ints[a.index()].signature | self.ints[b.index()].signature
            }
        });
        let index = self.bools.len() as u32;
        self.bools.push(node);
        self.bool_ids.insert_unique(hash, index, |&index| FxBuildHasher.hash_one(&self.bools[index as usize]));
        Bool(index << 1)
    }
}
