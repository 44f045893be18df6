//! Confirms in the interpreter what the solver found.

use super::problem::{Prepared, Subject};
use crate::error::Result;
use crate::eval::{Interpreter, Memory};
use crate::ground::Variable;
use crate::model::ConjunctId;

use crate::trace::{Trace, disagreement};

/// Runs the step, and checks that it breaks each of `rows`, or for a safety problem that it faults. `values` has one
/// for each variable: the state's slots, and then the inputs.
pub fn replay(
    prepared: &Prepared,
    interpreter: &Interpreter,
    subject: Subject,
    values: &[i64],
    rows: &[ConjunctId],
) -> Result<Trace> {
    let (ground, state) = (&prepared.ground, &values[..prepared.model.slots.len()]);
    let input = |variable: Variable| Some(values[variable.index()]);
    let (trace, step) = match subject {
        Subject::Rule(instance) | Subject::Safety(instance) => {
            let (mut memory, mut trace) = (Memory::new(state), Trace::from_state(state.to_vec()));
            for conjunct in 0..ground.conjuncts.len() {
                if !interpreter.conjunct(conjunct).holds(&mut memory)? {
                    return Err(disagreement("its first state breaks the invariant"));
                }
            }
            trace.step(interpreter, instance, ground.rules[instance].choices(&ground.terms, state, input))?;
            (trace, &ground.rules[instance])
        }
        Subject::Start(start) | Subject::StartSafety(start) => {
            let choices = ground.starts[start].choices(&ground.terms, state, input);
            (Trace::start(interpreter, start, state, &choices)?, &ground.starts[start])
        }
        Subject::Blocked(_) | Subject::NoStart => return Err(disagreement("it has no step")),
    };
    let should_fault = matches!(subject, Subject::Safety(_) | Subject::StartSafety(_));
    if trace.fault.is_some() != should_fault {
        return Err(disagreement("the two differ on whether the step is safe"));
    } else if should_fault {
        return Ok(trace);
    } else if step.apply(&ground.terms, state, input).is_some_and(|after| after != *trace.last_state()) {
        return Err(disagreement("the two differ on the state after the step"));
    }
    for &conjunct in rows {
        if interpreter.holds(conjunct, trace.last_state())? {
            return Err(disagreement(&format!("{} still holds", prepared.model.conjuncts[conjunct].header.name)));
        }
    }
    Ok(trace)
}
