//! Looks for counterexamples to the obligations that have no proof, with the finite engine at growing sizes.

use std::sync::Arc;

use itertools::Itertools;

use super::outcome::{Failure, Obligation, Outcome, Status};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::engines::matrix::{self, Matrix, Prepared, Selection};
use crate::lang::model::Model;
use crate::load::design::Design;
use crate::semantics::symbolic::Ground;

/// The most combinations of sizes to try, when several indices are open.
const ATTEMPTS: usize = 100;

pub fn confirm(design: &Design, outcome: &mut Outcome, budget: &Budget) -> Result<()> {
    let (count, largest) =
        (outcome.indices.len(), outcome.doubts().map(|(_, doubt)| doubt.largest_size).max().unwrap_or(0));
    let by_total = (count as i64..=count as i64 * largest).flat_map(|total| sizes_with_total(count, total, largest));
    for sizes in by_total.take(ATTEMPTS) {
        let is_new = outcome.searched.iter().all(|(searched, _)| *searched != sizes);
        let Some(selection) = worth_checking(outcome, &sizes).filter(|_| is_new) else { continue };
        let sized =
            outcome.indices.iter().zip(&sizes).fold(design.clone(), |all, (name, size)| all.with_setting(name, size));
        match check(&sized, &selection, budget) {
            Ok((model, matrix)) => record(outcome, &sizes, &Arc::new(model), &matrix)?,
            // A `require` rules these sizes out, or they have no initial state, or pass a limit.
            Err(Error::Input { .. } | Error::Usage(_)) => outcome.searched.push((sizes, false)),
            Err(Error::Stopped(stop)) => outcome.replay_stop = Some(stop),
            Err(internal) => return Err(internal),
        }
        if let Some(stop) = budget.check().err().or(outcome.replay_stop.take()) {
            outcome.replay_stop = Some(stop);
            break;
        }
    }
    Ok(())
}

/// The lists of `count` sizes, none above `largest`, that add up to `total`.
fn sizes_with_total(count: usize, total: i64, largest: i64) -> Vec<Vec<i64>> {
    let Some(others) = count.checked_sub(1) else { return Vec::from_iter((total == 0).then(Vec::new)) };
    let with_first = |first| {
        sizes_with_total(others, total - first, largest).into_iter().map(move |rest| [vec![first], rest].concat())
    };
    (1..=largest.min(total - others as i64)).flat_map(with_first).collect()
}

/// A selection that covers the doubts, if these sizes could settle one.
fn worth_checking(outcome: &Outcome, sizes: &[i64]) -> Option<Selection> {
    let may_settle = outcome.doubts().any(|(_, doubt)| sizes.iter().all(|&size| size <= doubt.largest_size));
    let doubted: Vec<Obligation> = outcome.doubts().map(|(obligation, _)| obligation).collect();
    // Only an empty list, which means all, includes the initial states or the safety checks.
    let ids = |of: fn(&Obligation) -> Option<usize>| {
        doubted.iter().map(of).unique().collect::<Option<_>>().unwrap_or_default()
    };
    may_settle.then(|| Selection { rules: ids(|it| it.rule), conjuncts: ids(|it| it.conjunct), shard: None })
}

fn check(design: &Design, selection: &Selection, budget: &Budget) -> Result<(Model, Matrix)> {
    let model = design.model()?;
    let matrix =
        matrix::run(&mut Prepared::new(&model, Ground::unsorted(&model, budget)?), selection, None, budget, &|_| {})?;
    Ok((model, matrix))
}

fn record(outcome: &mut Outcome, sizes: &[i64], model: &Arc<Model>, matrix: &Matrix) -> Result<()> {
    outcome.solver_calls += matrix.solver_calls;
    outcome.replay_stop = matrix.stop().cloned();
    outcome.searched.push((sizes.to_vec(), matrix.stop().is_none() && matrix.failures().next().is_none()));
    for matrix::Failure { instance, conjunct, witness } in matrix.failures() {
        let obligation = Obligation { rule: instance.map(|id| model.instances[id].rule), conjunct };
        let Some(status) = outcome.obligations.get_mut(&obligation) else { continue };
        match status {
            Status::Holds { .. } => {
                return Err(Error::Internal(format!(
                    "{obligation:?} has a proof for any size, but fails at {sizes:?}"
                )));
            }
            Status::Fails(_) => {}
            unknown => {
                let (sizes, model, witness) = (sizes.to_vec(), model.clone(), witness.clone());
                *unknown = Status::Fails(Failure { sizes, model, instance, witness });
            }
        }
    }
    Ok(())
}
