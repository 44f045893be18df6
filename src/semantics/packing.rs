//! The slots that matter, as bit fields in a few words.
//!
//! A slot at its default is all zeros, and neighbours stay together. So an empty queue is empty words, and a step
//! changes few words.

use std::ops::Range;

use itertools::Itertools;

use crate::lang::model::{Model, PathPart, Slot, SlotId};

/// Some adjacent bits of one word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bits {
    /// Not shifted.
    pub mask: u64,
    pub word: u32,
    pub shift: u32,
}

impl Bits {
    #[inline(always)]
    pub fn get(self, packed: &[u64]) -> u64 {
        packed[self.word as usize] >> self.shift & self.mask
    }

    #[inline(always)]
    pub fn set(self, packed: &mut [u64], value: u64) {
        let word = &mut packed[self.word as usize];
        *word = *word & !self.in_place() | (value & self.mask) << self.shift;
    }

    /// The mask within the word.
    #[inline(always)]
    pub fn in_place(self) -> u64 {
        self.mask << self.shift
    }
}

/// Where one slot lies. One that is left out has an empty mask.
#[derive(Clone, Copy, Default)]
struct Field {
    bits: Bits,
    default: i64,
}

/// Slots of one variable, array element or queue entry, with no array among them, that share a word. The first has
/// the highest bits. Elements with the same slots are cut into the same pieces.
pub struct Piece {
    pub bits: Bits,
    pub slots: Vec<SlotId>,
}

pub struct Packing {
    /// One for each slot of the model.
    fields: Vec<Field>,
    /// In the order of the slots, and so of the words.
    pub pieces: Vec<Piece>,
    /// For each bit of each word that is in use, its slot.
    owners: Vec<u32>,
    pub words: usize,
    /// The high bytes of the last word, past this many in all, are zero.
    pub bytes: usize,
}

fn width(slot: &Slot) -> u32 {
    64 - (slot.domain.size() - 1).leading_zeros()
}

fn ones(width: u32) -> u64 {
    u64::MAX >> (64 - width)
}

/// The path to the innermost array element or queue entry that has siblings and holds the slot.
fn innermost_element<'s>(model: &Model, slot: &'s Slot) -> &'s [PathPart] {
    let has_siblings = |part: &PathPart| match part {
        PathPart::Element(index, _) => model.types.domain(*index).size() > 1,
        part => matches!(part, PathPart::Entry(_)),
    };
    &slot.path[..slot.path.iter().rposition(has_siblings).map_or(0, |last| last + 1)]
}

/// The slots of each piece.
fn cut(model: &Model, slots: &[SlotId]) -> Vec<Vec<SlotId>> {
    let mut pieces: Vec<Vec<SlotId>> = Vec::new();
    let place = |&slot: &SlotId| (model.slots[slot].var, innermost_element(model, &model.slots[slot]));
    for (_, element) in &slots.iter().copied().filter(|&slot| width(&model.slots[slot]) > 0).chunk_by(place) {
        let mut room = 0;
        for slot in element {
            let bits = width(&model.slots[slot]);
            match pieces.last_mut().filter(|_| bits <= room) {
                Some(piece) => piece.push(slot),
                None => {
                    pieces.push(vec![slot]);
                    room = 64;
                }
            }
            room -= bits;
        }
    }
    pieces
}

impl Packing {
    /// `slots` is in ascending order.
    pub fn new(model: &Model, slots: &[SlotId]) -> Packing {
        let unplaced = |slot: &Slot| Field { bits: Bits::default(), default: slot.domain.default_value() };
        let (mut fields, mut pieces) = (model.slots.iter().map(unplaced).collect_vec(), Vec::new());
        let (mut word, mut used, mut owners) = (0, 0, Vec::new());
        for slots in cut(model, slots) {
            let total: u32 = slots.iter().map(|&slot| width(&model.slots[slot])).sum();
            if used + total > 64 {
                (word, used) = (word + 1, 0);
                owners.resize(word as usize * 64, 0);
            }
            let bits = Bits { mask: ones(total), word, shift: used };
            for &slot in slots.iter().rev() {
                let width = width(&model.slots[slot]);
                fields[slot].bits = Bits { mask: ones(width), word, shift: used };
                owners.extend(std::iter::repeat_n(slot as u32, width as usize));
                used += width;
            }
            pieces.push(Piece { bits, slots });
        }
        let (words, bytes) = (word as usize + 1, word as usize * 8 + used.div_ceil(8).max(1) as usize);
        Packing { fields, pieces, owners, words, bytes }
    }

    /// They hold the slot's value less its default. A slot that is left out has none.
    #[inline(always)]
    pub fn bits(&self, slot: SlotId) -> Bits {
        self.fields[slot].bits
    }

    /// The positions in [`Self::pieces`] of those that start within `slots`.
    pub fn pieces_within(&self, slots: Range<SlotId>) -> Range<usize> {
        let first_from = |slot| self.pieces.partition_point(|piece| piece.slots[0] < slot);
        first_from(slots.start)..first_from(slots.end)
    }

    /// The default, for a slot that is left out.
    #[inline(always)]
    pub fn get(&self, packed: &[u64], slot: SlotId) -> i64 {
        let Field { bits, default } = self.fields[slot];
        default.wrapping_add(bits.get(packed) as i64)
    }

    /// Does nothing for a slot that is left out.
    #[inline(always)]
    pub fn set(&self, packed: &mut [u64], slot: SlotId, value: i64) {
        let Field { bits, default } = self.fields[slot];
        bits.set(packed, value.wrapping_sub(default) as u64);
    }

    fn slots(&self) -> impl Iterator<Item = SlotId> {
        self.pieces.iter().flat_map(|piece| &piece.slots).copied()
    }

    pub fn pack(&self, state: &[i64], packed: &mut [u64]) {
        self.slots().for_each(|slot| self.set(packed, slot, state[slot]));
    }

    /// The slots that are left out keep their values.
    pub fn unpack(&self, packed: &[u64], state: &mut [i64]) {
        self.slots().for_each(|slot| state[slot] = self.get(packed, slot));
    }

    /// Updates `state`, which had `old` as that word, for its being `new`.
    #[inline]
    pub fn unpack_change(&self, word: usize, old: u64, new: u64, state: &mut [i64]) {
        let mut changed = old ^ new;
        while changed != 0 {
            let slot = self.owners[word * 64 + changed.trailing_zeros() as usize] as usize;
            let Field { bits, default } = self.fields[slot];
            state[slot] = default.wrapping_add((new >> bits.shift & bits.mask) as i64);
            changed &= !bits.in_place();
        }
    }
}
