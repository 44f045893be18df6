//! Random runs, which reach states far deeper than a bounded enumeration does. They are the same every time.

use crate::lang::model::{ChoiceId, Domain, Model, State};
use crate::semantics::concrete::{Chooser, Interpreter, Memory};

/// The most steps in one run.
const LENGTH: usize = 200;
/// How many values an endless choice takes.
const SPREAD: u64 = 16;

/// A linear congruential generator.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        ((u128::from(self.0) * u128::from(bound)) >> 64) as u64
    }
}

impl Chooser for Dice {
    fn choose(&mut self, _: ChoiceId, domain: Domain) -> i64 {
        domain.default_value() + self.below(if domain.is_bounded() { domain.size() } else { SPREAD }) as i64
    }
}

pub struct Walker<'a> {
    interpreter: Interpreter<'a>,
    /// Every rule instance, in an order that keeps changing.
    order: Vec<usize>,
    dice: Dice,
}

impl<'a> Walker<'a> {
    pub fn new(model: &'a Model) -> Self {
        Walker { interpreter: Interpreter::new(model), order: (0..model.instances.len()).collect(), dice: Dice(0) }
    }

    /// The states of a run, from `start` on. It ends early where no rule is enabled or a step fails.
    pub fn run_from(&mut self, start: State) -> Vec<State> {
        std::iter::successors(Some(start), |state| self.step(state)).take(LENGTH).collect()
    }

    fn step(&mut self, state: &[i64]) -> Option<State> {
        let (mut memory, count) = (Memory::new(state), self.order.len());
        for tried in 0..count {
            self.order.swap(tried, tried + self.dice.below((count - tried) as u64) as usize);
            let rule = self.interpreter.rule(self.order[tried]);
            if rule.guard.evaluate(&mut memory).ok()? {
                return rule.execute(&mut memory, &mut self.dice).ok().map(|()| memory.state().to_vec());
            }
        }
        None
    }
}
