//! The rules that fire only in states that symmetry left out.

use rustc_hash::FxHashSet;

use super::Exploration;
use crate::base::budget::Budget;
use crate::semantics::concrete::Memory;
use crate::semantics::symmetry::{Group, Placement};

impl Exploration<'_> {
    /// Where a permutation maps one rule to another, only one of them need fire in the stored states. So the rules
    /// that have not fired are tried in every permutation of those.
    pub(super) fn fire_permuted_states(&mut self, budget: &Budget) {
        if !self.is_complete() || !self.symmetry.as_ref().is_some_and(|symmetry| symmetry.mixes_rules) {
            return;
        }
        let (model, placements) = (self.model(), Placement::of_state(self.model()));
        let generators = self.system.group.iter().flat_map(Group::generators).collect::<Vec<_>>();
        for id in 0..self.len() {
            let (mut seen, mut pending) = (FxHashSet::default(), vec![self.state(id)]);
            while let Some(state) = pending.pop().filter(|_| !self.fired.is_full()) {
                if let Err(stop) = budget.check() {
                    self.stopped = Some(stop);
                    return;
                }
                let mut memory = Memory::new(&state);
                for (instance, rule) in model.instances.iter().map(|instance| instance.rule).enumerate() {
                    if !self.fired[rule] && self.system.interpreter.rule(instance).guard.holds(&mut memory) == Ok(true)
                    {
                        self.fired.insert(rule);
                    }
                }
                let images = generators.iter().map(|permutation| permutation.state(model, &placements, &state));
                pending.extend(images.filter(|image| seen.insert(self.system.packed(image))));
            }
        }
    }
}
