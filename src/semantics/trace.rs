//! Runs of a model. A trace can be built only by running the interpreter, so every trace that is shown is real.

use crate::base::error::{Error, Result};
use crate::lang::model::{CheckId, ConjunctId, InstanceId, State};
use crate::semantics::concrete::{Halt, Interpreter, Script};

/// Whole states, with the slots that slicing leaves out.
#[derive(Clone, Debug)]
pub struct Trace {
    pub initial: State,
    pub steps: Vec<Step>,
    /// The safety check that ended the run: in the last step, or with no steps in an `init`.
    pub fault: Option<CheckId>,
    /// In a run without end, the number of steps before those that repeat. If that is all, it stays in its last state.
    pub loop_start: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub instance: InstanceId,
    /// The values of the step's free choices, for a [`Script`].
    pub choices: Vec<i64>,
    /// The state after the step. A step that faults leaves the state as it was.
    pub state: State,
}

/// What is wrong at the end of a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Violation {
    Conjunct(ConjunctId),
    Fault(CheckId),
}

pub fn disagreement(what: &str) -> Error {
    Error::Internal(format!("the interpreter does not confirm a counterexample: {what}"))
}

impl Trace {
    /// Starts in any state, which need not be initial.
    pub fn from_state(initial: State) -> Trace {
        Trace { initial, steps: Vec::new(), fault: None, loop_start: None }
    }

    /// Starts in the initial state that `Ground::starts[start]` makes of `state`, which only a model without `init`
    /// blocks looks at.
    pub fn start(interpreter: &Interpreter, start: usize, state: &[i64], choices: &[i64]) -> Result<Trace> {
        let initial = match interpreter.model.inits.is_empty() {
            true => Ok(Some(state.to_vec())),
            false => interpreter.start(start).fire(state, &mut Script(choices)),
        };
        let state = match &initial {
            Ok(state) => state.clone().ok_or_else(|| disagreement("its `init` has no such arguments"))?,
            Err(_) => interpreter.model.default_state(),
        };
        match initial.and_then(|_| interpreter.meets_initial_conditions(&state)) {
            Ok(true) => Ok(Trace::from_state(state)),
            Ok(false) => Err(disagreement("its first state is not initial")),
            Err(Halt::Fault(check)) => Ok(Trace { fault: Some(check), ..Trace::from_state(state) }),
            Err(overflow) => Err(overflow.into()),
        }
    }

    /// The first state, and then the one after each step.
    pub fn states(&self) -> impl Iterator<Item = &State> + Clone {
        std::iter::once(&self.initial).chain(self.steps.iter().map(|step| &step.state))
    }

    pub fn last_state(&self) -> &State {
        self.steps.last().map_or(&self.initial, |step| &step.state)
    }

    /// Takes a step, unless its guard is false or the run has ended in a fault.
    pub fn try_step(&mut self, interpreter: &Interpreter, instance: InstanceId, choices: Vec<i64>) -> Result<bool> {
        if self.fault.is_some() {
            return Ok(false);
        }
        let state = match interpreter.fire(instance, self.last_state(), &mut Script(&choices)) {
            Ok(Some(state)) => state,
            Ok(None) => return Ok(false),
            Err(Halt::Fault(check)) => {
                self.fault = Some(check);
                self.last_state().clone()
            }
            Err(overflow) => return Err(overflow.into()),
        };
        self.steps.push(Step { instance, choices, state });
        Ok(true)
    }

    /// Takes a step that an engine has found possible.
    pub fn step(&mut self, interpreter: &Interpreter, instance: InstanceId, choices: Vec<i64>) -> Result<()> {
        match self.try_step(interpreter, instance, choices)? {
            true => Ok(()),
            false => Err(disagreement(&format!("{} cannot fire", interpreter.model.instance_name(instance)))),
        }
    }

    /// The run's fault, or else the first of `goals` that is false at its end.
    pub fn violation(&self, interpreter: &Interpreter, goals: &[ConjunctId]) -> Result<Option<Violation>> {
        if let Some(check) = self.fault {
            return Ok(Some(Violation::Fault(check)));
        }
        for &goal in goals {
            if !interpreter.holds(goal, self.last_state())? {
                return Ok(Some(Violation::Conjunct(goal)));
            }
        }
        Ok(None)
    }
}
