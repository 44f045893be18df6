//! What a run of the matrix found.

use super::problem::{Selection, Subject};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::lang::model::{ConjunctId, InstanceId, Model, RuleId};
use crate::semantics::streams::{self, Copies, FirstState};
use crate::semantics::trace::Trace;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Proved,
    Failed,
    /// Something is undecided, or was not selected.
    Unknown,
}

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Unchecked,
    Open,
    Holds(u32),
    Fails(u32),
    /// Refuted, in a problem that wants an example.
    Possible,
}

/// A value for every variable, by which some cells fail.
#[derive(Clone, Debug)]
pub(super) struct Refutation {
    pub values: Vec<i64>,
    /// The cache has it, in the current format.
    pub is_saved: bool,
}

/// The rows are said to follow from the premises.
#[derive(Clone, Debug)]
pub(super) struct Claim {
    pub rows: Vec<usize>,
    pub premises: Vec<ConjunctId>,
}

/// The cells about one step: one for each conjunct, or a single one for a safety check.
#[derive(Clone, Debug, Default)]
pub struct Column {
    pub(super) marks: Vec<Mark>,
    pub(super) proofs: Vec<Proof>,
    pub(super) witnesses: Vec<Trace>,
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

impl Column {
    pub fn cell(&self, row: usize) -> Cell<'_> {
        match self.marks.get(row) {
            None | Some(Mark::Unchecked | Mark::Possible) => Cell::Unchecked,
            Some(Mark::Open) => Cell::Unknown,
            Some(Mark::Holds(proof)) => Cell::Holds(&self.proofs[*proof as usize]),
            Some(Mark::Fails(witness)) => Cell::Fails(&self.witnesses[*witness as usize]),
        }
    }

    /// Empty for a column outside the selection.
    pub fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..self.marks.len()).map(|row| self.cell(row))
    }

    pub(super) fn is_open(&self) -> bool {
        self.marks.contains(&Mark::Open)
    }

    pub(super) fn open_rows(&self) -> Vec<usize> {
        itertools::Itertools::positions(self.marks.iter(), |mark| *mark == Mark::Open).collect()
    }

    /// Marks those of `rows` that are open as proved. Returns whether there were any.
    pub(super) fn prove(&mut self, rows: impl IntoIterator<Item = usize>, proof: Proof) -> bool {
        let (mark, mut any) = (Mark::Holds(self.proofs.len() as u32), false);
        for row in rows {
            if self.marks.get(row) == Some(&Mark::Open) {
                (self.marks[row], any) = (mark, true);
            }
        }
        if any {
            self.proofs.push(proof);
        }
        any
    }

    /// Closes the open cells that hold in a column that says the same.
    pub(super) fn adopt_proofs(&mut self, twin: &Column) {
        for (id, proof) in (0..).zip(&twin.proofs) {
            let rows = itertools::Itertools::positions(twin.marks.iter(), |mark| *mark == Mark::Holds(id));
            self.prove(rows, Proof { cached: false, ..proof.clone() });
        }
    }

    pub(super) fn show_possible(&mut self) {
        self.marks = vec![Mark::Possible];
    }

    /// Takes back the failures whose witness is in doubt.
    fn reopen(&mut self, is_doubtful: impl Fn(&Trace) -> bool, reason: Stop) {
        for mark in &mut self.marks {
            if matches!(*mark, Mark::Fails(witness) if is_doubtful(&self.witnesses[witness as usize])) {
                *mark = Mark::Open;
                self.stop.get_or_insert_with(|| reason.clone());
            }
        }
    }

    pub(super) fn refute(&mut self, rows: &[usize], witness: Trace) {
        rows.iter().for_each(|&row| self.marks[row] = Mark::Fails(self.witnesses.len() as u32));
        self.witnesses.push(witness);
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

impl<'a> FromIterator<Cell<'a>> for Counts {
    fn from_iter<I: IntoIterator<Item = Cell<'a>>>(cells: I) -> Self {
        let mut counts = Counts::default();
        for cell in cells {
            match cell {
                Cell::Unchecked => continue,
                Cell::Holds(proof) => {
                    (counts.holds, counts.cached) = (counts.holds + 1, counts.cached + usize::from(proof.cached))
                }
                Cell::Fails(_) => counts.fails += 1,
                Cell::Unknown => counts.unknown += 1,
            }
            counts.total += 1;
        }
        counts
    }
}

/// A failing obligation.
#[derive(Clone, Copy, Debug)]
pub struct Failure<'a> {
    /// `None` for an initial state.
    pub instance: Option<InstanceId>,
    /// `None` for a safety check, which is then the witness's `fault`.
    pub conjunct: Option<ConjunctId>,
    pub witness: &'a Trace,
}

#[derive(Clone, Debug, Default)]
pub struct Matrix {
    pub conjuncts: usize,
    /// For each rule instance, whether it preserves each conjunct.
    pub rules: Vec<Column>,
    /// For each rule instance, whether it passes its safety checks.
    pub safety: Vec<Column>,
    /// For each of `Ground::starts`, whether it establishes each conjunct.
    pub starts: Vec<Column>,
    pub start_safety: Vec<Column>,
    /// Rules that no state meeting the invariant enables.
    pub blocked_rules: Vec<RuleId>,
    /// Why it is not known that there is an initial state.
    pub start_undecided: Option<Stop>,
    /// The selection left something out.
    pub partial: bool,
    pub solver_calls: usize,
}

impl Matrix {
    /// A model without an initial state is an error.
    pub(super) fn assemble(
        model: &Model,
        selection: &Selection,
        columns: impl IntoIterator<Item = (Subject, Column)>,
        solver_calls: usize,
        budget: &Budget,
    ) -> Result<Matrix> {
        let [rules, starts] = [model.instances.len(), model.start_count()].map(|count| vec![Column::default(); count]);
        let mut matrix = Matrix {
            conjuncts: model.conjuncts.len(),
            safety: rules.clone(),
            rules,
            start_safety: starts.clone(),
            starts,
            partial: selection.is_partial(),
            solver_calls,
            ..Matrix::default()
        };
        for (subject, column) in columns {
            let holds = matches!(column.cell(0), Cell::Holds(_));
            match subject {
                Subject::Rule(instance) => matrix.rules[instance] = column,
                Subject::Safety(instance) => matrix.safety[instance] = column,
                Subject::Start(start) => matrix.starts[start] = column,
                Subject::StartSafety(start) => matrix.start_safety[start] = column,
                Subject::Blocked(rule) => matrix.blocked_rules.extend(holds.then_some(rule)),
                Subject::NoStart if holds => return Err(model.no_initial_state()),
                Subject::NoStart => matrix.start_undecided = column.stop,
            }
        }
        if (matrix.verdict() == Verdict::Failed || !model.initially.is_empty())
            && let Some(copies) = Copies::of(model, budget)?
        {
            matrix.doubt(&copies);
        }
        Ok(matrix)
    }

    /// Takes back the findings that may need a copy of a stream to differ from its source.
    fn doubt(&mut self, copies: &Copies) {
        for column in self.rules.iter_mut().chain(&mut self.safety) {
            column.reopen(|witness| !copies.allow(witness, FirstState::Arbitrary), streams::doubt());
        }
        for column in self.starts.iter_mut().chain(&mut self.start_safety) {
            column.reopen(|witness| !copies.allow(witness, FirstState::Initial), streams::doubt());
        }
        if copies.may_leave_no_start() {
            self.start_undecided.get_or_insert_with(streams::doubt);
        }
    }

    pub fn cell(&self, conjunct: ConjunctId, instance: InstanceId) -> Cell<'_> {
        self.rules[instance].cell(conjunct)
    }

    /// The worst of a conjunct's cells over all initial states.
    pub fn initiation(&self, conjunct: ConjunctId) -> Cell<'_> {
        let badness = |cell: &Cell| match cell {
            Cell::Holds(proof) => usize::from(!proof.cached),
            Cell::Unchecked => 2,
            Cell::Unknown => 3,
            Cell::Fails(_) => 4,
        };
        self.starts.iter().rev().map(|column| column.cell(conjunct)).max_by_key(badness).unwrap_or(Cell::Unchecked)
    }

    pub fn cell_counts(&self) -> Counts {
        self.rules.iter().flat_map(Column::cells).collect()
    }

    pub fn initiation_counts(&self) -> Counts {
        (0..self.conjuncts).map(|conjunct| self.initiation(conjunct)).collect()
    }

    /// One for each rule instance. The safety of `init` blocks counts only where it is not known to hold.
    pub fn safety_counts(&self) -> Counts {
        let starts = self.start_safety.iter().flat_map(Column::cells).filter(|cell| !matches!(cell, Cell::Holds(_)));
        self.safety.iter().flat_map(Column::cells).chain(starts).collect()
    }

    /// Initial states first, then each rule instance in turn.
    pub fn failures(&self) -> impl Iterator<Item = Failure<'_>> {
        fn failure(instance: Option<InstanceId>, conjunct: Option<ConjunctId>, cell: Cell<'_>) -> Option<Failure<'_>> {
            if let Cell::Fails(witness) = cell { Some(Failure { instance, conjunct, witness }) } else { None }
        }
        let start_faults = self.start_safety.iter().filter_map(|column| failure(None, None, column.cell(0)));
        let initiation = (0..self.conjuncts).filter_map(|row| failure(None, Some(row), self.initiation(row)));
        let steps = self.rules.iter().zip(&self.safety).enumerate().flat_map(|(instance, (column, safety))| {
            let cells =
                column.cells().enumerate().filter_map(move |(row, cell)| failure(Some(instance), Some(row), cell));
            failure(Some(instance), None, safety.cell(0)).into_iter().chain(cells)
        });
        start_faults.chain(initiation).chain(steps)
    }

    fn columns(&self) -> impl Iterator<Item = &Column> {
        [&self.starts, &self.start_safety, &self.rules, &self.safety].into_iter().flatten()
    }

    /// Why something that was selected is undecided.
    pub fn stop(&self) -> Option<&Stop> {
        let stops = self.columns().filter_map(|column| column.stop.as_ref()).chain(&self.start_undecided);
        stops.min_by_key(|stop| **stop != Stop::Interrupted)
    }

    pub fn verdict(&self) -> Verdict {
        let all_hold =
            |column: &Column| !column.marks.contains(&Mark::Open) && !column.marks.contains(&Mark::Unchecked);
        let has_failure = |column: &Column| {
            !column.witnesses.is_empty() && column.marks.iter().any(|mark| matches!(mark, Mark::Fails(_)))
        };
        if self.columns().any(has_failure) {
            Verdict::Failed
        } else if !self.partial && self.stop().is_none() && self.columns().all(all_hold) {
            Verdict::Proved
        } else {
            Verdict::Unknown
        }
    }
}
