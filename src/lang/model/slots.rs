//! The state as a flat list of named scalars.

use std::fmt::Write;

use itertools::Itertools;

use super::{Domain, Model, SlotId, State, Tags, Type, TypeId, Types, VarId};

/// One scalar of the state.
#[derive(Clone, Debug)]
pub struct Slot {
    pub var: VarId,
    pub path: Vec<PathPart>,
    /// The path as an expression, such as `dev[1].d2h_req.head`.
    pub name: String,
    /// The type of the value at `path`, whose first slot this is.
    pub ty: TypeId,
    pub domain: Domain,
    /// This slot is present only while that one is present and holds one of these tags.
    pub parent: Option<(SlotId, Tags)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum PathPart {
    Field(String),
    /// An array's element, by the type and the value of its index.
    Element(TypeId, i64),
    /// A queue's entry, from 0.
    Entry(usize),
    /// A stream's head.
    Head,
    /// The content of an option that does not share its tag.
    Content,
}

impl Slot {
    /// The path to the stream that this slot is in.
    pub fn stream(&self) -> Option<&[PathPart]> {
        self.path.iter().position(|part| *part == PathPart::Head).map(|head| &self.path[..head])
    }
}

impl Model {
    /// Gives the variables their slots.
    pub fn lay_out_state(&mut self) {
        let mut shapes = Vec::new();
        let mut places = Vec::new();
        for (id, var) in self.vars.iter_mut().enumerate() {
            var.first_slot = shapes.len();
            shapes = self.types.append(shapes, var.ty, None);
            collect_paths(&self.types, var.ty, &mut Vec::new(), &mut |path, ty| places.push((id, path.to_vec(), ty)));
        }
        let slots = places.into_iter().zip(shapes).map(|((var, path, ty), shape)| {
            let name = self.path_name(var, &path, |index, value| self.types.tag_name(index, value));
            Slot { var, path, name, ty, domain: shape.domain, parent: shape.parent }
        });
        self.slots = slots.collect();
    }

    /// Writes a path as an expression, with `index` spelling each array index.
    pub fn path_name(&self, var: VarId, path: &[PathPart], mut index: impl FnMut(TypeId, i64) -> String) -> String {
        let mut name = self.vars[var].header.name.clone();
        for (position, part) in path.iter().enumerate() {
            let before_field = matches!(path.get(position + 1), None | Some(PathPart::Field(_)));
            let _infallible = match part {
                PathPart::Field(field) => write!(name, ".{field}"),
                PathPart::Element(ty, value) => write!(name, "[{}]", index(*ty, *value)),
                PathPart::Head if !before_field => write!(name, ".head!"),
                PathPart::Head | PathPart::Entry(0) => write!(name, ".head"),
                PathPart::Entry(entry) => write!(name, "[{entry}]"),
                PathPart::Content if before_field && position + 1 < path.len() => Ok(()),
                PathPart::Content => write!(name, "!"),
            };
        }
        name
    }

    /// Every slot at its default.
    pub fn default_state(&self) -> State {
        self.slots.iter().map(|slot| slot.domain.default_value()).collect()
    }

    /// The slot's parent, that one's parent and so on, each with the tags that it must hold for the slot to be present.
    pub fn ancestors(&self, slot: SlotId) -> impl Iterator<Item = &(SlotId, Tags)> + Clone {
        std::iter::successors(self.slots[slot].parent.as_ref(), |(parent, _)| self.slots[*parent].parent.as_ref())
    }

    pub fn is_present(&self, slot: SlotId, state: &[i64]) -> bool {
        let parent = self.slots[slot].parent.as_ref();
        parent.is_none_or(|(parent, tags)| tags.contains(state[*parent]) && self.is_present(*parent, state))
    }

    /// Resets absent slots, to which a solver may have given any value.
    pub fn normalize(&self, state: &mut [i64]) {
        for (id, slot) in self.slots.iter().enumerate() {
            // Parents come first, and an absent one now has its default, which may look present.
            if !self.is_present(id, state) {
                state[id] = slot.domain.default_value();
            }
        }
    }

    /// The first slot of each stream.
    pub fn streams(&self) -> Vec<SlotId> {
        let slots = self.slots.iter().enumerate().filter_map(|(id, slot)| Some((id, (slot.var, slot.stream()?))));
        slots.dedup_by(|a, b| a.1 == b.1).map(|(id, _)| id).collect()
    }

    /// The slots of the stream that starts at `first`.
    pub fn stream_head<'a>(&self, first: SlotId, state: &'a [i64]) -> &'a [i64] {
        let is_within = |slot: &&Slot| (slot.var, slot.stream()) == (self.slots[first].var, self.slots[first].stream());
        &state[first..][..self.slots[first..].iter().take_while(is_within).count()]
    }

    pub fn value_of<'a>(&self, var: VarId, state: &'a [i64]) -> &'a [i64] {
        let var = &self.vars[var];
        &state[var.first_slot..][..self.types.width(var.ty)]
    }
}

/// Calls `found` with the path and the type of each slot of `ty`, in layout order.
fn collect_paths(types: &Types, ty: TypeId, path: &mut Vec<PathPart>, found: &mut impl FnMut(&[PathPart], TypeId)) {
    let mut parts: Vec<(PathPart, TypeId)> = Vec::new();
    let mut inner = ty;
    if types.has_tag(ty) || matches!(types[ty], Type::Int(_)) {
        found(path, ty);
    }
    while let Type::Option(content) = types[inner] {
        if !types.has_tag(content) {
            parts.push((PathPart::Content, content));
            break;
        }
        inner = content;
    }
    parts.extend(types.fields(inner).iter().map(|field| (PathPart::Field(field.name.clone()), field.ty)));
    match types[ty] {
        Type::Array { index, element } => {
            parts.extend(types.domain(index).values().map(|value| (PathPart::Element(index, value), element)));
        }
        Type::Queue { cell, capacity, .. } => parts.extend((0..capacity).map(|entry| (PathPart::Entry(entry), cell))),
        Type::Stream(head) => parts.push((PathPart::Head, head)),
        _ => {}
    }
    for (part, ty) in parts {
        path.push(part);
        collect_paths(types, ty, path, found);
        path.pop();
    }
}
