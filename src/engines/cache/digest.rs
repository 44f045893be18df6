//! Digests of what terms mean.
//!
//! A digest covers a term's structure, and a label for each variable and each of its values. Any one-to-one labelling
//! makes equal digests mean equal formulas, so two are used: one survives reordering, the other renaming.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::lang::model::{Domain, Model, SlotId, Type};
use crate::semantics::symbolic::{Bool, BoolNode, Ground, Int, IntNode, Terms, Variable};

pub type Digest = u128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Naming {
    ByName,
    ByPosition,
}

impl Naming {
    pub const BOTH: [Naming; 2] = [Naming::ByName, Naming::ByPosition];
}

/// The lowest bit is left clear, for negation.
fn digest(kind: u8, parts: &[u128]) -> Digest {
    let mut bytes: SmallVec<[u8; 256]> = SmallVec::from_slice(&[kind]);
    parts.iter().for_each(|part| bytes.extend_from_slice(&part.to_le_bytes()));
    digest_bytes(&bytes)
}

fn digest_bytes(bytes: &[u8]) -> Digest {
    u128::from_le_bytes(*blake3::hash(bytes).as_bytes().first_chunk().unwrap_or(&[0; 16])) & !1
}

#[derive(Clone)]
struct Label {
    digest: Digest,
    /// For a small variable, the number that stands for each value: a permutation of `0..size`.
    ranks: Vec<u8>,
}

fn positional_label(kind: u8, position: usize, domain: Domain) -> Label {
    let digest = digest(kind, &[position as u128, domain.low as u128, domain.high as u128]);
    Label { digest, ranks: (0..if domain.size() <= 64 { domain.size() as u8 } else { 0 }).collect() }
}

/// `repeat` tells apart slots that have one name.
fn named_label(model: &Model, slot: SlotId, repeat: usize) -> Label {
    let slot = &model.slots[slot];
    let (mut label, mut text) = (
        positional_label(b'p', 0, slot.domain),
        format!("s{} {repeat} {} {}", slot.name, slot.domain.low, slot.domain.high),
    );
    if !label.ranks.is_empty() && !matches!(model.types[slot.ty], Type::Int(_)) {
        let names = slot.domain.values().map(|value| model.types.tag_name(slot.ty, value)).zip(0..).sorted();
        for (rank, (name, position)) in (0..).zip(names) {
            label.ranks[position] = rank;
            text = text + " " + &name;
        }
    }
    Label { digest: digest_bytes(text.as_bytes()), ..label }
}

pub struct Digester<'a> {
    terms: &'a Terms,
    labels: Vec<Label>,
    bools: Vec<Option<Digest>>,
    ints: FxHashMap<(Int, Option<Variable>), Digest>,
}

impl<'a> Digester<'a> {
    pub fn new(model: &Model, ground: &'a Ground, naming: Naming) -> Self {
        let (terms, mut repeats) = (&ground.terms, FxHashMap::<&str, usize>::default());
        let label = |variable: Variable| match model.slots.get(variable.index()) {
            Some(slot) if naming == Naming::ByName => named_label(
                model,
                variable.index(),
                *repeats.entry(&slot.name).and_modify(|count| *count += 1).or_default(),
            ),
            _ => positional_label(b'p', variable.index(), terms.domain(variable)),
        };
        let mut labels: Vec<Label> = terms.variables().map(label).collect();
        // Inputs are numbered within their step, so that other steps do not matter. One context spans all starts.
        let steps = ground.rules.iter().map(|rule| (0, rule)).chain((1..).zip(&ground.starts));
        for (owner, step) in steps {
            for (position, input) in step.inputs.iter().enumerate() {
                labels[input.variable.index()] =
                    positional_label(b'i', owner << 32 | position, terms.domain(input.variable));
            }
            for &(slot, value) in &step.updates {
                if let IntNode::Variable(input) = terms.int_node(value)
                    && input.index() >= model.slots.len()
                    && terms.domain(input) == model.slots[slot].domain
                {
                    labels[input.index()].ranks = labels[slot].ranks.clone();
                }
            }
        }
        Digester { terms, labels, bools: vec![None; terms.bool_count()], ints: FxHashMap::default() }
    }

    pub fn label(&self, variable: Variable) -> Digest {
        self.labels[variable.index()].digest
    }

    /// A variable's value as this naming writes it.
    pub fn encode(&self, variable: Variable, value: i64) -> i64 {
        let (domain, ranks) = (self.terms.domain(variable), &self.labels[variable.index()].ranks);
        if domain.contains(value) && !ranks.is_empty() {
            domain.low + i64::from(ranks[(value - domain.low) as usize])
        } else {
            value
        }
    }

    /// The value in the variable's domain that is written as `code`.
    pub fn decode(&self, variable: Variable, code: i64) -> Option<i64> {
        let domain = self.terms.domain(variable);
        match self.terms.is_small(variable) {
            true => domain.values().find(|&value| self.encode(variable, value) == code),
            false => domain.contains(code).then_some(code),
        }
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
                let ranks = self.labels[variable.index()].ranks.iter().enumerate();
                let mask: u64 = ranks.filter(|(bit, _)| mask >> bit & 1 == 1).map(|(_, rank)| 1 << rank).sum();
                let canonical = if mask & 1 == 1 { !mask & self.terms.full_mask(variable) } else { mask };
                digest(b'm', &[self.label(variable), canonical.into()]) ^ u128::from(mask & 1)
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
        let code = |this: &Self, value| target.map_or(value, |target| this.encode(target, value)) as u128;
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
                let values = self.terms.domain(variable).values().sorted_by_key(|&value| self.encode(variable, value));
                digest(b'v', &values.map(|value| code(self, value)).chain([self.label(variable)]).collect_vec())
            }
            _ if target.is_some_and(|target| self.terms.is_small(target)) => {
                let ranks =
                    target.iter().flat_map(|&target| self.terms.domain(target).values()).map(|value| code(self, value));
                let mut parts = ranks.collect_vec();
                parts.push(self.int(term, None));
                digest(b'r', &parts)
            }
            IntNode::Variable(variable) => digest(b'w', &[self.label(variable)]),
            IntNode::Arithmetic(operator, a, b) => {
                digest(b'+', &[operator as u128, self.int(a, None), self.int(b, None)])
            }
        };
        self.ints.insert((term, target), result);
        result
    }
}
