//! Strongly connected components, by Tarjan's algorithm with one number for a node and no recursion.

use super::POLL;
use super::threads::{Node, Threads};
use crate::base::budget::{Budget, Stop};

const UNSEEN: u32 = 0;
/// Outside the region, or in a component that is finished.
const CLOSED: u32 = u32::MAX;

pub struct Components<'a> {
    threads: &'a Threads<'a>,
    budget: &'a Budget,
    /// For each open node, the least number of an open node that it is known to reach.
    lowest: Vec<u32>,
    /// The nodes whose components are not finished. A node's number is its position here, from 1.
    open: Vec<Node>,
    path: Vec<Visit>,
    work: usize,
}

struct Visit {
    node: Node,
    number: u32,
    hops_done: u32,
}

impl<'a> Components<'a> {
    pub fn new(threads: &'a Threads, budget: &'a Budget) -> Self {
        Components { threads, budget, lowest: vec![CLOSED; threads.len()], open: Vec::new(), path: Vec::new(), work: 0 }
    }

    /// Visits each component of the graph on `region` that has a cycle.
    pub fn split(&mut self, region: &[Node], mut visit: impl FnMut(&[Node]) -> Result<(), Stop>) -> Result<(), Stop> {
        region.iter().for_each(|&node| self.lowest[node as usize] = UNSEEN);
        for &root in region {
            if self.lowest[root as usize] == UNSEEN {
                self.enter(root);
            }
            while let Some(mut current) = self.path.pop() {
                self.work += 1;
                if self.work.is_multiple_of(POLL) {
                    self.budget.check()?;
                }
                if let Some(child) = self.next_child(&mut current) {
                    self.path.push(current);
                    self.enter(child);
                } else if self.lowest[current.node as usize] == current.number {
                    self.close(&current, &mut visit)?;
                }
            }
        }
        Ok(())
    }

    fn enter(&mut self, node: Node) {
        self.open.push(node);
        let number = self.open.len() as u32;
        self.lowest[node as usize] = number;
        self.path.push(Visit { node, number, hops_done: 0 });
    }

    /// The hop to a child does not count as done, so that it is looked at again when the child has been visited.
    fn next_child(&mut self, current: &mut Visit) -> Option<Node> {
        let node = current.node as usize;
        for hop in self.threads.hops_after(current.node, current.hops_done as usize) {
            match self.lowest[hop.to as usize] {
                UNSEEN => return Some(hop.to),
                reached => self.lowest[node] = self.lowest[node].min(reached),
            }
            current.hops_done += 1;
        }
        None
    }

    fn close(&mut self, root: &Visit, visit: &mut impl FnMut(&[Node]) -> Result<(), Stop>) -> Result<(), Stop> {
        let first = root.number as usize - 1;
        let component = &self.open[first..];
        component.iter().for_each(|&node| self.lowest[node as usize] = CLOSED);
        if component.len() > 1 || self.threads.hops(root.node).any(|hop| hop.to == root.node) {
            visit(component)?;
        }
        self.open.truncate(first);
        Ok(())
    }
}
