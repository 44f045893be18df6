//! A step that an assumption takes back leaves the state as it was, but it is no stutter: Rumur sees it lead on.

use super::{Exploration, Query, StateId};
use crate::semantics::concrete::{Memory, Odometer};

impl Exploration<'_> {
    /// Whether a move from a state would change what matters, were it not for the assumptions.
    pub(super) fn has_move_taken_back(&self, id: StateId, query: &Query) -> bool {
        let Some(interpreter) = query.unassumed else { return false };
        let (relevance, mut memory) = (&self.system.relevance, Memory::new(&self.state(id)));
        (0..self.model().instances.len()).any(|instance| {
            let (rule, choices) = (interpreter.rule(instance), relevance.rule_choices(instance));
            let mut odometer = Odometer::new(|choice| choices.binary_search(&choice).is_ok());
            let mut has_more = rule.guard.evaluate(&mut memory) == Ok(true);
            while has_more {
                let is_done = rule.execute(&mut memory, &mut odometer).is_ok();
                if is_done && memory.changed().any(|slot| relevance.slots.binary_search(&slot).is_ok()) {
                    return true;
                }
                memory.undo();
                has_more = odometer.advance();
            }
            false
        })
    }
}
