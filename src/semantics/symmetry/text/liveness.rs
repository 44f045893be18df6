//! Whether the value that some code leaves in a local can be read later.

use rustc_hash::{FxHashMap, FxHashSet};

use super::footprint::{Effect, Footprint};
use super::places::{Aliases, Place, Root};
use crate::lang::model::{LocalId, Model, Stmt};

/// Code that may follow a statement within its rule or function, the nearest last.
pub type Sequel<'m> = Vec<Next<'m>>;

#[derive(Clone, Copy)]
pub enum Next<'m> {
    Statements(&'m [Stmt]),
    Rounds(LocalId, &'m [Stmt]),
}

/// One thing that a reference is made to stand for.
pub struct Binding<'m> {
    pub place: Place,
    /// What follows the call, for a parameter.
    pub after_call: Option<Sequel<'m>>,
}

pub struct References<'m> {
    model: &'m Model,
    pub aliases: Aliases,
    bindings: FxHashMap<LocalId, Vec<Binding<'m>>>,
}

impl<'m> References<'m> {
    pub fn new(model: &'m Model) -> Self {
        References { model, aliases: Aliases::default(), bindings: FxHashMap::default() }
    }

    /// Callers must be gone through before their callees.
    pub fn bind(&mut self, reference: LocalId, binding: Binding<'m>) {
        self.aliases.add(reference, &binding.place);
        self.bindings.entry(reference).or_default().push(binding);
    }

    /// Whether nothing reads what `place` holds at the start of `sequel`.
    pub fn is_dead(&self, place: &Place, sequel: &[Next]) -> bool {
        !self.is_read(place, sequel) && self.dies_with_its_scope(place, &mut FxHashSet::default())
    }

    fn is_read(&self, place: &Place, sequel: &[Next]) -> bool {
        let mut footprint = Footprint::new(self.model, &self.aliases);
        for next in sequel.iter().rev() {
            match *next {
                Next::Statements(block) => footprint.block(block),
                Next::Rounds(local, body) => footprint.any_rounds(local, body),
            }
        }
        let mut reads =
            footprint.accesses.iter().filter(|(_, effect)| !matches!(effect, Effect::Write | Effect::WriteConstant(_)));
        !footprint.is_complete() || reads.any(|(read, _)| self.aliases.may_overlap(read, place))
    }

    /// Whether nothing reads the place once the current rule or function has ended.
    fn dies_with_its_scope(&self, place: &Place, seen: &mut FxHashSet<Place>) -> bool {
        let Root::Local(local) = place.root else { return false };
        !seen.insert(place.clone())
            || self.bindings.get(&local).into_iter().flatten().all(|binding| {
                let outer = binding.place.extended(&place.path);
                binding.after_call.as_ref().is_none_or(|sequel| !self.is_read(&outer, sequel))
                    && self.dies_with_its_scope(&outer, seen)
            })
    }
}
