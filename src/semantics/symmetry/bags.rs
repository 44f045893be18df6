//! Sorting the bags of a packed state again, after a permutation has renamed what is in them.

use std::ops::Range;

use itertools::Itertools;

use crate::lang::model::{BagExtent, Model, SlotId, TypeId};
use crate::semantics::packing::{Bits, Packing};

struct Bag {
    slots: Range<SlotId>,
    /// Those of each cell, end to end. A cell's first is zero just if the cell is empty.
    pieces: Vec<Bits>,
    /// For each piece of a cell, the bits to flip so that it compares as its slots do.
    signs: Vec<u64>,
}

pub(super) struct Bags(Vec<Bag>);

impl Bags {
    /// All cells of a bag must have the same slots packed.
    pub fn new(model: &Model, symmetric: &[TypeId], packing: &Packing) -> Bags {
        let extents = symmetric.iter().flat_map(|&ty| model.bags_upset_by(ty));
        let inner_first = extents.sorted_by_key(|bag| (bag.slots.len(), bag.slots.start));
        let bags =
            inner_first.dedup_by(|a, b| a.slots == b.slots).filter_map(|BagExtent { slots, cell_width, .. }| {
                let cell = &packing.pieces[packing.pieces_within(slots.start..slots.start + cell_width)];
                let signs =
                    cell.iter().map(|piece| u64::from(model.slots[piece.slots[0]].domain.low == i64::MIN) << 63);
                let pieces = packing.pieces[packing.pieces_within(slots.clone())].iter().map(|piece| piece.bits);
                (!cell.is_empty()).then(|| Bag { slots, pieces: pieces.collect(), signs: signs.collect() })
            });
        Bags(bags.collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, slot: SlotId) -> bool {
        self.0.iter().any(|bag| bag.slots.contains(&slot))
    }

    pub fn pieces(&self) -> impl Iterator<Item = Bits> {
        self.0.iter().flat_map(|bag| &bag.pieces).copied()
    }

    /// Gives the order of [`Model::sort_bags`].
    #[inline]
    pub fn sort(&self, state: &mut [u64]) {
        self.0.iter().for_each(|bag| bag.sort(state));
    }
}

impl Bag {
    fn sort(&self, state: &mut [u64]) {
        let cell = |position: usize| &self.pieces[position * self.signs.len()..][..self.signs.len()];
        for newest in 1..self.pieces.len() / self.signs.len() {
            if cell(newest)[0].get(state) == 0 {
                return;
            }
            for position in (1..=newest).rev() {
                let (earlier, later) = (cell(position - 1), cell(position));
                let key = |(bits, sign): (&Bits, &u64)| bits.get(state) ^ sign;
                if earlier.iter().zip(&self.signs).map(key).le(later.iter().zip(&self.signs).map(key)) {
                    break;
                }
                for (earlier, later) in earlier.iter().zip(later) {
                    let carried = earlier.get(state);
                    earlier.set(state, later.get(state));
                    later.set(state, carried);
                }
            }
        }
    }
}
