//! What a test says about one state.

use itertools::Itertools;

use super::{ExpectationId, Failure};
use crate::base::error::Result;
use crate::lang::model::{Expectation, Litmus, Model, PathPart, SlotId};
use crate::semantics::concrete::{Memory, Predicate};

pub struct Conditions<'a> {
    model: &'a Model,
    test: &'a Litmus,
    predicates: Vec<Predicate>,
    /// The first slot of each queue and each program.
    pub(super) heads: Vec<SlotId>,
}

#[derive(Default)]
pub struct Judgement {
    pub failures: Vec<Failure>,
    /// The expectations that apply to the state and hold in it.
    pub(super) met: Vec<ExpectationId>,
    pub(super) is_stuck: bool,
}

impl<'a> Conditions<'a> {
    pub fn new(model: &'a Model, test: &'a Litmus) -> Self {
        let predicates =
            test.expectations.iter().map(|it| Predicate::compile(model, &it.condition, &[], &[])).collect();
        let heads = model.slots.iter().positions(|slot| slot.path.last() == Some(&PathPart::Entry(0))).collect();
        Conditions { model, test, predicates, heads }
    }

    /// `is_end` says that no rule is enabled.
    pub fn judge(&self, state: &[i64], is_end: bool) -> Result<Judgement> {
        let has_work = || self.heads.iter().any(|&head| state[head] != self.model.slots[head].domain.low);
        let mut judgement = Judgement { is_stuck: is_end && has_work(), ..Judgement::default() };
        let (mut memory, is_finished) = (Memory::new(state), is_end && !judgement.is_stuck);
        for (id, expectation) in self.test.expectations.iter().enumerate() {
            let (applies, is_required) = match expectation.when {
                Expectation::Always => (true, true),
                Expectation::Reachable => (true, false),
                Expectation::Finally => (is_finished, true),
                Expectation::Ends => (is_finished, false),
                Expectation::Stuck => (judgement.is_stuck, false),
            };
            if applies && self.predicates[id].holds(&mut memory)? {
                judgement.met.push(id);
            } else if applies && is_required {
                judgement.failures.push(Failure::Broken(id));
            }
        }
        let is_foreseen = judgement.met.iter().any(|&id| self.test.expectations[id].when == Expectation::Stuck);
        judgement.failures.extend((judgement.is_stuck && !is_foreseen).then_some(Failure::Stuck));
        Ok(judgement)
    }
}
