//! Comparing what a model does in a state with what it does in the permuted state.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Choices, Permutation, Placement};
use crate::lang::model::{Model, SlotId, TypeId};
use crate::semantics::symbolic::{Bool, Input, Int, Reach, Rewriter, Slice, Terms, Transition, Variable};

/// The most combinations of a step's choices that are tried one by one.
const MOST_COMBINATIONS: u64 = 256;

/// Values for the inputs of a step.
pub type Witness = Vec<(Variable, Int)>;

/// One permutation, applied to terms.
pub struct Mirror<'a> {
    pub model: &'a Model,
    pub slice: &'a Slice,
    pub placements: &'a [Placement],
    pub choices: &'a Choices,
    /// The first slots of the streams whose pops must correspond too.
    pub streams: &'a [SlotId],
    pub permutation: &'a Permutation,
    /// For each slot, the one whose content it gets.
    pub sources: Vec<SlotId>,
}

fn value_after(terms: &mut Terms, step: &Transition, slot: SlotId) -> Int {
    let update = step.updates.binary_search_by_key(&slot, |&(slot, _)| slot);
    update.map_or_else(|_| terms.read(Variable::slot(slot)), |found| step.updates[found].1)
}

fn same_truth(terms: &mut Terms, a: Bool, b: Bool) -> Bool {
    if a == b { Bool::TRUE } else { terms.if_then_else(a, b, !b) }
}

impl Mirror<'_> {
    pub fn image(&self, slot: SlotId) -> SlotId {
        self.permutation.slot(slot, &self.placements[slot])
    }

    fn renamed(&self, terms: &mut Terms, holds: Option<TypeId>, value: Int) -> Int {
        let moved = (1..).zip(&self.permutation.images).filter(|(from, to)| from != *to);
        moved.filter(|_| holds == Some(self.permutation.ty)).fold(value, |otherwise, (from, &to)| {
            let (is_from, to) = (terms.is(value, from), terms.constant(to));
            terms.select(is_from, to, otherwise)
        })
    }

    /// Makes a term speak of the permuted state.
    pub fn rewriter(&self, terms: &mut Terms) -> Rewriter {
        let moved = self.slice.slots.iter().filter(|&&slot| self.placements[slot].depends_on(self.permutation.ty));
        Rewriter::new(moved.map(|&slot| {
            let value = terms.read(Variable::slot(slot));
            (Variable::slot(self.image(slot)), self.renamed(terms, self.placements[slot].holds, value))
        }))
    }

    /// The slots that matter and that `step` changes, or whose images `twin` does.
    fn changed(&self, step: &Transition, twin: &Transition) -> BTreeSet<SlotId> {
        let slots = step.updates.iter().map(|&(slot, _)| slot);
        let slots = slots.chain(twin.updates.iter().map(|&(slot, _)| self.sources[slot]));
        slots.filter(|&slot| self.slice.contains(Variable::slot(slot))).collect()
    }

    fn inputs(&self, step: &Transition) -> Vec<Input> {
        step.inputs.iter().copied().filter(|input| self.slice.contains(input.variable)).collect()
    }

    /// The choices for `twin` that are likely to mirror those of `step`: inputs that flow to corresponding slots are
    /// paired, and then the rest in order.
    pub fn guess(&self, terms: &mut Terms, step: &Transition, twin: &Transition) -> Witness {
        let (inputs, twin_inputs) = (self.inputs(step), self.inputs(twin));
        if twin_inputs.is_empty() {
            return Witness::new();
        }
        let (mut reach, mut twin_reach, mut pairs) = (Reach::default(), Reach::default(), FxHashMap::default());
        let (mut left, mut twin_left) = (inputs, twin_inputs.clone());
        for slot in self.changed(step, twin) {
            let [value, twin_value] = [(step, slot), (twin, self.image(slot))].map(|(s, at)| value_after(terms, s, at));
            reach.int(terms, value);
            twin_reach.int(terms, twin_value);
            let found = left.extract_if(.., |input| reach.contains(input.variable)).collect_vec();
            let twin_found = twin_left.extract_if(.., |input| twin_reach.contains(input.variable)).collect_vec();
            pairs.extend(twin_found.iter().map(|input| input.variable).zip(found));
        }
        pairs.extend(twin_left.iter().map(|input| input.variable).zip(left));
        let witness = twin_inputs.iter().map(|&Input { variable, .. }| {
            let (domain, partner) = (terms.domain(variable), pairs.get(&variable));
            let Some(partner) = partner.filter(|partner| terms.domain(partner.variable) == domain) else {
                return (variable, terms.constant(domain.default_value()));
            };
            let value = terms.read(partner.variable);
            (variable, self.renamed(terms, self.choices.index_types.get(&partner.choice).copied(), value))
        });
        witness.collect()
    }

    /// Every combination of choices for a step, unless there are many or it has none.
    pub fn combinations(&self, terms: &mut Terms, step: &Transition) -> Vec<Witness> {
        let variables = self.inputs(step).iter().map(|input| input.variable).collect_vec();
        let count = variables.iter().fold(1u64, |count, &variable| count.saturating_mul(terms.domain(variable).size()));
        if variables.is_empty() || count > MOST_COMBINATIONS {
            return Vec::new();
        }
        let values = |&variable| terms.domain(variable).values().map(|v| (variable, terms.constant(v))).collect_vec();
        variables.iter().map(values).collect_vec().into_iter().multi_cartesian_product().collect()
    }

    /// In which states `twin`, run on the permuted state with these choices, does what `step` does: it fails a check
    /// if `step` does, and leads to the permuted successor if `step` fires.
    pub fn imitates(
        &self,
        terms: &mut Terms,
        permuted: &mut Rewriter,
        step: &Transition,
        twin: &Transition,
        witness: Witness,
    ) -> Bool {
        // The witness speaks of inputs alone, so the two substitutions do not meet.
        let mut chosen = Rewriter::new(witness);
        let mut mirrored = |terms: &mut Terms, term| {
            let term = permuted.bool(terms, term);
            chosen.bool(terms, term)
        };
        let (faults, fires) = (mirrored(terms, twin.faults), mirrored(terms, twin.fires));
        let mut effects = Vec::new();
        for &stream in self.streams {
            let twin_advances = twin.advances(terms, self.image(stream));
            let (advances, twin_advances) = (step.advances(terms, stream), mirrored(terms, twin_advances));
            effects.push(same_truth(terms, advances, twin_advances));
        }
        for slot in self.changed(step, twin) {
            let twin_value = value_after(terms, twin, self.image(slot));
            let twin_value = permuted.int(terms, twin_value);
            let twin_value = chosen.int(terms, twin_value);
            effects.push(self.agrees(terms, step, slot, twin_value));
        }
        let effects = terms.and(effects);
        let implies = |terms: &mut Terms, a: Bool, b| if a == b { Bool::TRUE } else { terms.or([!a, b]) };
        let all =
            [(step.faults, faults), (step.fires, fires), (step.fires, effects)].map(|(a, b)| implies(terms, a, b));
        terms.and(all)
    }

    /// Whether `twin_value` is the image of what `step` leaves in `slot`, if that is present.
    fn agrees(&self, terms: &mut Terms, step: &Transition, slot: SlotId, twin_value: Int) -> Bool {
        let (value, holds) = (value_after(terms, step, slot), self.placements[slot].holds);
        let equal = if holds == Some(self.permutation.ty) {
            let cases = self.model.slots[slot].domain.values().map(|case| {
                let (a, b) = (terms.is(value, case), terms.is(twin_value, self.permutation.held(holds, case)));
                same_truth(terms, a, b)
            });
            let cases = cases.collect_vec();
            terms.and(cases)
        } else {
            terms.equal(value, twin_value)
        };
        let absences = self.model.ancestors(slot).map(|(parent, tags)| {
            let tag = value_after(terms, step, *parent);
            !terms.among(tag, tags)
        });
        let cases = absences.chain([equal]).collect_vec();
        terms.or(cases)
    }
}
