//! Variables for what the channels hold after a step. A count is written once over these, and serves every rule.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::channels::Channel;
use super::count::Count;
use crate::lang::model::{SlotId, Tags};
use crate::semantics::symbolic::{Bool, Int, Rewriter, Slice, Terms, Transition, Variable};

pub struct Forecast {
    /// For each slot of a channel that matters, in ascending order.
    after: Vec<(SlotId, Variable)>,
    channels: Vec<Channel>,
    /// By the rule instance.
    links: FxHashMap<usize, Bool>,
}

fn slots_of(channel: Channel) -> impl Iterator<Item = SlotId> {
    channel.slots().chain(channel.counter())
}

impl Forecast {
    pub fn new(terms: &mut Terms, slice: &Slice, channels: &[Channel]) -> Forecast {
        let slots = channels.iter().copied().flat_map(slots_of).filter(|&slot| slice.contains(Variable::slot(slot)));
        let after = slots.sorted().dedup().map(|slot| (slot, terms.new_variable(terms.domain(Variable::slot(slot)))));
        Forecast { after: after.collect(), channels: channels.to_vec(), links: FxHashMap::default() }
    }

    fn variable(&self, slot: SlotId) -> Option<Variable> {
        self.after.binary_search_by_key(&slot, |&(slot, _)| slot).ok().map(|position| self.after[position].1)
    }

    /// That the count holds after a step that [`may_change`] it.
    pub fn term(&self, terms: &mut Terms, count: &Count) -> Bool {
        count.term(terms, |slot| self.variable(slot).unwrap_or(Variable::slot(slot)))
    }

    /// The variables of the channels that the step may change, each with its value.
    fn values(&self, terms: &mut Terms, step: &Transition) -> Vec<(Variable, Int)> {
        let changed =
            self.channels.iter().filter(|&&channel| slots_of(channel).any(|slot| step.update(slot).is_some()));
        let value =
            |slot| Some((self.variable(slot)?, step.update(slot).unwrap_or_else(|| terms.read(Variable::slot(slot)))));
        changed.copied().flat_map(slots_of).filter_map(value).collect()
    }

    /// That the variables have the values that rule instance `position` gives them.
    pub fn link(&mut self, terms: &mut Terms, position: usize, step: &Transition) -> Bool {
        if let Some(&known) = self.links.get(&position) {
            return known;
        }
        let mut clauses = Vec::new();
        for (variable, value) in self.values(terms, step) {
            for number in terms.domain(variable).values() {
                let tags = Tags::one_of([number]);
                let both = [!terms.result_among(value, &tags), terms.variable_among(variable, &tags)];
                clauses.push(terms.or(both));
            }
        }
        *self.links.entry(position).or_insert(terms.and(clauses))
    }

    /// The term, said of the state before the step alone.
    pub fn resolved(&self, terms: &mut Terms, step: &Transition, term: Bool) -> Bool {
        Rewriter::new(self.values(terms, step)).bool(terms, term)
    }
}

pub fn may_change(step: &Transition, count: &Count) -> bool {
    count.slots().any(|slot| step.update(slot).is_some())
}
