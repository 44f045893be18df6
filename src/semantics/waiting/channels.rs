//! Where messages lie in the last state of a run.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::lang::model::{Model, Part, PathPart, SlotId, State, Type, TypeId};
use crate::semantics::trace::Trace;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Queue,
    Bag,
    /// An option of an enum or a record. It may be no channel at all.
    Option,
    /// An array of which this slot seems to count the filled elements. It may be no channel at all.
    Counted(SlotId),
}

pub struct Channel {
    pub part: Part,
    pub kind: Kind,
    pub message_type: TypeId,
    /// There is at least one.
    pub messages: Vec<Vec<i64>>,
}

impl Channel {
    pub fn all(model: &Model, trace: &Trace) -> Vec<Channel> {
        let vars = model.vars.iter().positions(|var| !var.ghost);
        let parts = vars.flat_map(|var| model.parts_of(var)).filter(|part| model.types.width(part.ty) > 0);
        let present = parts.filter(|part| model.is_present(part.first_slot, trace.last_state()));
        present.filter_map(|part| Channel::at(model, part, trace)).collect()
    }

    fn at(model: &Model, part: Part, trace: &Trace) -> Option<Channel> {
        let (types, state) = (&model.types, trace.last_state());
        let slots = &state[part.slots(model)];
        let (kind, message_type, messages) = match types[part.ty] {
            Type::Queue { element, scripted: false, .. } => {
                (if types.is_bag(part.ty) { Kind::Bag } else { Kind::Queue }, element, types.entries(part.ty, slots))
            }
            Type::Option(content) if may_be_a_message(model, content) => {
                (Kind::Option, content, Vec::from_iter(types.content(part.ty, slots)))
            }
            Type::Array { index, element }
                if matches!(types[index], Type::Int(_)) && may_be_a_message(model, element) =>
            {
                let count = count_of(model, &part, types.width(element), trace)?;
                let filled = types.entries(part.ty, slots).into_iter().take(state[count] as usize);
                (Kind::Counted(count), element, filled.collect())
            }
            _ => return None,
        };
        let messages = messages.iter().map(|message| message[..types.width(message_type)].to_vec()).collect_vec();
        (!messages.is_empty()).then_some(Channel { part, kind, message_type, messages })
    }

    /// The state as it would be if a message had never come: in a bag without its like, and elsewhere without any.
    pub fn without(&self, model: &Model, position: usize, state: &[i64]) -> State {
        let (types, mut state) = (&model.types, state.to_vec());
        if let Kind::Counted(count) = self.kind {
            state[count] = 0;
            return state;
        }
        let (slots, mut kept) = (self.part.slots(model), Vec::new());
        if self.kind == Kind::Bag {
            let cells = state[slots.clone()].chunks(types.width(types.cells(self.part.ty).0)).zip(&self.messages);
            kept.extend(cells.filter(|(_, message)| **message != self.messages[position]).flat_map(|(cell, _)| cell));
        }
        kept.extend(types.defaults(self.part.ty).skip(kept.len()));
        state[slots].copy_from_slice(&kept);
        state
    }

    /// Whether the message at a position is gone in a later state.
    pub fn has_lost(&self, model: &Model, position: usize, later: &[i64]) -> bool {
        let (types, slots, message) = (&model.types, &later[self.part.slots(model)], &self.messages[position]);
        match self.kind {
            Kind::Counted(count) => later[count] < self.messages.len() as i64,
            Kind::Option => types.content(self.part.ty, slots).is_none(),
            Kind::Queue | Kind::Bag => {
                let left = types.entries(self.part.ty, slots).iter().filter(|entry| entry.starts_with(message)).count();
                left < self.messages.iter().filter(|other| *other == message).count()
            }
        }
    }
}

fn may_be_a_message(model: &Model, ty: TypeId) -> bool {
    match model.types[ty] {
        Type::Option(content) => may_be_a_message(model, content),
        Type::Enum { .. } | Type::Record { .. } => true,
        _ => false,
    }
}

/// The number that counts an array's filled elements, if it is above 0. It has the array's subscripts, some step of the
/// run has raised it and written the element that it pointed to, and of those it changes most nearly when the array does.
fn count_of(model: &Model, array: &Part, width: usize, trace: &Trace) -> Option<SlotId> {
    let subscripts =
        |path: &[PathPart]| path.iter().filter(|it| matches!(it, PathPart::Element(..))).cloned().collect_vec();
    let (slots, steps) = (array.slots(model), || trace.states().tuple_windows::<(_, _)>());
    let is_number = |ty| match model.types[ty] {
        Type::Option(content) => matches!(model.types[content], Type::Int(_)),
        ref other => matches!(other, Type::Int(_)),
    };
    let is_candidate = |&count: &SlotId| {
        let appends = |(before, after): (&State, &State)| {
            let element =
                |state: &'_ State| state[slots.clone()].chunks(width).nth(before[count] as usize).map(Vec::from);
            before[count] >= 0 && after[count] > before[count] && element(before) != element(after)
        };
        (1..=(slots.len() / width) as i64).contains(&trace.last_state()[count])
            && is_number(model.slots[count].ty)
            && subscripts(&model.slots[count].path) == subscripts(&array.path)
            && steps().any(appends)
    };
    let agreements = |count: SlotId| {
        steps().filter(|(a, b)| (a[count] == b[count]) == (a[slots.clone()] == b[slots.clone()])).count()
    };
    (0..model.slots.len()).filter(is_candidate).min_by_key(|&count| Reverse(agreements(count)))
}
