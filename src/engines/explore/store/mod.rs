//! The set of states found, stored exactly and numbered in the order found.
//!
//! States share their parts, as in Laarman, van de Pol and Weber's tree compression. The words of a state are the
//! leaves of a binary tree. Each node has a table of the values that it has had: some words for a leaf, and the
//! numbers of its children's values for any other. A state's number is that of its root, which takes eight bytes.

mod fit;
mod increments;
mod index;
mod lookups;
mod shape;
mod table;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicU64, Ordering};

use smallvec::SmallVec;

use super::StateId;
use crate::semantics::packing::Packing;
pub use increments::Mark;
pub use lookups::{Located, Lookups, Unseen};
use shape::{Node, Plan, Shape};
use table::{MISSING, Table};

/// Below the root, the numbers from this one on are kept for [`Unseen`].
const PROVISIONAL: u32 = 1 << 31;
/// Those who add states commit at least this often, so that the tables of recent keys stay small.
const COMMIT_EVERY: usize = 1 << 14;

type Key = SmallVec<[u64; 8]>;

fn pair(left: u32, right: u32) -> u64 {
    u64::from(left) << 32 | u64::from(right)
}

fn halves(pair: u64) -> (u32, u32) {
    ((pair >> 32) as u32, pair as u32)
}

/// A state, with the number of each node's value if it came from a store.
pub struct Place {
    words: Vec<u64>,
    ids: Vec<u32>,
    /// The [`Store::edition`] that the numbers are of.
    edition: Option<u64>,
}

impl Place {
    pub fn new(words: Vec<u64>) -> Place {
        Place { words, ids: Vec::new(), edition: None }
    }

    #[inline(always)]
    pub fn words(&self) -> &[u64] {
        &self.words
    }
}

/// Any number of threads may look states up. Between such rounds, one thread adds what they missed, and commits.
pub struct Store {
    shape: Shape,
    /// One for each node.
    tables: Vec<Table>,
    /// Of a whole state.
    bytes: usize,
    /// No other store has it, and a new shape gets a new one.
    edition: u64,
    /// The number of states when the shape was chosen.
    shaped_at: usize,
}

impl Store {
    pub fn new(packing: &Packing) -> Store {
        Store::shaped(Plan::balanced(&(0..packing.words as u32).collect::<Vec<_>>()), packing.bytes, 0)
    }

    fn shaped(plan: Plan, bytes: usize, shaped_at: usize) -> Store {
        static EDITIONS: AtomicU64 = AtomicU64::new(0);
        let shape = Shape::new(plan);
        let key_bytes = |node: &Node| match node {
            Node::Leaf(_) if shape.root() == 0 => bytes,
            Node::Leaf(words) => words.len() * 8,
            Node::Pair(..) => 8,
        };
        let tables = shape.nodes.iter().map(|node| Table::new(key_bytes(node))).collect();
        Store { shape, tables, bytes, edition: EDITIONS.fetch_add(1, Ordering::Relaxed), shaped_at }
    }

    pub fn len(&self) -> usize {
        self.tables[self.shape.root()].len()
    }

    pub fn memory(&self) -> usize {
        self.tables.iter().map(Table::memory).sum()
    }

    pub fn read(&self, id: StateId, packed: &mut [u64]) {
        self.descend(self.shape.root(), id as u32, &mut |_, _| true, &mut |word, value| packed[word] = value);
    }

    /// Makes `place` that of a state, and tells of each word that changes, with its old value and its new one.
    #[inline]
    pub fn go_to(&self, id: StateId, place: &mut Place, mut changed: impl FnMut(usize, u64, u64)) {
        let Place { words, ids, edition } = place;
        if edition.replace(self.edition) != Some(self.edition) {
            *ids = vec![MISSING; self.tables.len()];
        }
        let mut differs = |node: usize, id| std::mem::replace(&mut ids[node], id) != id;
        self.descend(self.shape.root(), id as u32, &mut differs, &mut |word, new| {
            changed(word, std::mem::replace(&mut words[word], new), new);
        });
    }

    /// Gives the words under a node, except under those that `enters` refuses.
    fn descend(
        &self,
        node: usize,
        id: u32,
        enters: &mut impl FnMut(usize, u32) -> bool,
        found: &mut impl FnMut(usize, u64),
    ) {
        if !enters(node, id) {
            return;
        }
        let key = self.tables[node].key(id);
        match &self.shape.nodes[node] {
            Node::Leaf(words) => words.iter().zip(key).for_each(|(&word, value)| found(word as usize, value)),
            &Node::Pair(left, right) => key.map(halves).for_each(|(left_id, right_id)| {
                self.descend(left, left_id, enters, found);
                self.descend(right, right_id, enters, found);
            }),
        }
    }

    /// Sees only what has been committed. [`Lookups`] is faster for the successors of stored states.
    pub fn find(&self, packed: &[u64]) -> Option<StateId> {
        self.find_under(self.shape.root(), packed).map(|id| id as usize)
    }

    fn find_under(&self, node: usize, packed: &[u64]) -> Option<u32> {
        let table = &self.tables[node];
        match &self.shape.nodes[node] {
            Node::Leaf(words) => table.find(&words.iter().map(|&word| packed[word as usize]).collect::<Key>()),
            &Node::Pair(left, right) => {
                table.find(&[pair(self.find_under(left, packed)?, self.find_under(right, packed)?)])
            }
        }
    }

    /// Adds a state, unless it is there. False if that would make more than `most`.
    pub fn add(&mut self, packed: &[u64], most: usize) -> bool {
        let mut ids: SmallVec<[u32; 64]> = SmallVec::new();
        for node in 0..self.tables.len() {
            let key: Key = match &self.shape.nodes[node] {
                Node::Leaf(words) => words.iter().map(|&word| packed[word as usize]).collect(),
                &Node::Pair(left, right) => Key::from_elem(pair(ids[left], ids[right]), 1),
            };
            let Some(id) = self.tables[node].find(&key).or_else(|| self.add_key(node, &key, most)) else {
                return false;
            };
            ids.push(id);
        }
        true
    }

    #[inline]
    fn add_key(&mut self, node: usize, key: &[u64], most_states: usize) -> Option<u32> {
        let most = if node == self.shape.root() { most_states } else { PROVISIONAL as usize - 1 };
        self.tables[node].add(key, most)
    }

    /// Lets look-ups see what was added.
    pub fn commit(&mut self) {
        self.tables.iter_mut().for_each(Table::commit);
    }
}
