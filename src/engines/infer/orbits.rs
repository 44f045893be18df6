//! Lemmas: cubes that are forbidden for every choice of the index values that they name.

use std::mem::discriminant;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::channels::{Channel, Kind};
use super::count::Count;
use super::cube::{Cube, EQUAL, GREATER, LESS, Literal, Part};
use super::mask::{Mask, has_masks, innermost};
use super::outlook::Outlook;
use super::phrase::lists_allowed;
use super::rosters;
use crate::lang::model::{Model, SlotId, State, Type, TypeId};
use crate::semantics::symmetry::{Permutation, Placement};

/// The most copies that one lemma may stand for.
const MOST_COPIES: usize = 5040;

/// A value of an index type.
pub type Named = (TypeId, i64);

/// Says that no state is in `cube`, however the values of the `quantified` index types are renamed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lemma {
    pub cube: Cube,
    pub quantified: Vec<TypeId>,
}

/// A permutation of the values of some index types. The values that it does not list stay.
#[derive(Clone, Debug, Default)]
pub struct Renaming(Vec<(Named, i64)>);

impl Renaming {
    fn apply(&self, value: Named) -> i64 {
        self.0.iter().find(|(from, _)| *from == value).map_or(value.1, |(_, to)| *to)
    }
}

pub struct Orbits<'a> {
    pub model: &'a Model,
    placements: Vec<Placement>,
    /// The index types that a lemma can quantify over.
    pub types: Vec<TypeId>,
    pub channels: Vec<Channel>,
    pub rosters: Vec<Channel>,
    /// Present if the lemmas are meant for every size, and some numbers grow with it.
    pub outlook: Option<&'a Outlook<'a>>,
    slots_by_name: FxHashMap<&'a str, SlotId>,
    /// The first slot of each bag, if they are all channels and nothing depends on their order. Otherwise none.
    unordered: Vec<SlotId>,
}

impl<'a> Orbits<'a> {
    pub fn new(model: &'a Model) -> Self {
        let placements = Placement::of_state(model);
        let fits_masks =
            |ty| placements.iter().enumerate().all(|(slot, at)| has_masks(model, slot) || at.holds != Some(ty));
        let types = model.types.ids().filter(|&ty| matches!(model.types[ty], Type::Index { .. }) && fits_masks(ty));
        let (channels, bags) = (Channel::all(model), model.slots_of_sorted_bags());
        let are_channels = bags.iter().all(|bag| channels.iter().any(|channel| channel.slots() == *bag));
        let unordered = bags.iter().filter(|_| are_channels && model.has_unordered_bags()).map(|bag| bag.start);
        Orbits {
            model,
            types: types.collect(),
            placements,
            channels,
            rosters: rosters::all(model),
            outlook: None,
            slots_by_name: model.slots.iter().enumerate().rev().map(|(id, slot)| (&*slot.name, id)).collect(),
            unordered: unordered.collect(),
        }
    }

    /// Whether counts can say all there is to say about bags.
    pub fn has_unordered_bags(&self) -> bool {
        !self.unordered.is_empty()
    }

    pub fn is_unordered(&self, channel: Channel) -> bool {
        self.unordered.contains(&channel.first)
    }

    /// Whether a slot with masks in an array over `ty` has to do with no other index value, so that no renaming changes a
    /// test of it in all elements.
    pub fn is_plain_field(&self, slot: SlotId, ty: TypeId) -> bool {
        let Placement { coordinates, holds } = &self.placements[slot];
        has_masks(self.model, slot) && holds.is_none() && matches!(coordinates[..], [only] if only.ty == ty)
    }

    pub fn holds_an_index(&self, slot: SlotId) -> bool {
        self.placements[slot].holds.is_some()
    }

    /// The same slot in the first element of each array over an index.
    pub fn in_first_elements(&self, slot: SlotId) -> SlotId {
        slot - self.placements[slot].coordinates.iter().map(|at| (at.value - 1) as usize * at.stride).sum::<usize>()
    }

    /// Whether a literal of the cube reads a cell of such a bag.
    pub fn depends_on_order(&self, cube: &Cube) -> bool {
        let bags = self.channels.iter().filter(|&&channel| self.is_unordered(channel));
        let slots = cube.literals().iter().flat_map(|literal| literal.slots());
        slots.cartesian_product(bags).any(|(slot, bag)| bag.slots().contains(&slot))
    }

    /// The values of `types` that the parts single out, as [`Self::named_by`] orders them.
    pub fn named(&self, parts: &[Part], types: &[TypeId]) -> Vec<Named> {
        let mut literals = Vec::new();
        for part in parts {
            match part {
                Part::Literal(literal) => literals.push(*literal),
                Part::Count(count) if count.channel.is_roster() => {}
                Part::Count(count) => {
                    let any_cell =
                        Literal::Among(count.channel.first, Mask::full(self.model.slots[count.channel.first].domain));
                    literals.extend(count.tests().chain([any_cell]));
                }
            }
        }
        self.named_by(&literals, types)
    }

    pub fn named_in(&self, cube: &Cube, types: &[TypeId]) -> Vec<Named> {
        if cube.counts().is_empty() { self.named_by(cube.literals(), types) } else { self.named(&cube.parts(), types) }
    }

    /// The index types whose renamings map `slots`, which are in ascending order, to themselves.
    pub fn types_within(&self, slots: &[SlotId]) -> Vec<TypeId> {
        let stays = |permutation: &Permutation| {
            slots.iter().all(|&slot| slots.binary_search(&permutation.slot(slot, &self.placements[slot])).is_ok())
        };
        self.types
            .iter()
            .copied()
            .filter(|&ty| Permutation::generators(&self.model.types, ty).iter().all(stays))
            .collect()
    }

    /// The type of what a slot holds, under any options.
    fn stored(&self, slot: SlotId) -> TypeId {
        self.placements[slot].holds.unwrap_or(self.model.slots[slot].ty)
    }

    /// The values of `types` that the literals single out, in order: those on paths, and then those that a set of
    /// stored values treats differently from the rest.
    fn named_by(&self, literals: &[Literal], types: &[TypeId]) -> Vec<Named> {
        let slots = literals.iter().flat_map(|literal| literal.slots());
        let on_paths = slots.flat_map(|slot| &self.placements[slot].coordinates).filter(|at| types.contains(&at.ty));
        let mut named: Vec<Named> = Vec::new();
        for value in on_paths.map(|at| (at.ty, at.value)) {
            if !named.contains(&value) {
                named.push(value);
            }
        }
        for &literal in literals {
            if let Literal::Among(slot, mask) = literal
                && types.contains(&self.stored(slot))
            {
                let (ty, domain) = (self.stored(slot), self.model.slots[slot].domain);
                let rest = self.model.types.domain(ty).values().map(|value| (ty, value)).filter(|v| !named.contains(v));
                let (inside, outside): (Vec<_>, Vec<_>) = rest.partition(|&(_, value)| mask.contains(domain, value));
                named.extend(if inside.len() <= outside.len() { inside } else { outside });
            }
        }
        named
    }

    /// Whether the cube has few enough copies to be quantified over `types`.
    pub fn can_quantify(&self, cube: &Cube, types: &[TypeId]) -> bool {
        let counts = self.named_in(cube, types).into_iter().counts_by(|(ty, _)| ty);
        let choices = counts.into_iter().flat_map(|(ty, count)| self.model.types.domain(ty).values().rev().take(count));
        choices.fold(1usize, |copies, choices| copies.saturating_mul(choices as usize)) <= MOST_COPIES
    }

    /// One renaming for each choice of the values that the cube names.
    pub fn renamings(&self, cube: &Cube, types: &[TypeId]) -> Vec<Renaming> {
        let (named, mut all) = (self.named_in(cube, types), vec![Renaming::default()]);
        for ty in named.iter().map(|(ty, _)| *ty).sorted().dedup() {
            let values = self.model.types.domain(ty).values();
            let completed = |first: Vec<i64>| {
                first.iter().copied().chain(values.clone().filter(|v| !first.contains(v))).collect_vec()
            };
            let own = named.iter().filter(|(of, _)| *of == ty).map(|(_, value)| *value).collect_vec();
            let (count, from) = (own.len(), completed(own));
            let choices = from.iter().copied().permutations(count).map(completed);
            let extended = |(to, earlier): (Vec<i64>, &Renaming)| {
                let moves = from.iter().zip(to).filter(|(from, to)| *from != to).map(|(from, to)| ((ty, *from), to));
                Renaming(earlier.0.iter().copied().chain(moves).collect())
            };
            all = choices.cartesian_product(&all).map(extended).collect();
        }
        all
    }

    fn slot(&self, renaming: &Renaming, slot: SlotId) -> SlotId {
        let coordinates = self.placements[slot].coordinates.iter();
        let moves = coordinates.map(|at| (renaming.apply((at.ty, at.value)) - at.value) * at.stride as i64);
        (slot as i64 + moves.sum::<i64>()) as SlotId
    }

    pub fn literal(&self, renaming: &Renaming, literal: Literal) -> Literal {
        match literal {
            Literal::Among(slot, mask) if renaming.0.iter().any(|((ty, _), _)| *ty == self.stored(slot)) => {
                let (ty, domain) = (self.stored(slot), self.model.slots[slot].domain);
                let renamed = mask.values(domain).map(|value| Mask::only(domain, renaming.apply((ty, value))));
                Literal::Among(self.slot(renaming, slot), renamed.collect())
            }
            Literal::Among(slot, mask) => Literal::Among(self.slot(renaming, slot), mask),
            Literal::Within(slot, low, high) => Literal::Within(self.slot(renaming, slot), low, high),
            Literal::Compare(a, b, outcomes) => match (self.slot(renaming, a), self.slot(renaming, b)) {
                (a, b) if a < b => Literal::Compare(a, b, outcomes),
                (a, b) => {
                    Literal::Compare(b, a, (outcomes & EQUAL) | (outcomes & LESS) << 2 | (outcomes & GREATER) >> 2)
                }
            },
        }
    }

    pub fn count(&self, renaming: &Renaming, count: &Count) -> Count {
        if count.channel.is_roster() {
            return count.clone();
        }
        let kind =
            count.channel.counter().map_or(count.channel.kind, |counter| Kind::Counted(self.slot(renaming, counter)));
        let channel = Channel { first: self.slot(renaming, count.channel.first), kind, ..count.channel };
        let tests = count.tests().filter_map(|test| self.literal(renaming, test).as_among());
        Count::new(self.model, channel, count.bound, tests)
    }

    /// The state that the renaming turns into `state`.
    pub fn undo(&self, renaming: &Renaming, state: &[i64]) -> State {
        let inverse = Renaming(renaming.0.iter().map(|&((ty, from), to)| ((ty, to), from)).collect());
        let value = |slot| inverse.apply((self.stored(slot), state[self.slot(renaming, slot)]));
        let mut original = (0..state.len()).map(value).collect_vec();
        self.model.normalize(&mut original);
        original
    }

    /// The distinct renamed copies of a cube, itself first.
    pub fn copies(&self, cube: &Cube, types: &[TypeId]) -> Vec<Cube> {
        let copy = |renaming| {
            let literals = cube.literals().iter().map(|&literal| self.literal(&renaming, literal));
            Cube::new(self.model, literals).with_counts(cube.counts().iter().map(|count| self.count(&renaming, count)))
        };
        self.renamings(cube, types).into_iter().map(copy).unique().collect()
    }

    /// What a lemma of `smaller` says here, if it quantifies over every index type that it names and that has grown.
    pub fn carry_over(&self, smaller: &Orbits, lemma: &Lemma) -> Option<Lemma> {
        let (old, new) = (smaller.model, self.model);
        let slot_here = |slot: SlotId| self.slots_by_name.get(&*old.slots[slot].name).copied();
        let named = smaller.named_in(&lemma.cube, &lemma.quantified);
        let literal_here = |&literal: &Literal| {
            let [a, b] = literal.slots();
            let (slot, domain) = (slot_here(a)?, old.slots[a].domain);
            let grown = new.slots[slot].domain;
            match literal {
                Literal::Among(_, mask) if has_masks(new, slot) => {
                    let is_number = matches!(old.types[innermost(&old.types, old.slots[a].ty)], Type::Int(_));
                    let unnamed =
                        domain.values().rfind(|&value| value >= 1 && !named.contains(&(smaller.stored(a), value)));
                    // A new number is treated like the nearest, and a new element as the lemma's text treats it.
                    let allowed = |value: i64| match unnamed {
                        _ if is_number || domain.contains(value) => {
                            mask.contains(domain, value.clamp(domain.low, domain.high))
                        }
                        Some(unnamed) => mask.contains(domain, unnamed),
                        None => !lists_allowed(old, old.slots[a].ty, mask),
                    };
                    Some(Literal::Among(slot, Mask::of(grown, allowed)))
                }
                Literal::Within(_, low, high) if grown == domain => Some(Literal::Within(slot, low, high)),
                Literal::Compare(_, _, outcomes) => Some(Literal::Compare(slot, slot_here(b)?, outcomes)),
                _ => None,
            }
        };
        let cube = Cube::new(new, lemma.cube.literals().iter().map(literal_here).collect::<Option<Vec<_>>>()?);
        let count_here = |count: &Count| {
            let first = slot_here(count.channel.first)?;
            let channel = self
                .channels
                .iter()
                .chain(&self.rosters)
                .find(|it| it.first == first && discriminant(&it.kind) == discriminant(&count.channel.kind))?;
            let tests: Option<Vec<_>> = count.tests().map(|test| literal_here(&test)?.as_among()).collect();
            Some(Count::new(new, *channel, count.bound, tests?))
        };
        let cube = cube.with_counts(lemma.cube.counts().iter().map(count_here).collect::<Option<Vec<_>>>()?);
        let was_quantified = |ty: &TypeId| lemma.quantified.iter().any(|&o| old.types.name(o) == new.types.name(*ty));
        let quantified = self.types.iter().copied().filter(was_quantified).collect_vec();
        self.can_quantify(&cube, &quantified).then_some(Lemma { cube, quantified })
    }
}
