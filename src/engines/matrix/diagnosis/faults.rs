//! The safety checks that fail in reachable states.

use itertools::Itertools;

use crate::base::error::Result;
use crate::engines::explore::{Exploration, StateId};
use crate::engines::matrix::Prepared;
use crate::lang::model::{CheckId, ChoiceId, InstanceId};
use crate::semantics::concrete::{Halt, Interpreter, Odometer};
use crate::semantics::symbolic::Bool;

/// A step that fails a safety check.
pub struct Fault {
    pub instance: InstanceId,
    pub choices: Vec<i64>,
    pub check: CheckId,
}

/// The rule instances that may fail a check, each with the choices that matter.
pub struct Suspects(Vec<(InstanceId, Vec<ChoiceId>)>);

impl Suspects {
    /// There are none if the search met no failure.
    pub fn new(prepared: &Prepared, found: &Exploration) -> Result<Suspects> {
        let met_one = found.counterexample()?.is_some();
        let rules = prepared.ground.rules.iter().enumerate().filter(|(_, rule)| met_one && rule.faults != Bool::FALSE);
        Ok(Suspects(rules.map(|(instance, rule)| (instance, prepared.slice.choices(rule))).collect_vec()))
    }

    /// One step from a state for each instance and each check that it fails.
    pub fn faults(&self, found: &Exploration, interpreter: &Interpreter, state: StateId) -> Vec<Fault> {
        let mut faults: Vec<Fault> = Vec::new();
        let Some(state) = (!self.0.is_empty()).then(|| found.state(state)) else { return faults };
        for &(instance, ref choices) in &self.0 {
            let mut odometer = Odometer::new(|choice| choices.contains(&choice));
            loop {
                if let Err(Halt::Fault(check)) = interpreter.fire(instance, &state, &mut odometer)
                    && !faults.iter().any(|known| (known.instance, known.check) == (instance, check))
                {
                    faults.push(Fault { instance, choices: odometer.values().to_vec(), check });
                }
                if !odometer.advance() {
                    break;
                }
            }
        }
        faults
    }
}
