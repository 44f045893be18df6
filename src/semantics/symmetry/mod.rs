//! Symmetry between the values of an index type: checking it, and reducing states by it.
//!
//! The language does not enforce symmetry, since a literal or a loop can tell values apart, and a model that uses
//! them may be symmetric all the same. So each type is checked: from the typed model in `text`, and what that leaves in
//! doubt by the solver in `prover`.

mod action;
mod bags;
mod canonical;
mod choices;
mod group;
mod mirror;
mod prover;
mod text;

pub use action::{Permutation, Placement, index_type};
pub use canonical::Canonicalizer;
use choices::Choices;
pub use group::Group;
pub use prover::Preserved;
pub use text::Reading;

use crate::base::source::Span;
use crate::lang::model::{BagExtent, InstanceId, Model, SlotId, Type, TypeId};

/// Larger index types are not checked.
pub const MOST_VALUES: i64 = 256;

/// What tells the values of a type apart, or may.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Asymmetry {
    TooLarge,
    /// This slot matters, and one that it maps to does not.
    Slot(SlotId),
    Starts,
    Goals,
    Progress(usize),
    /// No rule is known to do to the permuted state what this instance does to the state.
    Rule(InstanceId),
    /// An expression names a value, perhaps as a default.
    Literal(Span),
    /// A function gives each value a variant of an enum, or the reverse. Permutations do not rename variants, so
    /// this cannot be assumed away.
    SpelledOut(Span),
    /// A loop or a quantifier is not known to be independent of its order.
    Loop(Span),
    /// The initial states are too many to compare.
    ManyStarts,
}

/// The index types of several values that the slice depends on.
#[derive(Clone, Debug, Default)]
pub struct Symmetry {
    /// Any permutation of these maps the model to itself.
    pub types: Vec<TypeId>,
    /// Those of `types` for which that is taken on trust, and what stood in the way of showing it.
    pub assumed: Vec<(TypeId, Asymmetry)>,
    pub broken: Vec<(TypeId, Vec<Asymmetry>)>,
    /// The image of some rule's step is a step of another rule.
    pub mixes_rules: bool,
}

impl Symmetry {
    /// Takes the types that `slots` depend on as symmetric, unless they are too large or the slots tell.
    pub fn candidates(model: &Model, slots: &[SlotId]) -> Symmetry {
        let (placements, mut symmetry) = (Placement::of_state(model), Symmetry::default());
        for ty in model.types.ids() {
            let Type::Index { size: size @ 2.., .. } = model.types[ty] else { continue };
            if !slots.iter().any(|&slot| placements[slot].depends_on(ty)) {
                continue;
            } else if size > MOST_VALUES {
                symmetry.broken.push((ty, vec![Asymmetry::TooLarge]));
                continue;
            }
            let generators = Permutation::generators(&model.types, ty);
            let matters = |slot: SlotId| slots.binary_search(&slot).is_ok();
            let renamed_away =
                |by: &Permutation| slots.iter().copied().find(|&slot| !matters(by.slot(slot, &placements[slot])));
            // Sorting moves a message to any cell of its bag.
            let sorted_away = |BagExtent { slots, cell_width, .. }| {
                let in_next_cell = |slot| slots.start + (slot - slots.start + cell_width) % slots.len();
                slots.clone().find(|&slot| matters(slot) && !matters(in_next_cell(slot)))
            };
            let lost = generators.iter().find_map(renamed_away);
            match lost.or_else(|| model.bags_upset_by(ty).into_iter().find_map(sorted_away)) {
                Some(slot) => symmetry.broken.push((ty, vec![Asymmetry::Slot(slot)])),
                None => symmetry.types.push(ty),
            }
        }
        symmetry
    }

    /// Notes why a type is not reduced.
    pub fn reject(&mut self, ty: TypeId, reasons: Vec<Asymmetry>) {
        self.types.retain(|&other| other != ty);
        self.broken.push((ty, reasons));
        self.broken.sort_by_key(|&(ty, _)| ty);
    }
}
