//! Saving a store as a log of what its tables have gained.
//!
//! An increment is the length of its heading as eight bytes, the heading, and then each table's new keys.

use std::io::{self, Read, Write};

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::shape::{Node, Plan};
use super::table::Table;
use super::{COMMIT_EVERY, Key, Store, halves};

/// How far a store had got. The default is before the start of any.
#[derive(Clone, Debug, Default)]
pub struct Mark {
    edition: Option<u64>,
    lengths: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
struct Heading {
    /// Present if the tables start afresh, in this tree.
    plan: Option<Plan>,
    shaped_at: usize,
    new_keys: Vec<usize>,
}

fn damaged() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, "the saved states do not fit together")
}

impl Store {
    pub fn mark(&self) -> Mark {
        Mark { edition: Some(self.edition), lengths: self.tables.iter().map(Table::len).collect() }
    }

    /// Writes all states again if the tree has been fitted since the mark.
    pub fn write_since(&self, mark: &Mark, mut out: impl Write) -> io::Result<()> {
        let goes_on = mark.edition == Some(self.edition);
        let firsts = if goes_on { mark.lengths.clone() } else { vec![0; self.tables.len()] };
        let heading = Heading {
            plan: (!goes_on).then(|| self.shape.plan.clone()),
            shaped_at: self.shaped_at,
            new_keys: self.tables.iter().zip(&firsts).map(|(table, first)| table.len() - first).collect(),
        };
        let heading = postcard::to_stdvec(&heading).map_err(io::Error::other)?;
        out.write_all(&(heading.len() as u64).to_le_bytes())?;
        out.write_all(&heading)?;
        self.tables.iter().zip(firsts).try_for_each(|(table, first)| out.write_all(table.bytes_from(first)))
    }

    /// Reads one increment, and no further. After an error the store is of no use.
    pub fn read_more(&mut self, mut input: impl Read) -> io::Result<()> {
        let (mut length, mut heading) = ([0; 8], Vec::new());
        input.read_exact(&mut length)?;
        input.by_ref().take(u64::from_le_bytes(length)).read_to_end(&mut heading)?;
        let Heading { plan, shaped_at, new_keys } = postcard::from_bytes(&heading).map_err(|_| damaged())?;
        if let Some(plan) = plan {
            let has_each_word_once = plan.words().into_iter().sorted().eq(0..self.shape.leaf_of_word.len() as u32);
            if !has_each_word_once || plan.leaves().iter().any(|leaf| leaf.is_empty()) {
                return Err(damaged());
            }
            *self = Store::shaped(plan, self.bytes, shaped_at);
        }
        self.shaped_at = shaped_at;
        if new_keys.len() != self.tables.len() {
            return Err(damaged());
        }
        new_keys.into_iter().enumerate().try_for_each(|(node, count)| self.read_keys(node, count, &mut input))
    }

    fn read_keys(&mut self, node: usize, mut count: usize, input: &mut impl Read) -> io::Result<()> {
        let (stride, mut bytes) = (self.tables[node].key_bytes(), Vec::new());
        while count > 0 {
            bytes.resize(count.min(COMMIT_EVERY) * stride, 0);
            input.read_exact(&mut bytes)?;
            for key in bytes.chunks_exact(stride) {
                let word = |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
                self.restore_key(node, &key.chunks(8).map(word).collect::<Key>())?;
                count -= 1;
            }
            self.tables[node].commit();
        }
        Ok(())
    }

    fn restore_key(&mut self, node: usize, key: &[u64]) -> io::Result<()> {
        if let Node::Pair(left, right) = self.shape.nodes[node] {
            let (left_id, right_id) = halves(key[0]);
            if left_id as usize >= self.tables[left].len() || right_id as usize >= self.tables[right].len() {
                return Err(damaged());
            }
        }
        let next = self.tables[node].len() as u32;
        if self.add_key(node, key, usize::MAX) == Some(next) { Ok(()) } else { Err(damaged()) }
    }
}
