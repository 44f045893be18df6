//! The states that symmetry left out, and the rules that fire only there.

use rustc_hash::FxHashSet;

use super::{Exploration, StateId};
use crate::base::budget::Budget;
use crate::lang::model::State;
use crate::semantics::concrete::Memory;
use crate::semantics::symmetry::{Group, Placement};

impl Exploration<'_> {
    /// Each permutation of a stored state, itself first.
    pub(super) fn orbit(&self, id: StateId, placements: &[Placement]) -> impl Iterator<Item = State> {
        let generators = Vec::from_iter(self.system.group.iter().flat_map(Group::generators));
        let (mut seen, mut pending) = (FxHashSet::from_iter([self.key(id)]), vec![self.state(id)]);
        std::iter::from_fn(move || {
            let state = pending.pop()?;
            let images = generators.iter().map(|permutation| permutation.state(self.model(), placements, &state));
            pending.extend(images.filter(|image| seen.insert(self.system.packed(image))));
            Some(state)
        })
    }

    /// Where a permutation maps one rule to another, only one of them need fire in the stored states. So the rules
    /// that have not fired are tried in every permutation of those.
    pub(super) fn fire_permuted_states(&mut self, budget: &Budget) {
        if !self.is_complete() || !self.symmetry.as_ref().is_some_and(|symmetry| symmetry.mixes_rules) {
            return;
        }
        let (model, placements) = (self.model(), Placement::of_state(self.model()));
        let (mut fired, mut stopped) = (self.fired.clone(), None);
        for state in (0..self.len()).flat_map(|id| self.orbit(id, &placements)) {
            if fired.is_full() {
                break;
            } else if let Err(stop) = budget.check() {
                stopped = Some(stop);
                break;
            }
            let mut memory = Memory::new(&state);
            for (instance, rule) in model.instances.iter().map(|instance| instance.rule).enumerate() {
                if !fired[rule] && self.system.interpreter.rule(instance).guard.holds(&mut memory) == Ok(true) {
                    fired.insert(rule);
                }
            }
        }
        (self.fired, self.stopped) = (fired, stopped);
    }
}
