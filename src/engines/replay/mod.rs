//! Replays a recorded trace on a model, which may have been edited since. Everything is matched by name.

mod cycle;
mod recording;
mod snapshot;

pub use recording::Recording;
pub use snapshot::Snapshot;

use itertools::Itertools;

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::engines::litmus::{self, Conditions};
use crate::lang::model::{ConjunctId, InstanceId, Litmus, Model};
use crate::semantics::concrete::{Interpreter, Memory};
use crate::semantics::fairness::{Acquittal, Livelock};
use crate::semantics::falsity;
use crate::semantics::follow::arguments::{arguments, cells};
use crate::semantics::follow::{Follower, Target};
use crate::semantics::streams;
use crate::semantics::trace::{Trace, Violation};
use recording::RecordedStep;

/// What is wrong in a state.
#[derive(Clone, Copy)]
pub enum Wrong {
    Safety(Violation),
    Deadlock,
    Test(litmus::Failure),
}

/// Why the next recorded step cannot be taken.
pub enum Obstacle {
    NoRule,
    NoInstance,
    /// The rule takes a message, and cannot take the recorded one.
    NoMessage,
    /// The part of the guard that is false.
    Guard(Span),
}

pub enum Ending {
    Violated(Wrong),
    /// The recorded cycle is fair, and misses a goal.
    Livelock(Livelock),
    /// Every step was taken, and the recorded cycle is no violation.
    Acquitted(Acquittal),
    Blocked(Obstacle),
    /// Every step was taken, and nothing is wrong.
    Completed,
    /// As `Completed`, but the recorded violation is of a kind that one run cannot show.
    Unchecked,
}

pub struct Replay {
    /// As far as the run went.
    pub trace: Trace,
    pub ending: Ending,
    /// What was recorded of each state of `trace`.
    pub snapshots: Vec<Snapshot>,
    /// Some choices that could matter were not tried.
    pub is_partial: bool,
}

impl Replay {
    /// Whether a run that violates nothing leaves the question open.
    pub fn is_undecided(&self) -> bool {
        self.is_partial || matches!(self.ending, Ending::Unchecked | Ending::Acquitted(Acquittal::Open(_)))
    }

    pub fn is_violated(&self) -> bool {
        matches!(self.ending, Ending::Violated(_) | Ending::Livelock(_))
    }
}

/// What to look for along the run.
pub struct Query<'a> {
    pub recording: &'a Recording,
    pub goals: Vec<ConjunctId>,
    /// The test whose start and relaxations the model already has.
    pub test: Option<&'a Litmus>,
    /// Start in the recorded state, whether or not it is initial.
    pub starts_anywhere: bool,
}

impl Query<'_> {
    /// The recorded conjunct, if the model still has it, and then the other goals.
    pub fn all_goals(&self, model: &Model) -> Vec<ConjunctId> {
        let recorded = self.recording.violation.as_ref().and_then(|violation| violation.conjunct.as_ref());
        let recorded = recorded.and_then(|name| model.find_conjunct(name).ok());
        recorded.into_iter().chain(self.goals.iter().copied().filter(|&goal| Some(goal) != recorded)).collect()
    }
}

pub fn replay(model: &Model, query: &Query, budget: &Budget) -> Result<Replay> {
    let (interpreter, recorded) = (Interpreter::new(model), &query.recording.trace);
    let mut snapshots = vec![Snapshot::new(model, &recorded.initial)];
    if !recorded.initial.is_empty() && !model.vars.iter().any(|var| recorded.initial.contains_key(&var.header.name)) {
        return Err(Error::Usage("the trace is of another model: it has none of this one's variables".into()));
    }
    let judge = Judge::new(&interpreter, query);
    let mut follower = start(&interpreter, query, &snapshots[0], budget)?;
    let mut steps = recorded.steps.iter();
    let (position, ending) = loop {
        if let Some((position, wrong)) = judge.first_wrong(&follower)? {
            break (position, Ending::Violated(wrong));
        }
        let Some(step) = steps.next() else {
            if let Some(cycle) = recorded.loop_start.zip(query.recording.fairness()) {
                break cycle::judge(&interpreter, &follower, query.recording, cycle, budget)?;
            }
            break (0, if judge.recorded_kind == Some("progress") { Ending::Unchecked } else { Ending::Completed });
        };
        let found = follower.positions().iter().map(|at| find_instance(model, step, &at.state)).collect_vec();
        // The runs take one instance together, and may have the message in different cells.
        follower.is_partial |= !found.iter().map(|found| found.as_ref().ok()).all_equal();
        let instance = match found.into_iter().find_or_first(Result::is_ok).unwrap_or(Err(Obstacle::NoInstance)) {
            Ok(instance) => instance,
            Err(obstacle) => break (0, Ending::Blocked(obstacle)),
        };
        // A step that was recorded failing a safety check has no state after it to aim for.
        let faulted = steps.len() == 0 && judge.recorded_kind == Some("safety_check");
        let snapshot = if faulted { Snapshot::default() } else { Snapshot::new(model, &step.state) };
        if !follower
            .step(instance, &Target { values: snapshot.values.clone(), condition: None, hint: &step.choices })?
        {
            break (
                0,
                Ending::Blocked(Obstacle::Guard(falsity::of_guard(model, instance, &follower.positions()[0].state))),
            );
        }
        snapshots.push(snapshot);
    };
    let loop_start = recorded.loop_start.filter(|_| matches!(ending, Ending::Livelock(_)));
    let trace = Trace { loop_start, ..follower.trace(position)? };
    let replay = Replay { trace, ending, snapshots, is_partial: follower.is_partial };
    if replay.is_violated() {
        streams::confirm_run(model, &replay.trace, budget)?;
    }
    Ok(replay)
}

fn start<'a>(
    interpreter: &'a Interpreter,
    query: &Query,
    first: &Snapshot,
    budget: &'a Budget,
) -> Result<Follower<'a>> {
    let model = interpreter.model;
    let recorded = first.over(model, model.default_state());
    if query.starts_anywhere {
        return Ok(Follower::from_state(interpreter, budget, recorded));
    }
    // Without an `init`, the choices of a start are its slots.
    let chosen = (0..recorded.len()).filter(|&slot| model.inits.is_empty() && model.is_present(slot, &recorded));
    let hint: Vec<i64> = chosen.map(|slot| recorded[slot]).collect();
    Follower::start(interpreter, budget, &Target { values: first.values.clone(), condition: None, hint: &hint })
}

fn find_instance(model: &Model, step: &RecordedStep, before: &[i64]) -> Result<InstanceId, Obstacle> {
    let rule = model.find_rule(&step.rule).map_err(|_| Obstacle::NoRule)?;
    let has_arguments = |&instance: &InstanceId| {
        arguments(model, instance, Some(before))
            .iter()
            .map(|argument| argument.to_json(model))
            .eq(step.args.iter().cloned())
    };
    let instances = (0..model.instances.len()).filter(|&instance| model.instances[instance].rule == rule);
    let takes_messages = instances.clone().any(|instance| !cells(model, instance).is_empty());
    let found = instances.filter(has_arguments).find_or_first(|&instance| cells(model, instance) == step.cells);
    found.ok_or(if takes_messages { Obstacle::NoMessage } else { Obstacle::NoInstance })
}

/// Whether no rule is enabled.
fn is_deadlock(interpreter: &Interpreter, state: &[i64]) -> bool {
    let mut memory = Memory::new(state);
    (0..interpreter.model.instances.len())
        .all(|instance| interpreter.rule(instance).guard.evaluate(&mut memory) == Ok(false))
}

/// What is wrong at the end of a counterexample: a property before an invariant, and either before a deadlock.
pub fn diagnose(model: &Model, trace: &Trace) -> Result<Option<Wrong>> {
    let interpreter = Interpreter::new(model);
    let violation = trace.violation(&interpreter, &[model.goals(false), model.goals(true)].concat())?;
    Ok(violation
        .map(Wrong::Safety)
        .or_else(|| is_deadlock(&interpreter, trace.last_state()).then_some(Wrong::Deadlock)))
}

struct Judge<'a> {
    interpreter: &'a Interpreter<'a>,
    goals: Vec<ConjunctId>,
    recorded_kind: Option<&'a str>,
    conditions: Option<Conditions<'a>>,
}

impl<'a> Judge<'a> {
    fn new(interpreter: &'a Interpreter, query: &Query<'a>) -> Self {
        let (model, violation) = (interpreter.model, query.recording.violation.as_ref());
        Judge {
            interpreter,
            goals: query.all_goals(model),
            recorded_kind: violation.map(|violation| violation.kind.as_str()),
            conditions: query.test.map(|test| Conditions::new(model, test)),
        }
    }

    fn first_wrong(&self, follower: &Follower) -> Result<Option<(usize, Wrong)>> {
        for (id, position) in follower.positions().iter().enumerate() {
            let trace = Trace { fault: position.fault, ..Trace::from_state(position.state.clone()) };
            let is_end = || is_deadlock(self.interpreter, &position.state);
            let wrong = match (trace.violation(self.interpreter, &self.goals)?, &self.conditions) {
                (Some(violation), _) => Some(Wrong::Safety(violation)),
                (None, Some(conditions)) => {
                    conditions.judge(&position.state, is_end())?.failures.pop().map(Wrong::Test)
                }
                (None, None) => (self.recorded_kind == Some("deadlock") && is_end()).then_some(Wrong::Deadlock),
            };
            if let Some(wrong) = wrong {
                return Ok(Some((id, wrong)));
            }
        }
        Ok(None)
    }
}
