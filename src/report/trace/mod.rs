//! Traces as tables, as message sequence charts and as JSON.

mod activity;
mod chart;
mod cycle;
pub mod false_part;
mod lanes;
mod svg;
mod table;
mod terminal_chart;
pub mod waiting;

pub use chart::Chart;
pub use lanes::Lanes;
pub use table::{Table, text};

use std::ops::Range;

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::text::{bold, printable};
use crate::base::source::Span;
use crate::lang::model::{InstanceId, Model, SlotId, Type, TypeId};
use crate::semantics::counterexample::Counterexample;
use crate::semantics::fairness::Action;
use crate::semantics::follow::arguments::{arguments, cells, step_name};
use crate::semantics::trace::{Trace, Violation};

/// In characters.
const LONGEST_QUOTE: usize = 160;

/// A part of the state that is shown as one value: a set, or whatever is not a record or an array.
pub struct Component {
    pub name: String,
    pub ty: TypeId,
    pub first_slot: SlotId,
}

impl Component {
    pub fn show(&self, model: &Model, state: &[i64]) -> String {
        model.types.show(self.ty, &state[self.first_slot..])
    }

    pub fn slots(&self, model: &Model) -> Range<SlotId> {
        self.first_slot..self.first_slot + model.types.width(self.ty)
    }

    pub fn differs(&self, model: &Model, before: &[i64], after: &[i64]) -> bool {
        before[self.slots(model)] != after[self.slots(model)]
    }

    /// Whether it is a queue or a bag of messages, which a litmus test's program is not.
    pub fn is_channel(&self, model: &Model) -> bool {
        matches!(model.types[self.ty], Type::Queue { scripted: false, .. })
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
            Type::Array { index, element } if types.set_member(whole.ty).is_none() => {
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

pub fn state_json(model: &Model, state: &[i64]) -> Value {
    let vars = model.vars.iter().enumerate();
    let vars: Map<_, _> = vars
        .map(|(id, var)| (var.header.name.clone(), model.types.to_json(var.ty, model.value_of(id, state))))
        .collect();
    Value::Object(vars)
}

/// The arguments of an instance in no particular state.
pub fn arguments_json(model: &Model, instance: InstanceId) -> Value {
    arguments(model, instance, None).iter().map(|argument| argument.to_json(model)).collect()
}

pub fn action_json(model: &Model, action: &Action) -> Value {
    let args = action.arguments.iter().map(|argument| argument.to_json(model));
    json!({ "rule": model.rules[action.rule].header.name, "args": args.collect_vec() })
}

/// "(start)", and then the name of each step.
pub fn step_names(model: &Model, trace: &Trace) -> impl Iterator<Item = String> {
    let steps = trace.steps.iter().zip(trace.states()).map(|(step, before)| step_name(model, step.instance, before));
    std::iter::once("(start)".to_owned()).chain(steps)
}

pub fn json(model: &Model, trace: &Trace) -> Value {
    let steps = trace.steps.iter().zip(trace.states()).map(|(step, before)| {
        let (rule, state) = (&model.rule_of(step.instance).header.name, state_json(model, &step.state));
        let args = arguments(model, step.instance, Some(before)).iter().map(|it| it.to_json(model)).collect_vec();
        let mut json = json!({ "rule": rule, "args": args, "state": state, "choices": step.choices });
        let cells = cells(model, step.instance);
        if !cells.is_empty() {
            json["cells"] = json!(cells);
        }
        json
    });
    let mut json = json!({ "initial": state_json(model, &trace.initial), "steps": steps.collect_vec() });
    if let Some(start) = trace.loop_start {
        json["loop"] = json!(start);
    }
    json
}

/// A piece of the source on one line, with its place.
pub fn quoted(model: &Model, span: Span) -> String {
    format!("`{}` ({})", excerpt(model, span), model.locate(span))
}

pub fn excerpt(model: &Model, span: Span) -> String {
    let text = printable(model.sources.text(span)).split_whitespace().join(" ");
    let cut = text.char_indices().nth(LONGEST_QUOTE).map(|(at, _)| format!("{} ...", &text[..at]));
    cut.unwrap_or(text)
}

/// "swmr (rules.cxl:12) is false", or "a push on a full queue (rules.cxl:40)".
pub fn violation_text(model: &Model, violation: Violation) -> String {
    match violation {
        Violation::Conjunct(id) => {
            let header = &model.conjuncts[id].header;
            format!("{} ({}) is false", bold(header.title()), model.locate(header.span))
        }
        Violation::Fault(check) => {
            format!("{} ({})", printable(&model.checks[check].message), model.locate(model.checks[check].span))
        }
    }
}

/// `trace` is the run that ends in it.
pub fn violation_json(model: &Model, violation: Violation, trace: Option<&Trace>) -> Value {
    match violation {
        Violation::Conjunct(id) => {
            let header = &model.conjuncts[id].header;
            let (location, part) = (model.locate(header.span), trace.map(|it| false_part::json(model, violation, it)));
            json!({ "kind": "conjunct", "conjunct": header.name, "location": location, "false_part": part })
        }
        Violation::Fault(check) => {
            let check = &model.checks[check];
            json!({ "kind": "safety_check", "message": check.message, "location": model.locate(check.span) })
        }
    }
}

/// The fields `violation` and `trace`, both null without a counterexample.
pub fn counterexample_json(model: &Model, found: Option<&Counterexample>) -> Map<String, Value> {
    let violation = found.map(|found| violation_json(model, found.violation, Some(&found.trace)));
    let trace = found.map(|found| json(model, &found.trace));
    [("violation", violation), ("trace", trace)]
        .into_iter()
        .map(|(key, value)| (key.to_owned(), value.into()))
        .collect()
}
