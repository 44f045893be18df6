//! Lowering rules only for the states in which some slots keep to a few values.
//!
//! A large program has much code that its constants, or its protocol, never lead to. Knowing the values drops that code.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::{Bool, Evaluator, Ground, Reach, Terms, Variable};
use crate::base::budget::{Budget, Stop};
use crate::lang::model::{Model, Tags};

/// Listed variables, each with the values that it keeps to.
pub type Confinement = Vec<(Variable, Tags)>;

impl Ground {
    /// As [`Ground::new`] or [`Ground::unsorted`], except that every rule instance *faults* in a state outside the
    /// confinement, where nothing else about it means anything. So a proof that none faults shows that none is outside.
    pub fn confined(model: &Model, sorts_bags: bool, values: &Confinement, budget: &Budget) -> Result<Ground, Stop> {
        Ground::lowered(model, sorts_bags, FixedBitSet::new(), |_, _| values.clone(), budget)
    }

    /// What the conjuncts say of single slots.
    pub fn stated_confinement(&self) -> Confinement {
        implied_by(&self.terms, &self.conjuncts)
    }

    /// Unsorted, and [`Ground::confined`] to the [`Ground::stated_confinement`].
    pub fn confined_by_conjuncts(model: &Model, budget: &Budget) -> Result<Ground, Stop> {
        Ground::lowered(model, false, FixedBitSet::new(), implied_by, budget)
    }
}

pub(super) fn unconfined(_: &Terms, _: &[Bool]) -> Confinement {
    Confinement::new()
}

fn implied_by(terms: &Terms, conjuncts: &[Bool]) -> Confinement {
    let (mut reach, factors) = (Reach::default(), conjuncts.iter().flat_map(|&conjunct| terms.factors(conjunct)));
    let about_one = factors.filter(|&factor| terms.signature(factor).is_power_of_two()).filter_map(|factor| {
        reach.clear();
        reach.bool(terms, factor);
        Some((reach.variables.iter().copied().exactly_one().ok().filter(|&only| terms.is_listed(only))?, factor))
    });
    let allowed = |(variable, factors): (Variable, Vec<Bool>)| {
        let meets_all = |&value: &i64| {
            let mut evaluator = Evaluator::new(terms, |_| Some(value));
            factors.iter().all(|&factor| evaluator.truth(factor) != Some(false))
        };
        (variable, Tags::one_of(terms.domain(variable).values().filter(meets_all)))
    };
    about_one.into_group_map().into_iter().sorted_unstable().map(allowed).collect()
}

impl Terms {
    /// Has the terms that are made from now on take the confinement for granted. Returns the term that states it.
    pub(super) fn confine(&mut self, confinement: &Confinement) -> Bool {
        let facts = confinement.iter().map(|(variable, tags)| self.variable_among(*variable, tags)).collect_vec();
        let holds = self.and(facts);
        for (variable, tags) in confinement {
            let low = self.domain(*variable).low;
            let values = self.domain(*variable).values().filter(|&value| tags.contains(value));
            let mask = values.clone().fold(0, |all, value| all | 1u64.unbounded_shl((value - low) as u32));
            self.confined.insert(*variable, (mask, Tags::one_of(values)));
        }
        holds
    }

    /// Ends [`Self::confine`], and forgets the answers that rested on it.
    pub(super) fn release(&mut self) {
        if !std::mem::take(&mut self.confined).is_empty() {
            self.memberships = Default::default();
            self.leaves.clear();
        }
    }
}
