//! One exact representative for each class of symmetric states.
//!
//! The values of all symmetric types are *points*. Each gets a colour from what the state says about it, in a way that
//! no renaming changes, and the points of a type are then put in the order of their colours. Points of one colour
//! that can be swapped without changing the state may go in any order. Otherwise each in turn is given a colour of its
//! own, and the least of the resulting states is taken.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Permutation, Placement};
use crate::lang::model::{Model, PathPart, Slot, SlotId, State, TypeId};

type Point = usize;

/// A slot that some permutation moves or changes.
struct Mover {
    slot: SlotId,
    /// The slot that it is when all its coordinates are the first point of their types.
    origin: SlotId,
    /// The same for all slots that a permutation may exchange it with.
    class: SlotId,
    /// Each with its stride.
    coordinates: SmallVec<[(Point, usize); 2]>,
    /// The first point of the type that it holds.
    holds: Option<Point>,
}

/// All permutations of some index types, acting on some slots.
pub struct Group<'m> {
    model: &'m Model,
    types: Vec<(TypeId, Range<Point>)>,
    movers: Vec<Mover>,
    /// For each point, its position in its type.
    identity: Vec<u8>,
    /// Present if a permutation can leave a bag unsorted. It lists the slots outside the group's, which must not
    /// affect the sorting.
    resorting: Option<Vec<SlotId>>,
}

impl<'m> Group<'m> {
    /// `slots` must be closed under the permutations, as [`super::Symmetry::candidates`] has seen to.
    pub fn new(model: &'m Model, symmetric: &[TypeId], slots: &[SlotId]) -> Self {
        let (mut types, mut identity) = (Vec::new(), Vec::new());
        for &ty in symmetric {
            let first = identity.len();
            identity.extend(model.types.domain(ty).values().map(|value| (value - 1) as u8));
            types.push((ty, first..identity.len()));
        }
        let first_point = |ty| types.iter().find(|(known, _)| *known == ty).map(|(_, points)| points.start);
        let placements = Placement::of_state(model);
        let resorts = model.has_unordered_bags() && symmetric.iter().any(|&ty| model.types.orders_a_bag(ty));
        let mut classes = FxHashMap::default();
        let movers = slots.iter().filter_map(|&slot| {
            let Placement { coordinates, holds } = &placements[slot];
            let points = coordinates.iter().filter_map(|c| Some((first_point(c.ty)? + c.value as usize - 1, c.stride)));
            let (coordinates, holds): (SmallVec<[_; 2]>, _) = (points.collect(), holds.and_then(first_point));
            let origin =
                coordinates.iter().fold(slot, |slot, &(point, stride)| slot - identity[point] as usize * stride);
            // Sorting moves a message to any cell of its bag.
            let Slot { var, path, .. } = &model.slots[origin];
            let steps = path.iter().filter(|part| !resorts || !matches!(part, PathPart::Entry(_)));
            let class = *classes.entry((var, steps.collect::<Vec<_>>())).or_insert(origin);
            (holds.is_some() || !coordinates.is_empty()).then_some(Mover { slot, origin, class, coordinates, holds })
        });
        let others = || (0..model.slots.len()).filter(|slot| slots.binary_search(slot).is_err()).collect();
        Group { model, movers: movers.collect(), types, identity, resorting: resorts.then(others) }
    }

    /// The permutations that [`Canonicalizer::ranks`] stands for.
    pub fn permutations(&self, ranks: &[u8]) -> Vec<Permutation> {
        let images = |points: &Range<Point>| ranks[points.clone()].iter().map(|&rank| i64::from(rank) + 1).collect();
        self.types.iter().map(|(ty, points)| Permutation { ty: *ty, images: images(points) }).collect()
    }

    pub fn generators(&self) -> Vec<Permutation> {
        self.types.iter().flat_map(|(ty, _)| Permutation::generators(&self.model.types, *ty)).collect()
    }

    /// The point that a slot holds, unless it is `none` or absent.
    #[inline]
    fn held(&self, mover: &Mover, state: &[i64]) -> Option<Point> {
        let (first, value) = (mover.holds?, state[mover.slot]);
        (value > 1 || value == 1 && self.model.is_present(mover.slot, state)).then(|| first + value as usize - 1)
    }

    /// Where a slot goes when each point is given its rank, and what it then holds.
    #[inline]
    fn moved(&self, mover: &Mover, state: &[i64], ranks: &[u8]) -> (SlotId, i64) {
        let slot =
            mover.coordinates.iter().fold(mover.origin, |slot, &(at, stride)| slot + ranks[at] as usize * stride);
        (slot, self.held(mover, state).map_or(state[mover.slot], |point| i64::from(ranks[point]) + 1))
    }

    fn permute(&self, state: &[i64], ranks: &[u8], image: &mut State) {
        state.clone_into(image);
        for mover in &self.movers {
            let (slot, value) = self.moved(mover, state, ranks);
            image[slot] = value;
        }
        if self.resorting.is_some() {
            self.model.sort_bags(image);
        }
    }

    /// Adds to each point's colour the slots that name it, with the colours of the other points that they name.
    fn refine(&self, state: &[i64], colours: &[u64], refined: &mut [u64]) {
        refined.iter_mut().zip(colours).for_each(|(refined, &colour)| *refined = mix(colour));
        for mover in &self.movers {
            let held = self.held(mover, state);
            let content = held.map_or(state[mover.slot] as u64, |point| !colours[point]);
            let own = mix(content ^ (mover.class as u64 + 1) << 44);
            if let (&[(point, _)], None) = (&mover.coordinates[..], held) {
                refined[point] = refined[point].wrapping_add(own);
                continue;
            }
            let mut colour = mover.coordinates.iter().fold(own, |colour, &(point, _)| mix(colour ^ colours[point]));
            for point in mover.coordinates.iter().map(|&(point, _)| point).chain(held) {
                colour = mix(colour);
                refined[point] = refined[point].wrapping_add(colour);
            }
        }
    }
}

fn mix(value: u64) -> u64 {
    let product = u128::from(value ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

type Colours = SmallVec<[u64; 16]>;

/// One thread's room for finding representatives.
pub struct Canonicalizer<'g> {
    group: &'g Group<'g>,
    /// Whether `best` is of the current state yet.
    has_best: bool,
    best: State,
    best_ranks: Vec<u8>,
    candidate: State,
    /// The identity, between uses.
    swap: Vec<u8>,
}

impl<'g> Canonicalizer<'g> {
    pub fn new(group: &'g Group<'g>) -> Self {
        let (best_ranks, swap) = (group.identity.clone(), group.identity.clone());
        Canonicalizer { group, has_best: false, best: Vec::new(), best_ranks, candidate: Vec::new(), swap }
    }

    /// The representative. Only the group's slots are permuted.
    pub fn canonical(&mut self, state: &[i64]) -> &[i64] {
        self.has_best = false;
        let (model, mut state) = (self.group.model, Cow::Borrowed(state));
        if let Some(others) = &self.group.resorting {
            others.iter().for_each(|&slot| state.to_mut()[slot] = model.slots[slot].domain.default_value());
            model.sort_bags(state.to_mut());
        }
        self.descend(&state, &Colours::from_elem(0, self.swap.len()));
        &self.best
    }

    /// The position that each point took in the latest representative.
    pub fn ranks(&self) -> &[u8] {
        &self.best_ranks
    }

    fn descend(&mut self, state: &[i64], coarse: &Colours) {
        let (group, mut colours) = (self.group, coarse.clone());
        group.refine(state, coarse, &mut colours);
        let mut order: SmallVec<[Point; 16]> = (0..colours.len()).collect();
        for (_, points) in &group.types {
            order[points.clone()].sort_unstable_by_key(|&point| colours[point]);
        }
        let cells = group.types.iter().map(|(_, points)| &order[points.clone()]);
        for cell in cells.flat_map(|points| points.chunk_by(|&a, &b| colours[a] == colours[b])) {
            let mut distinct: SmallVec<[Point; 8]> = SmallVec::new();
            for &point in cell {
                if !distinct.iter().any(|&other| self.can_swap(state, point, other)) {
                    distinct.push(point);
                }
            }
            if distinct.len() > 1 {
                for point in distinct {
                    let mut split = colours.clone();
                    split[point] = !split[point];
                    self.descend(state, &split);
                }
                return;
            }
        }
        self.offer(state, &order);
    }

    fn can_swap(&mut self, state: &[i64], a: Point, b: Point) -> bool {
        self.swap.swap(a, b);
        let unchanged = if self.group.resorting.is_some() {
            self.group.permute(state, &self.swap, &mut self.candidate);
            self.candidate == state
        } else {
            let mut images = self.group.movers.iter().map(|mover| self.group.moved(mover, state, &self.swap));
            images.all(|(slot, value)| state[slot] == value)
        };
        self.swap.swap(a, b);
        unchanged
    }

    fn offer(&mut self, state: &[i64], order: &[Point]) {
        let mut ranks: SmallVec<[u8; 16]> = SmallVec::from_slice(&self.group.identity);
        order.iter().zip(&self.group.identity).for_each(|(&point, &rank)| ranks[point] = rank);
        self.group.permute(state, &ranks, &mut self.candidate);
        if !std::mem::replace(&mut self.has_best, true) || self.candidate < self.best {
            std::mem::swap(&mut self.best, &mut self.candidate);
            self.best_ranks.copy_from_slice(&ranks);
        }
    }
}
