//! What a run of the matrix found.

use super::column::{Cell, Column, Counts};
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
        self.rules.iter().map(Column::counts).sum()
    }

    pub fn initiation_counts(&self) -> Counts {
        (0..self.conjuncts).map(|conjunct| self.initiation(conjunct).into()).sum()
    }

    /// One for each rule instance. The safety of `init` blocks counts only where it is not known to hold.
    pub fn safety_counts(&self) -> Counts {
        let starts = self.start_safety.iter().flat_map(Column::cells).filter(|cell| !matches!(cell, Cell::Holds(_)));
        self.safety.iter().flat_map(Column::cells).chain(starts).map(Counts::from).sum()
    }

    /// Initial states first, then each rule instance in turn.
    pub fn failures(&self) -> impl Iterator<Item = Failure<'_>> {
        fn failure(instance: Option<InstanceId>, conjunct: Option<ConjunctId>, cell: Cell<'_>) -> Option<Failure<'_>> {
            if let Cell::Fails(witness) = cell { Some(Failure { instance, conjunct, witness }) } else { None }
        }
        let start_faults = self.start_safety.iter().filter_map(|column| failure(None, None, column.cell(0)));
        let initiation = (0..self.conjuncts).filter_map(|row| failure(None, Some(row), self.initiation(row)));
        let steps = self.rules.iter().zip(&self.safety).enumerate().flat_map(|(instance, (column, safety))| {
            let instance = Some(instance);
            let cells = column.failures().map(move |(row, witness)| Failure { instance, conjunct: Some(row), witness });
            failure(instance, None, safety.cell(0)).into_iter().chain(cells)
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
        if self.columns().any(|column| column.failures().next().is_some()) {
            Verdict::Failed
        } else if !self.partial && self.stop().is_none() && self.columns().all(Column::holds) {
            Verdict::Proved
        } else {
            Verdict::Unknown
        }
    }
}
