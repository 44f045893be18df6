//! Remembers what a rule does by the parts of the state that it touches, so that its body seldom has to run.
//!
//! Code is deterministic: the parts that it has seen so far decide which it touches next. So the runs of one rule
//! instance form a decision tree, with a part at each fork and the rule's outcomes at each leaf. Nothing is hashed
//! away: a leaf is reached only by a state that agrees on every part that the run touched.

use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::lang::model::{InstanceId, Model, PathPart, Slot, SlotId};
use crate::semantics::concrete::{Halt, Observer};
use crate::semantics::packing::{Packing, Piece};

/// At this many forks, outcomes and changes, one thread's memory is emptied. That is some 20 MB.
const MOST_ITEMS: usize = 1 << 19;
/// A run with more outcomes, or that touches more parts, is not remembered.
const MOST_OUTCOMES: usize = 64;
const MOST_PARTS: usize = 256;
/// How far an instance's misses may get ahead of its hits, at first and after a pause.
const FIRST_CREDIT: u32 = 256;
const LATER_CREDIT: u32 = 64;
const MOST_CREDIT: u32 = 1 << 14;
/// The runs for which an instance that has used up its credit is neither looked up nor remembered.
const PAUSE: u32 = 1 << 12;

/// Some bits of one word, which are read as a whole.
#[derive(Clone, Copy)]
struct Part {
    word: u32,
    mask: u64,
}

/// The packed state, divided into variables, or their elements or fields, as far as each lies in one word.
pub struct Parts {
    parts: Vec<Part>,
    /// `None` for a slot that is not packed, and so never differs.
    of_slot: Vec<Option<u32>>,
}

/// The path to the outermost element that holds the slot, or else to its outermost field.
fn outermost(slot: &Slot) -> &[PathPart] {
    let is_element = |part: &PathPart| matches!(part, PathPart::Element(..) | PathPart::Entry(_));
    let length = match slot.path.iter().position(is_element) {
        Some(first) => first + slot.path[first..].iter().take_while(|part| is_element(part)).count(),
        None => slot.path.len().min(1),
    };
    &slot.path[..length]
}

impl Parts {
    pub fn new(model: &Model, packing: &Packing) -> Parts {
        let (mut parts, mut of_slot) = (Vec::new(), vec![None; model.slots.len()]);
        let place = |piece: &&Piece| {
            let first = &model.slots[piece.slots[0]];
            (piece.bits.word, first.var, outermost(first))
        };
        for ((word, ..), pieces) in &packing.pieces.iter().chunk_by(place) {
            let mut mask = 0;
            for piece in pieces {
                mask |= piece.bits.in_place();
                piece.slots.iter().for_each(|&slot| of_slot[slot] = Some(parts.len() as u32));
            }
            parts.push(Part { word, mask });
        }
        Parts { parts, of_slot }
    }
}

/// The parts that code has touched, in the order of their first use.
pub struct Footprint<'p> {
    parts: &'p Parts,
    touched: Vec<u32>,
    is_touched: Vec<bool>,
}

impl Observer for Footprint<'_> {
    #[inline(always)]
    fn touch(&mut self, slot: SlotId) {
        if let Some(part) = self.parts.of_slot[slot]
            && !std::mem::replace(&mut self.is_touched[part as usize], true)
        {
            self.touched.push(part);
        }
    }
}

/// Bits to flip in one word.
#[derive(Clone, Copy)]
pub struct Change {
    pub word: u32,
    pub flipped: u64,
}

/// What a rule instance does for one combination of its choices.
#[derive(Clone, Copy)]
pub struct Effect<'a> {
    pub choices: &'a [i64],
    pub changes: Result<&'a [Change], Halt>,
    pub advanced: &'a [SlotId],
}

/// An [`Effect`], by positions in the lists of [`Effects`].
struct Outcome {
    choices: Range<u32>,
    changes: Result<Range<u32>, Halt>,
    advanced: Range<u32>,
}

#[derive(Clone, Copy)]
enum Node {
    Unexplored,
    Fork(u32),
    /// From this outcome on, so many.
    Leaf(u32, u8),
}

/// Its first branch is at hand, since most forks never get a second.
struct Fork {
    part: Part,
    first_value: u64,
    first_branch: Node,
}

#[derive(Clone, Copy)]
struct Tree {
    root: Node,
    credit: u32,
    pause: u32,
}

pub enum Recall {
    /// Positions for [`Effects::effect`].
    Known(Range<usize>),
    /// Run the body with [`Effects::footprint`], note each effect, and then call [`Effects::learn`].
    Unknown,
    /// Remembering does not pay for this instance.
    Skipped,
}

/// One thread's memory. The slots that are not packed must be the same in all the states that it is asked about.
pub struct Effects<'p> {
    pub footprint: Footprint<'p>,
    trees: Vec<Tree>,
    forks: Vec<Fork>,
    later_branches: FxHashMap<(u32, u64), Node>,
    outcomes: Vec<Outcome>,
    /// The outcomes from here on are of the run in progress.
    first_noted: usize,
    choices: Vec<i64>,
    changes: Vec<Change>,
    advanced: Vec<SlotId>,
}

fn append<T: Copy>(list: &mut Vec<T>, items: &[T]) -> Range<u32> {
    list.extend_from_slice(items);
    (list.len() - items.len()) as u32..list.len() as u32
}

fn slice<'a, T>(list: &'a [T], range: &Range<u32>) -> &'a [T] {
    &list[range.start as usize..range.end as usize]
}

impl<'p> Effects<'p> {
    pub fn new(parts: &'p Parts, instances: usize) -> Self {
        Effects {
            footprint: Footprint { parts, touched: Vec::new(), is_touched: vec![false; parts.parts.len()] },
            trees: vec![Tree { root: Node::Unexplored, credit: FIRST_CREDIT, pause: 0 }; instances],
            forks: Vec::new(),
            later_branches: FxHashMap::default(),
            outcomes: Vec::new(),
            first_noted: 0,
            choices: Vec::new(),
            changes: Vec::new(),
            advanced: Vec::new(),
        }
    }

    #[inline(always)]
    fn branch(&self, fork: u32, state: &[u64]) -> Node {
        let Fork { part, first_value, first_branch } = self.forks[fork as usize];
        match state[part.word as usize] & part.mask {
            value if value == first_value => first_branch,
            value => self.later_branches.get(&(fork, value)).copied().unwrap_or(Node::Unexplored),
        }
    }

    /// The instance's guard must hold in `state`.
    #[inline]
    pub fn recall(&mut self, instance: InstanceId, state: &[u64]) -> Recall {
        let Tree { root: mut node, credit, pause } = self.trees[instance];
        if pause > 0 {
            self.trees[instance].pause -= 1;
            return Recall::Skipped;
        }
        while let Node::Fork(fork) = node {
            node = self.branch(fork, state);
        }
        let tree = &mut self.trees[instance];
        if let Node::Leaf(first, count) = node {
            tree.credit = MOST_CREDIT.min(credit + 1);
            return Recall::Known(first as usize..first as usize + usize::from(count));
        }
        (tree.credit, tree.pause) = if credit > 0 { (credit - 1, 0) } else { (LATER_CREDIT, PAUSE) };
        self.begin_run();
        Recall::Unknown
    }

    fn begin_run(&mut self) {
        let lists = self.outcomes.len() + self.choices.len() + self.changes.len() + self.advanced.len();
        if self.forks.len() + lists > MOST_ITEMS {
            let trees = self.trees.iter().map(|tree| Tree { root: Node::Unexplored, ..*tree }).collect();
            *self = Effects { trees, ..Effects::new(self.footprint.parts, 0) };
        }
        let Footprint { touched, is_touched, .. } = &mut self.footprint;
        touched.drain(..).for_each(|part| is_touched[part as usize] = false);
        self.first_noted = self.outcomes.len();
    }

    #[inline]
    pub fn effect(&self, position: usize) -> Effect<'_> {
        let Outcome { choices, changes, advanced } = &self.outcomes[position];
        Effect {
            choices: slice(&self.choices, choices),
            changes: changes.as_ref().map(|changes| slice(&self.changes, changes)).map_err(|halt| *halt),
            advanced: slice(&self.advanced, advanced),
        }
    }

    pub fn note(&mut self, effect: Effect) {
        if self.outcomes.len() - self.first_noted <= MOST_OUTCOMES {
            self.outcomes.push(Outcome {
                choices: append(&mut self.choices, effect.choices),
                changes: effect.changes.map(|changes| append(&mut self.changes, changes)),
                advanced: append(&mut self.advanced, effect.advanced),
            });
        }
    }

    /// Takes the effects that were noted as all those of the instance, in every state that has this footprint.
    pub fn learn(&mut self, instance: InstanceId, state: &[u64]) {
        let (count, touched) = (self.outcomes.len() - self.first_noted, &self.footprint.touched);
        if count > MOST_OUTCOMES || touched.len() > MOST_PARTS {
            self.trees[instance].pause = PAUSE;
            return;
        }
        let (mut node, mut last_fork, mut depth) = (self.trees[instance].root, None, 0);
        while let Node::Fork(fork) = node {
            (node, last_fork, depth) = (self.branch(fork, state), Some(fork), depth + 1);
        }
        let value_of = |part: Part| state[part.word as usize] & part.mask;
        let mut branch = Node::Leaf(self.first_noted as u32, count as u8);
        for &part in touched[depth..].iter().rev() {
            let part = self.footprint.parts.parts[part as usize];
            self.forks.push(Fork { part, first_value: value_of(part), first_branch: branch });
            branch = Node::Fork(self.forks.len() as u32 - 1);
        }
        match last_fork {
            Some(fork) => _ = self.later_branches.insert((fork, value_of(self.forks[fork as usize].part)), branch),
            None => self.trees[instance].root = branch,
        }
    }
}
