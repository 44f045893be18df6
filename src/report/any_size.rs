//! Reports for `matrix --set INDEX=any`.

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::conditions::proved;
use super::html::{Entry, Page, Tone};
use super::matrix::{counts_text, failure_json, failure_name, failure_text, false_part, warnings, work_text};
use super::text::{bad, bold, caution, counted, grouped, some_of, table};
use crate::base::budget::Stop;
use crate::engines::any_size::{Doubt, Failure, Obligation, Outcome};
use crate::engines::induction::Details;
use crate::engines::matrix::{Counts, Verdict};
use crate::lang::model::Model;

/// How many failures, and how many undecided obligations, the text lists by name.
const LISTED: usize = 12;

fn is_cell(obligation: Obligation) -> bool {
    obligation.rule.is_some() && obligation.conjunct.is_some()
}

fn is_initiation(obligation: Obligation) -> bool {
    obligation.rule.is_none() && obligation.conjunct.is_some()
}

fn is_safety(obligation: Obligation) -> bool {
    obligation.conjunct.is_none()
}

/// "Device=3"
fn sizes_text(outcome: &Outcome, failure: &Failure) -> String {
    outcome.indices.iter().zip(&failure.sizes).map(|(index, size)| format!("{index}={size}")).join(", ")
}

fn sizes_json(outcome: &Outcome, sizes: &[i64]) -> Value {
    Map::from_iter(outcome.indices.iter().cloned().zip(sizes.iter().map(|size| json!(size)))).into()
}

/// "Device = 1, 2, 3", or "(Node, Value) = (1, 1), (1, 2)"
fn sizes_that_hold(outcome: &Outcome) -> Option<String> {
    let tuple = |parts: String| if outcome.indices.len() > 1 { format!("({parts})") } else { parts };
    let sizes = some_of(outcome.sizes_that_hold().map(|sizes| tuple(sizes.iter().join(", "))), 16);
    (!sizes.is_empty()).then(|| format!("{} = {sizes}", tuple(outcome.indices.join(", "))))
}

/// What might settle the doubts.
fn advice(outcome: &Outcome) -> Option<&'static str> {
    let (_, doubt) = outcome.doubts().next()?;
    Some(match (outcome.stop()?, &doubt.stop) {
        (Stop::Interrupted, _) => return None,
        (Stop::Memory, _) => "raise --memory-limit, or select fewer cells with --rule and --conjunct",
        (Stop::Timeout, _) | (_, Some(_)) => {
            "give a --timeout, or a longer one, for more effort; or use fewer quantifiers and pointers in these conjuncts"
        }
        (_, None) if doubt.approximations.is_empty() => {
            "set each index value in `init`, or check the sizes that you need"
        }
        (_, None) => "make that code independent of the order of the elements, or check the sizes that you need",
    })
}

fn reason(outcome: &Outcome, doubt: &Doubt) -> String {
    let places = doubt
        .approximations
        .iter()
        .map(|&span| outcome.model.locate(span))
        .dedup_by(|a, b| a.to_string() == b.to_string());
    let cause = match (&doubt.stop, some_of(places, 3)) {
        (Some(stop), _) => stop.to_string(),
        (None, places) if places.is_empty() => {
            "it may rest on which element is the default, or on a `require`".to_owned()
        }
        (None, places) => format!("it may rest on the order of the elements, at {places}"),
    };
    match &outcome.replay_stop {
        _ if doubt.largest_size == 0 => cause,
        Some(stop) => format!("{cause}; the search then ended: {stop}"),
        None => format!("{cause}; no size tried, up to {}, has a counterexample", doubt.largest_size),
    }
}

fn headline(outcome: &Outcome) -> String {
    let model = &outcome.model;
    let conditions = if outcome.conditions.is_empty() {
        String::new()
    } else {
        format!(" with {}", outcome.conditions.join(" and "))
    };
    let sizes = format!("for any size of {}{conditions}", outcome.indices.iter().join(" and "));
    let properties = model.goals(false).into_iter().map(|id| model.conjuncts[id].header.title()).collect_vec();
    match (outcome.failures().next(), outcome.stop()) {
        (Some((_, smallest)), stop) => {
            let rest = stop.map(|stop| format!("; the rest is unknown: {stop}")).unwrap_or_default();
            format!("{}: induction first breaks at {}{rest}", bad("failed"), sizes_text(outcome, smallest))
        }
        (None, Some(stop)) => format!("{}: {stop}", caution("unknown")),
        _ if outcome.verdict() != Verdict::Proved => {
            format!("{}: all that was selected holds {sizes}, which is no proof of the whole", caution("partial"))
        }
        _ => match properties.len() {
            0 => format!("{}: the conjuncts are inductive {sizes}, and no safety check can fail", proved(model)),
            1 => format!("{}: {} holds in every reachable state, {sizes}", proved(model), properties[0]),
            _ => format!("{}: {} hold in every reachable state, {sizes}", proved(model), some_of(properties, 4)),
        },
    }
}

fn summary(outcome: &Outcome) -> String {
    let model = &outcome.model;
    let size = format!("{} × {}", counted(model.conjuncts.len(), "conjunct"), counted(model.rules.len(), "rule"));
    let kinds = [
        ("cells", outcome.counts(is_cell)),
        ("initiation", outcome.counts(is_initiation)),
        ("safety checks", safety_counts(outcome)),
    ];
    let counts =
        kinds.into_iter().filter(|(_, counts)| counts.total > 0).map(|(kind, counts)| (kind, counts_text(counts)));
    let holding = sizes_that_hold(outcome).map(|sizes| ("holds at", sizes));
    let rows = [("matrix", size)].into_iter().chain(counts).chain(holding);
    let rows = rows.chain([("work", work_text(outcome.solver_calls, outcome.counts(is_cell)))]);
    let rows = rows.chain(advice(outcome).map(|advice| ("next", advice.to_owned())));
    let rows = table(&rows.map(|(name, value)| vec![format!("  {name}"), value]).collect_vec());
    let warnings =
        warnings(model, &outcome.blocked_rules).into_iter().map(|it| format!("{}: {it}\n", caution("warning")));
    format!("{}\n{rows}{}", headline(outcome), warnings.format(""))
}

/// As at a fixed size, the safety of `init` blocks counts only where it is not known to hold.
fn safety_counts(outcome: &Outcome) -> Counts {
    let starts_are_safe = outcome.counts(|it| is_safety(it) && it.rule.is_none()).holds == 1;
    outcome.counts(|it| is_safety(it) && (it.rule.is_some() || !starts_are_safe))
}

fn listing(title: &str, model: &Model, entries: Vec<(Obligation, String)>) -> Option<String> {
    let more = entries.len().checked_sub(LISTED + 1).map(|more| format!("  and {} more\n", grouped(more + 1)));
    let rows = entries.into_iter().take(LISTED).map(|(it, note)| vec![format!("  {}", it.name(model)), note]);
    let rows = table(&rows.collect_vec());
    (!rows.is_empty()).then(|| format!("{title}:\n{rows}{}", more.unwrap_or_default()))
}

/// The failures in `details` in full, then the others and the undecided obligations by name, then the summary.
pub fn text(outcome: &Outcome, details: &Details) -> String {
    let in_full = outcome.failures().filter_map(|(obligation, failure)| {
        let text = failure_text(&failure.model, details.get(&obligation)?);
        Some(format!("{text}  {:8} {}, the smallest at which it fails\n", "size", bold(sizes_text(outcome, failure))))
    });
    let others = outcome.failures().filter(|(obligation, _)| !details.contains_key(obligation));
    let others = others.map(|(obligation, failure)| (obligation, sizes_text(outcome, failure))).collect();
    // When the budget runs out, the headline says all there is to say.
    let doubts = outcome.doubts().filter(|(_, doubt)| doubt.largest_size > 0);
    let doubts = doubts.map(|(obligation, doubt)| (obligation, reason(outcome, doubt))).collect();
    let lists =
        [listing(&bad("also failing"), &outcome.model, others), listing(&caution("undecided"), &outcome.model, doubts)];
    in_full.chain(lists.into_iter().flatten()).chain([summary(outcome)]).join("\n")
}

/// The summary, with an entry for each failure and each undecided obligation.
pub fn page(outcome: &Outcome, details: &Details) -> Page {
    let entry =
        |obligation: Obligation, tone, verdict: String| Entry::new(obligation.name(&outcome.model), tone, verdict);
    let failures = outcome.failures().map(|(obligation, failure)| {
        let entry = entry(obligation, Tone::Bad, format!("fails at {}", sizes_text(outcome, failure)));
        match details.get(&obligation) {
            Some(detail) => {
                let part = false_part(&failure.model, &detail.failure()).map(|part| part.lines().join(", "));
                entry.note(part.unwrap_or_default()).trace(
                    &failure.model,
                    failure_name(&failure.model, &detail.failure()),
                    &failure.witness,
                )
            }
            None => entry,
        }
    });
    let doubts =
        outcome.doubts().map(|(it, doubt)| entry(it, Tone::Unsure, "unknown".into()).note(reason(outcome, doubt)));
    Page::new(&summary(outcome)).entries(failures.chain(doubts))
}

pub fn json(outcome: &Outcome, details: &Details) -> Value {
    let model = &outcome.model;
    let failures = |is_wanted: fn(Obligation) -> bool| -> Value {
        let entry = |(obligation, failure): (Obligation, &Failure)| {
            let mut entry = failure_json(&failure.model, &failure.at_its_size(obligation), details.get(&obligation));
            entry["sizes"] = sizes_json(outcome, &failure.sizes);
            entry
        };
        outcome.failures().filter(|(obligation, _)| is_wanted(*obligation)).map(entry).collect()
    };
    let undecided = outcome.doubts().map(|(Obligation { rule, conjunct }, doubt)| {
        json!({
            "conjunct": conjunct.map(|id| &model.conjuncts[id].header.name),
            "rule": rule.map(|id| &model.rules[id].header.name),
            "reason": reason(outcome, doubt),
        })
    });
    let mut fields = json!({
        "verdict": outcome.verdict(),
        "any": outcome.indices,
        "conditions": outcome.conditions,
        "partial": outcome.partial,
        "reason": outcome.stop().map(|stop| stop.to_string()),
        "conjuncts": model.conjuncts.len(),
        "rule_instances": model.rules.len(),
        "cells": outcome.counts(is_cell),
        "solver_calls": outcome.solver_calls,
        "failures": failures(is_cell),
        "initiation": outcome.counts(is_initiation),
        "safety": safety_counts(outcome),
        "undecided": undecided.collect_vec(),
        "holds_at": outcome.sizes_that_hold().map(|sizes| sizes_json(outcome, sizes)).collect_vec(),
        "next": advice(outcome),
        "blocked_rules": outcome.blocked_rules.iter().map(|&id| &model.rules[id].header.name).collect_vec(),
        "warnings": warnings(model, &outcome.blocked_rules),
    });
    fields["initiation"]["failures"] = failures(is_initiation);
    fields["safety"]["failures"] = failures(is_safety);
    fields
}
