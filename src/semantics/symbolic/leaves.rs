//! A deep choice between values, as a flat list of cases.
//!
//! A rule that dispatches gives a slot a value with a level for each case. Following those levels for every set of values
//! that is asked about takes far more gates than stating each case's condition once.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::terms::{Bool, Int, IntNode, Terms};
use crate::lang::model::Tags;

/// Shallower terms keep their shape, which simplifies better.
const LEAST_DEPTH: u16 = 6;

/// The values under all the `If`s of a term, each with the condition that picks it. Just one holds.
pub(super) type Leaves = Arc<[(Int, Bool)]>;

impl Terms {
    /// As [`Self::among`], for a finished value that many questions are asked about.
    pub fn result_among(&mut self, term: Int, tags: &Tags) -> Bool {
        if self.ints[term.index()].depth < LEAST_DEPTH {
            return self.among(term, tags);
        }
        let cases: Vec<(Bool, Bool)> =
            self.leaves(term).iter().map(|&(leaf, picked)| (picked, self.among(leaf, tags))).collect();
        let with = |truth| cases.iter().filter(|&&(_, is_among)| is_among == truth).count();
        let lists_others = with(Bool::TRUE) > with(Bool::FALSE);
        let options: Vec<Bool> =
            cases.iter().map(|&(picked, is_among)| self.and([picked, is_among.negated_if(lists_others)])).collect();
        self.or(options).negated_if(lists_others)
    }

    fn leaves(&mut self, term: Int) -> Leaves {
        if let Some(known) = self.leaves.get(&term) {
            return known.clone();
        }
        // A term comes after its parts, so all the ways to the last one are known.
        let (mut ways, mut leaves) = (BTreeMap::from([(term, vec![Bool::TRUE])]), Vec::new());
        while let Some((part, conditions)) = ways.pop_last() {
            match (self.or(conditions), self.int_node(part)) {
                (Bool::FALSE, _) => {}
                (reached, IntNode::If(condition, then, otherwise)) => {
                    ways.entry(then).or_default().push(self.and([reached, condition]));
                    ways.entry(otherwise).or_default().push(self.and([reached, !condition]));
                }
                (reached, _) => leaves.push((part, reached)),
            }
        }
        self.leaves.entry(term).or_insert(leaves.into()).clone()
    }
}
