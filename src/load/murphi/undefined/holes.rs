//! Which parts of which variables may be undefined at one point of a rule.

use std::collections::BTreeMap;

use crate::load::murphi::tree::{Cell, VarId};

/// A scalar part of a variable, taken over all the elements of the arrays on the way to it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Leaf {
    pub root: VarId,
    pub fields: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Index {
    Every,
    /// One unknown value. `sweeps` says that it is the variable of a loop over this array's whole index type.
    One {
        symbol: usize,
        sweeps: bool,
    },
}

/// Some elements of a leaf: an index for each array on the way. Missing ones at the end are [`Index::Every`].
pub type Elements = Vec<Index>;

fn covers(outer: &Elements, inner: &Elements) -> bool {
    outer.iter().enumerate().all(|(position, index)| *index == Index::Every || inner.get(position) == Some(index))
}

#[derive(Clone)]
struct Hole {
    cell: Cell,
    /// Elements that may be undefined, unless they are in `filled`.
    open: Vec<Elements>,
    filled: Vec<Elements>,
}

impl Hole {
    fn is_defined(&self, elements: &Elements) -> bool {
        self.filled.iter().any(|filled| covers(filled, elements))
    }

    fn fill(&mut self, elements: Elements) {
        self.open.retain(|open| !covers(&elements, open));
        if !self.is_defined(&elements) {
            self.filled.push(elements);
        }
    }
}

/// Leaves that are not listed are defined.
#[derive(Clone, Default)]
pub struct Holes(BTreeMap<Leaf, Hole>);

impl Holes {
    /// The cost of a copy.
    pub fn size(&self) -> usize {
        self.0.values().map(|hole| hole.open.len() + hole.filled.len()).sum()
    }

    pub fn is_defined(&self, leaf: &Leaf, elements: &Elements) -> bool {
        self.0.get(leaf).is_none_or(|hole| hole.is_defined(elements))
    }

    pub fn has_any_in(&self, root: VarId) -> bool {
        self.0.range(Leaf { root, fields: Vec::new() }..).next().is_some_and(|(leaf, _)| leaf.root == root)
    }

    pub fn cells(&self) -> impl Iterator<Item = (VarId, Cell)> {
        self.0.iter().map(|(leaf, hole)| (leaf.root, hole.cell))
    }

    pub fn undefine(&mut self, leaf: Leaf, cell: Cell, elements: Elements) {
        let hole = self.0.entry(leaf).or_insert(Hole { cell, open: Vec::new(), filled: Vec::new() });
        hole.open.push(elements);
        hole.filled.clear();
    }

    pub fn define(&mut self, leaf: &Leaf, elements: Elements) {
        if let Some(hole) = self.0.get_mut(leaf) {
            hole.fill(elements);
            if hole.open.is_empty() {
                self.0.remove(leaf);
            }
        }
    }

    /// What holds after either of two paths. `None` is a path that is never taken.
    pub fn join(a: Option<Holes>, b: Option<Holes>) -> Option<Holes> {
        let (mut joined, other) = match (a, b) {
            (Some(a), Some(b)) => (a, b),
            (a, b) => return a.or(b),
        };
        for (leaf, theirs) in other.0 {
            let ours = joined.0.entry(leaf).or_insert_with(|| theirs.clone());
            ours.filled.retain(|elements| theirs.is_defined(elements));
            let new: Vec<_> = theirs.open.into_iter().filter(|elements| !ours.open.contains(elements)).collect();
            ours.open.extend(new);
        }
        Some(joined)
    }

    /// After a loop whose variable is `symbol`: what each round defined at its own index is defined at every index,
    /// unless another round may have undone it. `undone` is what the loop's body undefines.
    pub fn generalise(&mut self, symbol: usize, undone: &[(Leaf, Elements)]) {
        let own = Index::One { symbol, sweeps: true };
        for (leaf, hole) in &mut self.0 {
            for mut elements in hole.filled.clone() {
                let Some(position) = elements.iter().position(|index| *index == own) else { continue };
                if undone.iter().all(|(other, at)| other != leaf || at.get(position) == Some(&own)) {
                    elements[position] = Index::Every;
                    hole.fill(elements);
                }
            }
        }
        self.0.retain(|_, hole| !hole.open.is_empty());
    }
}
