//! The set of states found, each stored whole and numbered in the order found.

use std::hint::black_box;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rayon::prelude::*;

use super::StateId;
use super::index::Index;
use super::packing::Packing;

/// Tables grow one at a time, so that growth never doubles the memory in use, and fill in parallel.
const SHARDS: usize = 64;
/// Fewer new states than this are not worth waking other threads for.
const PARALLEL_INSERTS: usize = 1024;
/// Look-ups that wait for memory together.
const LOOKUPS_AT_ONCE: usize = 32;

#[inline(always)]
fn hash(words: impl Iterator<Item = u64>) -> u64 {
    let mix = |value: u64| {
        let product = u128::from(value) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    };
    mix(words.fold(0x243f_6a88_85a3_08d3, |hash, word| mix(hash ^ word)))
}

/// Uses bits that the table itself does not.
fn shard_of(hash: u64) -> usize {
    (hash >> 40) as usize % SHARDS
}

/// States end to end, followed by a word of padding so that the last can be read in whole words.
struct Arena {
    bytes: Vec<u8>,
    stride: usize,
    words: usize,
    last_word_mask: u64,
}

impl Arena {
    #[inline]
    fn words(&self, id: StateId) -> impl Iterator<Item = u64> {
        let (words, _) = self.bytes[id * self.stride..][..self.words * 8].as_chunks();
        let mask = |position| if position + 1 == self.words { self.last_word_mask } else { u64::MAX };
        words.iter().enumerate().map(move |(position, word)| u64::from_le_bytes(*word) & mask(position))
    }

    #[inline]
    fn holds_at(&self, id: u32, packed: &[u64]) -> bool {
        self.words(id as usize).zip(packed).all(|(stored, word)| stored == *word)
    }

    fn push(&mut self, packed: &[u64]) {
        let start = self.bytes.len() - 8;
        self.bytes.truncate(start);
        packed.iter().chain(&[0]).for_each(|word| self.bytes.extend_from_slice(&word.to_le_bytes()));
        self.bytes.truncate(start + self.stride + 8);
    }
}

#[derive(Default)]
struct Shard {
    ids: Index,
    /// Added, and not yet in `ids`.
    waiting: Vec<(u64, u32)>,
}

/// Any number of threads may `find`. Between such rounds, one thread calls `add` for what they missed, and `commit`.
pub struct Store {
    arena: Arena,
    len: usize,
    shards: Vec<Shard>,
    /// The states added since the last commit. It is small enough to stay in the processor's cache.
    recent: HashTable<u32>,
}

impl Store {
    pub const CAPACITY: usize = u32::MAX as usize;

    pub fn new(packing: &Packing) -> Store {
        let last_word_mask = u64::MAX >> (8 * (packing.words * 8 - packing.bytes));
        let arena = Arena { bytes: vec![0; 8], stride: packing.bytes, words: packing.words, last_word_mask };
        Store { arena, len: 0, shards: (0..SHARDS).map(|_| Shard::default()).collect(), recent: HashTable::new() }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn memory(&self) -> usize {
        self.arena.bytes.len() + self.shards.iter().map(|shard| shard.ids.memory()).sum::<usize>()
    }

    pub fn read(&self, id: StateId, packed: &mut [u64]) {
        packed.iter_mut().zip(self.arena.words(id)).for_each(|(word, stored)| *word = stored);
    }

    /// Sees only what has been committed.
    #[inline]
    pub fn find(&self, packed: &[u64]) -> Option<StateId> {
        self.find_hashed(hash(packed.iter().copied()), packed)
    }

    #[inline(always)]
    fn find_hashed(&self, hash: u64, packed: &[u64]) -> Option<StateId> {
        self.index(hash).find(hash, |id| self.arena.holds_at(id, packed)).map(|id| id as usize)
    }

    #[inline(always)]
    fn index(&self, hash: u64) -> &Index {
        &self.shards[shard_of(hash)].ids
    }

    /// Appends to `missing` those of `states`, which lie end to end, that `find` misses. It is faster, because it
    /// first reads what several look-ups will need, in loops where no read waits for another.
    pub fn sift(&self, states: &[u64], missing: &mut Vec<u64>) {
        let Arena { bytes, stride, words, .. } = &self.arena;
        let (mut hashes, mut guesses) = ([0; LOOKUPS_AT_ONCE], [0; LOOKUPS_AT_ONCE]);
        for group in states.chunks(LOOKUPS_AT_ONCE * words) {
            let hashes = &mut hashes[..group.len() / words];
            hashes
                .iter_mut()
                .zip(group.chunks_exact(*words))
                .for_each(|(key, state)| *key = hash(state.iter().copied()));
            black_box(hashes.iter().fold(0, |all, &key| all ^ self.index(key).touch(key)));
            guesses.iter_mut().zip(&*hashes).for_each(|(id, &key)| *id = self.index(key).guess(key).unwrap_or(0));
            black_box(guesses.iter().fold(0, |all, &id| all ^ bytes[id as usize * stride]));
            for (state, &key) in group.chunks_exact(*words).zip(&*hashes) {
                if self.find_hashed(key, state).is_none() {
                    missing.extend_from_slice(state);
                }
            }
        }
    }

    /// Adds a state that `find` misses, unless it has just been added. False if that would make more than `most`.
    pub fn add(&mut self, packed: &[u64], most: usize) -> bool {
        let (arena, key) = (&self.arena, hash(packed.iter().copied()));
        let entry = self.recent.entry(key, |&id| arena.holds_at(id, packed), |&id| hash(arena.words(id as usize)));
        if let Entry::Vacant(entry) = entry {
            if self.len >= most.min(Store::CAPACITY) {
                return false;
            }
            entry.insert(self.len as u32);
            self.shards[shard_of(key)].waiting.push((key, self.len as u32));
            self.arena.push(packed);
            self.len += 1;
        }
        true
    }

    pub fn commit(&mut self) {
        let arena = &self.arena;
        let index = |shard: &mut Shard| {
            while let Some((key, id)) = shard.waiting.pop() {
                shard.ids.insert(key, id, |id| hash(arena.words(id as usize)));
            }
        };
        if self.recent.len() < PARALLEL_INSERTS {
            self.shards.iter_mut().for_each(index);
            self.recent = HashTable::new();
        } else {
            self.shards.par_iter_mut().for_each(index);
            self.recent.clear();
        }
    }
}
