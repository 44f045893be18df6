//! The result of a replay.

use itertools::Itertools;
use serde::Serialize;
use serde_json::{Value, json};

use super::html::{Entry, Page, Tone};
use super::litmus::{failure_json, failure_text};
use super::liveness;
use super::text::{bad, caution, counted, good, printable, some_of};
use super::trace::{self, components, quoted, violation_json, violation_text};
use super::trace::{false_part, waiting};
use crate::base::source::did_you_mean;
use crate::engines::replay::{Ending, Obstacle, Query, Replay, Wrong};
use crate::lang::model::{Litmus, Model, Type};
use crate::semantics::trace::Trace;

/// The most differences that the terminal lists.
const MOST_DIFFERENCES: usize = 10;

pub struct Report<'a> {
    pub model: &'a Model,
    pub query: &'a Query<'a>,
    pub replay: &'a Replay,
    /// How the command line differs from the recording's.
    pub notes: Vec<String>,
}

/// The first step after which a component is not as recorded.
#[derive(Serialize)]
struct Difference {
    step: usize,
    component: String,
    recorded: String,
    now: String,
}

impl Report<'_> {
    /// The verdict first, and then how the run differs from the recording.
    pub fn summary(&self) -> String {
        let differences = self.differences();
        let mut lines = vec![self.headline()];
        let details = match &self.replay.ending {
            Ending::Violated(Wrong::Safety(violation)) => false_part::text(self.model, *violation, &self.replay.trace),
            Ending::Violated(Wrong::Deadlock) => waiting::text(self.model, &self.replay.trace),
            Ending::Livelock(livelock) => liveness::details(self.model, livelock, &self.replay.trace),
            _ => String::new(),
        };
        lines.extend(details.lines().map(str::to_owned));
        lines.extend(differences.iter().take(MOST_DIFFERENCES).map(|Difference { step, component, recorded, now }| {
            let when = if *step == 0 { "at the start".into() } else { format!("after step {step}") };
            format!("{when}, {component} is {now}, and was recorded as {recorded}")
        }));
        match differences.get(MOST_DIFFERENCES..).unwrap_or_default() {
            [] if differences.is_empty() => lines.push("No state differs from the recording.".into()),
            [] => {}
            rest => lines.push(format!("later differences: {}", some_of(rest.iter().map(|it| &it.component), 5))),
        }
        lines.extend(self.notes().iter().map(|note| format!("note: {}", printable(note))));
        lines.into_iter().map(|line| line + "\n").collect()
    }

    pub fn page(&self) -> Page {
        let (word, tone) = self.verdict();
        let entry = Entry::new("The replayed run", tone, word.replace('_', " "));
        Page::new(&self.summary()).entries([entry.trace(self.model, "The steps that were taken", &self.replay.trace)])
    }

    pub fn json(&self) -> Value {
        let (model, taken) = (self.model, self.replay.trace.steps.len());
        let blocked = match &self.replay.ending {
            Ending::Blocked(obstacle) => {
                let step = &self.query.recording.trace.steps[taken];
                let reason = self.obstacle_text(obstacle);
                Some(json!({ "step": taken + 1, "rule": step.rule, "args": step.args, "reason": reason }))
            }
            _ => None,
        };
        json!({
            "verdict": self.verdict().0,
            "recorded_steps": self.query.recording.trace.steps.len(),
            "replayed_steps": taken,
            "blocked": blocked,
            "differences": self.differences(),
            "notes": self.notes(),
            "test": self.query.recording.test,
            "violation": self.violation_json(),
            "trace": trace::json(model, &self.replay.trace),
        })
    }

    /// What a saved copy of the replayed run says about it.
    pub fn about(&self) -> Value {
        json!({ "test": self.query.recording.test, "violation": self.violation_json() })
    }

    fn violation_json(&self) -> Option<Value> {
        match &self.replay.ending {
            Ending::Violated(wrong) => Some(wrong_json(self.model, self.query.test, *wrong, &self.replay.trace)),
            Ending::Livelock(livelock) => Some(liveness::json(self.model, livelock, &self.replay.trace)),
            _ => None,
        }
    }

    fn verdict(&self) -> (&'static str, Tone) {
        match self.replay.ending {
            Ending::Violated(_) | Ending::Livelock(_) => ("violated", Tone::Bad),
            _ if self.replay.is_undecided() => ("unknown", Tone::Unsure),
            _ => ("not_violated", Tone::Good),
        }
    }

    fn headline(&self) -> String {
        let (recorded, taken) = (&self.query.recording.trace.steps, self.replay.trace.steps.len());
        let verdict = match self.verdict().1 {
            Tone::Bad => bad("violated"),
            Tone::Good => good("not violated"),
            _ => caution("unknown"),
        };
        let whole = format!("the run of {} is possible", counted(taken, "step"));
        let account = match &self.replay.ending {
            Ending::Violated(wrong) => format!("after step {taken} of {}, {}", recorded.len(), self.wrong_text(*wrong)),
            Ending::Blocked(obstacle) => {
                let (step, reason) = (printable(&recorded[taken].name()), self.obstacle_text(obstacle));
                format!("step {} of {}, {step}, cannot be taken: {reason}", taken + 1, recorded.len())
            }
            Ending::Livelock(livelock) => liveness::summary(self.model, livelock, &self.replay.trace),
            Ending::Acquitted(why) => format!("{whole}, but {}", liveness::acquittal_text(self.model, why)),
            Ending::Completed => format!("{whole}, and nothing goes wrong in it"),
            Ending::Unchecked => format!("{whole}, but only `explore` can tell whether progress is lost at its end"),
        };
        format!("{verdict}: {account}")
    }

    fn wrong_text(&self, wrong: Wrong) -> String {
        match (wrong, self.query.test) {
            (Wrong::Safety(violation), _) => violation_text(self.model, violation),
            (Wrong::Test(failure), Some(test)) => failure_text(self.model, test, failure),
            _ => "no rule is enabled".into(),
        }
    }

    fn obstacle_text(&self, obstacle: &Obstacle) -> String {
        match obstacle {
            Obstacle::NoRule => {
                let name = &self.query.recording.trace.steps[self.replay.trace.steps.len()].rule;
                let hint = did_you_mean(name, self.model.rules.iter().map(|rule| rule.header.name.as_str()));
                std::iter::once("the model has no such rule".to_owned()).chain(hint).join("; ")
            }
            Obstacle::NoMessage => "the rule finds no such message, or has other arguments".into(),
            Obstacle::NoInstance => "the rule has no instance with these arguments".into(),
            Obstacle::Guard(span) => format!("{} is false", quoted(self.model, *span)),
        }
    }

    fn notes(&self) -> Vec<String> {
        let (model, recording, mut notes) = (self.model, self.query.recording, self.notes.clone());
        let is_gone = |name: &&String| model.vars.iter().all(|var| var.header.name != **name);
        let gone = some_of(recording.trace.initial.keys().filter(is_gone), 5);
        notes.extend((!gone.is_empty()).then(|| format!("the model lacks these recorded variables: {gone}")));
        notes.extend(model.vars.iter().find_map(|var| {
            let Type::Array { index, .. } = model.types[var.ty] else { return None };
            let (name, size) = (&var.header.name, model.types.domain(index).size() as usize);
            let recorded = recording.trace.initial.get(name)?.as_array()?.len();
            (recorded > size)
                .then(|| format!("`{name}` was recorded with {recorded} elements and has {size}; is a --set missing?"))
        }));
        let conjunct = recording.violation.as_ref().and_then(|violation| violation.conjunct.as_ref());
        let conjunct = conjunct.filter(|name| model.find_conjunct(name).is_err());
        notes.extend(conjunct.map(|name| format!("the recorded run violated `{name}`, which the model lacks")));
        if self.replay.is_partial && !self.replay.is_violated() {
            notes.push("there were too many free choices to try all that fit the recording".into());
        }
        notes
    }

    fn differences(&self) -> Vec<Difference> {
        let (model, trace) = (self.model, &self.replay.trace);
        let (mut same_so_far, mut found) = (components(model), Vec::new());
        // A step that faults has no state after it.
        let compared = trace.steps.len() + usize::from(trace.fault.is_none());
        let states = trace.states().zip(&self.replay.snapshots).take(compared).enumerate();
        for (step, (state, snapshot)) in states.filter(|(_, (state, snapshot))| !snapshot.matches(state)) {
            let as_recorded = snapshot.over(model, state.clone());
            same_so_far.retain(|component| {
                let foreign = snapshot.foreign.iter().find(|(slot, _)| component.slots(model).contains(slot));
                let recorded = match foreign {
                    Some((_, value)) => printable(value).chars().take(200).collect(),
                    None if component.differs(model, state, &as_recorded) => component.show(model, &as_recorded),
                    None => return true,
                };
                found.push(Difference {
                    step,
                    component: component.name.clone(),
                    recorded,
                    now: component.show(model, state),
                });
                false
            });
        }
        found
    }
}

pub fn wrong_json(model: &Model, test: Option<&Litmus>, wrong: Wrong, trace: &Trace) -> Value {
    match (wrong, test) {
        (Wrong::Safety(violation), _) => violation_json(model, violation, Some(trace)),
        (Wrong::Test(failure), Some(test)) => failure_json(model, test, failure, Some(trace)),
        _ => json!({ "kind": "deadlock", "waiting": waiting::json(model, trace) }),
    }
}
