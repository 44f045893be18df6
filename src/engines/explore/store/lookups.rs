//! Looking up many successors at once.
//!
//! A successor shares most nodes with the state that it came from, so only the others are looked up. That is done one
//! table at a time, so that the look-ups wait for memory together.

use super::shape::Node;
use super::table::MISSING;
use super::{PROVISIONAL, Place, Store, halves, pair};
use crate::base::budget::Stop;

/// Where a state that was looked up is.
#[derive(Clone, Copy)]
pub enum Located {
    Stored(u32),
    /// Its position among the numbers that [`Store::add_unseen`] gives.
    Unseen(u32),
}

/// Keys that the tables lack, each after its children's. A child that is among them is named by its position, plus
/// [`PROVISIONAL`].
#[derive(Default)]
pub struct Unseen {
    keys: Vec<u64>,
    /// The node of each key.
    nodes: Vec<u32>,
}

impl Unseen {
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn memory(&self) -> usize {
        size_of_val(&self.keys[..]) + size_of_val(&self.nodes[..])
    }

    #[inline]
    fn push(&mut self, node: usize, key: &[u64]) -> u32 {
        self.keys.extend(key.iter().copied());
        self.nodes.push(node as u32);
        self.nodes.len() as u32 - 1
    }
}

/// What is to be looked up in one node's table.
#[derive(Clone, Default)]
struct Column {
    rows: Vec<u32>,
    keys: Vec<u64>,
}

/// One thread's states that wait to be looked up, a row each.
#[derive(Default)]
pub struct Lookups {
    /// For each row and node, the number of its value, or [`MISSING`] while it waits.
    ids: Vec<u32>,
    rows: usize,
    columns: Vec<Column>,
    found: Vec<u32>,
}

impl Lookups {
    /// So many are still in the processor's cache when they are resolved.
    pub const BEST_AT_ONCE: usize = 256;

    /// `from` must have been loaded from the store since its latest commit.
    #[inline]
    pub fn push(&mut self, store: &Store, from: &Place, next: &[u64]) {
        let (shape, row) = (&store.shape, self.rows as u32);
        self.columns.resize(shape.nodes.len(), Column::default());
        self.ids.extend_from_slice(&from.ids);
        self.rows += 1;
        let ids = &mut self.ids[row as usize * shape.nodes.len()..];
        for (word, _) in from.words.iter().zip(next).enumerate().filter(|(_, (old, new))| old != new) {
            let leaf = shape.leaf_of_word[word];
            if let Node::Leaf(words) = &shape.nodes[leaf]
                && std::mem::replace(&mut ids[leaf], MISSING) != MISSING
            {
                self.columns[leaf].rows.push(row);
                self.columns[leaf].keys.extend(words.iter().map(|&word| next[word as usize]));
            }
        }
    }

    /// Looks up all that wait, and tells where each is, in the order in which they were pushed.
    pub fn resolve(
        &mut self,
        store: &Store,
        unseen: &mut Unseen,
        mut located: impl FnMut(Located),
    ) -> Result<(), Stop> {
        if self.rows == 0 {
            return Ok(());
        } else if unseen.nodes.len() + self.ids.len() >= PROVISIONAL as usize {
            return Err(Stop::GaveUp("a few states have too many successors".into()));
        }
        let (width, root) = (store.tables.len(), store.shape.root());
        for node in 0..root {
            self.resolve_below_root(store, node, unseen);
        }
        // New states are numbered in the order of the rows.
        self.columns[root].rows.sort_unstable();
        self.look_up(store, root);
        let mut results = self.found.iter().zip(self.columns[root].keys.chunks_exact(store.tables[root].words()));
        for ids in self.ids.chunks_exact(width) {
            located(match (ids[root] == MISSING).then(|| results.next()).flatten() {
                None => Located::Stored(ids[root]),
                Some((&MISSING, key)) => Located::Unseen(unseen.push(root, key)),
                Some((&id, _)) => Located::Stored(id),
            });
        }
        self.columns[root].clear();
        self.ids.clear();
        self.rows = 0;
        Ok(())
    }

    fn look_up(&mut self, store: &Store, node: usize) {
        let (Column { rows, keys }, width) = (&mut self.columns[node], store.tables.len());
        if let Node::Pair(left, right) = store.shape.nodes[node] {
            let rows = rows.iter().map(|&row| &self.ids[row as usize * width..]);
            keys.extend(rows.map(|ids| pair(ids[left], ids[right])));
        }
        self.found.clear();
        store.tables[node].find_all(keys, &mut self.found);
    }

    fn resolve_below_root(&mut self, store: &Store, node: usize, unseen: &mut Unseen) {
        if self.columns[node].rows.is_empty() {
            return;
        }
        self.look_up(store, node);
        let (parent, width) = (store.shape.parents[node], store.tables.len());
        let (below, above) = self.columns.split_at_mut(parent);
        let keys = below[node].keys.chunks_exact(store.tables[node].words());
        for ((&row, &id), key) in below[node].rows.iter().zip(&self.found).zip(keys) {
            let ids = &mut self.ids[row as usize * width..];
            ids[node] = if id == MISSING { PROVISIONAL + unseen.push(node, key) } else { id };
            if std::mem::replace(&mut ids[parent], MISSING) != MISSING {
                above[0].rows.push(row);
            }
        }
        below[node].clear();
    }
}

impl Column {
    fn clear(&mut self) {
        self.rows.clear();
        self.keys.clear();
    }
}

impl Store {
    /// Adds what was looked up since the latest commit, and gives each key's number. `None` if that would make more
    /// than `most` states, in which case it adds that many.
    pub fn add_unseen(&mut self, unseen: &Unseen, most: usize) -> Option<Vec<u32>> {
        let (mut ids, mut keys) = (Vec::with_capacity(unseen.nodes.len()), &unseen.keys[..]);
        for node in unseen.nodes.iter().map(|&node| node as usize) {
            let key = keys.split_off(..self.tables[node].words())?;
            let id = if let Node::Pair(..) = self.shape.nodes[node] {
                let real = |id: u32| id.checked_sub(PROVISIONAL).map_or(id, |position| ids[position as usize]);
                let (left, right) = halves(key[0]);
                self.add_key(node, &[pair(real(left), real(right))], most)
            } else {
                self.add_key(node, key, most)
            };
            ids.push(id?);
        }
        Some(ids)
    }
}
