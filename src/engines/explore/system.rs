//! A model as a transition system on packed states.

use std::sync::Arc;

use rayon::prelude::*;

use super::effects::Parts;
use crate::lang::model::{State, TypeId};
use crate::semantics::concrete::{Interpreter, Sieve};
use crate::semantics::packing::Packing;
use crate::semantics::relevance::Relevance;
use crate::semantics::symmetry::{Canonicalizer, Group};

pub struct System<'m> {
    pub interpreter: Interpreter<'m>,
    pub packing: Arc<Packing>,
    pub defaults: State,
    /// The permutations that states are reduced by.
    pub group: Option<Group<'m>>,
    pub(super) sieve: Sieve,
    pub(super) parts: Parts,
    pub relevance: Relevance,
}

impl<'m> System<'m> {
    /// It reduces by no symmetry.
    pub fn new(interpreter: Interpreter<'m>, relevance: Relevance) -> Self {
        let model = interpreter.model;
        let instances = (0..model.instances.len()).into_par_iter().with_min_len(256);
        let guards: Vec<_> = instances.map(|instance| &interpreter.rule(instance).guard).collect();
        let packing = Arc::new(Packing::new(model, &relevance.slots));
        System {
            sieve: Sieve::new(model, &guards),
            parts: Parts::new(model, &packing),
            interpreter,
            packing,
            group: None,
            defaults: model.default_state(),
            relevance,
        }
    }

    pub fn reduce_by(&mut self, symmetric: &[TypeId]) {
        let group = || Group::new(self.interpreter.model, symmetric, Arc::clone(&self.packing));
        self.group = (!symmetric.is_empty()).then(group);
    }

    pub fn packed(&self, state: &[i64]) -> Vec<u64> {
        let mut packed = vec![0; self.packing.words];
        self.packing.pack(state, &mut packed);
        packed
    }

    /// The form in which a state is stored.
    pub fn key(&self, state: &[i64]) -> Vec<u64> {
        self.key_and_ranks(state).0
    }

    /// The form in which a state is stored, and the renaming that gives it.
    pub fn key_and_ranks(&self, state: &[i64]) -> (Vec<u64>, Vec<u8>) {
        let mut key = self.packed(state);
        let Some(mut canonicalizer) = self.group.as_ref().map(Canonicalizer::new) else { return (key, Vec::new()) };
        canonicalizer.canonicalize(&mut key);
        (key, canonicalizer.ranks().to_vec())
    }
}
