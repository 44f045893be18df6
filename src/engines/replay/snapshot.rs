//! A recorded state, matched by names with the state of a model that may have been edited since.

use itertools::Itertools;
use serde_json::{Map, Value};

use crate::lang::model::{Model, SlotId, State, Type, TypeId, Types};

/// Says nothing of the slots that the recording lacks.
#[derive(Default)]
pub struct Snapshot {
    pub values: Vec<(SlotId, i64)>,
    /// Recorded values that the type at a slot does not have, as JSON.
    pub foreign: Vec<(SlotId, String)>,
}

impl Snapshot {
    pub fn new(model: &Model, state: &Map<String, Value>) -> Snapshot {
        let mut snapshot = Snapshot::default();
        for var in &model.vars {
            state.get(&var.header.name).inspect(|value| snapshot.read(&model.types, var.ty, var.first_slot, value));
        }
        snapshot
    }

    /// `state` with the recorded values in place of its own.
    pub fn over(&self, model: &Model, mut state: State) -> State {
        self.values.iter().for_each(|&(slot, value)| state[slot] = value);
        model.normalize(&mut state);
        state
    }

    /// Whether `state` has every recorded value.
    pub fn matches(&self, state: &[i64]) -> bool {
        self.foreign.is_empty() && self.values.iter().all(|&(slot, value)| state[slot] == value)
    }

    /// The reverse of [`Types::to_json`].
    fn read(&mut self, types: &Types, ty: TypeId, at: SlotId, value: &Value) {
        match (&types[ty], value) {
            (Type::Bool, Value::Bool(truth)) => self.values.push((at, i64::from(*truth))),
            (Type::Int(_) | Type::Index { .. }, _) if value.as_i64().is_some_and(|n| types.domain(ty).contains(n)) => {
                self.values.extend(value.as_i64().map(|number| (at, number)));
            }
            (Type::Enum { .. }, Value::String(_) | Value::Object(_)) => self.read_variant(types, ty, at, value),
            (Type::Record { .. }, Value::Object(_)) => self.read_fields(types, ty, at, value),
            (Type::Option(_), Value::Null) => self.values.push((at, types.domain(ty).low)),
            (&Type::Option(content), _) => {
                let is_wrapped = matches!(types[content], Type::Option(_));
                self.read_some(types, ty, content, at, value.get(0).filter(|_| is_wrapped).unwrap_or(value));
            }
            (&Type::Array { index, .. }, Value::Array(members)) if types.set_member(ty).is_some() => {
                let all = types.domain(index).values().map(|member| types.to_json(index, &[member])).collect_vec();
                if members.iter().all(|member| all.contains(member)) {
                    self.values.extend((at..).zip(all.iter().map(|member| i64::from(members.contains(member)))));
                } else {
                    self.foreign.push((at, value.to_string()));
                }
            }
            (&Type::Array { index, element }, Value::Array(elements)) => {
                for (position, value) in elements.iter().take(types.domain(index).size() as usize).enumerate() {
                    self.read(types, element, at + position * types.width(element), value);
                }
            }
            (&Type::Queue { element, cell, capacity, .. }, Value::Array(entries)) if entries.len() <= capacity => {
                let cell_at = |position| at + position * types.width(cell);
                entries
                    .iter()
                    .enumerate()
                    .for_each(|(n, entry)| self.read_some(types, cell, element, cell_at(n), entry));
                self.values
                    .extend((entries.len() < capacity).then(|| (cell_at(entries.len()), types.domain(cell).low)));
            }
            (&Type::Stream(head), Value::Array(entries)) => {
                entries.first().inspect(|entry| self.read(types, head, at, entry));
            }
            _ => self.foreign.push((at, value.to_string())),
        }
    }

    fn read_some(&mut self, types: &Types, option: TypeId, content: TypeId, at: SlotId, value: &Value) {
        let offset = types.content_offset(option);
        self.values.extend((offset > 0).then_some((at, types.domain(option).high)));
        self.read(types, content, at + offset, value);
    }

    fn read_variant(&mut self, types: &Types, ty: TypeId, at: SlotId, value: &Value) {
        let with_fields = value.as_object().and_then(|variant| variant.iter().next());
        let name = with_fields.map_or(value.as_str(), |(name, _)| Some(name));
        let Type::Enum { variants, fields, .. } = &types[ty] else { return };
        let Some(tag) = variants.iter().position(|variant| Some(variant.name.as_str()) == name) else {
            return self.foreign.push((at, value.to_string()));
        };
        self.values.push((at, tag as i64));
        for field in variants[tag].fields.iter().map(|&field| &fields[field]) {
            let recorded = with_fields.and_then(|(_, fields)| fields.get(&field.name));
            recorded.inspect(|value| self.read(types, field.ty, at + field.offset, value));
        }
    }

    fn read_fields(&mut self, types: &Types, ty: TypeId, at: SlotId, value: &Value) {
        for field in types.fields(ty) {
            value.get(&field.name).inspect(|value| self.read(types, field.ty, at + field.offset, value));
        }
    }
}
