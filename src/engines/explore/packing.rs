//! The slots that matter, as bit fields in a few words.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::lang::model::{Model, SlotId};

/// Where one slot lies. One that is left out has an empty mask.
#[derive(Clone, Copy, Default)]
struct BitField {
    low: i64,
    /// Not shifted.
    mask: u64,
    word: u32,
    shift: u32,
}

pub struct Packing {
    slots: Vec<SlotId>,
    /// One for each slot of the model.
    fields: Vec<BitField>,
    pub words: usize,
    /// The high bytes of the last word, past this many in all, are zero.
    pub bytes: usize,
}

impl Packing {
    pub fn new(model: &Model, slots: &[SlotId]) -> Packing {
        let bits = |slot: SlotId| 64 - (model.slots[slot].domain.size() - 1).leading_zeros();
        let mut fields = vec![BitField::default(); model.slots.len()];
        let slots = slots.iter().copied().filter(|&slot| bits(slot) > 0).collect_vec();
        // Widest first, each in the first word that has room.
        let mut used = vec![0];
        for &slot in slots.iter().sorted_by_key(|&&slot| Reverse(bits(slot))) {
            let word = used.iter().position(|used| used + bits(slot) <= 64).unwrap_or(used.len());
            used.resize(used.len().max(word + 1), 0);
            let (low, mask) = (model.slots[slot].domain.low, u64::MAX >> (64 - bits(slot)));
            fields[slot] = BitField { low, mask, word: word as u32, shift: used[word] };
            used[word] += bits(slot);
        }
        let words = used.len();
        Packing { slots, fields, words, bytes: (words - 1) * 8 + used[words - 1].div_ceil(8).max(1) as usize }
    }

    /// Does nothing for a slot that is left out.
    #[inline]
    pub fn set(&self, packed: &mut [u64], slot: SlotId, value: i64) {
        let BitField { low, mask, word, shift } = self.fields[slot];
        let word = &mut packed[word as usize];
        *word = *word & !(mask << shift) | (value.wrapping_sub(low) as u64 & mask) << shift;
    }

    pub fn pack(&self, state: &[i64], packed: &mut [u64]) {
        self.slots.iter().for_each(|&slot| self.set(packed, slot, state[slot]));
    }

    /// The slots that are left out keep their values.
    pub fn unpack(&self, packed: &[u64], state: &mut [i64]) {
        for &slot in &self.slots {
            let BitField { low, mask, word, shift } = self.fields[slot];
            state[slot] = low.wrapping_add((packed[word as usize] >> shift & mask) as i64);
        }
    }
}
