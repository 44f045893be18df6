//! Traces, as a table of what changed and as JSON.

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::text::{bold, printable, table};
use crate::model::{InstanceId, Model, SlotId, Type, TypeId};
use crate::trace::{Counterexample, Trace, Violation};

/// A part of the state that is shown as one value: whatever is not a record or an array.
pub struct Component {
    pub name: String,
    pub ty: TypeId,
    pub first_slot: SlotId,
}

impl Component {
    pub fn show(&self, model: &Model, state: &[i64]) -> String {
        model.types.show(self.ty, &state[self.first_slot..])
    }

    pub fn differs(&self, model: &Model, before: &[i64], after: &[i64]) -> bool {
        let slots = self.first_slot..self.first_slot + model.types.width(self.ty);
        before[slots.clone()] != after[slots]
    }
}

pub fn components(model: &Model) -> Vec<Component> {
    fn split(model: &Model, whole: Component, found: &mut Vec<Component>) {
        let types = &model.types;
        let mut part =
            |name, ty, offset| split(model, Component { name, ty, first_slot: whole.first_slot + offset }, found);
        match &types[whole.ty] {
            Type::Record { fields, .. } => {
                fields.iter().for_each(|f| part(format!("{}.{}", whole.name, f.name), f.ty, f.offset))
            }
            Type::Array { index, element } => {
                for (position, value) in types.domain(*index).values().enumerate() {
                    part(
                        format!("{}[{}]", whole.name, types.tag_name(*index, value)),
                        *element,
                        position * types.width(*element),
                    );
                }
            }
            _ => found.push(whole),
        }
    }
    let mut found = Vec::new();
    for var in &model.vars {
        split(model, Component { name: var.header.name.clone(), ty: var.ty, first_slot: var.first_slot }, &mut found);
    }
    found
}

/// One row for each step, with what it changed.
pub fn text(model: &Model, trace: &Trace) -> String {
    let components = components(model);
    let changes = |before: &[i64], after: &[i64]| {
        let changed = components.iter().filter(|component| component.differs(model, before, after));
        changed.map(|component| format!("{} = {}", component.name, component.show(model, after))).join(", ")
    };
    let mut rows = vec![vec!["0".into(), "(start)".into(), changes(&model.default_state(), &trace.initial)]];
    let mut before = &trace.initial;
    for (number, step) in (1..).zip(&trace.steps) {
        rows.push(vec![format!("{number}"), bold(model.instance_name(step.instance)), changes(before, &step.state)]);
        before = &step.state;
    }
    table(&rows)
}

pub fn state_json(model: &Model, state: &[i64]) -> Value {
    let vars = model.vars.iter().enumerate();
    let vars: Map<_, _> = vars
        .map(|(id, var)| (var.header.name.clone(), model.types.to_json(var.ty, model.value_of(id, state))))
        .collect();
    Value::Object(vars)
}

pub fn arguments_json(model: &Model, instance: InstanceId) -> Value {
    model.arguments(instance).map(|(ty, value)| model.types.to_json(ty, &[value])).collect()
}

pub fn json(model: &Model, trace: &Trace) -> Value {
    let steps = trace.steps.iter().map(|step| {
        let rule = &model.rule_of(step.instance).header.name;
        json!({ "rule": rule, "args": arguments_json(model, step.instance), "state": state_json(model, &step.state) })
    });
    json!({ "initial": state_json(model, &trace.initial), "steps": steps.collect_vec() })
}

/// "swmr (rules.cxl:12) is false", or "a push on a full queue (rules.cxl:40)".
pub fn violation_text(model: &Model, violation: Violation) -> String {
    match violation {
        Violation::Conjunct(id) => {
            let header = &model.conjuncts[id].header;
            format!("{} ({}) is false", bold(&header.name), model.locate(header.span))
        }
        Violation::Fault(check) => {
            format!("{} ({})", printable(&model.checks[check].message), model.locate(model.checks[check].span))
        }
    }
}

pub fn violation_json(model: &Model, violation: Violation) -> Value {
    match violation {
        Violation::Conjunct(id) => {
            let header = &model.conjuncts[id].header;
            json!({ "kind": "conjunct", "conjunct": header.name, "location": model.locate(header.span) })
        }
        Violation::Fault(check) => {
            let check = &model.checks[check];
            json!({ "kind": "safety_check", "message": check.message, "location": model.locate(check.span) })
        }
    }
}

/// The fields `violation` and `trace`, both null without a counterexample.
pub fn counterexample_json(model: &Model, found: Option<&Counterexample>) -> Map<String, Value> {
    let violation = found.map(|found| violation_json(model, found.violation));
    let trace = found.map(|found| json(model, &found.trace));
    [("violation", violation), ("trace", trace)]
        .into_iter()
        .map(|(key, value)| (key.to_owned(), value.into()))
        .collect()
}
