//! How far a search has come.

use super::Exploration;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Counts {
    pub states: usize,
    pub transitions: usize,
    pub depth: usize,
    pub deadlocks: usize,
}

/// What the other ranks of a shared search hold.
#[derive(Default)]
pub struct Elsewhere {
    pub states: usize,
    pub deadlocks: usize,
}

impl Exploration<'_> {
    pub fn counts(&self) -> Counts {
        Counts {
            states: self.len() + self.elsewhere.states,
            transitions: self.transitions,
            depth: self.depth,
            deadlocks: self.deadlocks.len() + self.elsewhere.deadlocks,
        }
    }

    /// Whether the verdict still needs a pass over the states that were found.
    pub fn has_goals_to_reach(&self) -> bool {
        self.is_complete() && !self.targets.is_empty()
    }
}
