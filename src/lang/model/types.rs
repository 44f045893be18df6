//! Types, and how their values are laid out as scalar slots.
//!
//! | type | slots |
//! | --- | --- |
//! | `bool`, integer, index | one |
//! | enum | the variant's number, then every field that any variant has |
//! | record, array | those of each field or element |
//! | `option<T>` | those of `T`, with one more value below the first slot's range for `none`; or, if `T` has no tag, a flag and then those of `T` |
//! | `queue<T, N>` | `N` options, filled from the first |
//! | `bag<T, N>` | those of a queue, with the cells in ascending order of their slots |
//! | `set<T>` | those of `[T]bool` |
//! | `stream<T>` | those of its head |
//!
//! A slot that the value does not use, such as a field of another variant, is *absent*. In a concrete state it holds
//! its default, so that equal values have equal slots.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::Growth;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(u32);

/// An inclusive range of integers. `i64::MIN` and `i64::MAX` stand for no bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Domain {
    pub low: i64,
    pub high: i64,
}

impl Domain {
    pub const BOOL: Domain = Domain { low: 0, high: 1 };
    pub const INT: Domain = Domain { low: i64::MIN, high: i64::MAX };

    pub const fn at_least(low: i64) -> Domain {
        Domain { low, high: i64::MAX }
    }

    pub fn is_bounded(self) -> bool {
        self.low != i64::MIN && self.high != i64::MAX
    }

    /// The number of values, or `u64::MAX` if there is no end to them.
    pub fn size(self) -> u64 {
        if self.is_bounded() { self.high.abs_diff(self.low) + 1 } else { u64::MAX }
    }

    pub fn values(self) -> RangeInclusive<i64> {
        self.low..=self.high
    }

    pub fn contains(self, value: i64) -> bool {
        self.values().contains(&value)
    }

    pub fn includes(self, other: Domain) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn default_value(self) -> i64 {
        if self.low == i64::MIN { 0 } else { self.low }
    }

    /// What a trace shows for a free choice that does not matter. It differs from the default, to be seen moving.
    pub fn sample_value(self) -> i64 {
        self.high.min(self.default_value() + 1)
    }
}

/// A set of values for one slot.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Tags {
    Range(Domain),
    /// Sorted, without repeats.
    OneOf(Vec<i64>),
}

impl Tags {
    pub fn one_of(values: impl IntoIterator<Item = i64>) -> Tags {
        let mut values: Vec<i64> = values.into_iter().collect();
        values.sort_unstable();
        values.dedup();
        Tags::OneOf(values)
    }

    pub fn contains(&self, value: i64) -> bool {
        match self {
            Tags::Range(domain) => domain.contains(value),
            Tags::OneOf(values) => values.binary_search(&value).is_ok(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    Int(Domain),
    Index {
        name: String,
        size: i64,
    },
    Enum {
        name: String,
        variants: Vec<Variant>,
        fields: Vec<Field>,
    },
    Record {
        name: String,
        fields: Vec<Field>,
    },
    Array {
        index: TypeId,
        element: TypeId,
    },
    Option(TypeId),
    /// `cell` is `option<element>`. In a litmus test a stream is a queue, marked `scripted`.
    Queue {
        element: TypeId,
        cell: TypeId,
        capacity: usize,
        scripted: bool,
        order: Order,
    },
    Stream(TypeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    FirstInFirstOut,
    /// A bag. Its cells are sorted in every state that a run reaches, and need not be in a solver's.
    Unordered,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    pub name: String,
    /// Positions in the enum's fields, in the order written.
    pub fields: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub name: String,
    pub ty: TypeId,
    /// The field's first slot within the value.
    pub offset: usize,
}

/// One scalar of a type's layout.
#[derive(Clone, Debug)]
pub struct Shape {
    pub domain: Domain,
    /// This slot is present only while an earlier one is present and holds one of these tags.
    pub parent: Option<(usize, Tags)>,
    pub in_stream: bool,
}

#[derive(Clone, Debug)]
pub struct Types {
    entries: Vec<(Type, Vec<Shape>)>,
    ids: FxHashMap<Type, TypeId>,
    /// For a type of members, the type of its sets: an array of Booleans with an id of its own.
    sets: FxHashMap<TypeId, TypeId>,
    pub growth: Growth,
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Types {
            entries: Vec::new(),
            ids: FxHashMap::default(),
            sets: FxHashMap::default(),
            growth: Growth::default(),
        };
        types.intern(Type::Bool);
        types.intern(Type::Int(Domain::INT));
        types
    }
}

impl std::ops::Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.entries[id.0 as usize].0
    }
}

impl Types {
    pub const BOOL: TypeId = TypeId(0);
    pub const INT: TypeId = TypeId(1);

    pub fn intern(&mut self, ty: Type) -> TypeId {
        if let Some(&id) = self.ids.get(&ty) {
            return id;
        }
        let id = self.add(ty.clone());
        self.ids.insert(ty, id);
        id
    }

    pub fn intern_set(&mut self, member: TypeId) -> TypeId {
        if let Some(&id) = self.sets.get(&member) {
            return id;
        }
        let id = self.add(Type::Array { index: member, element: Types::BOOL });
        self.sets.insert(member, id);
        id
    }

    pub(super) fn add(&mut self, ty: Type) -> TypeId {
        let layout = self.lay_out(&ty);
        self.entries.push((ty, layout));
        TypeId(self.entries.len() as u32 - 1)
    }

    /// The type of the members, if `ty` is a set.
    pub fn set_member(&self, ty: TypeId) -> Option<TypeId> {
        let Type::Array { index, .. } = self[ty] else { return None };
        (self.sets.get(&index) == Some(&ty)).then_some(index)
    }

    pub fn ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.entries.len() as u32).map(TypeId)
    }

    pub fn layout(&self, ty: TypeId) -> &[Shape] {
        &self.entries[ty.0 as usize].1
    }

    pub fn width(&self, ty: TypeId) -> usize {
        self.layout(ty).len()
    }

    /// The values of the first slot. An option's lowest is `none`.
    pub fn domain(&self, ty: TypeId) -> Domain {
        self.layout(ty)[0].domain
    }

    /// The tags of an option that is not `none`.
    pub fn present(&self, option: TypeId) -> Tags {
        Tags::Range(Domain::at_least(self.domain(option).low + 1))
    }

    /// Whether the first slot is a tag with a least value, which an enclosing option can share.
    pub fn has_tag(&self, ty: TypeId) -> bool {
        match &self[ty] {
            Type::Bool | Type::Index { .. } | Type::Enum { .. } | Type::Option(_) => true,
            Type::Int(domain) => domain.is_bounded() || domain.low != i64::MIN && self.growing_range(ty).is_some(),
            _ => false,
        }
    }

    /// Whether arrays, quantifiers and loops can range over the type.
    pub fn is_simple(&self, ty: TypeId) -> bool {
        self.has_tag(ty) && self.width(ty) == 1 && self.domain(ty).is_bounded()
    }

    /// Whether it is an enum with fields, all of simple types. Most of what ranges over a simple type can range over it.
    pub fn is_union(&self, ty: TypeId) -> bool {
        let fields = self.fields(ty);
        self.has_tag(ty) && !fields.is_empty() && fields.iter().all(|field| self.is_simple(field.ty))
    }

    /// Where the content of an option or the head of a stream starts.
    pub fn content_offset(&self, ty: TypeId) -> usize {
        usize::from(matches!(self[ty], Type::Option(content) if !self.has_tag(content)))
    }

    pub fn fields(&self, ty: TypeId) -> &[Field] {
        match &self[ty] {
            Type::Enum { fields, .. } | Type::Record { fields, .. } => fields,
            _ => &[],
        }
    }

    pub fn variants(&self, ty: TypeId) -> &[Variant] {
        if let Type::Enum { variants, .. } = &self[ty] { variants } else { &[] }
    }

    /// The cell type and the capacity of a queue or a bag. Other types have no cells.
    pub fn cells(&self, queue: TypeId) -> (TypeId, usize) {
        match self[queue] {
            Type::Queue { cell, capacity, .. } => (cell, capacity),
            _ => (queue, 0),
        }
    }

    pub fn defaults(&self, ty: TypeId) -> impl Iterator<Item = i64> {
        self.layout(ty).iter().map(|shape| shape.domain.default_value())
    }

    fn lay_out(&self, ty: &Type) -> Vec<Shape> {
        let scalar = |low, high| vec![Shape { domain: Domain { low, high }, parent: None, in_stream: false }];
        match ty {
            Type::Bool => scalar(0, 1),
            Type::Int(domain) => scalar(domain.low, domain.high),
            Type::Index { size, .. } => scalar(1, *size),
            Type::Enum { variants, fields, .. } => {
                fields.iter().enumerate().fold(scalar(0, variants.len() as i64 - 1), |layout, (id, field)| {
                    self.append(layout, field.ty, Some((0, owners(variants, id))))
                })
            }
            Type::Record { fields, .. } => fields.iter().fold(Vec::new(), |layout, f| self.append(layout, f.ty, None)),
            Type::Array { index, element } => {
                self.domain(*index).values().fold(Vec::new(), |layout, _| self.append(layout, *element, None))
            }
            Type::Option(content) if self.has_tag(*content) => {
                let mut layout = self.layout(*content).to_vec();
                layout[0].domain.low -= 1;
                layout
            }
            Type::Option(content) => self.append(scalar(-1, 0), *content, Some((0, Tags::OneOf(vec![0])))),
            Type::Queue { cell, capacity, .. } => (0..*capacity).fold(Vec::new(), |layout, position| {
                let previous = position.checked_sub(1).map(|p| (p * self.width(*cell), self.present(*cell)));
                self.append(layout, *cell, previous)
            }),
            Type::Stream(head) => self.layout(*head).iter().map(|s| Shape { in_stream: true, ..s.clone() }).collect(),
        }
    }

    /// Adds the slots of `ty`, which are present only under `parent`.
    pub(super) fn append(&self, mut layout: Vec<Shape>, ty: TypeId, parent: Option<(usize, Tags)>) -> Vec<Shape> {
        let start = layout.len();
        layout.extend(self.layout(ty).iter().map(|shape| {
            let own = shape.parent.clone().map(|(slot, tags)| (start + slot, tags));
            Shape { parent: own.or_else(|| parent.clone()), ..*shape }
        }));
        layout
    }
}

/// The variants that have a field.
pub fn owners(variants: &[Variant], field: usize) -> Tags {
    Tags::one_of((0..).zip(variants).filter(|(_, variant)| variant.fields.contains(&field)).map(|(tag, _)| tag))
}
