//! Choosing a store's tree from the states that it holds.
//!
//! Sharing pays when each node has far fewer values than its parent, so words that change together must lie together.
//! As in Huffman's code, the two groups of words that have the fewest values between them are joined, again and again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::shape::Plan;
use super::{COMMIT_EVERY, Place, Store};
use crate::base::budget::Budget;

/// The tree is fitted when the store has reached each of these sizes. Each time, all states are stored again.
const SIZES: [usize; 2] = [1 << 18, 1 << 22];
/// It is left alone while the states take at most this many bytes each.
const GOOD_BYTES: usize = 20;
/// At most one in this many states is looked at, so that fitting takes a small share of the search.
const SAMPLED_SHARE: usize = 8;
/// More words than this start in groups of neighbours.
const MOST_GROUPS: usize = 96;
/// A group of up to so many words becomes one leaf if it has few values.
const MOST_IN_LEAF: usize = 8;
const FEW_VALUES: usize = 512;

struct Group {
    plan: Plan,
    /// A hash of its words in each sampled state.
    hashes: Vec<u32>,
    /// Roughly.
    values: usize,
}

fn combined(first: u32, second: u64) -> u32 {
    let mixed = (second ^ second >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(first.into());
    ((mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32) as u32
}

fn joint<'a>(first: &'a Group, second: &'a Group) -> impl ExactSizeIterator<Item = u32> + 'a {
    first.hashes.iter().zip(&second.hashes).map(|(&first, &second)| combined(first, second.into()))
}

fn count_values(hashes: impl ExactSizeIterator<Item = u32>) -> usize {
    let mut seen = FixedBitSet::with_capacity((hashes.len() * 4).next_power_of_two());
    let mask = seen.len() - 1;
    hashes.for_each(|hash| seen.insert(hash as usize & mask));
    seen.count_ones(..)
}

impl Group {
    fn new(plan: Plan, hashes: Vec<u32>) -> Group {
        Group { plan, values: count_values(hashes.iter().copied()), hashes }
    }

    fn join(self, other: Group) -> Group {
        let (hashes, words) = (joint(&self, &other).collect_vec(), [self.plan.words(), other.plan.words()].concat());
        let joined = Group::new(Plan::Pair(self.plan.into(), other.plan.into()), hashes);
        let is_leaf = words.len() <= MOST_IN_LEAF && joined.values <= FEW_VALUES;
        if is_leaf { Group { plan: Plan::Leaf(words), ..joined } } else { joined }
    }
}

/// How many values two groups have between them. Counting is put off while the lower bound rules them out.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    values: usize,
    is_only_a_bound: bool,
    groups: [usize; 2],
}

fn join_all(groups: Vec<Group>) -> Option<Plan> {
    let (mut joinable, mut candidates) = (Vec::new(), BinaryHeap::new());
    groups.into_iter().for_each(|group| offer(group, &mut joinable, &mut candidates));
    while let Some(Reverse(Candidate { is_only_a_bound, groups: [a, b], .. })) = candidates.pop() {
        let (Some(first), Some(second)) = (&joinable[a], &joinable[b]) else { continue };
        if is_only_a_bound {
            let values = count_values(joint(first, second));
            candidates.push(Reverse(Candidate { values, is_only_a_bound: false, groups: [a, b] }));
        } else {
            let joined = joinable[a].take()?.join(joinable[b].take()?);
            offer(joined, &mut joinable, &mut candidates);
        }
    }
    joinable.pop().flatten().map(|group| group.plan)
}

fn offer(group: Group, joinable: &mut Vec<Option<Group>>, candidates: &mut BinaryHeap<Reverse<Candidate>>) {
    for (position, other) in joinable.iter().enumerate() {
        candidates.extend(other.as_ref().map(|other| {
            let values = group.values.max(other.values);
            Reverse(Candidate { values, is_only_a_bound: true, groups: [position, joinable.len()] })
        }));
    }
    joinable.push(Some(group));
}

impl Store {
    /// Call it after a commit. The states keep their numbers, and it gives up if the budget ends.
    pub fn fit_if_due(&mut self, budget: &Budget) {
        let len = self.len();
        if self.shape.root() == 0 || !SIZES.iter().any(|&size| self.shaped_at < size && size <= len) {
            return;
        }
        self.shaped_at = len;
        if self.memory() <= len * GOOD_BYTES {
            return;
        }
        let fitted = join_all(self.sample()).filter(|plan| matches!(plan, Plan::Pair(..)) && *plan != self.shape.plan);
        if let Some(store) = fitted.and_then(|plan| self.stored_again(plan, budget)) {
            *self = store;
        }
    }

    /// The words of the latest states. Those that never differ make one group.
    fn sample(&self) -> Vec<Group> {
        let (words, count) = (self.shape.leaf_of_word.len(), self.len() / SAMPLED_SHARE);
        let (sampled, mut place) = (self.len() - count..self.len(), Place::new(vec![0; words]));
        let mut differs = vec![false; words];
        self.go_to(sampled.start, &mut place, |_, _, _| {});
        sampled.clone().for_each(|id| self.go_to(id, &mut place, |word, old, new| differs[word] |= old != new));
        let (busy, idle): (Vec<u32>, Vec<u32>) = (0..words as u32).partition(|&word| differs[word as usize]);
        let parts = busy.chunks(busy.len().div_ceil(MOST_GROUPS).max(1)).collect_vec();
        let mut columns = parts.iter().map(|_| Vec::with_capacity(count)).collect_vec();
        for id in sampled {
            self.go_to(id, &mut place, |_, _, _| {});
            for (part, column) in parts.iter().zip(&mut columns) {
                column.push(part.iter().fold(0, |hash, &word| combined(hash, place.words[word as usize])));
            }
        }
        let groups = parts.iter().zip(columns).map(|(part, hashes)| Group::new(Plan::balanced(part), hashes));
        groups.chain((!idle.is_empty()).then(|| Group::new(Plan::balanced(&idle), vec![0; count]))).collect()
    }

    /// `None` if that would take more memory.
    fn stored_again(&self, plan: Plan, budget: &Budget) -> Option<Store> {
        let mut store = Store::shaped(plan, self.bytes, self.shaped_at);
        let mut place = Place::new(vec![0; self.shape.leaf_of_word.len()]);
        for ids in &(0..self.len()).chunks(COMMIT_EVERY) {
            for id in ids {
                self.go_to(id, &mut place, |_, _, _| {});
                store.add(&place.words, usize::MAX).then_some(())?;
            }
            store.commit();
            budget.check().and_then(|()| budget.check_memory(self.memory() + store.memory())).ok()?;
            (store.memory() < self.memory()).then_some(())?;
        }
        Some(store)
    }
}
