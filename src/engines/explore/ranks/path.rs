//! The way back from a violation to a start, from rank to rank.

use serde::{Deserialize, Serialize};

use super::rounds::Share;
use super::team::garbled;
use crate::base::error::Result;
use crate::engines::explore::store::Store;
use crate::engines::explore::{Finding, Origin, StateId};

/// The states from `first_child` on were sent by the rank that expanded its chunk from `first_parent`.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Arrival {
    pub first_child: u32,
    pub sender: u32,
    pub first_parent: u32,
}

/// A state on the way, and how it came to its owner unless it is initial.
#[derive(Serialize, Deserialize)]
struct Link {
    key: Vec<u64>,
    arrival: Option<Arrival>,
}

impl Share<'_, '_> {
    /// Replaces this rank's states by those on the way to what `finder` found. They make a search of their own, with
    /// the same trace.
    pub fn fetch_trace(&mut self, finder: usize) -> Result<()> {
        let mut finding = self.hear(finder, || Ok(self.own.finding.clone()))?.ok_or_else(garbled)?;
        let mut keys = Vec::new();
        if let Finding::FalseGoal(id) | Finding::Deadlock(id) | Finding::FaultyMove(id) = &mut finding {
            keys = self.way_back(finder, *id)?;
            *id = keys.len() - 1;
        }
        let own = &mut *self.own;
        (own.store, own.finding, own.initial) = (Store::new(&own.system.packing), Some(finding), 1);
        own.origins = (1..keys.len() as u32).map(|id| Origin { first_child: id, first_parent: id - 1 }).collect();
        own.deadlocks.clear();
        keys.iter().rev().for_each(|key| _ = own.store.add(key, usize::MAX));
        own.store.commit();
        Ok(())
    }

    fn way_back(&self, finder: usize, last: StateId) -> Result<Vec<Vec<u64>>> {
        let (mut link, mut keys) = (self.hear(finder, || Ok(self.link(last)))?, Vec::new());
        while let Some(Arrival { sender, first_parent, .. }) = link.arrival {
            let parent = || Ok(self.link(self.own.parent_in_chunk(first_parent as usize, &link.key)?));
            let earlier = self.hear(sender as usize, parent)?;
            keys.push(std::mem::replace(&mut link, earlier).key);
        }
        keys.push(link.key);
        Ok(keys)
    }

    fn link(&self, id: StateId) -> Link {
        let arrived = self.arrivals.partition_point(|arrival| arrival.first_child as usize <= id);
        Link { key: self.own.key(id), arrival: self.arrivals[..arrived].last().copied() }
    }

    /// What one rank has to say.
    fn hear<T: Serialize + for<'de> Deserialize<'de>>(
        &self,
        rank: usize,
        say: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let own = (self.team.rank == rank).then(say).transpose()?;
        self.team.gather(&own)?.into_iter().nth(rank).flatten().ok_or_else(garbled)
    }
}
