//! The result of `restrictions`, as text, as JSON and as a page.

use itertools::Itertools;
use serde_json::{Value, json};

use super::html::{Entry, Page, Tone};
use super::text::{bad, bold, caution, counted, good, grouped, table};
use super::trace::false_part;
use super::trace::{counterexample_json, violation_text};
use crate::engines::restrictions::{Analysis, Proof, Row, Safety};
use crate::lang::model::Model;
use crate::semantics::counterexample::Counterexample;
use crate::semantics::trace::Trace;

fn verdict(row: &Row) -> (&'static str, Tone) {
    match row.safety {
        Safety::Violated(_) => ("needed", Tone::Bad),
        Safety::Holds(_) => ("redundant", Tone::Good),
        Safety::Unknown(_) => ("unknown", Tone::Unsure),
    }
}

fn evidence(model: &Model, safety: &Safety, states: Option<usize>) -> String {
    match safety {
        Safety::Violated(Counterexample { trace, violation }) => {
            format!("{} after {}", violation_text(model, *violation), counted(trace.steps.len(), "step"))
        }
        Safety::Holds(Proof::Search) => format!("holds in all {}", counted(states.unwrap_or_default(), "state")),
        Safety::Holds(Proof::Matrix) => "the model's invariant is inductive".into(),
        Safety::Holds(Proof::Infer) => "an inductive invariant was inferred".into(),
        Safety::Unknown(stop) => stop.to_string(),
    }
}

fn row_evidence(model: &Model, row: &Row) -> String {
    let change = match (&row.safety, row.changes_reachable) {
        (Safety::Holds(_), Some(true)) => "; more states are reachable",
        (Safety::Holds(_), Some(false)) => "; the same states are reachable",
        (Safety::Holds(_), None) => "; not known whether more states are reachable",
        _ => "",
    };
    evidence(model, &row.safety, row.states) + change
}

/// The counts, and what holds with nothing dropped.
fn summary(model: &Model, analysis: &Analysis) -> String {
    let original = evidence(model, &analysis.safety, analysis.states);
    if let Some(found) = analysis.safety.counterexample() {
        let part = false_part::text(model, found.violation, &found.trace);
        return format!("{} with no restriction dropped: {original}\n{part}", bad("violated"));
    }
    let count = |word| analysis.rows.iter().filter(|row| verdict(row).0 == word).count();
    let counts = match analysis.rows.len() {
        0 => "the model has no restrictions".into(),
        _ => ["needed", "redundant", "unknown"].map(|word| format!("{} {word}", grouped(count(word)))).join(", "),
    };
    let doubt = if matches!(analysis.safety, Safety::Unknown(_)) { caution("unknown") + ", " } else { String::new() };
    format!("{}\nwith none dropped: {doubt}{original}\n", bold(counts))
}

/// `show` gives a trace, or nothing if traces are not wanted.
pub fn text(model: &Model, analysis: &Analysis, show: impl Fn(&Trace) -> Option<String>) -> String {
    let traces = analysis.rows.iter().filter_map(|row| {
        let found = row.safety.counterexample()?;
        let (trace, part) = (show(&found.trace)?, false_part::text(model, found.violation, &found.trace));
        let (name, outcome) = (bold(model.relaxation_name(row.relaxation)), row_evidence(model, row));
        Some(format!("without {name}: {outcome}\n{part}\n{trace}"))
    });
    let rows = analysis.rows.iter().map(|row| {
        let name = match row.relaxation.rule {
            Some(rule) => format!("  in {}", model.rules[rule].header.name),
            None => bold(model.relaxation_name(row.relaxation)),
        };
        let is_alone = analysis.rows.iter().all(|other| other.relaxation != row.relaxation.everywhere());
        let word = match verdict(row) {
            (word, Tone::Bad) => bad(word),
            (word, Tone::Good) => good(word),
            (word, _) => caution(word),
        };
        vec![if is_alone { model.relaxation_name(row.relaxation) } else { name }, word, row_evidence(model, row)]
    });
    let original = analysis.safety.counterexample().and_then(|found| show(&found.trace));
    let parts = traces.chain([table(&rows.collect_vec()), summary(model, analysis)]).chain(original);
    parts.filter(|part| !part.is_empty()).join("\n")
}

fn safety_json(model: &Model, mut fields: Value, safety: &Safety) -> Value {
    fields["proof"] = if let Safety::Holds(proof) = safety { json!(proof) } else { Value::Null };
    fields["reason"] = if let Safety::Unknown(stop) = safety { json!(stop.to_string()) } else { Value::Null };
    counterexample_json(model, safety.counterexample()).into_iter().for_each(|(name, value)| fields[name] = value);
    fields
}

pub fn json(model: &Model, analysis: &Analysis) -> Value {
    let rows = analysis.rows.iter().map(|row| {
        let fields = json!({
            "name": model.restrictions[row.relaxation.restriction].header.name,
            "rule": row.relaxation.rule.map(|rule| &model.rules[rule].header.name),
            "verdict": verdict(row).0,
            "states": row.states,
            "changes_reachable": row.changes_reachable,
        });
        safety_json(model, fields, &row.safety)
    });
    let verdict = match analysis.safety {
        Safety::Holds(_) => "proved",
        Safety::Violated(_) => "violated",
        Safety::Unknown(_) => "unknown",
    };
    let original = safety_json(model, json!({ "verdict": verdict, "states": analysis.states }), &analysis.safety);
    json!({ "original": original, "restrictions": rows.collect_vec() })
}

pub fn page(model: &Model, analysis: &Analysis) -> Page {
    let entries = analysis.rows.iter().map(|row| {
        let ((word, tone), evidence) = (verdict(row), row_evidence(model, row));
        let entry = Entry::new(model.relaxation_name(row.relaxation), tone, word);
        let entry = entry.note(&model.restrictions[row.relaxation.restriction].header.doc);
        match row.safety.counterexample() {
            Some(found) => entry.trace(model, evidence, &found.trace),
            None => entry.note(evidence),
        }
    });
    Page::new(&summary(model, analysis)).counterexample(model, analysis.safety.counterexample()).entries(entries)
}
