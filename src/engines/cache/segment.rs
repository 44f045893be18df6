//! One file of the cache. It is written once, whole, and never changed.
//!
//! | bytes | content |
//! | --- | --- |
//! | 17 | `cxlprove cache N`, with the number of the [`Format`], and a line feed |
//! | 4 | the number of index entries, little-endian |
//! | 8 each | the start of each context's digests, so that a reader can pass over a file of no use to it |
//! | the rest | the [`Segment`], in postcard's encoding |
//! | 32 | the BLAKE3 hash of all that comes before |

use std::io::Read;

use serde::{Deserialize, Serialize};

use super::{Digest, Examples, Naming, format_1};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Format {
    /// Its premises came from unsat cores that nothing confirmed, so its facts may be false.
    One = 1,
    Two = 2,
}

impl Format {
    pub const CURRENT: Format = Format::Two;
    pub const ALL: [Format; 2] = [Format::Two, Format::One];

    fn magic(self) -> Vec<u8> {
        format!("cxlprove cache {}\n", self as u8).into_bytes()
    }
}

/// A digest under each [`Naming`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Key([[u8; 16]; 2]);

impl Key {
    pub fn new(digests: [Digest; 2]) -> Key {
        Key(digests.map(Digest::to_le_bytes))
    }

    pub fn under(&self, naming: Naming) -> Digest {
        Digest::from_le_bytes(self.0[naming as usize])
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Segment {
    /// The formulas that groups refer to by position.
    pub formulas: Vec<Key>,
    pub records: Vec<Record>,
    pub examples: Examples,
}

/// What has been proved about one step.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub context: Key,
    /// Each slot that the step changes and a goal reads, with its new value.
    pub updates: Vec<(Key, Key)>,
    pub groups: Vec<Group>,
}

/// The premises and the context imply that each goal holds after the updates.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Group {
    pub premises: Vec<u32>,
    /// Each goal is also a premise of its own proof.
    pub assumes_goal: bool,
    pub goals: Vec<u32>,
}

impl Segment {
    /// In the current format.
    pub fn encode(&self) -> Option<Vec<u8>> {
        let contexts = self.records.iter().map(|record| record.context).chain(self.examples.contexts());
        let index: Vec<u64> =
            contexts.flat_map(|context| Naming::BOTH.map(|naming| context.under(naming) as u64)).collect();
        let mut bytes = Format::CURRENT.magic();
        bytes.extend(u32::try_from(index.len()).ok()?.to_le_bytes());
        bytes.extend(index.iter().flat_map(|entry| entry.to_le_bytes()));
        let mut bytes = postcard::to_extend(self, bytes).ok()?;
        bytes.extend(blake3::hash(&bytes).as_bytes());
        Some(bytes)
    }

    /// `None` if the file is damaged or of another format, or if `wanted` rejects the start of every context's digest.
    pub fn decode(mut file: impl Read, format: Format, wanted: impl Fn(u64) -> bool) -> Option<Segment> {
        let (mut bytes, magic) = (Vec::new(), format.magic());
        file.by_ref().take(magic.len() as u64 + 4).read_to_end(&mut bytes).ok()?;
        let (entries, index_start) = (u32::from_le_bytes(bytes.strip_prefix(&*magic)?.try_into().ok()?), bytes.len());
        file.by_ref().take(u64::from(entries) * 8).read_to_end(&mut bytes).ok()?;
        bytes[index_start..].as_chunks().0.iter().find(|entry| wanted(u64::from_le_bytes(**entry)))?;
        let body_start = bytes.len();
        file.read_to_end(&mut bytes).ok()?;
        let (content, checksum) = bytes.split_last_chunk::<32>()?;
        if blake3::hash(content) != *checksum {
            return None;
        }
        let body = content.get(body_start..)?;
        match format {
            Format::One => format_1::decode(body),
            Format::Two => postcard::from_bytes(body).ok(),
        }
    }
}
