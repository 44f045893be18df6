//! Whether a run can stay in a component for ever and be fair.
//!
//! Under symmetry each node has its own names for things. A spanning tree gives each a *frame*, the renaming from its
//! names to the root's. Every other edge closes a walk that comes back to the root renamed. A real run can repeat
//! those walks at will, so what it can do for one action it can do for all that their renamings turn it into.

use rustc_hash::{FxHashMap, FxHashSet};

use super::renamer::{ActionId, Renamer, Renaming, closure};
use super::threads::{Node, Threads};
use super::{Allowance, POLL};
use crate::base::budget::Stop;

/// Marks in place of a frame.
const OUTSIDE: Renaming = Renaming(u32::MAX);
const UNSEEN: Renaming = Renaming(u32::MAX - 1);

pub enum Ruling {
    /// A run that takes every edge is fair.
    Fair,
    Unfair,
    /// A fair run must keep to these nodes, since the others enable a strongly fair action that it cannot take.
    OnlyWithin(Vec<Node>),
}

/// What a component does with one action, in the root's names.
#[derive(Clone, Copy, Default)]
struct Tally {
    /// The number of nodes that enable it, and the latest of them.
    enabled_in: usize,
    latest: Option<Node>,
    is_taken: bool,
}

#[derive(Default)]
struct Census {
    tallies: FxHashMap<ActionId, Tally>,
    /// What the closed walks do to the root's names.
    twists: FxHashSet<Renaming>,
}

pub struct Judge<'a> {
    threads: &'a Threads<'a>,
    allowance: Allowance<'a>,
    frames: Vec<Renaming>,
    work: usize,
}

impl<'a> Judge<'a> {
    pub fn new(threads: &'a Threads, allowance: Allowance<'a>) -> Self {
        Judge { threads, allowance, frames: vec![OUTSIDE; threads.len()], work: 0 }
    }

    pub fn rule_on(&mut self, component: &[Node], renamer: &mut Renamer) -> Result<Ruling, Stop> {
        component.iter().for_each(|&node| self.frames[node as usize] = UNSEEN);
        let census = self.census(component[0], renamer)?;
        let ruling = self.ruling(component, &census, renamer);
        component.iter().for_each(|&node| self.frames[node as usize] = OUTSIDE);
        ruling
    }

    fn poll(&mut self, work: usize, renamer: &Renamer) -> Result<(), Stop> {
        self.work += work;
        if self.work >= POLL {
            self.work = 0;
            self.allowance.take(renamer.memory())?;
        }
        Ok(())
    }

    /// Gives the nodes their frames on the way.
    fn census(&mut self, root: Node, renamer: &mut Renamer) -> Result<Census, Stop> {
        let (threads, mut census, mut pending) = (self.threads, Census::default(), vec![root]);
        self.frames[root as usize] = Renaming::IDENTITY;
        while let Some(node) = pending.pop() {
            self.poll(1, renamer)?;
            let frame = self.frames[node as usize];
            for hop in threads.hops(node) {
                let known = self.frames[hop.to as usize];
                if let Some(action) = hop.label.action {
                    let tally = census.tallies.entry(renamer.image(frame, action)).or_default();
                    tally.enabled_in += usize::from(tally.latest.replace(node) != Some(node));
                    tally.is_taken |= known != OUTSIDE;
                }
                if known == OUTSIDE {
                    continue;
                }
                let carried = renamer.quotient(frame, hop.label.renaming);
                if known == UNSEEN {
                    self.frames[hop.to as usize] = carried;
                    pending.push(hop.to);
                } else if known != carried {
                    census.twists.insert(renamer.quotient(carried, known));
                }
            }
        }
        Ok(census)
    }

    fn ruling(&mut self, component: &[Node], census: &Census, renamer: &mut Renamer) -> Result<Ruling, Stop> {
        let (mut judged, mut starved) = (FxHashSet::default(), FxHashSet::default());
        let tally = |action: &ActionId| census.tallies.get(action).copied().unwrap_or_default();
        for &action in census.tallies.keys() {
            if judged.contains(&action) {
                continue;
            }
            let twisted =
                |&action: &ActionId| Vec::from_iter(census.twists.iter().map(|&by| renamer.image(by, action)));
            let alike = closure(action, twisted);
            self.poll(alike.len() * census.twists.len(), renamer)?;
            judged.extend(alike.iter().copied());
            if alike.iter().any(|action| tally(action).is_taken) {
                continue;
            } else if alike.iter().all(|action| tally(action).enabled_in == component.len()) {
                return Ok(Ruling::Unfair);
            } else if renamer.is_strong(action) {
                starved.extend(alike);
            }
        }
        if starved.is_empty() {
            return Ok(Ruling::Fair);
        }
        let enables_none = |&node: &Node| {
            let mut enabled = self.threads.hops(node).filter_map(|hop| hop.label.action);
            !enabled.any(|action| starved.contains(&renamer.image(self.frames[node as usize], action)))
        };
        Ok(Ruling::OnlyWithin(component.iter().copied().filter(enables_none).collect()))
    }
}
