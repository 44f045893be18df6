//! From a closed walk among the stored states to a run of the model, in which nothing is renamed.

use std::ops::ControlFlow;

use super::renamer::{Renamer, Renaming};
use super::threads::{Hop, Node, Threads};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::engines::explore::Exploration;
use crate::engines::explore::cursor::Cursor;
use crate::semantics::fairness::Goal;
use crate::semantics::trace::{Trace, disagreement};

pub struct Lift<'a, 'e> {
    pub exploration: &'a Exploration<'e>,
    pub threads: &'a Threads<'a>,
    pub renamer: &'a mut Renamer<'e>,
    pub budget: &'a Budget,
}

/// A *frame* turns a stored state into the state of the run.
impl Lift<'_, '_> {
    /// A shortest run to `entrance` and then a cycle, with the goal that it misses. The walk may end in a permutation
    /// of its first state, and is then repeated until it does not. Each round is as fair as the first.
    pub fn run(mut self, entrance: Node, walk: &[Hop]) -> Result<(Goal, Trace)> {
        let mut trace = self.exploration.trace_to(self.threads.state(entrance))?;
        let (first, start) = (self.frame_of(trace.last_state()), trace.steps.len());
        let (home, mut frame) = (self.seen_in(first, entrance), first);
        loop {
            for &hop in walk {
                self.budget.check()?;
                frame = self.take(&mut trace, frame, hop)?;
            }
            if self.seen_in(frame, entrance) == home {
                let goal = self.renamer.goal(first, self.threads.goal(entrance));
                return Ok((goal, Trace { loop_start: Some(start), ..trace }));
            }
        }
    }

    fn frame_of(&mut self, state: &[i64]) -> Renaming {
        let (_, ranks) = self.exploration.system.key_and_ranks(state);
        let renaming = self.renamer.renaming(&ranks);
        self.renamer.inverse(renaming)
    }

    /// What matters of a node's state, as the run has it.
    fn seen_in(&self, frame: Renaming, node: Node) -> Vec<i64> {
        let state = self.renamer.state(frame, &self.exploration.state(self.threads.state(node)));
        self.exploration.slots.iter().map(|&slot| state[slot]).collect()
    }

    /// Takes the step that is `hop` in this frame, and returns the next frame.
    fn take(&mut self, trace: &mut Trace, frame: Renaming, hop: Hop) -> Result<Renaming> {
        let (exploration, before) = (self.exploration, trace.last_state());
        let action = hop.label.action.map(|action| self.renamer.image(frame, action));
        let next_frame = self.renamer.quotient(frame, hop.label.renaming);
        let (stored, after) = (self.threads.state(hop.to), self.seen_in(next_frame, hop.to));
        let found = Cursor::at(&exploration.system, before).for_each_move(|step| {
            if step.next.ok().and_then(|next| exploration.store.find(next)) == Some(stored)
                && self.renamer.action(step.instance, before) == action
            {
                let renaming = self.renamer.renaming(step.ranks);
                let own_frame = self.renamer.inverse(renaming);
                if self.seen_in(own_frame, hop.to) == after {
                    return ControlFlow::Break((step.instance, step.choices.to_vec()));
                }
            }
            ControlFlow::Continue(())
        });
        let (instance, choices) = found.break_value().ok_or_else(|| disagreement("a step of its cycle is missing"))?;
        trace.step(&exploration.plain, instance, choices)?;
        Ok(next_frame)
    }
}
