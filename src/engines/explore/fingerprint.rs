//! What two searches must have in common for the states of one to mean the same in the other.

use blake3::Hasher;
use serde::{Deserialize, Serialize};

use super::{Deadlock, Exploration};
use crate::lang::model::State;

/// How many made-up states show how states are packed and renamed.
const SAMPLES: u8 = 16;

pub type Digest = [u8; 32];

/// Checkpoints hold this, so a change to it is a change of their format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprint {
    model: Digest,
    goals: Digest,
    slice: Digest,
    symmetry: Digest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Difference {
    /// The text, a setting or a relaxation.
    Model,
    /// What is under test.
    Goals,
    /// Which slots and choices matter, or how they are packed.
    Slice,
    Symmetry,
}

impl Fingerprint {
    /// The first that there is. Each can cause those after it.
    pub fn difference(&self, other: &Fingerprint) -> Option<Difference> {
        let parts = [
            (self.model != other.model, Difference::Model),
            (self.goals != other.goals, Difference::Goals),
            (self.slice != other.slice, Difference::Slice),
            (self.symmetry != other.symmetry, Difference::Symmetry),
        ];
        parts.into_iter().find_map(|(differs, difference)| differs.then_some(difference))
    }
}

#[derive(Default)]
struct Lists(Hasher);

impl Lists {
    fn add(&mut self, numbers: impl IntoIterator<Item = u64>) {
        let length = numbers.into_iter().map(|number| _ = self.0.update(&number.to_le_bytes())).count();
        self.0.update(&(length as u64).to_le_bytes());
    }

    fn add_ids(&mut self, ids: &[usize]) {
        self.add(ids.iter().map(|&id| id as u64));
    }

    fn digest(&self) -> Digest {
        self.0.finalize().into()
    }
}

impl Exploration<'_> {
    /// `design` is the digest of what the model was made from.
    pub(super) fn fingerprint(&self, design: Digest) -> Fingerprint {
        let (model, system) = (self.model(), &self.system);
        let [mut goals, mut slice, mut symmetry] = <[Lists; 3]>::default();
        goals.add_ids(&self.goals);
        goals.add(self.deadlock.map(|kind| u64::from(kind == Deadlock::Stuttering)));
        slice.add_ids(&system.relevance.slots);
        system.relevance.slots.iter().for_each(|&slot| _ = slice.0.update(model.slots[slot].name.as_bytes()));
        (0..model.instances.len()).for_each(|instance| slice.add_ids(system.relevance.rule_choices(instance)));
        (0..model.start_count()).for_each(|start| slice.add_ids(system.relevance.start_choices(start)));
        for ty in self.symmetry.iter().flat_map(|symmetry| &symmetry.types) {
            symmetry.add(model.types.name(*ty).bytes().map(u64::from));
        }
        for (ty, _) in self.symmetry.iter().flat_map(|symmetry| &symmetry.assumed) {
            symmetry.add(model.types.name(*ty).bytes().map(u64::from));
        }
        let loops = system.interpreter.exhaustive_loops();
        symmetry.add_ids(&[&[loops.len()], loops].concat());
        for state in (0..SAMPLES).map(|number| self.sample(number)) {
            slice.add(system.packed(&state));
            symmetry.add(system.key(&state));
        }
        Fingerprint { model: design, goals: goals.digest(), slice: slice.digest(), symmetry: symmetry.digest() }
    }

    fn sample(&self, number: u8) -> State {
        let (model, mut state) = (self.model(), self.system.defaults.clone());
        let mut noise = Hasher::new().update(&[number]).finalize_xof();
        for &slot in &self.system.relevance.slots {
            let (domain, mut bytes) = (model.slots[slot].domain, [0; 4]);
            noise.fill(&mut bytes);
            state[slot] = domain.low + (u64::from(u32::from_le_bytes(bytes)) % domain.size()) as i64;
        }
        model.normalize(&mut state);
        state
    }
}
