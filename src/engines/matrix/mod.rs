//! Decides whether a model's conjuncts are together an inductive invariant, cell by cell.

#[cfg(test)]
mod brute_force;
mod certify;
mod classes;
pub mod datatypes;
mod diagnosis;
mod explanation;
mod factors;
mod keys;
mod outcome;
mod problem;
mod recall;
mod reuse;
pub mod support;
mod symmetric;
mod witness;
mod worker;

use std::sync::Mutex;

use itertools::Itertools;

pub use certify::{Certification, Doubt, certify};
pub use diagnosis::{Diagnosis, OtherSizes, diagnose, reachable_states};
pub use explanation::{Explanation, Fact, explain};
pub use outcome::{Cell, Column, Counts, Failure, Matrix, Proof, Verdict};
pub use problem::{Prepared, Selection, Shard};

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::engines::cache::Store;
use crate::lang::model::Model;
use crate::semantics::concrete::Interpreter;
use crate::semantics::symbolic::Ground;
use classes::Classes;
use problem::{Problem, Subject};
use reuse::Reuse;
use symmetric::Symmetric;
use worker::Worker;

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
    // A budget that is spent here leaves each open cell unknown.
    prepared.symmetric = Symmetric::find(prepared.model, &mut prepared.ground, &prepared.slice, budget).ok().flatten();
    let mut problems = prepared.problems(selection);
    let prepared = &*prepared;
    let reuse = store.map(|store| Reuse::recall(store, prepared, &mut problems, !selection.is_partial()));
    let finished = |problem: &Problem, column: &Column| {
        if let Subject::Rule(_) = problem.subject {
            progress(column.cells().filter(|cell| !matches!(cell, Cell::Unchecked)).count());
        }
    };
    let is_open = problems.iter().map(|(_, column)| column.is_open()).collect_vec();
    problems
        .iter()
        .zip(&is_open)
        .filter(|(_, open)| !**open)
        .for_each(|((problem, column), _)| finished(problem, column));
    let classes = Classes::of(prepared, &problems);
    let mut solve = || -> Result<usize> {
        let mut solver_calls = 0;
        for represented in [false, true] {
            if represented {
                classes.share_proofs(&mut problems);
            }
            let due = problems
                .iter_mut()
                .enumerate()
                .filter(|(id, _)| is_open[*id] && classes.is_represented(*id) == represented);
            solver_calls +=
                decide_all(prepared, due.map(|(_, problem)| problem).collect(), budget, &|problem, column| {
                    reuse.iter().for_each(|reuse| reuse.remember(problem, column));
                    finished(problem, column);
                })?;
        }
        Ok(solver_calls)
    };
    let solver_calls = match &reuse {
        Some(reuse) => reuse.saving(solve)?,
        None => solve()?,
    };
    let columns = problems.into_iter().map(|(problem, column)| (problem.subject, column));
    Matrix::assemble(prepared.model, selection, columns, solver_calls, budget)
}

/// Shares the problems among the pool's threads, each with its own solver. Returns the number of solver calls.
fn decide_all(
    prepared: &Prepared,
    problems: Vec<&mut (Problem, Column)>,
    budget: &Budget,
    finished: &(dyn Fn(&Problem, &Column) + Sync),
) -> Result<usize> {
    use rayon::prelude::*;
    let (mut problems, closed): (Vec<_>, Vec<_>) = problems.into_iter().partition(|(_, column)| column.is_open());
    closed.iter().for_each(|(problem, column)| finished(problem, column));
    // Reading an example takes time for every gate in the solver, so those come while it is small.
    problems.sort_by_key(|(problem, _)| !problem.wants_example());
    let workers = rayon::current_num_threads().min(problems.len());
    let steps = problems.iter().filter(|(problem, _)| matches!(problem.subject, Subject::Rule(_)));
    let asked = steps.flat_map(|(_, column)| column.open_rows()).collect();
    let (interpreter, queue) = (Interpreter::new(prepared.model), Mutex::new(problems.into_iter()));
    let work = |_| {
        let mut worker = None;
        while let Some((problem, column)) = queue.lock().ok().and_then(|mut queue| queue.next()) {
            worker
                .get_or_insert_with(|| Worker::new(prepared, &interpreter, &asked, budget))
                .decide(problem, column)?;
            finished(problem, column);
        }
        Ok(worker.map_or(0, |worker| worker.solver_calls))
    };
    (0..workers).into_par_iter().with_max_len(1).map(work).sum()
}
