//! The cells about one step. A few proofs cover thousands of rows, so each is kept with its set of rows.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use crate::base::budget::Stop;
use crate::lang::model::ConjunctId;
use crate::semantics::trace::Trace;

/// Why a cell holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proof {
    /// Conjuncts that suffice as assumptions. Cells decided together share them, so they need not be minimal.
    pub premises: Vec<ConjunctId>,
    /// Each cell also assumes its own conjunct. With no premises, the step cannot make that conjunct false.
    pub assumes_goal: bool,
    pub cached: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Cell<'a> {
    /// Outside the selection.
    Unchecked,
    Holds(&'a Proof),
    /// One replayed step from a state that meets every conjunct, or for initiation an initial state.
    Fails(&'a Trace),
    Unknown,
}

/// A value for every variable, by which some cells fail. One that shows a rule enabled ends with the slots.
#[derive(Clone, Debug)]
pub(super) struct Refutation {
    pub values: Vec<i64>,
    /// The cache has it, in the current format.
    pub is_saved: bool,
}

/// The rows are said to follow from the premises.
#[derive(Clone, Debug)]
pub(super) struct Claim {
    pub rows: FixedBitSet,
    pub premises: Vec<ConjunctId>,
}

/// One cell for each conjunct, or a single one for a safety check. A row is open, has one proof or fails, or else it
/// was not selected.
#[derive(Clone, Debug, Default)]
pub struct Column {
    /// It has a bit for every row.
    open: FixedBitSet,
    proofs: Vec<(Proof, FixedBitSet)>,
    /// How many rows have a proof, and how many of those have it from the cache.
    proved: usize,
    cached: usize,
    /// For each row that fails, a position in `witnesses`.
    failures: BTreeMap<usize, usize>,
    witnesses: Vec<Trace>,
    pub(super) examples: Vec<Refutation>,
    /// Saved examples that still meet the premises and the context, to be tried before the solver.
    pub(super) hints: Vec<Refutation>,
    /// Saved proofs that may be wrong, to be checked before they are used.
    pub(super) claims: Vec<Claim>,
    /// Some of its proofs were claims, so the cache does not have them yet.
    pub(super) has_confirmed_claims: bool,
    /// Why some cells are unknown.
    pub stop: Option<Stop>,
}

/// Several times as fast as `count_ones`, which masks each block.
fn size(rows: &FixedBitSet) -> usize {
    rows.as_slice().iter().map(|block| block.count_ones() as usize).sum()
}

impl Column {
    /// `selected` has a bit for every row.
    pub(super) fn new(selected: FixedBitSet) -> Column {
        Column { open: selected, ..Column::default() }
    }

    pub fn cell(&self, row: usize) -> Cell<'_> {
        if let Some((proof, _)) = self.proofs.iter().find(|(_, rows)| rows.contains(row)) {
            Cell::Holds(proof)
        } else if let Some(&witness) = self.failures.get(&row) {
            Cell::Fails(&self.witnesses[witness])
        } else if self.open.contains(row) {
            Cell::Unknown
        } else {
            Cell::Unchecked
        }
    }

    /// Empty for a column outside the selection.
    pub fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..self.open.len()).map(|row| self.cell(row))
    }

    pub(super) fn counts(&self) -> Counts {
        let (fails, unknown) = (self.failures.len(), if self.is_open() { size(&self.open) } else { 0 });
        Counts { total: self.proved + fails + unknown, holds: self.proved, fails, unknown, cached: self.cached }
    }

    /// Whether every row has a proof.
    pub(super) fn holds(&self) -> bool {
        self.proved == self.open.len()
    }

    /// Each proof, with the rows that it closed.
    pub(super) fn proofs(&self) -> &[(Proof, FixedBitSet)] {
        &self.proofs
    }

    /// The rows that fail, in ascending order.
    pub(super) fn failures(&self) -> impl Iterator<Item = (usize, &Trace)> {
        self.failures.iter().map(|(&row, &witness)| (row, &self.witnesses[witness]))
    }

    pub(super) fn is_open(&self) -> bool {
        !self.open.is_clear()
    }

    pub(super) fn open_rows(&self) -> &FixedBitSet {
        &self.open
    }

    /// Marks those of `rows` that are open as proved. Returns whether there were any.
    pub(super) fn prove(&mut self, mut rows: FixedBitSet, proof: Proof) -> bool {
        rows.intersect_with(&self.open);
        let count = size(&rows);
        if count == 0 {
            return false;
        }
        self.proved += count;
        self.cached += if proof.cached { count } else { 0 };
        self.open.difference_with(&rows);
        match self.proofs.last_mut() {
            Some((latest, proved)) if *latest == proof => proved.union_with(&rows),
            _ => self.proofs.push((proof, rows)),
        }
        true
    }

    /// Marks all open rows as proved.
    pub(super) fn prove_the_rest(&mut self, proof: Proof) {
        self.prove(self.open.clone(), proof);
    }

    /// Closes the open cells that hold in a column that says the same.
    pub(super) fn adopt_proofs(&mut self, twin: &Column) {
        for (proof, rows) in &twin.proofs {
            self.prove(rows.clone(), Proof { cached: false, ..proof.clone() });
        }
    }

    /// Closes a problem that wants an example, as refuted.
    pub(super) fn show_possible(&mut self) {
        self.open.clear();
    }

    /// The rows must be open.
    pub(super) fn refute(&mut self, rows: &[usize], witness: Trace) {
        for &row in rows {
            self.open.remove(row);
            self.failures.insert(row, self.witnesses.len());
        }
        self.witnesses.push(witness);
    }

    /// Takes back the failures whose witness is in doubt.
    pub(super) fn reopen(&mut self, is_doubtful: impl Fn(&Trace) -> bool, reason: Stop) {
        let doubtful: Vec<bool> = self.witnesses.iter().map(is_doubtful).collect();
        self.failures.retain(|&row, &mut witness| {
            if doubtful[witness] {
                self.open.insert(row);
                self.stop.get_or_insert_with(|| reason.clone());
            }
            !doubtful[witness]
        });
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct Counts {
    pub total: usize,
    pub holds: usize,
    pub fails: usize,
    pub unknown: usize,
    /// Those of `holds` that came from the cache.
    pub cached: usize,
}

impl From<Cell<'_>> for Counts {
    fn from(cell: Cell) -> Counts {
        let one = Counts { total: 1, ..Counts::default() };
        match cell {
            Cell::Unchecked => Counts::default(),
            Cell::Holds(proof) => Counts { holds: 1, cached: proof.cached.into(), ..one },
            Cell::Fails(_) => Counts { fails: 1, ..one },
            Cell::Unknown => Counts { unknown: 1, ..one },
        }
    }
}

impl std::iter::Sum for Counts {
    fn sum<I: Iterator<Item = Counts>>(parts: I) -> Counts {
        parts.fold(Counts::default(), |all, part| Counts {
            total: all.total + part.total,
            holds: all.holds + part.holds,
            fails: all.fails + part.fails,
            unknown: all.unknown + part.unknown,
            cached: all.cached + part.cached,
        })
    }
}
