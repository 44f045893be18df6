//! Whether every target can still be reached from every state, by spreading each backwards from where it is met.
//!
//! Under symmetry a move leads to a renamed state, so what is known there is renamed back on the way.

use std::collections::VecDeque;
use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::edges::{Edges, Wants};
use super::harvest::{BATCH, Workers};
use super::targets::Targets;
use super::{Exploration, Query, StateId, Target};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::semantics::trace::disagreement;

/// Sweeps need no memory, and usually settle every state. After so many, the rest follow lists of predecessors.
const MOST_SWEEPS: usize = 12;
const NO_MOVE: u32 = u32::MAX;

pub(super) struct Starvation<'e> {
    exploration: &'e Exploration<'e>,
    targets: Targets<'e>,
    /// The targets that are not known to be within reach.
    wants: Wants,
}

/// A move into a state, in a linked list of those.
struct Incoming {
    from: u32,
    previous: u32,
    edge: usize,
}

impl<'e> Starvation<'e> {
    /// The search must be complete.
    pub fn analyse(exploration: &'e Exploration<'e>, targets: &[Target], budget: &Budget) -> Result<Self> {
        let targets = Targets::new(&exploration.system, targets.to_vec());
        let is_recorded = exploration.edges.len() == exploration.len() && exploration.targets == targets.list;
        let surveyed = if is_recorded { Edges::default() } else { survey(exploration, &targets, budget)? };
        let edges = if is_recorded { &exploration.edges } else { &surveyed };
        if edges.has_overflowed {
            return Err(Stop::overflow().into());
        }
        let mut starvation = Starvation { exploration, targets, wants: edges.wants.clone() };
        for _ in 0..MOST_SWEEPS {
            if !starvation.sweep(edges, budget)? {
                return Ok(starvation);
            }
        }
        starvation.spread(edges, exploration.memory() + surveyed.memory(), budget)?;
        Ok(starvation)
    }

    /// The nearest state from which some target cannot be reached.
    pub fn first_starved(&self) -> Option<StateId> {
        (0..self.exploration.len()).find(|&id| self.wants.any(id))
    }

    /// The targets that cannot be reached from `state`, which is stored as `id`.
    pub fn lost(&self, id: StateId, state: &[i64]) -> Vec<Target> {
        let images = self.targets.renaming(&self.exploration.system.key_and_ranks(state).1);
        let lost = self.targets.list.iter().zip(images).filter(|(_, image)| self.wants.contains(id, *image));
        lost.map(|(target, _)| target.clone()).collect()
    }

    /// Lets each state inherit from its successors, the farthest first, and says whether any did.
    fn sweep(&mut self, edges: &Edges, budget: &Budget) -> Result<bool, Stop> {
        let mut is_news = false;
        for (from, positions) in backwards(edges) {
            if from.is_multiple_of(BATCH) {
                budget.check()?;
            }
            if self.wants.any(from) {
                for edge in positions.map(|position| edges.edge(position)) {
                    is_news |= self.wants.inherit(from, edge.to, edge.images);
                }
            }
        }
        Ok(is_news)
    }

    fn spread(&mut self, edges: &Edges, held: usize, budget: &Budget) -> Result<(), Stop> {
        let open = || backwards(edges).filter(|(from, _)| self.wants.any(*from));
        let count: usize = open().map(|(_, positions)| positions.len()).sum();
        if count >= NO_MOVE as usize {
            return Err(Stop::GaveUp("there are too many transitions to check for starvation".into()));
        }
        budget.check_memory(held + edges.len() * 2 * size_of::<u32>() + count * size_of::<Incoming>())?;
        let (mut latest, mut moves) = (vec![NO_MOVE; edges.len()], Vec::with_capacity(count));
        let (mut pending, mut is_pending) = (VecDeque::new(), FixedBitSet::with_capacity(edges.len()));
        for (from, edge) in open().flat_map(|(from, positions)| positions.map(move |edge| (from as u32, edge))) {
            let to = edges.edge(edge).to;
            let previous = std::mem::replace(&mut latest[to], moves.len() as u32);
            moves.push(Incoming { from, previous, edge });
            pending.extend((!is_pending.put(to)).then_some(to as u32));
        }
        for round in 0usize.. {
            let Some(to) = pending.pop_front().map(|id| id as usize) else { break };
            if round.is_multiple_of(BATCH) {
                budget.check()?;
            }
            is_pending.remove(to);
            let mut position = latest[to];
            while let Some(&Incoming { from, previous, edge }) = moves.get(position as usize) {
                if self.wants.inherit(from as usize, to, edges.edge(edge).images) && !is_pending.put(from as usize) {
                    pending.push_back(from);
                }
                position = previous;
            }
        }
        Ok(())
    }
}

/// Each state with the positions of its edges, from the last to the first.
fn backwards(edges: &Edges) -> impl Iterator<Item = (StateId, Range<usize>)> {
    edges.degrees.iter().enumerate().rev().scan(edges.count(), |end, (from, &degree)| {
        *end -= degree as usize;
        Some((from, *end..*end + degree as usize))
    })
}

/// Works out the moves again, for a search that has not kept them.
fn survey(exploration: &Exploration, targets: &Targets, budget: &Budget) -> Result<Edges> {
    let (workers, mut edges) = (Workers::new(&exploration.system), Edges::default());
    for first in (0..exploration.len()).step_by(BATCH) {
        let batch = first..exploration.len().min(first + BATCH);
        for harvest in exploration.harvest(batch, &workers, Some(targets), &Query::default(), budget)? {
            if !harvest.unseen.is_empty() {
                return Err(disagreement("a finished search lacks a state"));
            }
            harvest.survey.iter().for_each(|survey| edges.record(survey, &[], targets));
        }
        budget.check_memory(exploration.memory() + edges.memory())?;
    }
    Ok(edges)
}
