//! What a permutation of an index type does to slots and values.

use smallvec::SmallVec;

use crate::lang::model::{Model, SlotId, Type, TypeId, Types};

/// A renaming of the values of one index type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Permutation {
    pub ty: TypeId,
    /// What 1, 2, ... become.
    pub images: Vec<i64>,
}

/// One array around a slot whose index is of an index type.
#[derive(Clone, Copy, Debug)]
pub struct Coordinate {
    pub ty: TypeId,
    pub value: i64,
    /// Slots from one element to the next.
    pub stride: usize,
}

/// How one slot depends on index types.
#[derive(Clone, Debug)]
pub struct Placement {
    pub coordinates: SmallVec<[Coordinate; 2]>,
    /// The type of the slot's positive values. The others are `none`.
    pub holds: Option<TypeId>,
}

/// The index type that `ty` is, or is an option of.
pub fn index_type(types: &Types, ty: TypeId) -> Option<TypeId> {
    match types[ty] {
        Type::Index { .. } => Some(ty),
        Type::Option(content) => index_type(types, content),
        _ => None,
    }
}

impl Placement {
    /// One for each slot of the state.
    pub fn of_state(model: &Model) -> Vec<Placement> {
        model.vars.iter().flat_map(|var| Placement::of_type(&model.types, var.ty)).collect()
    }

    /// One for each slot of a value.
    pub fn of_type(types: &Types, ty: TypeId) -> Vec<Placement> {
        let mut found = Vec::new();
        collect(types, ty, &mut SmallVec::new(), &mut found);
        found
    }

    pub fn depends_on(&self, ty: TypeId) -> bool {
        self.holds == Some(ty) || self.coordinates.iter().any(|coordinate| coordinate.ty == ty)
    }
}

fn collect(types: &Types, ty: TypeId, around: &mut SmallVec<[Coordinate; 2]>, found: &mut Vec<Placement>) {
    let has_own_slot = match types[ty] {
        Type::Option(content) => !types.has_tag(content),
        Type::Bool | Type::Int(_) | Type::Index { .. } | Type::Enum { .. } => true,
        _ => false,
    };
    if has_own_slot {
        found.push(Placement { coordinates: around.clone(), holds: index_type(types, ty) });
    }
    types.fields(ty).iter().for_each(|field| collect(types, field.ty, around, found));
    match types[ty] {
        Type::Option(content) | Type::Stream(content) => collect(types, content, around, found),
        Type::Queue { cell, capacity, .. } => (0..capacity).for_each(|_| collect(types, cell, around, found)),
        Type::Array { index, element } => {
            let (outer, stride) = (around.len(), types.width(element));
            for value in types.domain(index).values() {
                around.extend(index_type(types, index).filter(|_| value > 0).map(|ty| Coordinate {
                    ty,
                    value,
                    stride,
                }));
                collect(types, element, around, found);
                around.truncate(outer);
            }
        }
        _ => {}
    }
}

impl Permutation {
    /// A swap and a rotation, of which every permutation of the type is a product.
    pub fn generators(types: &Types, ty: TypeId) -> Vec<Permutation> {
        let size = types.domain(ty).high;
        let swap = [2, 1].into_iter().chain(3..=size).collect();
        let rotation = (2..=size).chain([1]).collect();
        [swap, rotation].into_iter().take(size as usize - 1).map(|images| Permutation { ty, images }).collect()
    }

    /// What becomes of a value in a slot that holds `holds`.
    pub fn held(&self, holds: Option<TypeId>, value: i64) -> i64 {
        if holds == Some(self.ty) && value > 0 { self.images[value as usize - 1] } else { value }
    }

    /// What becomes of arguments, each of a simple type.
    pub fn arguments(&self, model: &Model, binders: &crate::lang::model::Binders, arguments: &[i64]) -> Vec<i64> {
        let holds = binders.locals.iter().map(|&local| index_type(&model.types, model.locals[local].ty));
        holds.zip(arguments).map(|(holds, &value)| self.held(holds, value)).collect()
    }

    /// Where the content of a slot goes.
    pub fn slot(&self, slot: SlotId, placement: &Placement) -> SlotId {
        placement.coordinates.iter().fold(slot, |slot, &Coordinate { ty, value, stride }| {
            slot + self.held(Some(ty), value) as usize * stride - value as usize * stride
        })
    }

    /// What becomes of one value of any type.
    pub fn value(&self, model: &Model, ty: TypeId, slots: &[i64]) -> Vec<i64> {
        let (types, mut image, mut is_present) = (&model.types, slots.to_vec(), Vec::new());
        for (slot, (shape, placement)) in types.layout(ty).iter().zip(Placement::of_type(types, ty)).enumerate() {
            let present = shape.parent.as_ref().is_none_or(|(up, tags)| is_present[*up] && tags.contains(slots[*up]));
            image[self.slot(slot, &placement)] = self.held(placement.holds.filter(|_| present), slots[slot]);
            is_present.push(present);
        }
        if model.has_unordered_bags() {
            types.sort_bags(ty, &mut image);
        }
        image
    }

    pub fn state(&self, model: &Model, placements: &[Placement], state: &[i64]) -> Vec<i64> {
        let mut image = state.to_vec();
        for (slot, placement) in placements.iter().enumerate() {
            image[self.slot(slot, placement)] = self.held(placement.holds, state[slot]);
        }
        model.normalize(&mut image);
        if model.has_unordered_bags() {
            model.sort_bags(&mut image);
        }
        image
    }
}
