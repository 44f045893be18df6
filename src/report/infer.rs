//! The result of inference, and the file that it writes.

use std::path::Path;

use itertools::Itertools;
use serde_json::{Value, json};

use super::conditions::proved;
use super::text::{bad, caution, counted, printable, some_of};
use super::trace::false_part;
use super::trace::{counterexample_json, violation_text};
use crate::base::budget::Stop;
use crate::engines::infer::{Coverage, Invariant, Method, Outcome, Refutation, Verdict, waiver};
use crate::lang::model::Model;

/// An outcome, with what the command made of it.
pub struct Answer<'a> {
    pub model: &'a Model,
    pub outcome: &'a Outcome,
    /// The violation that decides the verdict.
    pub refutation: Option<&'a Refutation>,
    pub output: &'a Path,
}

impl Answer<'_> {
    /// The invariant, if it is to be written.
    pub fn invariant(&self) -> Option<&Invariant> {
        match &self.outcome.verdict {
            Verdict::Proved(invariant) if self.refutation.is_none() => Some(invariant),
            _ => None,
        }
    }

    pub fn json(&self) -> Value {
        let (verdict, reason) = match (&self.outcome.verdict, self.refutation) {
            (Verdict::Proved(_), None) => ("proved", None),
            (Verdict::Unknown(stop), None) => ("unknown", Some(stop.to_string())),
            _ => ("violated", None),
        };
        let helper = |found: &Refutation| {
            let trace = super::trace::json(&found.model, &found.counterexample.trace);
            let part = false_part::json(&found.model, found.counterexample.violation, &found.counterexample.trace);
            json!({ "conjunct": found.helper(), "sizes": sizes_json(&found.sizes), "false_part": part, "trace": trace })
        };
        let (coverage, invariant) = (&self.outcome.coverage, self.invariant());
        let obstacle = |(sizes, reason): &(Vec<_>, String)| json!({ "sizes": sizes_json(sizes), "reason": reason });
        let mut fields = json!({
            "verdict": verdict,
            "reason": reason,
            "conjuncts": invariant.map(|invariant| invariant.conjuncts),
            "added": invariant.map(|invariant| invariant.added),
            "output": invariant.map(|_| self.output.to_string_lossy()),
            "method": coverage.method,
            "sizes": sizes_json(self.refutation.map_or(&coverage.sizes, |found| &found.sizes)),
            "inductive_at": coverage.inductive_at.iter().map(|sizes| sizes_json(sizes)).collect_vec(),
            "obstacles": coverage.obstacles.iter().map(obstacle).collect_vec(),
            "states": coverage.states,
            "depth_covered": coverage.depth,
            "false_conjuncts": self.outcome.false_helpers.iter().map(helper).collect_vec(),
            "violation": null,
            "trace": null,
        });
        let shown = self.refutation.map(|found| counterexample_json(&found.model, Some(&found.counterexample)));
        shown.into_iter().flatten().for_each(|(key, value)| fields[key] = value);
        fields
    }

    /// `table` shows a trace.
    pub fn text(&self, table: impl Fn(&Refutation) -> String) -> String {
        let shown = |label: String, found: &Refutation| {
            let what = violation_text(&found.model, found.counterexample.violation);
            let steps = counted(found.counterexample.trace.steps.len(), "step");
            let part = false_part::text(&found.model, found.counterexample.violation, &found.counterexample.trace);
            format!("{}\n{label}: {what} after {steps}{}\n{part}", table(found), with_sizes(&found.sizes))
        };
        let (helpers, coverage) = (&self.outcome.false_helpers, &self.outcome.coverage);
        let names = some_of(helpers.iter().filter_map(Refutation::helper), 8);
        let verdict = match &self.outcome.verdict {
            Verdict::Violated(found) => shown(bad("violated"), found),
            Verdict::Unknown(stop) => {
                format!("{}: {stop}; {}\n{}", caution("unknown"), status(coverage), history(coverage, stop))
            }
            Verdict::Proved(_) if self.refutation.is_some() => format!(
                "{}: the properties hold, but not {names}. Nothing was written.\n\
                 Correct what is false, or pass --drop-false to write an invariant without it.\n",
                bad("violated")
            ),
            Verdict::Proved(invariant) => format!(
                "{}: {} inductive, {} of them new{}\nWrote {}\n",
                proved(self.model),
                counted(invariant.conjuncts, "conjunct") + if invariant.conjuncts == 1 { " is" } else { " are" },
                invariant.added,
                if helpers.is_empty() { String::new() } else { format!(", with {names} dropped") },
                printable(&self.output.to_string_lossy()),
            ),
        };
        helpers.iter().map(|found| shown(bad("false helper"), found)).chain([verdict]).join("\n")
    }

    /// What the invariant file adds to the model.
    pub fn additions(&self, invariant: &Invariant) -> String {
        let helpers = self.outcome.false_helpers.iter().filter_map(Refutation::helper);
        let waivers = helpers.map(|helper| format!("// False in a reachable state.\n{}", waiver(helper)));
        waivers.chain([invariant.text.clone()]).filter(|part| !part.is_empty()).join("\n")
    }
}

/// The comment that starts an invariant file. `flags` are those that its proof needs.
pub fn file_header(flags: &[String]) -> String {
    let mut header = "// An inductive invariant, found by `cxlprove infer`. `cxlprove matrix` checks it.\n".to_owned();
    if !flags.is_empty() {
        header += &format!("// It was proved with: {}\n", printable(&flags.join(" ")).replace('\n', " "));
    }
    header
}

fn sizes_json(sizes: &[(String, i64)]) -> Value {
    Value::Object(sizes.iter().map(|(name, size)| (name.clone(), json!(size))).collect())
}

fn with_sizes(sizes: &[(String, i64)]) -> String {
    let settings = sizes.iter().map(|(name, size)| format!("{name}={size}")).join(", ");
    if sizes.is_empty() { settings } else { format!(" with {settings}") }
}

/// What came of the sizes that were tried, and what to do about an unknown verdict.
fn history(coverage: &Coverage, stop: &Stop) -> String {
    let found = coverage.inductive_at.iter().map(|sizes| ("found", format!("an invariant{}", with_sizes(sizes))));
    let obstacles =
        coverage.obstacles.iter().map(|(sizes, reason)| ("but", format!("{reason}, learnt{}", with_sizes(sizes))));
    let advice = match stop {
        Stop::Interrupted => None,
        Stop::Timeout => Some("allow more time, use smaller sizes, or state the conjuncts that you know"),
        Stop::Memory => Some("allow more memory, or use smaller sizes"),
        Stop::GaveUp(_) => Some("infer at a fixed size, and then let `matrix` show which conjuncts fail at others"),
    };
    let lines = found.chain(obstacles).chain(advice.map(|advice| ("next", advice.to_owned())));
    lines.map(|(label, line)| format!("  {label:6} {line}\n")).join("")
}

/// What has been covered so far.
pub fn status(coverage: &Coverage) -> String {
    let states = (coverage.states > 0).then(|| format!("{} enumerated", counted(coverage.states, "state")));
    let depth = (coverage.method == Method::Pdr && coverage.depth > 0)
        .then(|| format!("no violation within {}", counted(coverage.depth, "step")));
    let parts = states.into_iter().chain(depth).chain([counted(coverage.lemmas, "candidate conjunct")]);
    parts.format(", ").to_string() + &with_sizes(&coverage.sizes)
}
