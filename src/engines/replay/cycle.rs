//! Whether a recorded cycle is still a fair one that misses a goal.

use super::{Ending, Recording};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::engines::explore;
use crate::lang::model::Fairness;
use crate::semantics::concrete::Interpreter;
use crate::semantics::fairness::{Acquittal, Goal, Standard};
use crate::semantics::follow::Follower;

/// Judges the runs that have taken every recorded step, and returns the worst with its position in the follower.
pub fn judge(
    interpreter: &Interpreter,
    follower: &Follower,
    recording: &Recording,
    (start, fairness): (usize, Fairness),
    budget: &Budget,
) -> Result<(usize, Ending)> {
    let (model, violation) = (interpreter.model, recording.violation.as_ref());
    let mut goals = Goal::all(model);
    goals.sort_by_cached_key(|goal| Some(&goal.name(model)) != violation.and_then(|violation| violation.name.as_ref()));
    let standard = Standard { goals: &goals, fairness, slots: &explore::slots_of_a_cycle(model, fairness, budget)? };
    let mut worst = (0, Acquittal::GoalsMet);
    for position in 0..follower.positions().len() {
        budget.check()?;
        match standard.judge(interpreter, &follower.trace(position)?, start)? {
            Ok(livelock) => return Ok((position, Ending::Livelock(livelock))),
            Err(acquittal) if position == 0 || matches!(acquittal, Acquittal::Open(_)) => worst = (position, acquittal),
            Err(_) => {}
        }
    }
    Ok((worst.0, Ending::Acquitted(worst.1)))
}
