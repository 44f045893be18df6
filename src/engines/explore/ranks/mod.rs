//! One search shared among several processes, for safety and deadlock.
//!
//! Each rank stores and expands the states whose hash falls to it, and sends their successors to their owners. All ranks
//! finish a level before any starts the next, so the counts and the length of a trace are those of one process.

mod mail;
#[cfg(test)]
mod on_threads;
mod path;
mod rounds;
mod team;

use super::fingerprint::{Difference, Digest};
use super::{Exploration, Query, explore_by};
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::lang::model::Model;
use crate::semantics::streams::{self, Copies};
use rounds::Share;
pub use team::{Cause, Team, Transport};

impl Team {
    /// [`super::explore`] for every rank to call. It looks for no starvation, and ends at the first violation. The
    /// result has the counts of all ranks and gives their verdict, but holds only some of the states.
    pub fn explore<'m>(
        &self,
        model: &'m Model,
        design: Digest,
        query: &Query,
        budget: &Budget,
    ) -> Result<Exploration<'m>> {
        let query = &Query { exhaustive: false, ..query.clone() };
        let search = |query: &Query| {
            explore_by(model, query, budget, |exploration, query, _| {
                self.confirm_agreement(exploration, design, query)?;
                exploration.targets.clear();
                Share::new(self, exploration, query, budget).search()
            })
        };
        // All ranks have the same trace, and so the same doubt about it.
        let mut exploration = search(query)?.looking_closer(query, search)?;
        // A copy that may differ from its stream can enable a rule in a state that is really stuck.
        if self.rank == 0 && query.deadlock.is_some() && exploration.is_complete() {
            exploration.stopped =
                Copies::of(model, budget).map_or_else(Some, |copies| copies.map(|_| streams::doubt()));
        }
        Ok(exploration)
    }

    fn confirm_agreement(&self, exploration: &Exploration, design: Digest, query: &Query) -> Result<()> {
        let versions = self.gather(&env!("CARGO_PKG_VERSION").to_owned())?;
        if let Some(rank) = versions.iter().position(|version| *version != versions[0]) {
            return Err(Error::Usage(format!(
                "rank {rank} runs cxlprove {}, and rank 0 {}",
                versions[rank], versions[0]
            )));
        }
        let all = self.gather(&(exploration.fingerprint(design), query.most_states))?;
        for (rank, (fingerprint, most_states)) in all.iter().enumerate() {
            let refusal = |what| Error::Usage(format!("rank {rank} has {what} than rank 0"));
            let doubt = |what| {
                let cause = "its flags or its build may differ, or the solver ran out of time on one of them";
                Stop::GaveUp(format!("rank {rank} has another {what} than rank 0: {cause}")).into()
            };
            return Err(match fingerprint.difference(&all[0].0) {
                None if *most_states == all[0].1 => continue,
                None => refusal("another --max-states"),
                Some(Difference::Model) => refusal("another model, --set or --relax"),
                Some(Difference::Goals) => refusal("other goals under test"),
                Some(Difference::Slice) => doubt("slice"),
                Some(Difference::Symmetry) => doubt("symmetry"),
            });
        }
        Ok(())
    }
}
