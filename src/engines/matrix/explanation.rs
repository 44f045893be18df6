//! Cuts a counterexample to induction down to the few facts that matter.

use super::outcome::Failure;
use super::prepared::Prepared;
use crate::lang::model::SlotId;
use crate::semantics::symbolic::{Bool, Evaluator, Reach, Rewriter, Variable};

/// A slot, and its value in the state that the failure starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fact {
    pub slot: SlotId,
    pub value: i64,
}

/// From every state with these facts, the step goes wrong in the same way. No fact can be dropped without the
/// evaluator losing sight of that.
#[derive(Clone, Debug, Default)]
pub struct Explanation {
    pub facts: Vec<Fact>,
    /// The slots that the step changed, apart from those that nothing depends on.
    pub changed: Vec<SlotId>,
}

pub fn explain(prepared: &mut Prepared, failure: &Failure) -> Explanation {
    let (model, ground, state) = (prepared.model, &mut prepared.ground, &failure.witness.initial);
    let terms = &mut ground.terms;
    let broken = failure.conjunct.map(|conjunct| !ground.conjuncts[conjunct]);
    let step = failure.instance.map(|instance| &ground.rules[instance]);
    let wrong = match (step, broken) {
        (Some(step), Some(broken)) => {
            let broken = Rewriter::through(step).bool(terms, broken);
            terms.and([step.fires, broken])
        }
        (Some(step), None) => step.faults,
        (None, broken) => broken.unwrap_or(Bool::TRUE),
    };
    let mut values: Vec<Option<i64>> = terms.variables().map(|variable| state.get(variable.index()).copied()).collect();
    if let (Some(step), Some(taken)) = (step, failure.witness.steps.first()) {
        let mut choices = taken.choices.iter().copied();
        for input in &step.inputs {
            let asked = Evaluator::new(terms, |variable| values[variable.index()]).truth(input.asked) == Some(true);
            let unasked = terms.domain(input.variable).default_value();
            values[input.variable.index()] = Some(asked.then(|| choices.next()).flatten().unwrap_or(unasked));
        }
    }
    let mut reach = Reach::default();
    reach.bool(terms, wrong);
    let mut facts = Vec::new();
    for slot in (0..state.len()).rev().filter(|&slot| reach.contains(Variable::slot(slot))) {
        values[slot] = None;
        if Evaluator::new(terms, |variable| values[variable.index()]).truth(wrong) != Some(true) {
            values[slot] = Some(state[slot]);
            facts.extend(model.is_present(slot, state).then_some(Fact { slot, value: state[slot] }));
        }
    }
    facts.reverse();
    let after = failure.witness.last_state();
    Explanation {
        facts,
        changed: prepared.slice.slots.iter().copied().filter(|&slot| state[slot] != after[slot]).collect(),
    }
}
