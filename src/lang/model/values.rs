//! Types and values in the model's own words.

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::{Domain, Field, Type, TypeId, Types};

impl Types {
    /// The type as it is written.
    pub fn name(&self, ty: TypeId) -> String {
        if let Some([low, high]) = self.growing_range(ty) {
            return format!("{}..{}", self.show_extent(low), self.show_extent(high));
        } else if let Some((cells, _)) = self.growing_bag(ty) {
            return self.name(cells);
        }
        match &self[ty] {
            Type::Bool => "bool".into(),
            Type::Int(Domain::INT) => "int".into(),
            Type::Int(domain) if !domain.is_bounded() => "nat".into(),
            Type::Int(Domain { low, high }) => format!("{low}..{high}"),
            Type::Index { name, .. } | Type::Enum { name, .. } | Type::Record { name, .. } => name.clone(),
            Type::Array { index, .. } if self.set_member(ty).is_some() => format!("set<{}>", self.name(*index)),
            Type::Queue { element, capacity, .. } if self.is_bag(ty) => {
                format!("bag<{}, {capacity}>", self.name(*element))
            }
            Type::Array { index, element } => format!("[{}]{}", self.name(*index), self.name(*element)),
            Type::Option(content) => format!("option<{}>", self.name(*content)),
            Type::Stream(element) | Type::Queue { element, scripted: true, .. } => {
                format!("stream<{}>", self.name(*element))
            }
            Type::Queue { element, capacity, .. } => format!("queue<{}, {capacity}>", self.name(*element)),
        }
    }

    /// The pattern that matches exactly the values of `ty` whose first slot is `tag`.
    pub fn tag_name(&self, ty: TypeId, tag: i64) -> String {
        match &self[ty] {
            Type::Bool => (tag != 0).to_string(),
            Type::Enum { variants, .. } => variants[tag as usize].name.clone(),
            Type::Option(_) if tag == self.domain(ty).low => "none".into(),
            Type::Option(content) if matches!(self[*content], Type::Option(_)) => {
                format!("some({})", self.tag_name(*content, tag))
            }
            Type::Option(content) if self.has_tag(*content) => self.tag_name(*content, tag),
            Type::Option(_) => "some".into(),
            _ => tag.to_string(),
        }
    }

    /// The content of an option, or `None` for `none`.
    pub fn content<'a>(&self, option: TypeId, slots: &'a [i64]) -> Option<&'a [i64]> {
        (slots[0] != self.domain(option).low).then(|| &slots[self.content_offset(option)..])
    }

    /// The entries of a queue, or the elements of an array. Each starts with its own slots.
    pub fn entries<'a>(&self, ty: TypeId, slots: &'a [i64]) -> Vec<&'a [i64]> {
        let slots = &slots[..self.width(ty)];
        match self[ty] {
            Type::Array { element, .. } => slots.chunks(self.width(element)).collect(),
            Type::Queue { cell, .. } => slots.chunks(self.width(cell)).map_while(|c| self.content(cell, c)).collect(),
            _ => Vec::new(),
        }
    }

    /// The values in a set of `member`s.
    fn members(&self, member: TypeId, slots: &[i64]) -> impl Iterator<Item = i64> {
        self.domain(member).values().zip(slots).filter(|(_, is_in)| **is_in != 0).map(|(value, _)| value)
    }

    /// The fields that a record or an enum value has.
    fn fields_in(&self, ty: TypeId, slots: &[i64]) -> Vec<&Field> {
        match &self[ty] {
            Type::Enum { variants, fields, .. } => {
                variants[slots[0] as usize].fields.iter().map(|&f| &fields[f]).collect()
            }
            _ => self.fields(ty).iter().collect(),
        }
    }

    /// The value that starts at `slots[0]`, as an expression. A stream shows its head.
    pub fn show(&self, ty: TypeId, slots: &[i64]) -> String {
        let fields = || self.fields_in(ty, slots).iter().map(|f| self.show(f.ty, &slots[f.offset..])).join(", ");
        match &self[ty] {
            Type::Record { name, .. } => format!("{name}({})", fields()),
            Type::Enum { variants, .. } if !variants[slots[0] as usize].fields.is_empty() => {
                format!("{}({})", self.tag_name(ty, slots[0]), fields())
            }
            Type::Option(content) => match self.content(ty, slots) {
                Some(slots) if matches!(self[*content], Type::Option(_)) => {
                    format!("some({})", self.show(*content, slots))
                }
                Some(slots) => self.show(*content, slots),
                None => "none".into(),
            },
            Type::Array { index, .. } if self.set_member(ty).is_some() => {
                format!("{{{}}}", self.members(*index, slots).map(|member| self.show(*index, &[member])).join(", "))
            }
            Type::Array { element, .. } | Type::Queue { element, .. } => {
                format!("[{}]", self.entries(ty, slots).iter().map(|entry| self.show(*element, entry)).join(", "))
            }
            Type::Stream(head) => format!("[{}, ...]", self.show(*head, slots)),
            _ => self.tag_name(ty, slots[0]),
        }
    }

    /// The value that starts at `slots[0]`, as JSON. `docs/cli.md` gives the form.
    pub fn to_json(&self, ty: TypeId, slots: &[i64]) -> Value {
        let fields = || -> Map<String, Value> {
            let fields = self.fields_in(ty, slots).into_iter();
            fields.map(|field| (field.name.clone(), self.to_json(field.ty, &slots[field.offset..]))).collect()
        };
        match &self[ty] {
            Type::Bool => json!(slots[0] != 0),
            Type::Int(_) | Type::Index { .. } => json!(slots[0]),
            Type::Record { .. } => Value::Object(fields()),
            Type::Enum { variants, .. } => match &variants[slots[0] as usize] {
                variant if variant.fields.is_empty() => json!(variant.name),
                variant => json!({ &variant.name: fields() }),
            },
            Type::Option(content) => match self.content(ty, slots) {
                Some(slots) if matches!(self[*content], Type::Option(_)) => json!([self.to_json(*content, slots)]),
                Some(slots) => self.to_json(*content, slots),
                None => Value::Null,
            },
            Type::Array { index, .. } if self.set_member(ty).is_some() => {
                self.members(*index, slots).map(|member| self.to_json(*index, &[member])).collect()
            }
            Type::Array { element, .. } | Type::Queue { element, .. } => {
                self.entries(ty, slots).iter().map(|entry| self.to_json(*element, entry)).collect()
            }
            Type::Stream(head) => json!([self.to_json(*head, slots)]),
        }
    }
}
