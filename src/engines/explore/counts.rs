//! How far a search has come.

use super::Exploration;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub states: usize,
    pub transitions: usize,
    pub depth: usize,
    pub deadlocks: usize,
}

impl Exploration<'_> {
    pub fn counts(&self) -> Counts {
        Counts { states: self.len(), transitions: self.transitions, depth: self.depth, deadlocks: self.deadlocks.len() }
    }

    /// Whether the verdict still needs a pass over the states that were found.
    pub fn has_goals_to_reach(&self) -> bool {
        self.is_complete() && !self.targets.is_empty()
    }
}
