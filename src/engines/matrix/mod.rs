//! Decides whether a model's conjuncts are together an inductive invariant, cell by cell.

#[cfg(test)]
mod brute_force;
mod certify;
mod classes;
mod column;
pub mod datatypes;
mod diagnosis;
mod explanation;
mod factors;
mod keys;
mod outcome;
mod prepared;
mod problem;
mod recall;
mod reuse;
mod schedule;
pub mod support;
mod symmetric;
mod witness;
mod worker;

pub use certify::{Certification, Doubt, certify};
pub use column::{Cell, Column, Counts, Proof};
pub use diagnosis::{Diagnosis, OtherSizes, diagnose, reachable_states};
pub use explanation::{Explanation, Fact, explain};
pub use outcome::{Failure, Matrix, Verdict};
pub use prepared::Prepared;
pub use problem::{Selection, Shard};

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::engines::cache::Store;
use crate::lang::model::Model;
use crate::semantics::symbolic::Ground;
use problem::{Problem, Subject};
use reuse::Reuse;
use schedule::Schedule;
use symmetric::Symmetric;

/// Decides every obligation of a model, without a cache.
pub fn prove(model: &Model, budget: &Budget) -> Result<Matrix> {
    run(&mut Prepared::new(model, Ground::unsorted(model, budget)?), &Selection::default(), None, budget, &|_| {})
}

/// Decides the selected obligations. `progress` is told of each batch of finished cells. A model without an initial
/// state is an error.
pub fn run(
    prepared: &mut Prepared,
    selection: &Selection,
    store: Option<&Store>,
    budget: &Budget,
    progress: &(dyn Fn(usize) + Sync),
) -> Result<Matrix> {
    let mut problems = prepared.problems(selection, budget)?;
    let reuse = store.map(|store| Reuse::recall(store, prepared, &mut problems, !selection.is_partial()));
    let count_cells = |problem: &Problem, column: &Column| {
        if let Subject::Rule(_) = problem.subject {
            progress(column.counts().total);
        }
    };
    problems.iter().filter(|(_, column)| !column.is_open()).for_each(|(problem, column)| count_cells(problem, column));
    if problems.iter().any(|(problem, column)| problem.gains_by_symmetry() && column.is_open()) {
        // A budget that is spent here leaves each open cell unknown.
        prepared.symmetric =
            Symmetric::find(prepared.model, &mut prepared.ground, &prepared.slice, budget).ok().flatten();
    }
    let finished = |problem: &Problem, column: &Column| {
        reuse.iter().for_each(|reuse| reuse.remember(problem, column));
        count_cells(problem, column);
    };
    let schedule = Schedule { prepared, budget, finished: &finished };
    let solver_calls = match &reuse {
        Some(reuse) => reuse.saving(prepared, || schedule.decide(&mut problems))?,
        None => schedule.decide(&mut problems)?,
    };
    let columns = problems.into_iter().map(|(problem, column)| (problem.subject, column));
    Matrix::assemble(prepared.model, selection, columns, solver_calls, budget)
}
