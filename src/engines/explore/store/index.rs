//! A hash table of the numbers of keys, in which a look-up reads one cache line whose place is known beforehand.
//!
//! A large search spends most of its time waiting for memory. A general table hides its addresses, so that its
//! look-ups cannot be made to wait together.

const BUCKET_IDS: usize = 12;
/// The table grows by half at this many ids to a bucket.
const LOAD: usize = 10;

/// Filled from the front. What does not fit goes to the next bucket.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Bucket {
    /// A byte of each hash, with the top bit set. A free place has zero.
    tags: u128,
    ids: [u32; BUCKET_IDS],
}

fn tag(hash: u64) -> u128 {
    u128::from(hash >> 57 | 0x80)
}

impl Bucket {
    fn len(&self) -> usize {
        16 - self.tags.leading_zeros() as usize / 8
    }

    /// The ids that have the hash's tag, and rarely another.
    #[inline(always)]
    fn matches(&self, hash: u64) -> impl Iterator<Item = u32> {
        const ONES: u128 = u128::MAX / 0xff;
        let differences = self.tags ^ (tag(hash) * ONES);
        let mut zero_bytes = differences.wrapping_sub(ONES) & !differences & (ONES << 7);
        std::iter::from_fn(move || {
            let position = zero_bytes.trailing_zeros() as usize / 8;
            zero_bytes &= zero_bytes.wrapping_sub(1);
            self.ids.get(position).copied()
        })
    }
}

pub struct Index {
    buckets: Vec<Bucket>,
    len: usize,
}

impl Default for Index {
    fn default() -> Self {
        Index { buckets: vec![Bucket::default()], len: 0 }
    }
}

impl Index {
    pub fn memory(&self) -> usize {
        size_of_val(&self.buckets[..])
    }

    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        ((u64::from(hash as u32) * self.buckets.len() as u64) >> 32) as usize
    }

    #[inline(always)]
    fn after(&self, position: usize) -> usize {
        if position + 1 == self.buckets.len() { 0 } else { position + 1 }
    }

    /// Reads the hash's bucket, to bring it into the cache.
    #[inline(always)]
    pub fn touch(&self, hash: u64) -> u32 {
        self.buckets[self.home(hash)].ids[0]
    }

    /// The id that [`Self::find`] will probably try first.
    #[inline(always)]
    pub fn guess(&self, hash: u64) -> Option<u32> {
        self.buckets[self.home(hash)].matches(hash).next()
    }

    #[inline(always)]
    pub fn find(&self, hash: u64, is_wanted: impl Fn(u32) -> bool) -> Option<u32> {
        let mut position = self.home(hash);
        loop {
            let bucket = &self.buckets[position];
            let found = bucket.matches(hash).find(|&id| is_wanted(id));
            if found.is_some() || bucket.len() < BUCKET_IDS {
                return found;
            }
            position = self.after(position);
        }
    }

    /// The id must not be there yet.
    #[inline]
    pub fn insert(&mut self, hash: u64, id: u32, hash_of: impl Fn(u32) -> u64) {
        if self.len == self.buckets.len() * LOAD {
            self.grow(hash_of);
        }
        self.place(hash, id);
        self.len += 1;
    }

    fn grow(&mut self, hash_of: impl Fn(u32) -> u64) {
        let larger = vec![Bucket::default(); (self.buckets.len() * 3).div_ceil(2)];
        let mut entries = Vec::new();
        for buckets in std::mem::replace(&mut self.buckets, larger).chunks(16) {
            buckets.iter().for_each(|bucket| entries.extend(bucket.ids[..bucket.len()].iter().map(|&id| (0, id))));
            entries.iter_mut().for_each(|(hash, id)| *hash = hash_of(*id));
            entries.drain(..).for_each(|(hash, id)| self.place(hash, id));
        }
    }

    #[inline]
    fn place(&mut self, hash: u64, id: u32) {
        let mut position = self.home(hash);
        while self.buckets[position].len() == BUCKET_IDS {
            position = self.after(position);
        }
        let bucket = &mut self.buckets[position];
        bucket.ids[bucket.len()] = id;
        bucket.tags |= tag(hash) << (8 * bucket.len());
    }
}
