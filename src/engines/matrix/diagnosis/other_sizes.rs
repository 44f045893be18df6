//! A failure for any size may start from an unreachable state at its own size, and be real at another.

use super::{Breach, Diagnosis, reachable_states, shortest_runs};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::engines::matrix::{Failure, Prepared};
use crate::lang::model::{ConjunctId, Model};
use crate::load::design::Design;
use crate::semantics::streams;
use crate::semantics::symbolic::Ground;

/// A search at the sizes from 1 to `largest`, which all of `indices` have together.
pub struct OtherSizes<'a> {
    pub design: &'a Design,
    pub indices: &'a [String],
    pub largest: i64,
    pub most_states: usize,
    pub budget: &'a Budget,
}

impl OtherSizes<'_> {
    /// The cases of failures that are unreachable at their own sizes, each of which comes with its model.
    pub fn diagnose(&self, failures: &[(&Model, Failure)]) -> Result<Vec<Diagnosis>> {
        let breaches: Vec<_> = failures.iter().map(|(model, failure)| Breach::of(model, failure)).collect();
        self.search(self.design, breaches)
    }

    /// Whether no size is seen to make a conjunct false. `design` is the own design with that conjunct added.
    pub fn allows(&self, design: &Design, conjunct: ConjunctId) -> Result<bool> {
        let cases = self.search(design, vec![Some(Breach::Conjunct(conjunct))])?;
        Ok(matches!(cases[..], [Diagnosis::UnreachableAtItsSize]))
    }

    fn search(&self, design: &Design, mut open: Vec<Option<Breach>>) -> Result<Vec<Diagnosis>> {
        let mut cases: Vec<_> = open.iter().map(|_| Diagnosis::UnreachableAtItsSize).collect();
        for size in 1..=self.largest {
            if open.iter().all(Option::is_none) || self.budget.check().is_err() {
                break;
            }
            // A size that the model refuses has no runs.
            let Ok(model) = design.with_size(self.indices, size).model() else { continue };
            let runs = Ground::new(&model, self.budget).map_err(Error::from).and_then(|ground| {
                let prepared = Prepared::new(&model, ground);
                let found = reachable_states(&prepared, self.most_states, self.budget)?;
                shortest_runs(&prepared, &found, &open, self.budget)
            });
            let runs = match runs {
                Err(Error::Stopped(_) | Error::Input { .. }) => continue,
                runs => runs?,
            };
            for (position, run) in runs.into_iter().enumerate() {
                let Some(run) = run.filter(|run| streams::confirm_run(&model, run, self.budget).is_ok()) else {
                    continue;
                };
                cases[position] = Diagnosis::FalseAtSize { size, model: Box::new(model.clone()), run };
                open[position] = None;
            }
        }
        Ok(cases)
    }
}
