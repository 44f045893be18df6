//! The parts of the state that hold messages, of which a lemma can speak without naming a cell.

use std::ops::Range;

use super::mask::has_masks;
use crate::lang::model::{Domain, Model, SlotId, Type, TypeId};

const LEAST_MESSAGE_SLOTS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    /// A queue, or a bag. The filled cells come first.
    Queue,
    /// An array of options.
    Options,
    /// An array of which as many elements are in use as this slot says.
    Counted(SlotId),
    /// No channel, but an array over this index whose elements are counted as if they were messages.
    Roster(TypeId),
}

/// Two or more cells in a row, all of whose slots have masks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Channel {
    pub first: SlotId,
    pub width: usize,
    pub capacity: usize,
    pub kind: Kind,
}

impl Channel {
    /// In the order of their slots. A wrong guess at an array's counter only makes for worse lemmas.
    pub fn all(model: &Model) -> Vec<Channel> {
        let mut found = Vec::new();
        model.vars.iter().for_each(|var| collect(model, var.ty, var.first_slot, &mut found));
        found
    }

    pub fn slots(self) -> Range<SlotId> {
        self.first..self.first + self.width * self.capacity
    }

    pub fn counter(self) -> Option<SlotId> {
        if let Kind::Counted(counter) = self.kind { Some(counter) } else { None }
    }

    /// Whether its cells are more likely entries of a list than messages, so that their positions may well matter.
    pub fn is_list(self) -> bool {
        self.counter().is_some() && self.width < LEAST_MESSAGE_SLOTS
    }

    pub fn is_roster(self) -> bool {
        matches!(self.kind, Kind::Roster(_))
    }

    /// The length of the path to the container.
    pub fn depth(self, model: &Model) -> usize {
        let [first, second] = [self.first, self.first + self.width].map(|slot| &model.slots[slot].path);
        first.iter().zip(second).take_while(|(a, b)| a == b).count()
    }

    /// Whether a cell holds a message in a state whose absent slots have their defaults.
    pub fn is_filled(self, model: &Model, cell: usize, state: &[i64]) -> bool {
        match self.kind {
            Kind::Counted(counter) => state[counter] > cell as i64,
            Kind::Roster(_) => true,
            Kind::Queue | Kind::Options => state[self.first + cell * self.width] > model.slots[self.first].domain.low,
        }
    }
}

fn collect(model: &Model, ty: TypeId, first: SlotId, found: &mut Vec<Channel>) {
    let types = &model.types;
    match types[ty] {
        Type::Record { ref fields, .. } => fields.iter().for_each(|it| collect(model, it.ty, first + it.offset, found)),
        Type::Enum { ref variants, ref fields, .. } => {
            let shared = fields.iter().enumerate().filter(|(id, _)| variants.iter().all(|it| it.fields.contains(id)));
            shared.for_each(|(_, it)| collect(model, it.ty, first + it.offset, found));
        }
        Type::Queue { cell, capacity, .. } if capacity > 1 && is_plain(model, cell, first) => {
            found.push(Channel { first, width: types.width(cell), capacity, kind: Kind::Queue });
        }
        Type::Array { index, element } => {
            let (width, capacity) = (types.width(element), types.domain(index).size() as usize);
            let options = Channel { first, width, capacity, kind: Kind::Options };
            let is_numbered = matches!(types[index], Type::Int(Domain { low: 0 | 1, .. }));
            let may_be_one = is_numbered && capacity > 1 && width > 0 && is_plain(model, element, first);
            match may_be_one.then(|| counter_of(model, options)) {
                Some(Some(counter)) => found.push(Channel { kind: Kind::Counted(counter), ..options }),
                Some(None) if width > 1 && matches!(types[element], Type::Option(_)) => found.push(options),
                _ => (0..capacity).for_each(|position| collect(model, element, first + position * width, found)),
            }
        }
        _ => {}
    }
}

fn is_plain(model: &Model, cell: TypeId, first: SlotId) -> bool {
    let types = &model.types;
    (first..first + types.width(cell)).all(|slot| has_masks(model, slot))
        && !types.any_part(cell, &|part| matches!(types[part], Type::Queue { .. } | Type::Stream(_)))
}

/// A number from 0 to the capacity in the same record, or at the same place in a variable that is named after the array.
fn counter_of(model: &Model, array: Channel) -> Option<SlotId> {
    let own = &model.slots[array.first];
    let (path, capacity) = (&own.path[..array.depth(model)], array.capacity as i64);
    let name = |var: usize| &model.vars[var].header.name;
    model.slots.iter().enumerate().position(|(id, slot)| {
        let content = if let Type::Option(content) = model.types[slot.ty] { content } else { slot.ty };
        let Type::Int(Domain { low: 0, high }) = model.types[content] else { return false };
        let fits = match slot.var == own.var {
            true => high == capacity && path.split_last().map(|it| it.1) == slot.path.split_last().map(|it| it.1),
            false => high >= capacity && slot.path == path && name(slot.var).contains(name(own.var)),
        };
        fits && slot.parent.is_none() && has_masks(model, id)
    })
}
