//! The part of a conjunct that is false, for which bound values, and what it reads.

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::{Component, components, excerpt, quoted};
use crate::lang::model::Model;
use crate::report::text::{printable, some_of};
use crate::semantics::falsity::{self, Entered, FalsePart, Outcome};
use crate::semantics::trace::{Trace, Violation};

const VALUES_SHOWN: usize = 12;

pub struct Shown<'a> {
    pub model: &'a Model,
    pub part: FalsePart,
    /// The state in which the conjunct is false.
    pub state: &'a [i64],
}

impl<'a> Shown<'a> {
    /// `None` for a safety check.
    pub fn of(model: &'a Model, violation: Violation, trace: &'a Trace) -> Option<Self> {
        let (Violation::Conjunct(conjunct), state) = (violation, trace.last_state()) else { return None };
        Some(Shown { model, part: falsity::of_conjunct(model, conjunct, state)?, state })
    }

    /// "`a[d] < 2` (m.cxl:5) is false for d = 1", and "where a[1] = 2".
    pub fn lines(&self) -> Vec<String> {
        let model = self.model;
        let outcome = match self.part.outcome {
            Outcome::False => "is false".into(),
            Outcome::True => "is true".into(),
            Outcome::Fault(check) => format!("fails a safety check ({})", printable(&model.checks[check].message)),
        };
        let values = self.read().map(|it| format!("{} = {}", it.name, it.show(model, self.state)));
        let values = Some(some_of(values, VALUES_SHOWN)).filter(|values| !values.is_empty());
        let claim = format!("{} {outcome}{}", quoted(model, self.part.span), self.path_text());
        [claim].into_iter().chain(values.map(|values| format!("where {values}"))).collect()
    }

    /// " for c = 1, o = 2, in `clash(o)` with d = 2"
    fn path_text(&self) -> String {
        let (model, mut text, mut joint) = (self.model, String::new(), " for");
        for entered in &self.part.path {
            match *entered {
                Entered::Name(local, value) => {
                    let local = &model.locals[local];
                    text += &format!("{joint} {} = {}", local.name, model.types.tag_name(local.ty, value));
                    joint = ",";
                }
                Entered::Call(call) => {
                    text += &format!(", in `{}`", excerpt(model, call));
                    joint = " with";
                }
            }
        }
        text
    }

    fn read(&self) -> impl Iterator<Item = Component> {
        let is_read = |it: &Component| it.slots(self.model).any(|slot| self.part.reads.binary_search(&slot).is_ok());
        components(self.model).into_iter().filter(is_read)
    }

    pub fn json(&self) -> Value {
        let (model, FalsePart { span, outcome, path, .. }) = (self.model, &self.part);
        let (mut bindings, mut calls) = (Vec::new(), Vec::new());
        for entered in path {
            match *entered {
                Entered::Name(local, value) => {
                    let local = &model.locals[local];
                    bindings.push(json!({ "name": local.name, "value": model.types.to_json(local.ty, &[value]) }));
                }
                Entered::Call(call) => calls.push(excerpt(model, call)),
            }
        }
        let (value, check) = match *outcome {
            Outcome::Fault(check) => (None, Some(&model.checks[check].message)),
            outcome => (Some(outcome == Outcome::True), None),
        };
        let values = self.read().map(|it| (it.name, model.types.to_json(it.ty, &self.state[it.first_slot..])));
        json!({
            "text": excerpt(model, *span),
            "location": model.locate(*span),
            "value": value,
            "check": check,
            "bindings": bindings,
            "calls": calls,
            "values": Map::from_iter(values),
        })
    }
}

/// Indented lines to follow the one that names a violation. There are none for a safety check.
pub fn text(model: &Model, violation: Violation, trace: &Trace) -> String {
    Shown::of(model, violation, trace).iter().flat_map(Shown::lines).map(|line| format!("  {line}\n")).join("")
}

/// Null for a safety check.
pub fn json(model: &Model, violation: Violation, trace: &Trace) -> Value {
    Shown::of(model, violation, trace).map(|shown| shown.json()).into()
}
