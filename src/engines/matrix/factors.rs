//! The conjuncts' factors, by the slots that they read. A conjunct about all pairs of devices has a factor for each pair,
//! and a step disturbs few of them.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use crate::lang::model::{ConjunctId, SlotId};
use crate::semantics::symbolic::{Bool, Reach, Terms};

pub struct Factors {
    /// In the order of the conjuncts.
    all: Vec<(ConjunctId, Bool)>,
    /// For each slot, positions in `all`.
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

    /// For each conjunct, its factors that read one of the slots.
    pub fn reading(&self, slots: impl Iterator<Item = SlotId>) -> Vec<Vec<Bool>> {
        let mut found = vec![Vec::new(); self.reads.len()];
        for &position in slots.map(|slot| &self.readers[slot]).kmerge().dedup() {
            let (conjunct, factor) = self.all[position as usize];
            found[conjunct].push(factor);
        }
        found
    }
}
