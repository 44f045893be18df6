//! Confirms in the interpreter what a solver found.

use super::prepared::Prepared;
use super::problem::Subject;
use crate::base::error::Result;
use crate::lang::model::{ConjunctId, State};
use crate::semantics::concrete::{Interpreter, Memory};
use crate::semantics::symbolic::Variable;
use crate::semantics::trace::{Trace, disagreement};

/// Runs the step. It must fault if the subject is safety, and otherwise lead to the state that the solver `expected`.
pub fn replay(
    interpreter: &Interpreter,
    subject: Subject,
    state: &[i64],
    choices: Vec<i64>,
    expected: Option<State>,
) -> Result<Trace> {
    let trace = match subject {
        Subject::Rule(instance) | Subject::Safety(instance) => {
            let (mut memory, mut trace) = (Memory::new(state), Trace::from_state(state.to_vec()));
            for conjunct in 0..interpreter.model.conjuncts.len() {
                if !interpreter.conjunct(conjunct).holds(&mut memory)? {
                    return Err(disagreement("its first state breaks the invariant"));
                }
            }
            trace.step(interpreter, instance, choices)?;
            trace
        }
        Subject::Start(start) | Subject::StartSafety(start) => Trace::start(interpreter, start, state, &choices)?,
        Subject::Blocked(_) | Subject::NoStart => return Err(disagreement("it has no step")),
    };
    let in_order = |mut state: State| {
        if interpreter.model.has_unordered_bags() {
            interpreter.model.sort_bags(&mut state);
        }
        state
    };
    if trace.fault.is_some() != subject.is_safety() {
        Err(disagreement("the two differ on whether the step is safe"))
    } else if trace.fault.is_none()
        && expected.is_some_and(|after| in_order(after) != in_order(trace.last_state().clone()))
    {
        Err(disagreement("the two differ on the state after the step"))
    } else {
        Ok(trace)
    }
}

/// [`replay`] for a step that must also break each of `rows`, unless the subject is safety. `values` has one for each
/// variable: the state's slots, and then the inputs.
pub fn replay_values(
    prepared: &Prepared,
    interpreter: &Interpreter,
    subject: Subject,
    values: &[i64],
    rows: &[ConjunctId],
) -> Result<Trace> {
    let (ground, state) = (&prepared.ground, &values[..prepared.model.slots.len()]);
    let input = |variable: Variable| Some(values[variable.index()]);
    let step = match subject {
        Subject::Rule(instance) | Subject::Safety(instance) => &ground.rules[instance],
        Subject::Start(start) | Subject::StartSafety(start) => &ground.starts[start],
        Subject::Blocked(_) | Subject::NoStart => return Err(disagreement("it has no step")),
    };
    let (choices, expected) = (step.choices(&ground.terms, state, input), step.apply(&ground.terms, state, input));
    let trace = replay(interpreter, subject, state, choices, expected)?;
    for &conjunct in rows.iter().filter(|_| !subject.is_safety()) {
        if interpreter.holds(conjunct, trace.last_state())? {
            return Err(disagreement(&format!("{} still holds", prepared.model.conjuncts[conjunct].header.name)));
        }
    }
    Ok(trace)
}
