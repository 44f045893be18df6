//! Sending successors to their owners, and storing those that arrive.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::path::Arrival;
use super::rounds::Share;
use super::team::garbled;
use crate::base::error::Result;
use crate::engines::explore::StateId;
use crate::engines::explore::harvest::Harvest;
use crate::engines::explore::store::{Lookups, Place, Unseen};
use crate::engines::explore::wire::Parcel;

/// One thread's room to look up the states of parcels.
struct Sorter {
    states: Vec<u64>,
    lookups: Lookups,
    /// A recent state. Only the parts in which another differs from it are looked up.
    recent: Place,
}

impl Share<'_, '_> {
    /// A message for each rank.
    pub fn address(&self, harvests: Vec<Harvest>) -> Vec<Vec<u8>> {
        let mut messages = vec![Vec::new(); self.team.size];
        for Harvest { first, post, .. } in harvests {
            let by_owner = post.iter().flat_map(|post| &post.by_owner);
            for (message, states) in messages.iter_mut().zip(by_owner).filter(|(_, states)| !states.is_empty()) {
                Parcel { first_parent: first as u32, states }.push_to(message);
            }
        }
        messages
    }

    /// Adds the states that are new, in the order of their senders.
    pub fn receive(&mut self, messages: &[Vec<u8>]) -> Result<()> {
        let mut parcels = Vec::new();
        for (sender, message) in messages.iter().enumerate() {
            parcels.extend(Parcel::all_in(message).ok_or_else(garbled)?.into_iter().map(|parcel| (sender, parcel)));
        }
        let Some((sender, first)) = parcels.first() else { return Ok(()) };
        if self.own.len() == 0 {
            self.store_first_state(*sender, first)?;
        }
        let in_transit: usize = messages.iter().map(Vec::len).sum();
        let held = AtomicUsize::new(self.own.memory() + size_of_val(&self.arrivals[..]) + in_transit);
        let look_up = |sorter: &mut Sorter, (_, parcel): &(usize, Parcel)| {
            let unseen = self.unseen_in(parcel, sorter)?;
            self.budget.check_memory(held.fetch_add(unseen.memory(), Ordering::Relaxed) + unseen.memory())?;
            Ok(unseen)
        };
        let unseen =
            parcels.par_iter().with_min_len(8).map_init(|| self.sorter(), look_up).collect::<Result<Vec<_>>>()?;
        for ((sender, parcel), unseen) in parcels.iter().zip(unseen) {
            let first_child = self.own.len();
            let added = self.own.store.add_unseen(&unseen, self.query.most_states.unwrap_or(usize::MAX));
            self.note_arrival(first_child, *sender, parcel);
            added.ok_or_else(|| self.own.too_many_states(self.query))?;
        }
        Ok(())
    }

    /// A [`Sorter`] needs one.
    fn store_first_state(&mut self, sender: usize, parcel: &Parcel) -> Result<()> {
        let (words, mut states) = (self.own.system.packing.words, Vec::new());
        parcel.unpack(words, &mut states).ok_or_else(garbled)?;
        self.own.store.add(states.get(..words).ok_or_else(garbled)?, usize::MAX);
        self.own.store.commit();
        self.note_arrival(0, sender, parcel);
        Ok(())
    }

    fn note_arrival(&mut self, first_child: StateId, sender: usize, parcel: &Parcel) {
        if self.own.len() > first_child {
            let (first_child, sender) = (first_child as u32, sender as u32);
            self.arrivals.push(Arrival { first_child, sender, first_parent: parcel.first_parent });
        }
    }

    fn sorter(&self) -> Sorter {
        let mut recent = Place::new(vec![0; self.own.system.packing.words]);
        self.own.store.go_to(self.own.len() - 1, &mut recent, |_, _, _| {});
        Sorter { states: Vec::new(), lookups: Lookups::default(), recent }
    }

    fn unseen_in(&self, parcel: &Parcel, Sorter { states, lookups, recent }: &mut Sorter) -> Result<Unseen> {
        let (store, words, mut unseen) = (&self.own.store, self.own.system.packing.words, Unseen::default());
        states.clear();
        parcel.unpack(words, states).ok_or_else(garbled)?;
        for group in states.chunks(Lookups::BEST_AT_ONCE * words) {
            group.chunks_exact(words).for_each(|state| lookups.push(store, recent, state));
            lookups.resolve(store, &mut unseen, |_| {})?;
        }
        Ok(unseen)
    }
}
