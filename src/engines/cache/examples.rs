//! Values that once made a context true. They are evaluated again before use, so they need no trust.
//!
//! A solver's answers differ little from one question to the next, so each is stored as its changes to the one before.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Key;

/// A value under each naming.
pub type Codes = [i64; 2];

pub struct Example {
    pub context: Key,
    /// Tells apart the steps that have one context.
    pub step: Key,
    /// Each variable that matters, by its label.
    pub values: Vec<(Key, Codes)>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Examples {
    /// The variables, which changes refer to by position.
    pub labels: Vec<Key>,
    entries: Vec<Entry>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    pub context: Key,
    pub step: Key,
    changes: Vec<(u32, Codes)>,
}

impl FromIterator<Example> for Examples {
    fn from_iter<I: IntoIterator<Item = Example>>(examples: I) -> Self {
        let (mut all, mut latest) = (Examples::default(), FxHashMap::<Key, (u32, Option<Codes>)>::default());
        for Example { context, step, values } in examples {
            let change = |(label, codes)| {
                let (position, before) = latest.entry(label).or_insert_with(|| {
                    all.labels.push(label);
                    (all.labels.len() as u32 - 1, None)
                });
                (before.replace(codes) != Some(codes)).then_some((*position, codes))
            };
            let changes = values.into_iter().filter_map(change).collect();
            all.entries.push(Entry { context, step, changes });
        }
        all
    }
}

impl Examples {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn contexts(&self) -> impl Iterator<Item = Key> {
        self.entries.iter().map(|entry| entry.context)
    }

    /// Gives each example, with a value for each of [`Self::labels`] that has had one.
    pub fn for_each(&self, mut visit: impl FnMut(&Entry, &[Option<Codes>])) {
        let mut values = vec![None; self.labels.len()];
        for entry in &self.entries {
            for &(position, codes) in &entry.changes {
                if let Some(value) = values.get_mut(position as usize) {
                    *value = Some(codes);
                }
            }
            visit(entry, &values);
        }
    }
}
