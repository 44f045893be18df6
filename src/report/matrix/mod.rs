//! The matrix's summary, as text and as JSON.

mod failure;

use itertools::Itertools;
use serde_json::{Value, json};

pub use failure::{failure_json, failure_name, failure_text, false_part};

use super::conditions::proved;
use super::text::{bad, caution, counted, grouped, some_of, table};
use crate::engines::induction::Detail;
use crate::engines::matrix::{Counts, Failure, Matrix, Verdict};
use crate::lang::model::{Model, Role, RuleId};

/// Rows of the table that sums up many failures.
const SUMMARY_ROWS: usize = 12;

/// The verdict, the counts and the warnings.
pub fn summary(model: &Model, matrix: &Matrix) -> String {
    let (cells, rows) =
        (matrix.cell_counts(), [("initiation", matrix.initiation_counts()), ("safety checks", matrix.safety_counts())]);
    let rows = [("cells", cells)].into_iter().chain(rows).filter(|(_, counts)| counts.total > 0);
    let mut rows = rows.map(|(name, counts)| vec![format!("  {name}"), counts_text(counts)]).collect_vec();
    let size =
        format!("{} × {}", counted(model.conjuncts.len(), "conjunct"), counted(model.instances.len(), "rule instance"));
    rows.insert(0, vec!["  matrix".into(), size]);
    rows.push(vec!["  work".into(), work_text(matrix.solver_calls, cells)]);
    let warnings = warnings(model, &matrix.blocked_rules)
        .into_iter()
        .map(|warning| format!("{}: {warning}\n", caution("warning")));
    format!("{}\n{}{}", headline(model, matrix), table(&rows), warnings.format(""))
}

fn headline(model: &Model, matrix: &Matrix) -> String {
    let properties = model
        .conjuncts
        .iter()
        .filter(|conjunct| conjunct.role == Role::Property)
        .map(|c| c.header.title())
        .collect_vec();
    match (matrix.verdict(), matrix.stop()) {
        (Verdict::Proved, _) if properties.is_empty() => {
            format!("{}: the conjuncts are inductive, and no safety check can fail", proved(model))
        }
        (Verdict::Proved, _) => {
            let verb = if properties.len() == 1 { "holds" } else { "hold" };
            format!("{}: {} {verb} in every reachable state", proved(model), some_of(properties, 4))
        }
        (Verdict::Failed, stop) => {
            let instances =
                matrix.failures().filter_map(|failure| failure.conjunct.and(failure.instance)).dedup().count();
            let (initiation, safety) = (matrix.initiation_counts().fails, matrix.safety_counts().fails);
            let findings = [
                (initiation, format!("an initial state breaks {}", counted(initiation, "conjunct"))),
                (instances, format!("induction breaks in {}", counted(instances, "rule instance"))),
                (safety, format!("{} can fail a safety check", counted(safety, "step"))),
            ];
            let findings = findings.into_iter().filter(|(count, _)| *count > 0).map(|(_, text)| text).join("; ");
            let rest = stop.map(|stop| format!("; the rest is unknown: {stop}")).unwrap_or_default();
            format!("{}: {findings}{rest}", bad("failed"))
        }
        (Verdict::Unknown, Some(stop)) => format!("{}: {stop}", caution("unknown")),
        (Verdict::Unknown, None) => {
            format!("{}: all that was selected holds, which is no proof of the whole", caution("partial"))
        }
    }
}

pub fn counts_text(counts: Counts) -> String {
    let parts = [(counts.holds, "hold"), (counts.fails, "fail"), (counts.unknown, "unknown")].into_iter();
    parts.filter(|(count, _)| *count > 0).map(|(count, word)| format!("{} {word}", grouped(count))).join(", ")
}

pub fn work_text(solver_calls: usize, cells: Counts) -> String {
    let (calls, cached, total) = (counted(solver_calls, "solver call"), grouped(cells.cached), grouped(cells.total));
    format!("{calls}; {cached} of {total} cells reused from the cache")
}

pub fn warnings(model: &Model, blocked_rules: &[RuleId]) -> Vec<String> {
    let blocked = blocked_rules.iter().map(|&rule| model.rules[rule].header.title());
    let blocked = (blocked.len() > 0)
        .then(|| format!("the invariant never allows these rules to fire: {}", some_of(blocked, 20)));
    blocked.into_iter().collect()
}

/// The failures in `details` in full, then a table of all, then the summary.
pub fn text(model: &Model, matrix: &Matrix, details: &[Detail]) -> String {
    let mut parts = details.iter().map(|detail| failure_text(model, detail)).collect_vec();
    if matrix.failures().count() > details.len() {
        parts.push(overview(model, matrix));
    }
    parts.push(summary(model, matrix));
    parts.join("\n")
}

/// Each broken conjunct, with the steps that break it.
fn overview(model: &Model, matrix: &Matrix) -> String {
    let by_conjunct = matrix.failures().into_group_map_by(|failure| failure.conjunct);
    let worst_first =
        by_conjunct.iter().sorted_by_key(|(conjunct, failures)| (std::cmp::Reverse(failures.len()), **conjunct));
    let rows = worst_first.take(SUMMARY_ROWS).map(|(conjunct, failures)| {
        let name = conjunct.map_or("(safety checks)".into(), |conjunct| model.conjuncts[conjunct].header.title());
        let steps = failures
            .iter()
            .map(|failure| failure.instance.map_or("(init)".into(), |id| model.rule_of(id).header.title()));
        vec![format!("  {name}"), grouped(failures.len()), some_of(steps.dedup(), 6)]
    });
    let header = ["  broken", "cells", "by"].map(String::from).to_vec();
    let more = by_conjunct.len().saturating_sub(SUMMARY_ROWS);
    let more = if more > 0 { format!("  and {} more\n", grouped(more)) } else { String::new() };
    format!(
        "{}{more}  To see others in full, use --rule, --conjunct or --show.\n",
        table(&[header].into_iter().chain(rows).collect_vec())
    )
}

pub fn json(model: &Model, matrix: &Matrix, details: &[Detail]) -> Value {
    let details = details.iter().map(|detail| ((detail.failure().instance, detail.failure().conjunct), detail));
    let details: rustc_hash::FxHashMap<_, _> = details.collect();
    let failures = |wanted: fn(&Failure) -> bool| {
        let entry = |failure: Failure| {
            failure_json(model, &failure, details.get(&(failure.instance, failure.conjunct)).copied())
        };
        matrix.failures().filter(wanted).map(entry).collect::<Value>()
    };
    let beside = |counts: Counts, failures: Value| {
        let mut section = json!(counts);
        section["failures"] = failures;
        section
    };
    json!({
        "verdict": matrix.verdict(),
        "partial": matrix.partial,
        "reason": matrix.stop().map(ToString::to_string),
        "conjuncts": model.conjuncts.len(),
        "rule_instances": model.instances.len(),
        "cells": matrix.cell_counts(),
        "solver_calls": matrix.solver_calls,
        "failures": failures(|failure| failure.instance.is_some() && failure.conjunct.is_some()),
        "initiation": beside(matrix.initiation_counts(), failures(|f| f.instance.is_none() && f.conjunct.is_some())),
        "safety": beside(matrix.safety_counts(), failures(|failure| failure.conjunct.is_none())),
        "blocked_rules": matrix.blocked_rules.iter().map(|&rule| &model.rules[rule].header.name).collect_vec(),
        "warnings": warnings(model, &matrix.blocked_rules),
    })
}
