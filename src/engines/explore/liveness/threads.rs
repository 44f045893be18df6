//! The graph with one goal followed through it. A move that renames the state renames the goal too.

use std::ops::Range;

use indexmap::IndexSet;

use super::graph::{Edge, Graph, Label};
use super::renamer::Renamer;
use crate::base::budget::Stop;
use crate::engines::explore::StateId;
use crate::semantics::fairness::Goal;

/// A state, and what the goal is called in it. Nodes are in the order of their states.
pub type Node = u32;

#[derive(Clone, Copy)]
pub struct Hop {
    pub to: Node,
    pub label: Label,
}

pub struct Threads<'g> {
    graph: &'g Graph,
    /// The names that the goal can have. Without symmetry there is one.
    orbit: IndexSet<Goal>,
    /// For each of `orbit`, its number in the graph.
    numbers: Vec<usize>,
    /// For each label, what each position in `orbit` becomes.
    images: Vec<u32>,
}

impl<'g> Threads<'g> {
    /// `goals` are those of the graph.
    pub fn new(
        graph: &'g Graph,
        goals: &IndexSet<Goal>,
        orbit: IndexSet<Goal>,
        renamer: &Renamer,
    ) -> Result<Self, Stop> {
        if graph.states().saturating_mul(orbit.len()) >= Node::MAX as usize {
            return Err(Stop::GaveUp("there are too many states to look for fair cycles".into()));
        }
        let position =
            |among: &IndexSet<Goal>, goal: &Goal| among.get_index_of(goal).expect("a goal's image is a goal");
        let images = graph.labels.iter().flat_map(|label| orbit.iter().map(|goal| renamer.goal(label.renaming, goal)));
        let images = images.map(|image| position(&orbit, &image) as u32).collect();
        Ok(Threads { graph, numbers: orbit.iter().map(|goal| position(goals, goal)).collect(), orbit, images })
    }

    pub fn len(&self) -> usize {
        self.graph.states() * self.orbit.len()
    }

    pub fn nodes(&self) -> Range<Node> {
        0..self.len() as Node
    }

    pub fn memory(&self) -> usize {
        size_of_val(&self.images[..])
    }

    pub fn state(&self, node: Node) -> StateId {
        node as usize / self.orbit.len()
    }

    fn name(&self, node: Node) -> usize {
        node as usize % self.orbit.len()
    }

    pub fn goal(&self, node: Node) -> &Goal {
        &self.orbit[self.name(node)]
    }

    pub fn meets_goal(&self, node: Node) -> bool {
        self.graph.meets(self.state(node), self.numbers[self.name(node)])
    }

    /// The moves of a node that does not meet its goal.
    pub fn hops(&self, node: Node) -> impl Iterator<Item = Hop> {
        self.hops_after(node, 0)
    }

    pub fn hops_after(&self, node: Node, skipped: usize) -> impl Iterator<Item = Hop> {
        let (names, name) = (self.orbit.len(), self.name(node));
        self.graph.edges(self.state(node))[skipped..].iter().map(move |&Edge { to, label }| Hop {
            to: to * names as Node + self.images[label as usize * names + name],
            label: self.graph.labels[label as usize],
        })
    }
}
