//! What must stay possible in a protocol that starves nobody.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Stop};
use crate::lang::model::{Model, PathPart, SlotId, Tags};
use crate::semantics::symbolic::{Bool, Ground};
use crate::semantics::symmetry::{Permutation, Placement};

/// Something that can be reached from every reachable state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// One of [`Model::progress`] is met for these arguments.
    Declared(usize, Vec<i64>),
    /// The queue that starts at this slot is empty.
    Empty(SlotId),
    /// The stream that starts at this slot is popped.
    Advance(SlotId),
}

/// The targets of a model, with the terms that slicing and the symmetry check need.
#[derive(Default)]
pub struct Targets {
    pub all: Vec<Target>,
    pub roots: Vec<Bool>,
    pub conditions: Vec<FxHashMap<Vec<i64>, Bool>>,
    pub streams: Vec<SlotId>,
}

impl Targets {
    pub fn of(model: &Model, ground: &mut Ground, budget: &Budget) -> Result<Targets, Stop> {
        let mut targets = Targets::default();
        for (id, progress) in model.progress.iter().enumerate() {
            let mut conditions = FxHashMap::default();
            for arguments in model.argument_lists(&progress.parameters) {
                let met =
                    ground.condition(model, &progress.condition, &progress.parameters.locals, &arguments, budget)?;
                targets.add(Target::Declared(id, arguments.clone()), [met]);
                conditions.insert(arguments, met);
            }
            targets.conditions.push(conditions);
        }
        // A queue inside a message or an option is data, and a ghost's queue is a record: neither has to drain.
        let slots = model.slots.iter().enumerate().filter(|(_, slot)| !model.vars[slot.var].ghost);
        for (id, slot) in slots {
            if slot.path.last() == Some(&PathPart::Entry(0)) && slot.parent.is_none() && slot.stream().is_none() {
                let empty = Ground::slot_among(&mut ground.terms, model, id, &Tags::one_of([slot.domain.low]));
                targets.add(Target::Empty(id), [empty]);
            }
        }
        targets.streams = model.streams();
        targets.streams.retain(|&stream| !model.vars[model.slots[stream].var].ghost);
        for stream in targets.streams.clone() {
            let pops = ground.rules.iter().map(|rule| rule.advances(&mut ground.terms, stream));
            targets.add(Target::Advance(stream), pops);
        }
        Ok(targets)
    }

    fn add(&mut self, target: Target, roots: impl IntoIterator<Item = Bool>) {
        self.all.push(target);
        self.roots.extend(roots);
    }
}

impl Target {
    pub(super) fn permuted(self, model: &Model, placements: &[Placement], permutation: &Permutation) -> Target {
        match self {
            Target::Declared(id, arguments) => {
                Target::Declared(id, permutation.arguments(model, &model.progress[id].parameters, &arguments))
            }
            Target::Empty(slot) => Target::Empty(permutation.slot(slot, &placements[slot])),
            Target::Advance(slot) => Target::Advance(permutation.slot(slot, &placements[slot])),
        }
    }

    /// The declaration with its arguments, or the queue or the stream.
    pub fn subject(&self, model: &Model) -> String {
        let (slot, path) = match *self {
            Target::Declared(id, ref arguments) => {
                let progress = &model.progress[id];
                let types = progress.parameters.locals.iter().map(|&local| model.locals[local].ty);
                let shown = types.zip(arguments).map(|(ty, &value)| model.types.tag_name(ty, value)).join(", ");
                let name = &progress.header.name;
                return if shown.is_empty() { name.clone() } else { format!("{name}({shown})") };
            }
            Target::Empty(slot) => (slot, model.slots[slot].path.split_last().map(|(_, queue)| queue)),
            Target::Advance(slot) => (slot, model.slots[slot].stream()),
        };
        model.path_name(model.slots[slot].var, path.unwrap_or_default(), |ty, value| model.types.tag_name(ty, value))
    }
}
