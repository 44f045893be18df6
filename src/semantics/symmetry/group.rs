//! The permutations of some index types, acting on packed states.
//!
//! The values of all the types are *points*. Only the pieces of a state that are not zero are looked at, so a state
//! of mostly empty queues is cheap.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bags::Bags;
use super::{Permutation, Placement};
use crate::lang::model::{Model, PathPart, Slot, SlotId, TypeId};
use crate::semantics::packing::{Bits, Packing, Piece};

pub(super) type Point = usize;

/// A slot that can hold a point.
struct Holder {
    slot: SlotId,
    /// Within its piece.
    shift: u32,
    mask: u64,
    /// The bits that stand for the type's first value. Lower ones are `none`.
    first_code: u64,
    first_point: Point,
    /// The first value is also the default, which the slot has when it is absent.
    may_be_absent: bool,
}

/// A piece that some permutation moves or changes.
struct Mover {
    bits: Bits,
    /// Its first slot, when all its coordinates are the first points of their types.
    origin: SlotId,
    /// The same for all pieces that a permutation may exchange it with.
    class: u64,
    /// Each with its stride in slots.
    coordinates: SmallVec<[(Point, usize); 2]>,
    holders: Vec<Holder>,
    /// It may hold a point although it is zero.
    matters_when_zero: bool,
}

/// The movers in one word.
struct Word {
    position: usize,
    mask: u64,
    movers: Range<usize>,
    matters_when_zero: bool,
}

/// A mover as it is in one state.
struct Occupied {
    mover: usize,
    /// Its bits, without the points.
    rest: u64,
    held: Range<usize>,
}

struct Held {
    point: Point,
    shift: u32,
    first_code: u64,
}

/// All that permutations can move or change in one state.
#[derive(Default)]
pub(super) struct Contents {
    occupied: Vec<Occupied>,
    held: Vec<Held>,
}

pub struct Group<'m> {
    model: &'m Model,
    packing: Arc<Packing>,
    pub(super) types: Vec<(TypeId, Range<Point>)>,
    movers: Vec<Mover>,
    words: Vec<Word>,
    /// For the first slot of each piece, where the piece lies.
    places: Vec<Bits>,
    /// For each point, its position in its type.
    pub(super) identity: Vec<u8>,
    /// Those that a permutation can leave unsorted.
    pub(super) bags: Bags,
    /// For each word, the bits on which the choice of a representative depends.
    deciding: Vec<u64>,
}

impl<'m> Group<'m> {
    /// The packed slots must be closed under the permutations, as [`super::Symmetry::candidates`] has seen to.
    pub fn new(model: &'m Model, symmetric: &[TypeId], packing: Arc<Packing>) -> Self {
        let (mut types, mut identity) = (Vec::new(), Vec::new());
        for &ty in symmetric {
            let first = identity.len();
            identity.extend(model.types.domain(ty).values().map(|value| (value - 1) as u8));
            types.push((ty, first..identity.len()));
        }
        let mut places = vec![Bits::default(); model.slots.len()];
        packing.pieces.iter().for_each(|piece| places[piece.slots[0]] = piece.bits);
        let (bags, deciding) = (Bags::new(model, symmetric, &packing), vec![0; packing.words]);
        let (movers, words) = (Vec::new(), Vec::new());
        let mut group = Group { model, packing, types, movers, words, places, identity, bags, deciding };
        group.find_movers();
        group
    }

    fn find_movers(&mut self) {
        let (placements, mut classes) = (Placement::of_state(self.model), FxHashMap::default());
        for piece in &self.packing.pieces {
            let Some(mut mover) = self.mover(piece, &placements) else { continue };
            // Sorting moves a message to any cell of its bag.
            let Slot { var, path, .. } = &self.model.slots[mover.origin];
            let is_sorted = self.bags.contains(mover.origin);
            let steps: Vec<_> = path.iter().filter(|part| !is_sorted || !matches!(part, PathPart::Entry(_))).collect();
            mover.class = mix(*classes.entry((var, steps)).or_insert(mover.origin) as u64);
            let (position, next) = (piece.bits.word as usize, self.movers.len());
            if self.words.last().is_none_or(|word| word.position != position) {
                self.words.push(Word { position, mask: 0, movers: next..next, matters_when_zero: false });
            }
            if let Some(word) = self.words.last_mut() {
                word.mask |= piece.bits.in_place();
                word.movers.end += 1;
                word.matters_when_zero |= mover.matters_when_zero;
            }
            self.movers.push(mover);
        }
        let optional = self.movers.iter().flat_map(|mover| &mover.holders).filter(|holder| holder.may_be_absent);
        let tags = optional.flat_map(|holder| self.model.ancestors(holder.slot)).map(|&(tag, _)| tag);
        let moved = self.movers.iter().map(|mover| mover.bits).chain(self.bags.pieces());
        for bits in moved.chain(tags.map(|slot| self.packing.bits(slot))) {
            self.deciding[bits.word as usize] |= bits.in_place();
        }
    }

    fn mover(&self, piece: &Piece, placements: &[Placement]) -> Option<Mover> {
        let first_point = |ty| self.types.iter().find(|(known, _)| *known == ty).map(|(_, points)| points.start);
        let coordinates = placements[piece.slots[0]].coordinates.iter();
        let coordinates: SmallVec<[_; 2]> =
            coordinates.filter_map(|c| Some((first_point(c.ty)? + c.value as usize - 1, c.stride))).collect();
        let back = |slot, &(point, stride): &(Point, usize)| slot - self.identity[point] as usize * stride;
        let origin = coordinates.iter().fold(piece.slots[0], back);
        let holder = |&slot: &SlotId| {
            let (first_point, bits) = (placements[slot].holds.and_then(first_point)?, self.packing.bits(slot));
            let Slot { domain, parent, .. } = &self.model.slots[slot];
            let (shift, first_code) = (bits.shift - piece.bits.shift, (1 - domain.low) as u64);
            let may_be_absent = first_code == 0 && parent.is_some();
            Some(Holder { slot, shift, mask: bits.mask, first_code, first_point, may_be_absent })
        };
        let holders: Vec<_> = piece.slots.iter().filter_map(holder).collect();
        let matters_when_zero =
            holders.iter().any(|holder| holder.first_code == 0 && !self.is_absent_when_zero(holder.slot, piece));
        let mover = Mover { bits: piece.bits, origin, class: 0, coordinates, holders, matters_when_zero };
        (!mover.holders.is_empty() || !mover.coordinates.is_empty()).then_some(mover)
    }

    fn is_absent_when_zero(&self, slot: SlotId, piece: &Piece) -> bool {
        self.model.slots[slot].parent.as_ref().is_some_and(|(parent, tags)| {
            piece.slots.contains(parent) && !tags.contains(self.model.slots[*parent].domain.default_value())
                || self.is_absent_when_zero(*parent, piece)
        })
    }

    fn is_present(&self, slot: SlotId, state: &[u64]) -> bool {
        let parent = self.model.slots[slot].parent.as_ref();
        parent.is_none_or(|(parent, tags)| {
            tags.contains(self.packing.get(state, *parent)) && self.is_present(*parent, state)
        })
    }

    /// The permutations that [`super::Canonicalizer::ranks`] stands for.
    pub fn permutations(&self, ranks: &[u8]) -> Vec<Permutation> {
        let images = |points: &Range<Point>| ranks[points.clone()].iter().map(|&rank| i64::from(rank) + 1).collect();
        self.types.iter().map(|(ty, points)| Permutation { ty: *ty, images: images(points) }).collect()
    }

    pub fn generators(&self) -> Vec<Permutation> {
        self.types.iter().flat_map(|(ty, _)| Permutation::generators(&self.model.types, *ty)).collect()
    }

    /// The ranks that rename nothing.
    pub fn identity(&self) -> &[u8] {
        &self.identity
    }

    /// Whether a representative is still one after these bits of a word are flipped.
    #[inline]
    pub fn ignores(&self, word: usize, flipped: u64) -> bool {
        self.deciding[word] & flipped == 0
    }

    pub(super) fn read(&self, state: &[u64], contents: &mut Contents) {
        contents.occupied.clear();
        contents.held.clear();
        for word in self.words.iter().filter(|word| state[word.position] & word.mask != 0 || word.matters_when_zero) {
            for (position, mover) in word.movers.clone().zip(&self.movers[word.movers.clone()]) {
                let (mut rest, first_held) = (mover.bits.get(state), contents.held.len());
                if rest == 0 && !mover.matters_when_zero {
                    continue;
                }
                for &Holder { slot, shift, mask, first_code, first_point, may_be_absent } in &mover.holders {
                    let code = rest >> shift & mask;
                    if code >= first_code && !(code == 0 && may_be_absent && !self.is_present(slot, state)) {
                        let point = first_point + (code - first_code) as usize;
                        contents.held.push(Held { point, shift, first_code });
                        rest &= !(mask << shift);
                    }
                }
                // Which cells of a bag are empty changes as it is sorted, so empty ones must not count.
                if rest != 0 || contents.held.len() > first_held {
                    contents.occupied.push(Occupied { mover: position, rest, held: first_held..contents.held.len() });
                }
            }
        }
    }

    /// Where a piece goes when each point is given its rank, and what it then holds.
    #[inline(always)]
    fn moved(&self, contents: &Contents, piece: &Occupied, ranks: &[u8]) -> (Bits, u64) {
        let mover = &self.movers[piece.mover];
        let slot =
            mover.coordinates.iter().fold(mover.origin, |slot, &(at, stride)| slot + ranks[at] as usize * stride);
        let renamed = |held: &Held| (held.first_code + u64::from(ranks[held.point])) << held.shift;
        (self.places[slot], contents.held[piece.held.clone()].iter().fold(piece.rest, |all, held| all | renamed(held)))
    }

    pub(super) fn permute(&self, state: &[u64], contents: &Contents, ranks: &[u8], image: &mut [u64]) {
        image.copy_from_slice(state);
        contents.occupied.iter().for_each(|piece| self.movers[piece.mover].bits.set(image, 0));
        for piece in &contents.occupied {
            let (bits, value) = self.moved(contents, piece, ranks);
            bits.set(image, value);
        }
        self.bags.sort(image);
    }

    /// Whether [`Self::permute`] would change nothing, before it sorts the bags.
    pub(super) fn fixes(&self, state: &[u64], contents: &Contents, ranks: &[u8]) -> bool {
        let mut images = contents.occupied.iter().map(|piece| self.moved(contents, piece, ranks));
        images.all(|(bits, value)| bits.get(state) == value)
    }

    /// Adds to each point's colour the pieces that name it, with the colours of the other points that they name.
    pub(super) fn refine(&self, contents: &Contents, colours: &[u64], refined: &mut [u64]) {
        refined.iter_mut().zip(colours).for_each(|(refined, &colour)| *refined = mix(colour));
        for piece in &contents.occupied {
            let (mover, held) = (&self.movers[piece.mover], &contents.held[piece.held.clone()]);
            let own = mix(piece.rest ^ mover.class);
            if let (&[(point, _)], []) = (&mover.coordinates[..], held) {
                refined[point] = refined[point].wrapping_add(own);
                continue;
            }
            let placed = mover.coordinates.iter().fold(own, |colour, &(point, _)| mix(colour ^ colours[point]));
            let mut colour =
                held.iter().fold(placed, |colour, held| mix(colour ^ colours[held.point] ^ u64::from(held.shift)));
            for point in mover.coordinates.iter().map(|&(point, _)| point).chain(held.iter().map(|held| held.point)) {
                colour = mix(colour);
                refined[point] = refined[point].wrapping_add(colour);
            }
        }
    }
}

#[inline(always)]
fn mix(value: u64) -> u64 {
    let product = u128::from(value ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}
