//! Who waits for what in a state that a run does not leave.

use itertools::Itertools;
use serde_json::{Value, json};

use super::false_part::Shown;
use crate::lang::model::Model;
use crate::report::text::{bold, counted};
use crate::semantics::fairness::Action;
use crate::semantics::trace::Trace;
use crate::semantics::waiting::{self, Cause, Taker, Wait};

/// The most messages that the text lists.
const MESSAGES_SHOWN: usize = 20;

/// Indented lines to follow the one that names the violation.
pub fn text(model: &Model, trace: &Trace) -> String {
    let waits = waiting::at_end_of(model, trace);
    let mut lines =
        waits.iter().take(MESSAGES_SHOWN).flat_map(|wait| lines(model, wait, trace.last_state())).collect_vec();
    if waits.len() > MESSAGES_SHOWN {
        lines.push(format!("--json lists {}", counted(waits.len() - MESSAGES_SHOWN, "more message")));
    }
    lines.iter().map(|line| format!("  {line}\n")).join("")
}

fn lines(model: &Model, wait: &Wait, state: &[i64]) -> Vec<String> {
    let subject = format!("{} waits in {}", bold(model.types.show(wait.ty, &wait.message)), wait.channel);
    let takers = match &wait.cause {
        Cause::Behind => return vec![format!("{subject}, behind {}", counted(wait.position, "message"))],
        Cause::Unwanted => return vec![format!("{subject}, and no rule was found that takes it")],
        Cause::Takers(takers) => takers,
    };
    let explanations = takers.iter().flat_map(|Taker { instance, blocked_by }| {
        let name = Action::of(model, *instance, state).title(model);
        let Some(part) = blocked_by.clone() else { return vec![format!("  {name} is enabled")] };
        let lines = Shown { model, part, state }.lines().into_iter().enumerate();
        lines
            .map(|(at, line)| if at == 0 { format!("  {name} is blocked: {line}") } else { format!("    {line}") })
            .collect()
    });
    [subject].into_iter().chain(explanations).collect()
}

pub fn json(model: &Model, trace: &Trace) -> Value {
    let state = trace.last_state();
    let taker = |Taker { instance, blocked_by }: Taker| {
        let mut json = super::action_json(model, &Action::of(model, instance, state));
        json["false_part"] = blocked_by.map(|part| Shown { model, part, state }.json()).into();
        json
    };
    let entry = |wait: Wait| {
        let is_behind = matches!(wait.cause, Cause::Behind);
        let takers = if let Cause::Takers(takers) = wait.cause { takers } else { Vec::new() };
        json!({
            "channel": wait.channel,
            "position": wait.position,
            "message": model.types.to_json(wait.ty, &wait.message),
            "behind": is_behind,
            "rules": takers.into_iter().map(taker).collect_vec(),
        })
    };
    waiting::at_end_of(model, trace).into_iter().map(entry).collect()
}
