//! The values that each variable may still take, and how that came about.

use super::clauses::ClauseId;

pub type Var = u32;

/// Says that a variable has one of the values whose bits are set.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C, packed(4))]
pub struct Lit {
    pub var: Var,
    pub mask: u64,
}

impl Lit {
    pub const FALSE: Lit = Lit { var: 0, mask: 0 };
    pub const TRUE: Lit = Lit { var: 0, mask: u64::MAX };
}

/// In place of a clause or of a position on the trail.
pub const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Narrowing {
    pub var: Var,
    /// [`NONE`] for a guess or a part of the question.
    pub reason: ClauseId,
    /// The position of the variable's previous narrowing.
    previous: u32,
    pub before: u64,
    pub after: u64,
}

#[derive(Default)]
pub struct Trail {
    pub allowed: Vec<u64>,
    /// For each variable, the position of its latest narrowing.
    latest: Vec<u32>,
    pub steps: Vec<Narrowing>,
    /// The positions of the guesses.
    pub guesses: Vec<usize>,
    /// How many steps have been propagated.
    pub done: usize,
}

impl Trail {
    pub fn add_variable(&mut self, values: u64) {
        self.allowed.push(values);
        self.latest.push(NONE);
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.allowed[lit.var as usize] & lit.mask == 0
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.allowed[lit.var as usize] & !lit.mask == 0
    }

    /// The literal must be neither true nor false.
    #[inline]
    pub fn narrow(&mut self, Lit { var, mask }: Lit, reason: ClauseId) {
        let before = self.allowed[var as usize];
        let previous = std::mem::replace(&mut self.latest[var as usize], self.steps.len() as u32);
        self.allowed[var as usize] = before & mask;
        self.steps.push(Narrowing { var, reason, previous, before, after: before & mask });
    }

    /// The position of the step that made a false literal false. [`NONE`] if it has no value at all.
    pub fn falsified_at(&self, lit: Lit) -> u32 {
        let mut position = self.latest[lit.var as usize];
        while let Some(step) = self.steps.get(position as usize).filter(|step| step.before & lit.mask == 0) {
            position = step.previous;
        }
        position
    }

    /// Keeps the first `length` steps. `undone` hears of the others, the latest first.
    pub fn truncate(&mut self, length: usize, mut undone: impl FnMut(&Narrowing)) {
        for step in self.steps.drain(length..).rev() {
            (self.allowed[step.var as usize], self.latest[step.var as usize]) = (step.before, step.previous);
            undone(&step);
        }
        self.guesses.truncate(self.guesses.partition_point(|&guess| guess < length));
        self.done = self.done.min(length);
    }
}
