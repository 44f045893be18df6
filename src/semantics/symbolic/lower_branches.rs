//! Symbolic execution of code that runs only under a condition.
//!
//! A branch changes memory as if it were certain to run, so that it reads back just what it wrote, and constants stay
//! constants. Its changes are then undone, and made again under its condition.

use itertools::{EitherOrBoth, Itertools};

use super::lower::Lowering;
use super::{Bool, Int};
use crate::lang::model::Stmt;

/// A point to which memory can be put back.
#[derive(Clone, Copy)]
struct Mark {
    writes: usize,
    /// Memory from here on belongs to locals that are declared later.
    size: usize,
}

impl Lowering<'_> {
    pub fn set(&mut self, address: usize, value: Int) {
        let old = std::mem::replace(&mut self.memory[address], value);
        if old != value {
            self.journal.push((address, old));
        }
    }

    fn mark(&self) -> Mark {
        Mark { writes: self.journal.len(), size: self.memory.len() }
    }

    /// Puts memory back, and returns what it held where it had changed, in the order of the addresses.
    fn undo(&mut self, mark: Mark) -> Vec<(usize, Int)> {
        let mut undone = self.journal.split_off(mark.writes);
        undone.retain(|&(address, _)| address < mark.size);
        // The sort is stable, so the first write to each address stays.
        undone.sort_by_key(|&(address, _)| address);
        undone.dedup_by_key(|&mut (address, _)| address);
        undone.iter_mut().for_each(|(address, value)| std::mem::swap(&mut self.memory[*address], value));
        undone
    }

    fn join(&mut self, condition: Bool, then: Vec<(usize, Int)>, otherwise: Vec<(usize, Int)>) {
        for changes in then.into_iter().merge_join_by(otherwise, |a, b| a.0.cmp(&b.0)) {
            let (address, then, otherwise) = match changes {
                EitherOrBoth::Both((address, then), (_, otherwise)) => (address, then, otherwise),
                EitherOrBoth::Left((address, then)) => (address, then, self.memory[address]),
                EitherOrBoth::Right((address, otherwise)) => (address, self.memory[address], otherwise),
            };
            let value = self.terms.select(condition, then, otherwise);
            self.set(address, value);
        }
    }

    /// Runs statements. Memory must be right for where `entered` holds, and what follows a `return` that may have been
    /// taken is a branch.
    pub fn block_within(&mut self, mut entered: Bool, block: &[Stmt]) {
        let mut branches = Vec::new();
        for stmt in block {
            if self.live == Bool::FALSE || self.stopped() {
                break;
            } else if self.live != entered {
                entered = self.live;
                branches.push((entered, self.mark()));
            }
            self.statement(stmt);
        }
        for (condition, mark) in branches.into_iter().rev() {
            let changes = self.undo(mark);
            self.join(condition, changes, Vec::new());
        }
    }

    pub fn block(&mut self, block: &[Stmt]) {
        self.block_within(self.live, block);
    }

    pub fn if_statement(&mut self, condition: Bool, then: &[Stmt], otherwise: &[Stmt]) {
        let before = self.live;
        let entries = [condition, !condition].map(|taken| self.terms.and([before, taken]));
        if let Some(never) = entries.iter().position(|&entry| entry == Bool::FALSE) {
            return self.block([otherwise, then][never]);
        }
        let [(then, then_end), (otherwise, otherwise_end)] =
            [(entries[0], then), (entries[1], otherwise)].map(|(entry, branch)| {
                let mark = self.mark();
                self.live = entry;
                self.block(branch);
                (self.undo(mark), self.live)
            });
        self.join(condition, then, otherwise);
        let ends = [then_end, otherwise_end];
        self.live = if ends == entries { before } else { self.terms.or(ends) };
    }
}
