//! What compiled code runs on.

use itertools::Itertools;

use crate::lang::model::{FunctionId, SlotId};

/// A state, followed by room for locals.
#[derive(Clone, Debug)]
pub struct Memory {
    pub(super) cells: Vec<i64>,
    pub(super) slots: usize,
    /// Each change to a slot by the latest body, with the value that it replaced.
    pub(super) journal: Vec<(SlotId, i64)>,
    pub(super) advanced: Vec<SlotId>,
    pub(super) answers: Answers,
}

impl Memory {
    pub fn new(state: &[i64]) -> Self {
        let (journal, advanced, answers) = Default::default();
        Memory { cells: state.to_vec(), slots: state.len(), journal, advanced, answers }
    }

    pub fn state(&self) -> &[i64] {
        &self.cells[..self.slots]
    }

    pub fn state_mut(&mut self) -> &mut [i64] {
        self.answers.current.clear();
        self.answers.before_step.clear();
        &mut self.cells[..self.slots]
    }

    /// The slots that the latest body changed, perhaps with repeats.
    pub fn written(&self) -> impl Iterator<Item = SlotId> {
        self.journal.iter().map(|&(slot, _)| slot)
    }

    /// Those of [`Self::written`] that did not get their old values back.
    pub fn changed(&self) -> impl Iterator<Item = SlotId> {
        let first_changes = self.journal.iter().unique_by(|&&(slot, _)| slot);
        first_changes.filter(|&&(slot, old)| self.cells[slot] != old).map(|&(slot, _)| slot)
    }

    /// The first slot of each stream that the latest body popped.
    pub fn advanced(&self) -> &[SlotId] {
        &self.advanced
    }

    pub(super) fn begin_step(&mut self) {
        self.journal.clear();
        self.advanced.clear();
        self.answers.before_step.clear();
        self.answers.swap();
    }

    /// Restores the state from before the latest body, which can then run again without its guard.
    pub fn undo(&mut self) {
        while let Some((slot, value)) = self.journal.pop() {
            self.cells[slot] = value;
        }
        self.advanced.clear();
        self.answers.current.clear();
        self.answers.swap();
    }
}

/// The values that functions without parameters are known to have. There are few.
#[derive(Clone, Debug, Default)]
pub(super) struct Answers {
    current: Vec<(FunctionId, i64)>,
    /// Those that hold again when the latest body is undone.
    before_step: Vec<(FunctionId, i64)>,
}

impl Answers {
    pub fn recall(&self, function: FunctionId) -> Option<i64> {
        self.current.iter().find(|(known, _)| *known == function).map(|&(_, answer)| answer)
    }

    pub fn note(&mut self, function: FunctionId, answer: i64) {
        if self.recall(function).is_none() {
            self.current.push((function, answer));
        }
    }

    fn swap(&mut self) {
        std::mem::swap(&mut self.current, &mut self.before_step);
    }
}
