//! Whether every `progress` goal holds infinitely often on every fair run.
//!
//! A run that misses a goal for ever either stops, in a state where no fair action is enabled, or stays in a strongly
//! connected set of states that miss the goal. Under symmetry each move renames its successor, so the search follows
//! the goal and the actions through those renamings (Emerson and Sistla's annotated quotient).

mod components;
mod cycle;
mod graph;
mod judge;
mod lift;
mod messages;
mod renamer;
mod threads;

pub(super) use messages::{fair_containers, slots_of_messages};

use indexmap::IndexSet;

use super::Exploration;
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::lang::model::Fairness;
use crate::semantics::fairness::{Goal, Livelock, Standard};
use crate::semantics::streams;
use crate::semantics::trace::{Trace, disagreement};
use components::Components;
use graph::Graph;
use judge::{Judge, Ruling};
use lift::Lift;
use renamer::Renamer;
use threads::{Node, Threads};

/// The most that the search for cycles holds for a node.
const BYTES_PER_NODE: usize = 32;
/// Steps of work between looks at the budget.
const POLL: usize = 1 << 14;

/// The budget, and the memory that is spoken for.
#[derive(Clone, Copy)]
struct Allowance<'a> {
    budget: &'a Budget,
    held: usize,
}

impl Allowance<'_> {
    /// What is left beside so many more bytes.
    fn take(self, bytes: usize) -> Result<Self, Stop> {
        self.budget.check()?;
        self.budget.check_memory(self.held + bytes)?;
        Ok(Allowance { held: self.held + bytes, ..self })
    }
}

/// Where a fair run can stay for ever without meeting a goal.
enum Trap {
    /// No fair action is enabled here.
    Halt(Node),
    /// In ascending order.
    Component(Vec<Node>),
}

impl Trap {
    /// The node that is nearest to a start.
    fn entrance(&self) -> Node {
        match self {
            Trap::Halt(node) => *node,
            Trap::Component(nodes) => nodes[0],
        }
    }
}

impl Exploration<'_> {
    /// A fair run that misses a goal for ever. The search must be complete.
    pub(super) fn livelock(&self, fairness: Fairness, budget: &Budget) -> Result<Option<(Livelock, Trace)>> {
        let goals: IndexSet<Goal> = Goal::all(self.model()).into_iter().collect();
        if goals.is_empty() {
            return Ok(None);
        }
        let (mut renamer, allowance) = (Renamer::new(self, fairness), Allowance { budget, held: self.memory() });
        let graph = Graph::of(self, &goals, &mut renamer, allowance)?;
        for orbit in renamer.orbits(&goals) {
            let threads = Threads::new(&graph, &goals, orbit, &renamer)?;
            let allowance = allowance.take(graph.memory() + threads.memory() + threads.len() * BYTES_PER_NODE)?;
            let Some(trap) = nearest_trap(&threads, &mut renamer, allowance)? else { continue };
            let hops = match &trap {
                Trap::Halt(_) => Vec::new(),
                Trap::Component(nodes) => cycle::through(nodes, &threads, &mut renamer, allowance)?,
            };
            let lift = Lift { exploration: self, threads: &threads, renamer: &mut renamer, budget };
            let (goal, trace) = lift.run(trap.entrance(), &hops)?;
            return self.confirm_livelock(goal, fairness, trace, budget).map(Some);
        }
        Ok(None)
    }

    fn confirm_livelock(
        &self,
        goal: Goal,
        fairness: Fairness,
        run: Trace,
        budget: &Budget,
    ) -> Result<(Livelock, Trace)> {
        let start = run.loop_start.unwrap_or(run.steps.len());
        let judged = Standard { goals: &[goal], fairness, slots: &self.slots }.judge(&self.plain, &run, start)?;
        let livelock = judged.map_err(|why| disagreement(&format!("its cycle is no violation ({why:?})")))?;
        streams::confirm_run(self.model(), &run, budget)?;
        Ok((livelock, run))
    }
}

fn nearest_trap(threads: &Threads, renamer: &mut Renamer, allowance: Allowance) -> Result<Option<Trap>, Stop> {
    let unmet = || threads.nodes().filter(|&node| !threads.meets_goal(node));
    let mut nearest = unmet().find(|&node| threads.hops(node).all(|hop| hop.label.action.is_none())).map(Trap::Halt);
    let (mut components, mut judge) = (Components::new(threads, allowance.budget), Judge::new(threads, allowance));
    let mut regions = vec![unmet().collect::<Vec<_>>()];
    while let Some(region) = regions.pop() {
        components.split(&region, |component| {
            let is_nearer = |trap: &Trap| component.iter().any(|&node| node < trap.entrance());
            if nearest.as_ref().is_none_or(is_nearer) {
                match judge.rule_on(component, renamer)? {
                    Ruling::Fair => nearest = Some(Trap::Component(itertools::sorted(component).copied().collect())),
                    Ruling::Unfair => {}
                    Ruling::OnlyWithin(part) => regions.push(part),
                }
            }
            Ok(())
        })?;
    }
    Ok(nearest)
}
