//! A set of keys of a few words, numbered in the order in which they were added.

use std::hint::black_box;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rayon::prelude::*;

use super::index::Index;

/// Indices grow one at a time, so that growth never doubles the memory in use, and fill in parallel.
const SHARDS: usize = 16;
/// Fewer new keys than this are not worth waking other threads for.
const PARALLEL_INSERTS: usize = 1024;
/// Look-ups that wait for memory together.
const LOOKUPS_AT_ONCE: usize = 32;
/// A table of fewer keys stays in the processor's cache.
const CACHED_KEYS: usize = 1 << 13;
/// The number of no key.
pub const MISSING: u32 = u32::MAX;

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

/// Keys end to end, followed by a word of padding so that the last can be read in whole words.
struct Arena {
    bytes: Vec<u8>,
    stride: usize,
    words: usize,
    last_word_mask: u64,
}

impl Arena {
    #[inline]
    fn words(&self, id: usize) -> impl Iterator<Item = u64> {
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
pub struct Table {
    arena: Arena,
    len: usize,
    shards: [Shard; SHARDS],
    /// The keys added since the last commit. It is small enough to stay in the processor's cache.
    recent: HashTable<u32>,
}

impl Table {
    /// Past `bytes`, the last word of a key is zero.
    pub fn new(bytes: usize) -> Table {
        let words = bytes.div_ceil(8);
        let last_word_mask = u64::MAX >> (8 * (words * 8 - bytes));
        let arena = Arena { bytes: vec![0; 8], stride: bytes, words, last_word_mask };
        Table { arena, len: 0, shards: Default::default(), recent: HashTable::new() }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The words of one key.
    pub fn words(&self) -> usize {
        self.arena.words
    }

    pub fn key_bytes(&self) -> usize {
        self.arena.stride
    }

    pub fn memory(&self) -> usize {
        self.arena.bytes.len() + self.shards.iter().map(|shard| shard.ids.memory()).sum::<usize>()
    }

    #[inline(always)]
    pub fn key(&self, id: u32) -> impl Iterator<Item = u64> {
        self.arena.words(id as usize)
    }

    /// The keys from `first` on, end to end, with their low bytes first.
    pub fn bytes_from(&self, first: usize) -> &[u8] {
        &self.arena.bytes[first * self.arena.stride..self.len * self.arena.stride]
    }

    /// Sees only what has been committed.
    #[inline]
    pub fn find(&self, key: &[u64]) -> Option<u32> {
        self.find_hashed(hash(key.iter().copied()), key)
    }

    #[inline(always)]
    fn find_hashed(&self, hash: u64, key: &[u64]) -> Option<u32> {
        self.index(hash).find(hash, |id| self.arena.holds_at(id, key))
    }

    #[inline(always)]
    fn index(&self, hash: u64) -> &Index {
        &self.shards[shard_of(hash)].ids
    }

    /// Appends the number of each of `keys`, which lie end to end, or [`MISSING`].
    pub fn find_all(&self, keys: &[u64], ids: &mut Vec<u32>) {
        // Loops over a known number of words are unrolled.
        match self.arena.words {
            1 => self.find_each(keys, 1, ids),
            words => self.find_each(keys, words, ids),
        }
    }

    /// It first reads what several look-ups will need, in loops where no read waits for another.
    #[inline(always)]
    fn find_each(&self, keys: &[u64], words: usize, ids: &mut Vec<u32>) {
        let (Arena { bytes, stride, .. }, mut hashes) = (&self.arena, [0; LOOKUPS_AT_ONCE]);
        for group in keys.chunks(LOOKUPS_AT_ONCE * words) {
            let (hashes, keys) = (&mut hashes[..group.len() / words], group.chunks_exact(words));
            hashes.iter_mut().zip(keys.clone()).for_each(|(hashed, key)| *hashed = hash(key.iter().copied()));
            if self.len > CACHED_KEYS {
                black_box(hashes.iter().fold(0, |all, &hash| all ^ self.index(hash).touch(hash)));
                let mut guesses = [0; LOOKUPS_AT_ONCE];
                guesses
                    .iter_mut()
                    .zip(&*hashes)
                    .for_each(|(id, &hash)| *id = self.index(hash).guess(hash).unwrap_or(0));
                black_box(guesses.iter().fold(0, |all, &id| all ^ bytes[id as usize * stride]));
            }
            ids.extend(keys.zip(&*hashes).map(|(key, &hash)| self.find_hashed(hash, key).unwrap_or(MISSING)));
        }
    }

    /// Adds a key that `find` misses, unless it has just been added. `None` if that would make more than `most`.
    pub fn add(&mut self, key: &[u64], most: usize) -> Option<u32> {
        let (arena, hashed) = (&self.arena, hash(key.iter().copied()));
        match self.recent.entry(hashed, |&id| arena.holds_at(id, key), |&id| hash(arena.words(id as usize))) {
            Entry::Occupied(entry) => Some(*entry.get()),
            Entry::Vacant(_) if self.len >= most.min(MISSING as usize) => None,
            Entry::Vacant(entry) => {
                let id = self.len as u32;
                entry.insert(id);
                self.shards[shard_of(hashed)].waiting.push((hashed, id));
                self.arena.push(key);
                self.len += 1;
                Some(id)
            }
        }
    }

    pub fn commit(&mut self) {
        if self.recent.is_empty() {
            return;
        }
        let arena = &self.arena;
        let index = |shard: &mut Shard| {
            while let Some((hashed, id)) = shard.waiting.pop() {
                shard.ids.insert(hashed, id, |id| hash(arena.words(id as usize)));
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
