//! A short fair cycle in a component that has one.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use indexmap::map::Entry;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::renamer::{ActionId, Renamer, Renaming};
use super::threads::{Hop, Node, Threads};
use super::{Allowance, POLL};
use crate::base::error::Result;
use crate::semantics::trace::disagreement;

/// What a search holds for each place that it has been to.
const BYTES_PER_PLACE: usize = 96;

/// Where a walk goes next.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Errand {
    /// Take this action, or if it is weakly fair, reach a node that does not enable it.
    Settle(ActionId),
    Return,
}

/// Actions are in the names of the first node, but in an errand in those of the node that it has reached.
struct Walk<'a, 'e> {
    component: &'a [Node],
    threads: &'a Threads<'a>,
    renamer: &'a mut Renamer<'e>,
    allowance: Allowance<'a>,
    hops: Vec<Hop>,
    /// From the names of the current node to those of the first.
    frame: Renaming,
    taken: FxHashSet<ActionId>,
    /// The actions to which the walk so far would be unfair, if it were repeated.
    owed: BTreeSet<ActionId>,
}

/// A closed walk from the first node of a fair component, which is in ascending order.
pub fn through(component: &[Node], threads: &Threads, renamer: &mut Renamer, allowance: Allowance) -> Result<Vec<Hop>> {
    let (root, frame, taken) = (component[0], Renaming::IDENTITY, FxHashSet::default());
    let owed = threads.hops(root).filter_map(|hop| hop.label.action).collect();
    let mut walk = Walk { component, threads, renamer, allowance, hops: Vec::new(), frame, taken, owed };
    loop {
        let (here, back) = (walk.hops.last().map(|hop| hop.to), walk.renamer.inverse(walk.frame));
        let errand = match walk.owed.first() {
            Some(&action) => Errand::Settle(walk.renamer.image(back, action)),
            None if here == Some(root) => return Ok(walk.hops),
            None => Errand::Return,
        };
        walk.shortest(here.unwrap_or(root), errand)?.into_iter().for_each(|hop| walk.take(hop));
    }
}

impl Walk<'_, '_> {
    fn take(&mut self, hop: Hop) {
        let renamer = &mut *self.renamer;
        self.taken.extend(hop.label.action.map(|action| renamer.image(self.frame, action)));
        self.frame = renamer.quotient(self.frame, hop.label.renaming);
        let enabled = self.threads.hops(hop.to).filter_map(|next| next.label.action);
        let enabled: Vec<_> = enabled.map(|action| renamer.image(self.frame, action)).collect();
        self.owed.extend(enabled.iter().filter(|&&action| renamer.is_strong(action)));
        self.owed
            .retain(|action| !self.taken.contains(action) && (renamer.is_strong(*action) || enabled.contains(action)));
        self.hops.push(hop);
    }

    /// At least one hop.
    fn shortest(&mut self, from: Node, errand: Errand) -> Result<Vec<Hop>> {
        // Each place has the position of the one before it, and the hop from there.
        let mut places = IndexMap::<_, Option<(usize, Hop)>, FxBuildHasher>::from_iter([((from, errand), None)]);
        for position in 0.. {
            let Some((&(node, errand), _)) = places.get_index(position) else { break };
            if position.is_multiple_of(POLL) {
                self.allowance.take(places.len() * BYTES_PER_PLACE + self.renamer.memory())?;
            }
            for hop in self.threads.hops(node).filter(|hop| self.component.binary_search(&hop.to).is_ok()) {
                let Some(left) = self.left_after(errand, hop) else {
                    let way = std::iter::successors(Some((position, hop)), |&(before, _)| places[before]);
                    return Ok(way.map(|(_, hop)| hop).collect::<Vec<_>>().into_iter().rev().collect());
                };
                if let Entry::Vacant(place) = places.entry((hop.to, left)) {
                    place.insert(Some((position, hop)));
                }
            }
        }
        Err(disagreement("a fair component has no fair cycle"))
    }

    /// The errand in the names of the next node, or `None` if the hop does it.
    fn left_after(&mut self, errand: Errand, hop: Hop) -> Option<Errand> {
        let Errand::Settle(action) = errand else { return (hop.to != self.component[0]).then_some(errand) };
        let renamed = self.renamer.image(hop.label.renaming, action);
        let is_enabled = || self.threads.hops(hop.to).any(|next| next.label.action == Some(renamed));
        let is_owed = hop.label.action != Some(action) && (self.renamer.is_strong(action) || is_enabled());
        is_owed.then_some(Errand::Settle(renamed))
    }
}
