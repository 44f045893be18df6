//! A bound on how many messages of a channel match a pattern: "some", "none", "at most one".

use itertools::Itertools;

use super::channels::{Channel, Kind};
use super::cube::{Cube, Literal};
use super::mask::Mask;
use crate::lang::model::{Domain, Model, SlotId, Tags};
use crate::semantics::symbolic::{Bool, Terms, Variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Bound {
    /// One or more.
    AtLeast(usize),
    AtMost(usize),
}

impl Bound {
    /// The number of messages at which its truth changes.
    pub fn threshold(self) -> usize {
        match self {
            Bound::AtLeast(least) => least,
            Bound::AtMost(most) => most + 1,
        }
    }

    pub fn is_upper(self) -> bool {
        matches!(self, Bound::AtMost(_))
    }
}

/// Slots of a channel's first cell, each with a mask as in [`Literal::Among`].
pub type Pattern = Vec<(SlotId, Mask)>;

/// The tests under which a slot is present.
pub fn guards(model: &Model, slot: SlotId) -> impl Iterator<Item = (SlotId, Mask)> {
    model.ancestors(slot).map(|(slot, tags)| (*slot, Mask::of(model.slots[*slot].domain, |value| tags.contains(value))))
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Count {
    pub channel: Channel,
    pub bound: Bound,
    pattern: Pattern,
}

impl Count {
    /// The pattern is tidied as a [`Cube`] is. Where a cell's tag says whether it is filled, it tests that.
    pub fn new(
        model: &Model,
        channel: Channel,
        bound: Bound,
        pattern: impl IntoIterator<Item = (SlotId, Mask)>,
    ) -> Count {
        let is_filled = (channel.first, Mask::bit(0).others(model.slots[channel.first].domain));
        let tests = pattern.into_iter().chain(matches!(channel.kind, Kind::Queue | Kind::Options).then_some(is_filled));
        let tidied = Cube::new(model, tests.map(|(slot, mask)| Literal::Among(slot, mask)));
        Count { channel, bound, pattern: tidied.literals().iter().filter_map(|literal| literal.as_among()).collect() }
    }

    pub fn pattern(&self) -> &[(SlotId, Mask)] {
        &self.pattern
    }

    pub fn tests(&self) -> impl Iterator<Item = Literal> + Clone {
        self.pattern.iter().map(|&(slot, mask)| Literal::Among(slot, mask))
    }

    pub fn with_bound(&self, bound: Bound) -> Count {
        Count { bound, ..self.clone() }
    }

    /// The same with another mask for one slot.
    pub fn with_mask(&self, model: &Model, slot: SlotId, mask: Mask) -> Count {
        let others = self.pattern.iter().copied().filter(|&(other, _)| other != slot);
        Count::new(model, self.channel, self.bound, others.chain([(slot, mask)]))
    }

    /// The slots that it reads.
    pub fn slots(&self) -> impl Iterator<Item = SlotId> {
        let cells = (0..self.channel.capacity).cartesian_product(&self.pattern);
        cells.map(|(cell, &(slot, _))| slot + cell * self.channel.width).chain(self.channel.counter())
    }

    pub fn matches(&self, model: &Model, state: &[i64]) -> usize {
        let passes = |cell: usize, (slot, mask): (SlotId, Mask)| {
            Literal::Among(slot + cell * self.channel.width, mask).holds(model, state)
        };
        let filled = (0..self.channel.capacity).filter(|&cell| self.channel.is_filled(model, cell, state));
        filled.filter(|&cell| self.pattern.iter().all(|&test| passes(cell, test))).count()
    }

    pub fn holds(&self, model: &Model, state: &[i64]) -> bool {
        (self.matches(model, state) >= self.bound.threshold()) != self.bound.is_upper()
    }

    /// `variable` gives the variable that stands for a slot.
    pub fn term(&self, terms: &mut Terms, variable: impl Fn(SlotId) -> Variable) -> Bool {
        let Channel { first, width, capacity, kind } = self.channel;
        let (mut at_least, mut is_filled) = (vec![Bool::FALSE; self.bound.threshold() + 1], Bool::TRUE);
        at_least[0] = Bool::TRUE;
        for cell in 0..capacity {
            is_filled = match kind {
                Kind::Queue => {
                    let has_tag = !Mask::bit(0).term(terms, variable(first + cell * width));
                    terms.and([is_filled, has_tag])
                }
                Kind::Options | Kind::Roster(_) => Bool::TRUE,
                Kind::Counted(counter) => {
                    terms.variable_among(variable(counter), &Tags::Range(Domain::at_least(cell as i64 + 1)))
                }
            };
            let tests = self.pattern.iter().map(|&(slot, mask)| mask.term(terms, variable(slot + cell * width)));
            let tests = tests.chain([is_filled]).collect_vec();
            let is_match = terms.and(tests);
            for number in (1..at_least.len()).rev() {
                let reaches = terms.and([at_least[number - 1], is_match]);
                at_least[number] = terms.or([at_least[number], reaches]);
            }
        }
        at_least[self.bound.threshold()].negated_if(self.bound.is_upper())
    }

    /// The share of all states in which it holds, roughly.
    pub fn share(&self, model: &Model) -> f64 {
        let one_message: f64 = self.tests().map(|test| test.share(model)).product();
        let enough = (one_message / 2.0).powi(self.bound.threshold() as i32);
        if self.bound.is_upper() { (1.0 - enough) / 4.0 } else { enough }
    }
}
