//! From a cube about the cells of channels to conditions on their messages, wherever those stand.

use itertools::Itertools;

use super::channels::Channel;
use super::count::{Bound, Count, Pattern, guards};
use super::cube::{Cube, Literal};
use super::mask::Mask;
use super::orbits::Orbits;
use super::samples::Samples;
use crate::lang::model::{Model, SlotId};

/// Ways to describe one state, all of which hold in it.
pub struct Descriptions {
    /// Each state in this is in the cube that was given, once its bags are put in the order of the state's.
    pub exact: Cube,
    /// The conditions from which to make a lemma, the most promising first. The last has all those of `exact`.
    pub pools: Vec<Cube>,
    /// The bags that `exact` describes.
    pub bags: Vec<Channel>,
}

/// `cube` must hold in `state`.
pub fn describe(orbits: &Orbits, samples: &Samples, cube: &Cube, state: &[i64]) -> Descriptions {
    let (model, literals) = (orbits.model, cube.literals());
    let reads = |literal: &Literal, channel: &Channel| {
        literal.slots().iter().any(|slot| channel.slots().contains(slot) || channel.counter() == Some(*slot))
    };
    let touched = orbits.channels.iter().filter(|channel| literals.iter().any(|literal| reads(literal, channel)));
    let contents = touched.map(|&channel| Contents::new(model, samples, channel, state)).collect_vec();
    if contents.is_empty() {
        return Descriptions { exact: cube.clone(), pools: vec![cube.clone()], bags: Vec::new() };
    }
    let is_bag = |it: &&Contents| orbits.is_unordered(it.channel);
    let outside_bags = literals
        .iter()
        .copied()
        .filter(|literal| !contents.iter().filter(is_bag).any(|it| reads(literal, &it.channel)));
    let outside_bags = Cube::new(model, outside_bags);
    let is_hidden = |literal: &Literal| contents.iter().any(|it| reads(literal, &it.channel) && it.hides(literal));
    let others = Cube::new(model, outside_bags.literals().iter().copied().filter(|literal| !is_hidden(literal)));

    let mentioned = contents.iter().flat_map(|it| it.present(&it.patterns_in(literals))).collect_vec();
    let present = contents.iter().flat_map(|it| it.present(&it.messages)).chain(mentioned.clone()).collect_vec();
    let absent = contents.iter().flat_map(Contents::absent).chain(present.clone()).collect_vec();
    let whole_bags = contents.iter().filter(is_bag).flat_map(Contents::exactly).collect_vec();
    let pools = [
        others.with_counts(mentioned),
        others.with_counts(present.clone()),
        others.with_counts(absent),
        outside_bags.with_counts(present.into_iter().chain(whole_bags.clone())),
    ];
    Descriptions {
        exact: outside_bags.with_counts(whole_bags),
        pools: pools.into_iter().dedup().collect(),
        bags: contents.iter().filter(is_bag).map(|it| it.channel).collect(),
    }
}

/// What one channel holds in the state.
struct Contents<'a> {
    model: &'a Model,
    channel: Channel,
    state: &'a [i64],
    /// The slots of the first cell that are sampled in every cell.
    fields: Vec<SlotId>,
    /// For each filled cell, the pattern of its message alone.
    messages: Vec<Pattern>,
}

impl<'a> Contents<'a> {
    fn new(model: &'a Model, samples: &Samples, channel: Channel, state: &'a [i64]) -> Self {
        let is_sampled = |&slot: &SlotId| (0..channel.capacity).all(|cell| samples.has(slot + cell * channel.width));
        let fields = (channel.first..channel.first + channel.width).filter(is_sampled).collect_vec();
        let message = |cell: usize| {
            let shift = cell * channel.width;
            let present = fields.iter().filter(|&&slot| model.is_present(slot + shift, state));
            present.map(|&slot| (slot, Mask::only(model.slots[slot].domain, state[slot + shift]))).collect()
        };
        let messages =
            (0..channel.capacity).filter(|&cell| channel.is_filled(model, cell, state)).map(message).collect();
        Contents { model, channel, state, fields, messages }
    }

    fn cell_of(&self, slot: SlotId) -> Option<usize> {
        self.channel.slots().contains(&slot).then(|| (slot - self.channel.first) / self.channel.width)
    }

    /// Whether counts can stand in for a literal about this channel.
    fn hides(&self, literal: &Literal) -> bool {
        !self.channel.is_list() || literal.as_among().is_none()
    }

    /// What the literals say of each filled cell that they speak of.
    fn patterns_in(&self, literals: &[Literal]) -> Vec<Pattern> {
        let tests = literals.iter().filter_map(|literal| literal.as_among()).filter_map(|(slot, mask)| {
            let cell = self.cell_of(slot).filter(|&cell| self.channel.is_filled(self.model, cell, self.state))?;
            Some((cell, (slot - cell * self.channel.width, mask)))
        });
        let by_cell = tests.filter(|(_, (slot, _))| self.fields.contains(slot)).chunk_by(|&(cell, _)| cell);
        by_cell.into_iter().map(|(_, tests)| tests.map(|(_, test)| test).collect()).collect()
    }

    fn count(&self, bound: Bound, pattern: impl IntoIterator<Item = (SlotId, Mask)>) -> Count {
        Count::new(self.model, self.channel, bound, pattern)
    }

    /// That each pattern has a message, and that each two have two between them.
    fn present(&self, patterns: &[Pattern]) -> Vec<Count> {
        let either = |[one, other]: [&Pattern; 2]| {
            let shared = one.iter().cartesian_product(other).filter(|(a, b)| a.0 == b.0);
            self.count(Bound::AtLeast(2), shared.map(|(a, b)| (a.0, a.1 | b.1)))
        };
        let each = patterns.iter().map(|pattern| self.count(Bound::AtLeast(1), pattern.clone()));
        each.chain(patterns.iter().array_combinations().map(either)).collect()
    }

    /// That no message has another value in some field, whether among all messages or among those of one kind, and how
    /// many there are of each kind and in all.
    fn absent(&self) -> Vec<Count> {
        let kinds = self
            .messages
            .iter()
            .filter_map(|message| message.iter().position(|&test| self.is_telling(test)).map(|at| &message[..=at]));
        let mut counts = Vec::new();
        for kind in kinds.chain([&[][..]]).unique() {
            let of_kind = self.messages.iter().filter(|message| message.starts_with(kind)).collect_vec();
            counts.push(self.count(Bound::AtMost(of_kind.len()), kind.to_vec()));
            counts.extend((of_kind.len() > 2).then(|| self.count(Bound::AtLeast(of_kind.len()), kind.to_vec())));
            for &slot in self.fields.iter().filter(|&&slot| kind.iter().all(|test| test.0 != slot)) {
                let seen: Mask =
                    of_kind.iter().copied().flatten().filter(|test| test.0 == slot).map(|test| test.1).collect();
                let unseen = (slot, seen.others(self.model.slots[slot].domain));
                counts.push(
                    self.count(Bound::AtMost(0), kind.iter().copied().chain(guards(self.model, slot)).chain([unseen])),
                );
            }
        }
        counts.retain(|count| {
            count.holds(self.model, self.state) && count.pattern().iter().all(|test| !test.1.is_empty())
        });
        counts
    }

    /// Whether a test says more than that the cell is filled.
    fn is_telling(&self, (slot, _): (SlotId, Mask)) -> bool {
        self.model.slots[slot].domain.size() > 2
    }

    /// That it holds just these messages.
    fn exactly(&self) -> Vec<Count> {
        let copies = self.messages.iter().sorted().dedup_with_count();
        let each = copies.map(|(copies, message)| self.count(Bound::AtLeast(copies), message.clone()));
        each.chain([self.count(Bound::AtMost(self.messages.len()), [])]).collect()
    }
}
