//! The conjuncts' factors, by the slots that they read. A conjunct about all pairs of devices has a factor for each pair,
//! and a step disturbs few of them.

use fixedbitset::FixedBitSet;

use crate::lang::model::{ConjunctId, SlotId};
use crate::semantics::symbolic::{Bool, Reach, Terms};

pub struct Factors {
    /// In the order of the conjuncts.
    all: Vec<(ConjunctId, Bool)>,
    /// For each slot, positions in `all`, in ascending order.
    readers: Vec<Vec<u32>>,
    /// For each conjunct, the slots that it reads.
    pub reads: Vec<FixedBitSet>,
}

impl Factors {
    pub fn new(terms: &Terms, conjuncts: &[Bool], slots: usize) -> Factors {
        let (mut all, mut readers, mut reads) = (Vec::new(), vec![Vec::new(); slots], Vec::new());
        let mut reach = Reach::default();
        for (conjunct, &term) in conjuncts.iter().enumerate() {
            let mut read = FixedBitSet::with_capacity(slots);
            for factor in terms.factors(term) {
                reach.clear();
                reach.bool(terms, factor);
                for slot in reach.variables.iter().map(|variable| variable.index()).filter(|&slot| slot < slots) {
                    read.insert(slot);
                    readers[slot].push(all.len() as u32);
                }
                all.push((conjunct, factor));
            }
            reads.push(read);
        }
        Factors { all, readers, reads }
    }

    /// Those of `conjuncts` that read one of the slots, in ascending order, each with its factors that do.
    pub fn reading(
        &self,
        slots: impl Iterator<Item = SlotId>,
        conjuncts: &FixedBitSet,
    ) -> Vec<(ConjunctId, Vec<Bool>)> {
        let Some((first, last)) = conjuncts.minimum().zip(conjuncts.maximum()) else { return Vec::new() };
        let [start, end] = [first, last + 1].map(|bound| self.all.partition_point(|&(conjunct, _)| conjunct < bound));
        let mut disturbed = FixedBitSet::with_capacity(end - start);
        for readers in slots.map(|slot| &self.readers[slot]) {
            let [from, to] = [start, end].map(|bound| readers.partition_point(|&position| (position as usize) < bound));
            readers[from..to].iter().for_each(|&position| disturbed.insert(position as usize - start));
        }
        let mut found: Vec<(ConjunctId, Vec<Bool>)> = Vec::new();
        for (conjunct, factor) in disturbed.ones().map(|offset| self.all[start + offset]) {
            match found.last_mut() {
                Some((latest, factors)) if *latest == conjunct => factors.push(factor),
                _ if conjuncts.contains(conjunct) => found.push((conjunct, vec![factor])),
                _ => {}
            }
        }
        found
    }
}
