//! A label for each variable and each of its values.
//!
//! Any one-to-one labelling makes equal digests mean equal formulas, so two are used: one survives reordering, the
//! other renaming.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::lang::model::{Domain, Model, SlotId, Type};
use crate::semantics::symbolic::{Ground, IntNode, Variable};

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
pub fn digest(kind: u8, parts: &[u128]) -> Digest {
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
    domain: Domain,
    /// For a small variable, the number that stands for each value: a permutation of `0..size`.
    ranks: Vec<u8>,
}

fn positional_label(kind: u8, position: usize, domain: Domain) -> Label {
    let digest = digest(kind, &[position as u128, domain.low as u128, domain.high as u128]);
    Label { digest, domain, ranks: (0..if domain.size() <= 64 { domain.size() as u8 } else { 0 }).collect() }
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

/// One for each variable.
pub struct Labels(Vec<Label>);

impl Labels {
    pub fn new(model: &Model, ground: &Ground, naming: Naming) -> Self {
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
        Labels(labels)
    }

    pub fn label(&self, variable: Variable) -> Digest {
        self.0[variable.index()].digest
    }

    pub(super) fn ranks(&self, variable: Variable) -> &[u8] {
        &self.0[variable.index()].ranks
    }

    /// A variable's value as this naming writes it.
    pub fn encode(&self, variable: Variable, value: i64) -> i64 {
        let Label { domain, ranks, .. } = &self.0[variable.index()];
        if domain.contains(value) && !ranks.is_empty() {
            domain.low + i64::from(ranks[(value - domain.low) as usize])
        } else {
            value
        }
    }

    /// The value in the variable's domain that is written as `code`.
    pub fn decode(&self, variable: Variable, code: i64) -> Option<i64> {
        let Label { domain, ranks, .. } = &self.0[variable.index()];
        if ranks.is_empty() {
            return domain.contains(code).then_some(code);
        }
        let position = ranks.iter().position(|&rank| domain.low + i64::from(rank) == code)?;
        Some(domain.low + position as i64)
    }
}
