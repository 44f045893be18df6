//! For a large model: lemmas that keep each slot to the values that it reaches, under which most of its code is dead.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::cube::{Cube, Literal};
use super::mask::{Mask, has_masks};
use super::orbits::{Lemma, Orbits};
use crate::engines::explore::Exploration;
use crate::lang::model::{Model, Node, Sizes, SlotId, Tags, TypeId};
use crate::semantics::symbolic::{Confinement, Variable};

/// With its calls written out. A model with only smaller rules is spared these lemmas, which it may not need.
const LEAST_RULE_SIZE: u64 = 20_000;

pub fn is_large(model: &Model) -> bool {
    let sizes = Sizes::new(model);
    model.rules.iter().any(|rule| sizes.of(model, Node::Block(&rule.body)).written_out >= LEAST_RULE_SIZE)
}

/// Slots, each with all the values that it or a renamed copy of it reaches.
#[derive(Default)]
pub struct Bounds(Vec<(SlotId, Mask)>);

impl Bounds {
    /// The exploration must be complete.
    pub fn of(orbits: &Orbits, exploration: &Exploration) -> Bounds {
        let model = orbits.model;
        let is_plain = |&slot: &SlotId| {
            let is_in_channel = orbits.channels.iter().any(|channel| channel.slots().contains(&slot));
            has_masks(model, slot)
                && model.slots[slot].parent.is_none()
                && !is_in_channel
                && !orbits.holds_an_index(slot)
        };
        let mut reached =
            exploration.slots.iter().copied().filter(is_plain).map(|slot| (slot, Mask::EMPTY)).collect_vec();
        for state in (0..exploration.len()).map(|id| exploration.state(id)) {
            reached
                .iter_mut()
                .for_each(|(slot, seen)| *seen = *seen | Mask::only(model.slots[*slot].domain, state[*slot]));
        }
        let mut by_first: FxHashMap<SlotId, Mask> = FxHashMap::default();
        for &(slot, seen) in &reached {
            let all = by_first.entry(orbits.in_first_elements(slot)).or_default();
            *all = *all | seen;
        }
        reached.iter_mut().for_each(|(slot, seen)| *seen = by_first[&orbits.in_first_elements(*slot)]);
        reached.retain(|&(slot, seen)| seen != Mask::full(model.slots[slot].domain));
        Bounds(reached)
    }

    pub fn confinement(&self, model: &Model) -> Confinement {
        let values = |slot: SlotId, seen: Mask| Tags::one_of(seen.values(model.slots[slot].domain));
        self.0.iter().map(|&(slot, seen)| (Variable::slot(slot), values(slot, seen))).collect()
    }

    /// Leaves out what is `stated` already.
    pub fn lemmas(&self, orbits: &Orbits, quantified: &[TypeId], stated: &Confinement) -> Vec<Lemma> {
        let model = orbits.model;
        let outside = |&(slot, seen): &(SlotId, Mask)| {
            Cube::new(model, [Literal::Among(slot, seen.others(model.slots[slot].domain))])
        };
        let is_new = |&&(slot, seen): &&(SlotId, Mask)| {
            let mut others = seen.others(model.slots[slot].domain).values(model.slots[slot].domain);
            let known = stated.iter().find(|(variable, _)| *variable == Variable::slot(slot));
            known.is_none_or(|(_, allowed)| others.any(|value| allowed.contains(value)))
        };
        let cubes = self
            .0
            .iter()
            .filter(is_new)
            .map(outside)
            .unique_by(|cube| orbits.copies(cube, quantified).into_iter().min());
        cubes.map(|cube| Lemma { cube, quantified: quantified.to_vec() }).collect()
    }
}
