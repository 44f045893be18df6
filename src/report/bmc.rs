//! The result of a bounded check.

use serde_json::{Value, json};

use super::conditions::under_assumptions;
use super::text::{bad, caution, counted, good};
use super::trace::false_part;
use super::trace::{counterexample_json, violation_text};
use crate::engines::bmc::{Outcome, Verdict};
use crate::lang::model::Model;

pub fn json(model: &Model, outcome: &Outcome, depth: usize) -> Value {
    let (verdict, reason) = match &outcome.verdict {
        Verdict::Violated(_) => ("violated", None),
        Verdict::SafeToDepth => ("safe_to_depth", None),
        Verdict::Unknown(stop) => ("unknown", Some(stop.to_string())),
    };
    let mut fields = json!({
        "verdict": verdict,
        "reason": reason,
        "depth": depth,
        "depth_covered": outcome.depth_covered,
    });
    counterexample_json(model, outcome.counterexample()).into_iter().for_each(|(key, value)| fields[key] = value);
    fields
}

/// The verdict in a line or two, without the trace.
pub fn summary(model: &Model, outcome: &Outcome, depth: usize) -> String {
    let within = |depth| format!("no violation within {}", counted(depth, "step"));
    match &outcome.verdict {
        Verdict::Violated(found) => {
            let (what, steps) = (violation_text(model, found.violation), counted(found.trace.steps.len(), "step"));
            let part = false_part::text(model, found.violation, &found.trace);
            format!("{}: {what} after {steps}. No violation is shorter.\n{part}", bad("violated"))
        }
        Verdict::SafeToDepth => {
            let verdict = good(within(depth)) + &under_assumptions(model);
            format!("{verdict}. Longer runs were not checked: `matrix` and `explore` cover those.\n")
        }
        Verdict::Unknown(stop) => {
            let covered = outcome.depth_covered.map_or("no depth was covered".into(), within);
            format!("{}: {stop}; {covered}, of the {depth} asked for\n", caution("unknown"))
        }
    }
}
