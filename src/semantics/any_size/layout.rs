//! The slots of a value when some indices have no size.
//!
//! An array over an open index is laid out with one element, which stands for all of them: its terms mention a
//! variable for the position. Each array type has its own such variable, as no type contains itself.

use rustc_hash::FxHashMap;

use crate::lang::model::{Field, Type, TypeId, Types};

/// What a slot has to do with the open indices.
#[derive(Clone, Debug, Default)]
pub struct Openness {
    /// The open index that the slot holds, perhaps inside options.
    pub index: Option<TypeId>,
    /// The range that grows, if the slot holds one, perhaps as the tag of an option.
    pub range: Option<TypeId>,
    /// The arrays over open indices that the slot lies in, the innermost first.
    pub arrays: Vec<TypeId>,
}

pub struct Layout {
    /// The model's types, under the same ids, with each open index of size 1.
    pub types: Types,
    slots: FxHashMap<TypeId, Vec<Openness>>,
}

/// The tag that stands for every element of an open index. The tags of `none` lie below it.
pub const ANY_ELEMENT: i64 = 1;

impl Layout {
    /// `sized` are the types of an open model.
    pub fn new(sized: &Types) -> Layout {
        let mut layout = Layout { types: Types::default(), slots: FxHashMap::default() };
        layout.types.growth.indices.clone_from(&sized.growth.indices);
        // A type comes after its parts.
        for id in sized.ids() {
            let mut ty = sized[id].clone();
            match &mut ty {
                Type::Index { size, .. } if sized.open_index(id).is_some() => *size = ANY_ELEMENT,
                Type::Enum { fields, .. } => layout.pack(fields, 1),
                Type::Record { fields, .. } => layout.pack(fields, 0),
                _ => {}
            }
            let copy = match (sized.set_member(id), sized.growing_range(id)) {
                (Some(member), _) => layout.types.intern_set(member),
                (_, Some(bounds)) => layout.types.intern_growing_range(bounds.clone()),
                _ => layout.types.intern(ty),
            };
            assert_eq!(copy, id, "types that differ must stay apart");
            layout.slots.insert(id, layout.describe(id));
        }
        layout
    }

    fn pack(&self, fields: &mut [Field], mut offset: usize) {
        for field in fields {
            field.offset = offset;
            offset += self.types.width(field.ty);
        }
    }

    pub fn slots(&self, ty: TypeId) -> &[Openness] {
        &self.slots[&ty]
    }

    /// The open index that `ty` is, perhaps inside options.
    pub fn open_index(&self, ty: TypeId) -> Option<TypeId> {
        match self.types[ty] {
            Type::Option(content) => self.open_index(content),
            _ => self.types.open_index(ty).map(|index| index.ty),
        }
    }

    fn describe(&self, ty: TypeId) -> Vec<Openness> {
        let of = |part: TypeId| self.slots(part).iter().cloned();
        let range = self.types.growing_range(ty).map(|_| ty);
        let tag = std::iter::once(Openness { index: self.open_index(ty), range, arrays: Vec::new() });
        let fields = self.types.fields(ty).iter().flat_map(|field| of(field.ty));
        match self.types[ty] {
            Type::Bool | Type::Int(_) | Type::Index { .. } | Type::Enum { .. } => tag.chain(fields).collect(),
            Type::Record { .. } => fields.collect(),
            Type::Option(content) if self.types.content_offset(ty) > 0 => tag.chain(of(content)).collect(),
            Type::Option(content) | Type::Stream(content) => of(content).collect(),
            Type::Queue { cell, capacity, .. } => (0..capacity).flat_map(|_| of(cell)).collect(),
            Type::Array { index, element } => {
                let slots = self.types.domain(index).values().flat_map(|at| of(element).map(move |slot| (at, slot)));
                let place = |(at, mut slot): (i64, Openness)| {
                    slot.arrays.extend((at == ANY_ELEMENT && self.open_index(index).is_some()).then_some(ty));
                    slot
                };
                slots.map(place).collect()
            }
        }
    }
}
