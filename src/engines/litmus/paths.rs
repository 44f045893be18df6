//! Pinned runs. A path holds if some start and some free choices take its steps and meet its conditions.

use super::{Failure, Outcome};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::lang::model::{Litmus, Model, PathStep};
use crate::semantics::concrete::{Interpreter, Predicate};
use crate::semantics::falsity;
use crate::semantics::follow::{Follower, Target};
use crate::semantics::trace::Violation;

pub fn check(model: &Model, test: &Litmus, budget: &Budget, outcome: &mut Outcome) -> Result<()> {
    let interpreter = Interpreter::new(model);
    for (path, steps) in test.paths.iter().enumerate() {
        let mut follower = Follower::start(&interpreter, budget, &Target::default())?;
        let failure = follow(model, &mut follower, path, steps)?;
        let trace = follower.trace(follower.positions().iter().position(|at| at.fault.is_none()).unwrap_or(0))?;
        match (trace.fault, failure) {
            (None, None) => outcome.paths.push((path, trace)),
            (None, Some(_)) if follower.is_partial => {
                let reason = format!("path {} has too many free choices to try them all", path + 1);
                outcome.stopped.get_or_insert(Stop::GaveUp(reason));
            }
            (None, Some(failure)) => outcome.fail(failure, Some(trace)),
            (Some(check), _) if outcome.has(Failure::Safety(Violation::Fault(check))) => {}
            (Some(check), _) => outcome.fail(Failure::Safety(Violation::Fault(check)), Some(trace)),
        }
    }
    Ok(())
}

fn follow(model: &Model, follower: &mut Follower, path: usize, steps: &[PathStep]) -> Result<Option<Failure>> {
    for (step, PathStep { instance, then, .. }) in steps.iter().enumerate() {
        let condition = then.as_ref().map(|condition| Predicate::compile(model, condition, &[], &[]));
        if !follower.step(*instance, &Target { condition, ..Target::default() })? {
            let guard = falsity::of_guard(model, *instance, &follower.positions()[0].state);
            return Ok(Some(Failure::PathBlocked { path, step, guard }));
        }
        if follower.positions()[0].distance > 0 {
            return Ok(Some(Failure::PathDiffers { path, step }));
        }
    }
    Ok(None)
}
