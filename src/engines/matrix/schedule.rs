//! The order in which open problems are decided, and their sharing among threads.

use std::sync::Mutex;

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use super::classes::Classes;
use super::column::Column;
use super::prepared::Prepared;
use super::problem::{Problem, Subject};
use super::worker::Worker;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::semantics::concrete::Interpreter;

pub struct Schedule<'a> {
    pub prepared: &'a Prepared<'a>,
    pub budget: &'a Budget,
    /// Told once of each problem that was open, when no more will be done for it.
    pub finished: &'a (dyn Fn(&Problem, &Column) + Sync),
}

impl Schedule<'_> {
    /// Decides one open problem of each class, and then what its proofs leave of the others. Returns the number of
    /// solver calls.
    pub fn decide(&self, problems: &mut [(Problem, Column)]) -> Result<usize> {
        let classes = Classes::of(self.prepared, problems);
        let for_representatives = self.in_parallel(classes.representatives(problems))?;
        classes.share_proofs(problems);
        Ok(for_representatives + self.in_parallel(classes.represented(problems))?)
    }

    /// Each of the pool's threads has its own solver.
    fn in_parallel(&self, problems: Vec<&mut (Problem, Column)>) -> Result<usize> {
        let Schedule { prepared, budget, finished } = *self;
        let (mut problems, closed): (Vec<_>, Vec<_>) = problems.into_iter().partition(|(_, column)| column.is_open());
        closed.iter().for_each(|(problem, column)| finished(problem, column));
        if problems.is_empty() {
            return Ok(0);
        }
        // Reading an example takes time for every gate in the solver, so those come while it is small.
        problems.sort_by_key(|(problem, _)| !problem.wants_example());
        let workers = rayon::current_num_threads().min(problems.len());
        let mut asked = FixedBitSet::new();
        for (_, column) in problems.iter().filter(|(problem, _)| matches!(problem.subject, Subject::Rule(_))) {
            asked.union_with(column.open_rows());
        }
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
}
