//! Whether a run that ends in a cycle is fair and misses a goal for ever, on the plain interpreter.

use itertools::Itertools;

use crate::base::error::Result;
use crate::lang::model::{Argument, Fairness, Header, InstanceId, Model, RuleId, SlotId, State};
use crate::semantics::concrete::{Interpreter, Memory, Predicate};
use crate::semantics::follow::arguments::{Given, arguments};
use crate::semantics::trace::Trace;

/// What fairness is owed to: a rule with its arguments. A message counts by its value, wherever it lies.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Action {
    pub rule: RuleId,
    pub arguments: Vec<Given>,
}

impl Action {
    pub fn of(model: &Model, instance: InstanceId, before: &[i64]) -> Action {
        Action { rule: model.instances[instance].rule, arguments: arguments(model, instance, Some(before)) }
    }

    /// `Rule(1, GetS(2))`, with the rule's label if it has one.
    pub fn title(&self, model: &Model) -> String {
        applied(&model.rules[self.rule].header.title(), &self.arguments, model)
    }
}

/// One of [`Model::progress`], with its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Goal {
    pub progress: usize,
    pub arguments: Vec<i64>,
}

impl Goal {
    pub fn all(model: &Model) -> Vec<Goal> {
        let each = model.progress.iter().enumerate().flat_map(|(progress, declared)| {
            model.argument_lists(&declared.parameters).map(move |arguments| Goal { progress, arguments })
        });
        each.collect()
    }

    pub fn compile(&self, model: &Model) -> Predicate {
        let declared = &model.progress[self.progress];
        Predicate::compile(model, &declared.condition, &declared.parameters.locals, &self.arguments)
    }

    pub fn given(&self, model: &Model) -> Vec<Given> {
        let written = model.as_written(&model.progress[self.progress].parameters, &self.arguments);
        let given = written.into_iter().map(|argument| match argument {
            Argument::Value { ty, slots } => Given::Value { ty, slots },
            Argument::Message { cell, .. } => Given::Cell(cell),
        });
        given.collect()
    }

    /// `served(1)`
    pub fn name(&self, model: &Model) -> String {
        self.written(model, |header| header.name.clone())
    }

    pub fn written(&self, model: &Model, name: fn(&Header) -> String) -> String {
        applied(&name(&model.progress[self.progress].header), &self.given(model), model)
    }
}

fn applied(name: &str, arguments: &[Given], model: &Model) -> String {
    match arguments {
        [] => name.to_owned(),
        _ => format!("{name}({})", arguments.iter().map(|argument| argument.show(model)).join(", ")),
    }
}

/// Why a fair cycle is a violation.
#[derive(Clone, Debug)]
pub struct Livelock {
    /// It is false in every state of the cycle.
    pub goal: Goal,
    /// That of the rules which have none of their own.
    pub fairness: Fairness,
    /// Enabled somewhere in the cycle and never taken, as their fairness allows.
    pub neglected: Vec<Action>,
}

/// Why a cycle is no violation.
#[derive(Clone, Debug)]
pub enum Acquittal {
    GoalsMet,
    /// The last state differs in this slot from the one that it should return to.
    Open(SlotId),
    /// This is never taken, and its fairness demands it.
    Unfair(Action, Fairness),
}

/// What a cycle is held to.
pub struct Standard<'a> {
    /// The first that is never met is reported.
    pub goals: &'a [Goal],
    /// That of the rules which have none of their own.
    pub fairness: Fairness,
    /// The slots that must return to their values. No guard, check or goal may depend on the others.
    pub slots: &'a [SlotId],
}

impl Standard<'_> {
    /// Judges the run that repeats the steps after the first `start` for ever. With none, it stays in its last state.
    pub fn judge(&self, interpreter: &Interpreter, trace: &Trace, start: usize) -> Result<Result<Livelock, Acquittal>> {
        let (model, states) = (interpreter.model, trace.states().skip(start).collect_vec());
        let Some(goal) = self.first_unmet(model, &states)? else { return Ok(Err(Acquittal::GoalsMet)) };
        if let Some(&slot) = self.slots.iter().find(|&&slot| states[0][slot] != trace.last_state()[slot]) {
            return Ok(Err(Acquittal::Open(slot)));
        }
        let steps = trace.steps[start..].iter().zip(&states);
        let taken = steps.map(|(step, before)| Action::of(model, step.instance, before)).collect_vec();
        let enabled = states.iter().map(|state| enabled_actions(interpreter, state)).collect_vec();
        let neglected = enabled.iter().flatten().unique().filter(|action| !taken.contains(action)).collect_vec();
        for &action in &neglected {
            let fairness = model.fairness_of(action.rule, self.fairness);
            let is_owed = match fairness {
                Fairness::None => false,
                Fairness::Weak => enabled.iter().all(|here| here.contains(action)),
                Fairness::Strong => true,
            };
            if is_owed {
                return Ok(Err(Acquittal::Unfair(action.clone(), fairness)));
            }
        }
        Ok(Ok(Livelock { goal, fairness: self.fairness, neglected: neglected.into_iter().cloned().collect() }))
    }

    fn first_unmet(&self, model: &Model, states: &[&State]) -> Result<Option<Goal>> {
        for goal in self.goals {
            let condition = goal.compile(model);
            let truths: Vec<bool> =
                states.iter().map(|state| condition.holds(&mut Memory::new(state))).try_collect()?;
            if !truths.contains(&true) {
                return Ok(Some(goal.clone()));
            }
        }
        Ok(None)
    }
}

fn enabled_actions(interpreter: &Interpreter, state: &[i64]) -> Vec<Action> {
    let (model, mut memory) = (interpreter.model, Memory::new(state));
    let is_enabled = |&instance: &InstanceId| interpreter.rule(instance).guard.evaluate(&mut memory) != Ok(false);
    (0..model.instances.len()).filter(is_enabled).map(|instance| Action::of(model, instance, state)).collect()
}
