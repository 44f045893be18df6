//! The operations of a queue.

use itertools::Itertools;

use super::sorts::{NONE, ONLY, SOME};
use super::terms::Term;
use super::values::Values;
use crate::lang::model::{Tags, TypeId};

impl Values<'_> {
    /// For each cell, whether it has an entry.
    pub fn filled(&mut self, ty: TypeId, queue: Term) -> Vec<Term> {
        let (cell, _) = self.sorts.types.cells(ty);
        self.parts(ty, ONLY, queue).into_iter().map(|entry| self.is(cell, SOME, entry)).collect()
    }

    pub fn has_no_gap(&mut self, ty: TypeId, queue: Term) -> Term {
        let neighbours = self.filled(ty, queue).into_iter().tuple_windows();
        let needs =
            neighbours.map(|(earlier, later)| self.terms.if_then_else(later, earlier, Term::TRUE)).collect_vec();
        self.terms.and(needs)
    }

    pub fn queue_of(&mut self, ty: TypeId, entries: &[Term]) -> Term {
        let (cell, capacity) = self.sorts.types.cells(ty);
        let mut cells = entries.iter().map(|&entry| self.construct(cell, SOME, &[entry])).collect_vec();
        cells.resize(capacity, self.construct(cell, NONE, &[]));
        self.construct(ty, ONLY, &cells)
    }

    pub fn length(&mut self, ty: TypeId, queue: Term) -> Term {
        let mut length = self.terms.number(0);
        for (count, is_filled) in (1..).zip(self.filled(ty, queue)) {
            let count = self.terms.number(count);
            length = self.terms.if_then_else(is_filled, count, length);
        }
        length
    }

    /// An option, which is `none` past the end.
    pub fn entry(&mut self, ty: TypeId, queue: Term, position: Term) -> Term {
        let cells = self.parts(ty, ONLY, queue);
        let mut entry = self.construct(self.sorts.types.cells(ty).0, NONE, &[]);
        if let Some(known) = self.terms.known_tag(position) {
            return usize::try_from(known).ok().and_then(|known| cells.get(known)).copied().unwrap_or(entry);
        }
        for (candidate, cell) in (0..).zip(cells) {
            let is_here = self.terms.is_among(position, &Tags::one_of([candidate]));
            entry = self.terms.if_then_else(is_here, cell, entry);
        }
        entry
    }

    /// A full queue stays as it is.
    pub fn pushed(&mut self, ty: TypeId, queue: Term, value: Term) -> Term {
        let entry = self.construct(self.sorts.types.cells(ty).0, SOME, &[value]);
        let (mut cells, mut follows_an_entry) = (self.parts(ty, ONLY, queue), Term::TRUE);
        for (cell, is_filled) in cells.iter_mut().zip(self.filled(ty, queue)) {
            let is_free = self.terms.not(is_filled);
            let is_end = self.terms.and([follows_an_entry, is_free]);
            *cell = self.terms.if_then_else(is_end, entry, *cell);
            follows_an_entry = is_filled;
        }
        self.construct(ty, ONLY, &cells)
    }

    pub fn popped(&mut self, ty: TypeId, queue: Term) -> Term {
        let mut cells = self.parts(ty, ONLY, queue).split_off(1);
        cells.push(self.construct(self.sorts.types.cells(ty).0, NONE, &[]));
        self.construct(ty, ONLY, &cells)
    }
}
