//! A fair run that misses a goal for ever.

use itertools::Itertools;
use serde_json::{Value, json};

use super::text::{bold, counted, some_of};
use super::trace::false_part::Shown;
use super::trace::{action_json, components, waiting};
use crate::lang::model::{Fairness, Header, Model};
use crate::semantics::fairness::{Acquittal, Livelock};
use crate::semantics::falsity;
use crate::semantics::trace::Trace;

const NAMES_SHOWN: usize = 8;

fn cycle_length(trace: &Trace) -> usize {
    trace.loop_start.map_or(0, |start| trace.steps.len() - start)
}

/// "served(1) (m.cxl:9) stays false on a fair run that enters a cycle of 3 steps"
pub fn summary(model: &Model, livelock: &Livelock, trace: &Trace) -> String {
    let place = model.locate(model.progress[livelock.goal.progress].header.span);
    let course = match cycle_length(trace) {
        0 => "stops".into(),
        steps => format!("enters a cycle of {}", counted(steps, "step")),
    };
    format!("{} ({place}) stays false on a fair run that {course}", bold(livelock.goal.written(model, Header::title)))
}

fn false_part<'a>(model: &'a Model, livelock: &Livelock, trace: &'a Trace) -> Option<Shown<'a>> {
    let (declared, state) = (&model.progress[livelock.goal.progress], trace.last_state());
    Some(Shown { model, part: falsity::of_goal(model, declared, &livelock.goal.arguments, state)?, state })
}

/// Indented lines to follow the summary.
pub fn details(model: &Model, livelock: &Livelock, trace: &Trace) -> String {
    let mut lines = false_part(model, livelock, trace).iter().flat_map(Shown::lines).collect_vec();
    let stops = cycle_length(trace) == 0;
    if stops && livelock.neglected.is_empty() {
        lines.push("no rule is enabled".into());
    }
    let excuses = [(Fairness::Weak, "weakly fair, and not always enabled"), (Fairness::None, "enabled, but not fair")];
    for (fairness, excuse) in excuses {
        let actions = livelock.neglected.iter().filter(|it| model.fairness_of(it.rule, livelock.fairness) == fairness);
        let names = some_of(actions.map(|action| action.title(model)), NAMES_SHOWN);
        lines.extend((!names.is_empty()).then(|| format!("never taken ({excuse}): {names}")));
    }
    let first = trace.states().nth(trace.steps.len() - cycle_length(trace)).unwrap_or(&trace.initial);
    let drifting = components(model).into_iter().filter(|it| it.differs(model, first, trace.last_state()));
    let drifting = some_of(drifting.map(|component| component.name), NAMES_SHOWN);
    lines
        .extend((!drifting.is_empty()).then(|| format!("the cycle closes but for what is sliced away, in {drifting}")));
    let waits = if stops { waiting::text(model, trace) } else { String::new() };
    lines.iter().map(|line| format!("  {line}\n")).join("") + &waits
}

pub fn json(model: &Model, livelock: &Livelock, trace: &Trace) -> Value {
    let (goal, header) = (&livelock.goal, &model.progress[livelock.goal.progress].header);
    let neglected = livelock.neglected.iter().map(|action| {
        let mut json = action_json(model, action);
        json["fairness"] = json!(model.fairness_of(action.rule, livelock.fairness));
        json
    });
    json!({
        "kind": "liveness",
        "name": goal.name(model),
        "progress": header.name,
        "args": goal.given(model).iter().map(|argument| argument.to_json(model)).collect_vec(),
        "location": model.locate(header.span),
        "false_part": false_part(model, livelock, trace).map(|shown| shown.json()),
        "fairness": livelock.fairness,
        "never_taken": neglected.collect_vec(),
        "waiting": (cycle_length(trace) == 0).then(|| waiting::json(model, trace)),
    })
}

/// Why a recorded cycle shows nothing in this model.
pub fn acquittal_text(model: &Model, acquittal: &Acquittal) -> String {
    match acquittal {
        Acquittal::GoalsMet => "its cycle meets every progress goal".into(),
        Acquittal::Open(slot) => format!("its cycle does not close: {} differs", model.slots[*slot].name),
        Acquittal::Unfair(action, fairness) => {
            format!("its cycle is not fair: it never takes {}, which has {fairness} fairness", action.title(model))
        }
    }
}
