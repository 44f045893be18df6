//! The result of `explore`, as text and as JSON.

use itertools::Itertools;
use serde_json::{Value, json};

use super::conditions::{cover_lines, covers_json, missed_json, under_assumptions};
use super::html::{Entry, Page, Tone};
use super::liveness;
use super::text::{bad, bold, caution, counted, good, grouped, some_of};
use super::trace::{self, arguments_json, state_json, violation_json, violation_text};
use super::trace::{false_part, waiting};
use crate::engines::explore::{Counts, Deadlock, Exploration, Failure, Target, Verdict};
use crate::lang::model::{Header, Model};
use crate::semantics::symmetry::{Asymmetry, MOST_VALUES, Symmetry};
use crate::semantics::trace::Trace;

const RULES_SHOWN: usize = 12;
const TARGETS_SHOWN: usize = 3;

fn never_fired(exploration: &Exploration, name: fn(&Header) -> String) -> Vec<String> {
    exploration.never_fired().into_iter().map(|rule| name(&exploration.model().rules[rule].header)).collect()
}

fn failure_text(model: &Model, failure: &Failure, trace: &Trace) -> String {
    match failure {
        Failure::Safety(violation) => violation_text(model, *violation),
        Failure::Deadlock => "no rule is enabled".into(),
        Failure::Stuttering => "every enabled rule leads back to the same state".into(),
        Failure::Starvation(lost) => some_of(lost.iter().map(|target| loss_text(model, target)), TARGETS_SHOWN),
        Failure::Liveness(livelock) => liveness::summary(model, livelock, trace),
    }
}

fn loss_text(model: &Model, target: &Target) -> String {
    let outcome = match target {
        Target::Declared(..) => "be met",
        Target::Empty(_) => "become empty",
        Target::Advance(_) => "advance",
    };
    format!("{} can never {outcome}", bold(target.title(model)))
}

fn target_json(model: &Model, target: &Target) -> Value {
    let kind = match target {
        Target::Declared(..) => "progress",
        Target::Empty(_) => "queue",
        Target::Advance(_) => "stream",
    };
    json!({ "kind": kind, "name": target.subject(model) })
}

fn asymmetry_text(model: &Model, asymmetry: &Asymmetry) -> String {
    match *asymmetry {
        Asymmetry::TooLarge => format!("it has more than {MOST_VALUES} values"),
        Asymmetry::Slot(slot) => format!("{} matters, and not all its counterparts do", model.slots[slot].name),
        Asymmetry::Starts => "the initial states tell its values apart".into(),
        Asymmetry::Goals => "the conjuncts under test tell its values apart".into(),
        Asymmetry::Progress(id) => format!("progress {} tells its values apart", model.progress[id].header.title()),
        Asymmetry::Rule(instance) => {
            let place = model.locate(model.rule_of(instance).header.span);
            format!("no rule was found to mirror {} ({place})", model.instance_title(instance))
        }
        Asymmetry::Literal(span) => format!("one of its values is named at {}", model.locate(span)),
        Asymmetry::SpelledOut(span) => format!("an enum spells out its values at {}", model.locate(span)),
        Asymmetry::Loop(span) => format!("the loop at {} may depend on its order", model.locate(span)),
        Asymmetry::ManyStarts => "there are too many initial states to compare".into(),
    }
}

fn reasons_text(model: &Model, reasons: &[Asymmetry]) -> String {
    reasons.iter().map(|reason| asymmetry_text(model, reason)).join("; ")
}

/// What follows "proved" or "violated" if the search took a symmetry on trust, or the model has assumptions.
fn proviso(exploration: &Exploration) -> String {
    let assumed = exploration.symmetry.iter().flat_map(|symmetry| &symmetry.assumed);
    let symmetry = match assumed.map(|&(ty, _)| exploration.model().types.name(ty)).join(", ") {
        names if names.is_empty() => names,
        names => format!(", {} {names}", caution("assuming symmetry in")),
    };
    symmetry + &under_assumptions(exploration.model())
}

fn symmetry_lines(model: &Model, symmetry: &Symmetry) -> Vec<String> {
    let reduced = match symmetry.types.iter().map(|&ty| model.types.name(ty)).join(", ") {
        names if !names.is_empty() => Some(format!("counts are up to permutations of {names}")),
        _ => symmetry.broken.is_empty().then(|| "no reduction: no state that matters depends on an index type".into()),
    };
    let assumed = symmetry.assumed.iter().map(|(ty, obstacle)| {
        format!("{} for {}: {}", caution("not checked"), model.types.name(*ty), asymmetry_text(model, obstacle))
    });
    let broken = symmetry.broken.iter().map(|(ty, reasons)| {
        format!("{} by {}: {}", caution("no reduction"), model.types.name(*ty), reasons_text(model, reasons))
    });
    let is_only_in_doubt =
        |reasons: &[Asymmetry]| matches!(reasons.last(), Some(Asymmetry::Loop(_) | Asymmetry::ManyStarts));
    let hint = symmetry.broken.iter().any(|(_, reasons)| is_only_in_doubt(reasons));
    let hint = hint.then(|| "--symmetry=assume reduces all the same, and says so in the verdict".into());
    reduced.into_iter().chain(assumed).chain(broken).chain(hint).collect()
}

fn symmetry_json(model: &Model, symmetry: &Symmetry) -> Value {
    let entry = |ty, reason: String| json!({ "index": model.types.name(ty), "reason": reason });
    let broken = symmetry.broken.iter().map(|(ty, reasons)| entry(*ty, reasons_text(model, reasons)));
    let assumed = symmetry.assumed.iter().map(|(ty, obstacle)| entry(*ty, asymmetry_text(model, obstacle)));
    let reduced = symmetry.types.iter().map(|&ty| model.types.name(ty));
    json!({ "reduced": reduced.collect_vec(), "assumed": assumed.collect_vec(), "not_reduced": broken.collect_vec() })
}

fn failure_json(model: &Model, failure: &Failure, trace: &Trace) -> Value {
    match failure {
        Failure::Safety(violation) => violation_json(model, *violation, Some(trace)),
        Failure::Deadlock => json!({ "kind": "deadlock", "waiting": waiting::json(model, trace) }),
        Failure::Stuttering => {
            json!({ "kind": "deadlock", "stuttering": true, "waiting": waiting::json(model, trace) })
        }
        Failure::Liveness(livelock) => liveness::json(model, livelock, trace),
        Failure::Starvation(lost) => {
            json!({ "kind": "progress", "lost": lost.iter().map(|target| target_json(model, target)).collect_vec() })
        }
    }
}

/// `1,277 states, 3,370 transitions, depth 22`
fn coverage(counts: &Counts) -> String {
    let (states, transitions) = (counted(counts.states, "state"), counted(counts.transitions, "transition"));
    format!("{states}, {transitions}, depth {}", grouped(counts.depth))
}

/// What is known of a search that did not get to report.
pub fn found_text(counts: &Counts) -> String {
    format!("found {}\n", coverage(counts))
}

/// [`found_text`] as further fields of an object.
pub fn add_found_json(fields: &mut Value, counts: &Counts) {
    fields["complete"] = false.into();
    fields["states"] = counts.states.into();
    fields["transitions"] = counts.transitions.into();
    fields["depth"] = counts.depth.into();
    fields["deadlocks"] = counts.deadlocks.into();
}

pub fn text(exploration: &Exploration, verdict: &Verdict, show: impl FnOnce(&Trace) -> String) -> String {
    let (model, coverage) = (exploration.model(), coverage(&exploration.counts()));
    let mut lines = match verdict {
        Verdict::Proved => vec![format!("{}{}: {coverage}", good("proved"), proviso(exploration))],
        Verdict::Uncovered(missed) => {
            let failure = format!("{} never hit", counted(missed.len(), "cover"));
            vec![format!("{}{}: {failure} in {coverage}", bad("violated"), proviso(exploration))]
        }
        Verdict::Unknown(stop) => {
            let tested = format!("found {coverage}; no violation in the {} tested", grouped(exploration.expanded));
            vec![format!("{}: {stop}", caution("unknown")), tested]
        }
        Verdict::Violated(failure, trace) => {
            let part = match failure {
                Failure::Safety(violation) => false_part::text(model, *violation, trace),
                Failure::Deadlock | Failure::Stuttering => waiting::text(model, trace),
                Failure::Liveness(livelock) => liveness::details(model, livelock, trace),
                Failure::Starvation(_) => String::new(),
            };
            let (failure, steps) =
                (failure_text(model, failure, trace), counted(trace.loop_start.unwrap_or(trace.steps.len()), "step"));
            vec![
                format!("{}{}: {failure} after {steps}\n{part}", bad("violated"), proviso(exploration)),
                show(trace),
                format!("searched {coverage}"),
            ]
        }
    };
    lines.extend(cover_lines(model, verdict));
    lines.extend(exploration.symmetry.iter().flat_map(|symmetry| symmetry_lines(model, symmetry)));
    let (deadlocks, never_fired) = (exploration.counts().deadlocks, never_fired(exploration, Header::title));
    if deadlocks > 0 && verdict.trace().is_none() && exploration.deadlock != Some(Deadlock::Stuttering) {
        lines.push(format!("{} with no enabled rule; --deadlock shows the nearest", counted(deadlocks, "state")));
    }
    if exploration.is_complete() && !never_fired.is_empty() {
        lines.push(format!("{}: {}", caution("never fired"), some_of(never_fired, RULES_SHOWN)));
    }
    lines.join("\n") + "\n"
}

pub fn page(exploration: &Exploration, verdict: &Verdict) -> Page {
    let (model, summary) = (exploration.model(), text(exploration, verdict, |_| String::new()));
    let page = Page::new(&summary.lines().filter(|line| !line.is_empty()).join("\n"));
    let Verdict::Violated(failure, trace) = verdict else { return page };
    page.entries([Entry::new("Counterexample", Tone::Bad, "violated").trace(
        model,
        failure_text(model, failure, trace),
        trace,
    )])
}

pub fn json(exploration: &Exploration, verdict: &Verdict) -> Value {
    let model = exploration.model();
    let (name, violation, reason) = match verdict {
        Verdict::Proved => ("proved", None, None),
        Verdict::Violated(failure, trace) => ("violated", Some(failure_json(model, failure, trace)), None),
        Verdict::Uncovered(missed) => ("violated", Some(missed_json(model, missed)), None),
        Verdict::Unknown(stop) => ("unknown", None, Some(stop.to_string())),
    };
    json!({
        "verdict": name,
        "reason": reason,
        "assumes_symmetry": exploration.assumes_symmetry(),
        "complete": exploration.is_complete(),
        "states": exploration.counts().states,
        "resumed_states": exploration.resumed_states,
        "transitions": exploration.transitions,
        "depth": exploration.depth,
        "deadlocks": exploration.counts().deadlocks,
        "never_fired": never_fired(exploration, |header| header.name.clone()),
        "covers": covers_json(model, verdict),
        "symmetry": exploration.symmetry.as_ref().map(|symmetry| symmetry_json(model, symmetry)),
        "violation": violation,
        "trace": verdict.trace().map(|found| trace::json(model, found)),
    })
}

/// Roughly the memory that [`graph_json`] needs.
pub fn graph_bytes(exploration: &Exploration) -> usize {
    exploration.len() * exploration.model().slots.len() * 150 + exploration.transitions * 800
}

/// Every state, and every transition between positions in that list.
pub fn graph_json(exploration: &Exploration) -> Value {
    let (model, ids) = (exploration.model(), 0..exploration.len());
    let transitions = ids.clone().flat_map(|from| {
        exploration.successors(from).into_iter().map(move |(instance, to)| {
            let rule = &model.rule_of(instance).header.name;
            json!({ "from": from, "rule": rule, "args": arguments_json(model, instance), "to": to })
        })
    });
    json!({
        "complete": exploration.is_complete(),
        "initial": (0..exploration.initial).collect_vec(),
        "states": ids.map(|id| state_json(model, &exploration.state(id))).collect_vec(),
        "transitions": transitions.collect_vec(),
    })
}
