//! Names for the translation that clash with nothing.

use rustc_hash::FxHashSet;

use crate::lang::syntax::RESERVED_WORDS;

/// The names in one namespace.
#[derive(Clone, Default)]
pub struct Names {
    taken: FxHashSet<String>,
    clashes: usize,
}

impl Names {
    pub fn reserve(&mut self, name: &str) {
        self.taken.insert(name.to_owned());
    }

    /// A name like `wanted` that is neither taken nor reserved.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let mut name = if Self::is_usable(wanted) { wanted.to_owned() } else { format!("{wanted}_") };
        // Small suffixes read best; the shared counter keeps a flood of equal names linear.
        let mut suffixes = 2..10;
        while !self.taken.insert(name.clone()) {
            self.clashes += 1;
            name = format!("{wanted}_{}", suffixes.next().unwrap_or(self.clashes));
        }
        name
    }

    pub fn is_usable(name: &str) -> bool {
        name != "_" && !RESERVED_WORDS.contains(&name)
    }
}
