//! The results of litmus tests.

use itertools::Itertools;
use serde_json::{Value, json};

use super::html::{Entry, Page, Tone};
use super::text::{bad, bold, caution, counted, good, grouped, printable};
use super::trace::{self, Component, Lanes, components, quoted, state_json, violation_json, violation_text};
use crate::engines::litmus::{End, Failure, Outcome, Verdict};
use crate::lang::model::{Expectation, Litmus, Model, SlotId, Type};
use crate::semantics::trace::{Trace, Violation};

/// The most kinds of end state that are listed for one test, and the most stuck runs that are printed.
const MOST_ENDS: usize = 12;
const MOST_STUCK_RUNS: usize = 3;
const INDENT: &str = "    ";

pub struct Results<'a> {
    model: &'a Model,
    lanes: Lanes,
    tests: &'a [(&'a Litmus, Outcome)],
}

/// One thing to say about a test.
struct Item<'a> {
    text: String,
    trace: Option<&'a Trace>,
    /// Whether the terminal shows the trace. A page always does.
    is_printed: bool,
}

fn word(verdict: Verdict) -> (&'static str, Tone, fn(&'static str) -> String) {
    match verdict {
        Verdict::Passed => ("passed", Tone::Good, good),
        Verdict::Failed => ("failed", Tone::Bad, bad),
        Verdict::Unknown => ("unknown", Tone::Unsure, caution),
    }
}

/// `54 states, 1 stuck`
fn size(outcome: &Outcome) -> String {
    let stuck = (outcome.stuck_ends > 0).then(|| format!(", {} stuck", grouped(outcome.stuck_ends)));
    counted(outcome.states, "state") + &stuck.unwrap_or_default()
}

impl<'a> Results<'a> {
    pub fn new(model: &'a Model, tests: &'a [(&'a Litmus, Outcome)]) -> Self {
        // Relaxations do not change who does what, so the tests can share their lanes.
        Results { model, lanes: Lanes::new(model), tests }
    }

    /// `show` gives a trace for the terminal, to be indented by so many columns.
    pub fn text(&self, show: impl Fn(usize, &Trace) -> String) -> String {
        let mut text = String::new();
        for (test, outcome) in self.tests {
            let (word, _, style) = word(outcome.verdict());
            text += &format!("{} {}: {}\n", style(word), bold(&test.header.name), size(outcome));
            for item in self.items(test, outcome) {
                text += &format!("  {}\n", item.text);
                let table =
                    item.trace.filter(|_| item.is_printed).map(|trace| show(INDENT.len(), trace)).unwrap_or_default();
                text.extend(table.lines().map(|line| format!("{}\n", format!("{INDENT}{line}").trim_end())));
            }
            text += "\n";
        }
        text + &self.summary()
    }

    pub fn page(&self) -> Page {
        Page::new(&self.summary()).entries(self.tests.iter().map(|(test, outcome)| {
            let (word, tone, _) = word(outcome.verdict());
            let about = format!("{}. {}", size(outcome), test.header.doc.replace('\n', " "));
            let entry = Entry::new(&test.header.name, tone, word).note(about);
            self.items(test, outcome).into_iter().fold(entry, |entry, item| match item.trace {
                Some(trace) => entry.trace_in(self.model, &self.lanes, &item.text, trace),
                None => entry.note(item.text),
            })
        }))
    }

    fn summary(&self) -> String {
        let counts = [Verdict::Passed, Verdict::Failed, Verdict::Unknown].into_iter().filter_map(|verdict| {
            let count = self.tests.iter().filter(|(_, outcome)| outcome.verdict() == verdict).count();
            let (word, _, style) = word(verdict);
            (count > 0).then(|| format!("{} {}", grouped(count), style(word)))
        });
        let stuck = self.tests.iter().filter(|(_, outcome)| outcome.stuck_ends > 0).count();
        let stuck = if stuck > 0 { format!("; {} can get stuck", grouped(stuck)) } else { String::new() };
        format!("{}: {}{stuck}\n", counted(self.tests.len(), "litmus test"), counts.format(", "))
    }

    fn items<'o>(&self, test: &Litmus, outcome: &'o Outcome) -> Vec<Item<'o>> {
        let printed = |text, trace| Item { text, trace, is_printed: true };
        let mut items = Vec::from_iter(
            outcome.stopped.iter().map(|stop| printed(format!("{}: {stop}", caution("incomplete")), None)),
        );
        for finding in &outcome.findings {
            let text = failure_text(self.model, test, finding.failure);
            items.push(printed(format!("{}: {text}", bad("failure")), finding.trace.as_ref()));
        }
        for (conjunct, trace) in &outcome.violations {
            let text = violation_text(self.model, Violation::Conjunct(*conjunct));
            items.push(printed(
                format!("as expected, {text} after {}", counted(trace.steps.len(), "step")),
                Some(trace),
            ));
        }
        items.extend(outcome.paths.iter().map(|(path, trace)| printed(format!("path {}", path + 1), Some(trace))));
        items.extend(self.end_items(outcome));
        items
    }

    /// One for each kind of end state, since many differ only in what does not show.
    fn end_items<'o>(&self, outcome: &'o Outcome) -> Vec<Item<'o>> {
        let kinds = outcome
            .ends
            .iter()
            .map(|end| (self.end_text(end, &outcome.examined), end))
            .unique_by(|(text, _)| text.clone());
        let (stuck, finished): (Vec<_>, Vec<_>) = kinds.partition(|(_, end)| end.is_stuck);
        let is_cut = stuck.len().max(finished.len()) > MOST_ENDS
            || outcome.ends.len() < outcome.finished_ends + outcome.stuck_ends;
        let reported = outcome.findings.iter().filter_map(|finding| finding.trace.as_ref()).map(Trace::last_state);
        let listed = [finished, stuck].into_iter().flat_map(|ends| ends.into_iter().take(MOST_ENDS).enumerate());
        let items = listed.map(|(position, (text, end))| {
            let is_printed =
                end.is_stuck && position < MOST_STUCK_RUNS && !reported.clone().contains(&end.trace.last_state());
            Item { text, trace: Some(&end.trace), is_printed }
        });
        let remark = match (outcome.finished_ends, outcome.stuck_ends) {
            (0, 0) if outcome.stopped.is_none() && outcome.states > 0 => {
                Some("no end state: some rule is always enabled".into())
            }
            (finished, stuck) => {
                is_cut.then(|| format!("and more: in all, {} finished and {} stuck", grouped(finished), grouped(stuck)))
            }
        };
        items.chain(remark.map(|text| Item { text, trace: None, is_printed: false })).collect()
    }

    /// The lanes' states and what the test examines, or else whatever has changed; and then the work that is left.
    fn end_text(&self, end: &End, examined: &[SlotId]) -> String {
        let (model, state, all) = (self.model, end.trace.last_state(), components(self.model));
        let (queues, others): (Vec<_>, Vec<_>) =
            all.iter().partition(|it| matches!(model.types[it.ty], Type::Queue { .. }));
        let values = |components: Vec<&Component>| {
            components.iter().map(|it| format!("{} = {}", it.name, it.show(model, state))).join(", ")
        };
        let slots = self.lanes.watched().map(|it| it.first_slot).chain(examined.iter().copied()).collect_vec();
        let is_telling = |it: &&Component| slots.iter().any(|slot| it.slots(model).contains(slot));
        let mut telling = others.iter().copied().filter(is_telling).collect_vec();
        if telling.is_empty() {
            telling = others.into_iter().filter(|it| it.differs(model, &end.trace.initial, state)).collect();
        }
        let place = if telling.is_empty() {
            "with only its queues changed, if anything".into()
        } else {
            format!("in {}", values(telling))
        };
        let left = queues.into_iter().filter(|it| !model.types.entries(it.ty, &state[it.first_slot..]).is_empty());
        match (end.is_stuck, end.is_expected) {
            (false, _) => format!("ends {place}"),
            (true, true) => format!("{}, as expected, {place}; left: {}", caution("stuck"), values(left.collect())),
            (true, false) => format!("{} {place}; left: {}", bad("stuck"), values(left.collect())),
        }
    }
}

pub fn json(model: &Model, tests: &[(&Litmus, Outcome)]) -> Value {
    let test_json = |(test, outcome): &(&Litmus, Outcome)| {
        let failures = outcome.findings.iter().map(|finding| {
            let trace = finding.trace.as_ref().map(|trace| trace::json(model, trace));
            json!({ "violation": failure_json(model, test, finding.failure, finding.trace.as_ref()), "trace": trace })
        });
        let ends = outcome.ends.iter().map(|end| {
            let trace = end.is_stuck.then(|| trace::json(model, &end.trace));
            let state = state_json(model, end.trace.last_state());
            json!({ "stuck": end.is_stuck, "expected": end.is_expected, "state": state, "trace": trace })
        });
        json!({
            "name": test.header.name,
            "passed": outcome.verdict() == Verdict::Passed,
            "verdict": word(outcome.verdict()).0,
            "reason": outcome.stopped.as_ref().map(ToString::to_string),
            "states": outcome.states,
            "finished": outcome.finished_ends,
            "stuck": outcome.stuck_ends,
            "ends": ends.collect_vec(),
            "failures": failures.collect_vec(),
            "paths": outcome.paths.iter().map(|(_, trace)| trace::json(model, trace)).collect_vec(),
            "trace": outcome.main_trace().map(|trace| trace::json(model, trace)),
        })
    };
    json!({ "tests": tests.iter().map(test_json).collect_vec() })
}

pub fn failure_json(model: &Model, test: &Litmus, failure: Failure, trace: Option<&Trace>) -> Value {
    let kind = match failure {
        Failure::Safety(violation) => return violation_json(model, violation, trace),
        Failure::Broken(id) | Failure::Unmet(id) => keyword(test.expectations[id].when),
        Failure::Stuck => "unexpected_stuck",
        Failure::NotViolated(_) => "violates",
        Failure::States { .. } => "states",
        Failure::PathBlocked { .. } | Failure::PathDiffers { .. } => "path",
    };
    json!({ "kind": kind, "message": anstream::adapter::strip_str(&failure_text(model, test, failure)).to_string() })
}

fn keyword(when: Expectation) -> &'static str {
    match when {
        Expectation::Always => "always",
        Expectation::Reachable => "reachable",
        Expectation::Finally => "finally",
        Expectation::Ends => "ends",
        Expectation::Stuck => "stuck",
    }
}

pub fn failure_text(model: &Model, test: &Litmus, failure: Failure) -> String {
    let expectation = |id: usize| {
        let (it, span) = (&test.expectations[id], test.expectations[id].condition.span);
        let labelled = |label: &String| format!("\"{}\" ({})", printable(label), model.locate(span));
        format!("{} {}", keyword(it.when), it.label.as_ref().map_or_else(|| quoted(model, span), labelled))
    };
    let path_step = |path: usize, step: usize| {
        format!("step {} of path {}, {}", step + 1, path + 1, model.instance_title(test.paths[path][step].instance))
    };
    match failure {
        Failure::Safety(violation) => violation_text(model, violation),
        Failure::Broken(id) => format!("{} is false at the end of this run", expectation(id)),
        Failure::Stuck => "a run is stuck with work left, and no `stuck` of the test expects that".into(),
        Failure::Unmet(id) => match test.expectations[id].when {
            Expectation::Finally => format!("no run finishes, so {} holds of nothing", expectation(id)),
            Expectation::Ends => format!("no finished run meets {}", expectation(id)),
            Expectation::Stuck => format!("no stuck run meets {}", expectation(id)),
            _ => format!("no state meets {}", expectation(id)),
        },
        Failure::NotViolated(id) => {
            format!("{} holds in every state, and the test expects a violation", model.conjuncts[id].header.title())
        }
        Failure::States { expected } => format!("the test expects {}", counted(expected, "state")),
        Failure::PathBlocked { path, step, guard } => {
            format!("{}, is not enabled: {} is false", path_step(path, step), quoted(model, guard))
        }
        Failure::PathDiffers { path, step } => {
            let pinned = &test.paths[path][step];
            let span = pinned.then.as_ref().map_or(pinned.span, |condition| condition.span);
            format!("after {}, {} is false", path_step(path, step), quoted(model, span))
        }
    }
}
