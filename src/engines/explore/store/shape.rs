//! The tree into which a store divides the words of a state.

use serde::{Deserialize, Serialize};

/// A tree, as it is built and saved.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Plan {
    /// The positions of some words.
    Leaf(Vec<u32>),
    Pair(Box<Plan>, Box<Plan>),
}

impl Plan {
    /// Keeps neighbours together. Up to two words make one leaf, since sharing cannot make those much smaller.
    pub fn balanced(words: &[u32]) -> Plan {
        Plan::halved(words, (words.len() / 8).clamp(2, 4))
    }

    fn halved(words: &[u32], most_in_leaf: usize) -> Plan {
        if words.len() <= most_in_leaf {
            return Plan::Leaf(words.to_vec());
        }
        let (left, right) = words.split_at(words.len().div_ceil(most_in_leaf) / 2 * most_in_leaf);
        Plan::Pair(Plan::halved(left, most_in_leaf).into(), Plan::halved(right, most_in_leaf).into())
    }

    pub fn leaves(&self) -> Vec<&[u32]> {
        match self {
            Plan::Leaf(words) => vec![words],
            Plan::Pair(left, right) => [left.leaves(), right.leaves()].concat(),
        }
    }

    pub fn words(&self) -> Vec<u32> {
        self.leaves().concat()
    }
}

pub enum Node {
    Leaf(Vec<u32>),
    Pair(usize, usize),
}

/// A tree, as it is used.
pub struct Shape {
    pub plan: Plan,
    /// Each comes after its children.
    pub nodes: Vec<Node>,
    /// For each node but the root.
    pub parents: Vec<usize>,
    pub leaf_of_word: Vec<usize>,
}

impl Shape {
    pub fn new(plan: Plan) -> Shape {
        let mut nodes = Vec::new();
        flatten(&plan, &mut nodes);
        let (mut parents, mut leaf_of_word) = (vec![0; nodes.len() - 1], vec![0; plan.words().len()]);
        for (position, node) in nodes.iter().enumerate() {
            match node {
                Node::Leaf(words) => words.iter().for_each(|&word| leaf_of_word[word as usize] = position),
                &Node::Pair(left, right) => (parents[left], parents[right]) = (position, position),
            }
        }
        Shape { plan, nodes, parents, leaf_of_word }
    }

    #[inline(always)]
    pub fn root(&self) -> usize {
        self.parents.len()
    }
}

fn flatten(plan: &Plan, nodes: &mut Vec<Node>) -> usize {
    let node = match plan {
        Plan::Leaf(words) => Node::Leaf(words.clone()),
        Plan::Pair(left, right) => Node::Pair(flatten(left, nodes), flatten(right, nodes)),
    };
    nodes.push(node);
    nodes.len() - 1
}
