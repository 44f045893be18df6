//! Shortest traces. No parent is stored for a state, only which chunk of states first led to it.

use std::ops::ControlFlow;

use super::cursor::{Cursor, Move};
use super::harvest::CHUNK;
use super::{Exploration, Finding, StateId, starts};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::lang::model::InstanceId;
use crate::semantics::concrete::Halt;
use crate::semantics::counterexample::Counterexample;
use crate::semantics::trace::{Trace, disagreement};

fn find_move(cursor: &mut Cursor, wanted: impl Fn(&Move) -> bool) -> Option<(InstanceId, Vec<i64>)> {
    let found = cursor.for_each_move(|step| match wanted(&step) {
        true => ControlFlow::Break((step.instance, step.choices.to_vec())),
        false => ControlFlow::Continue(()),
    });
    found.break_value()
}

impl Exploration<'_> {
    /// A shortest run to a state, with the slots that slicing left out filled in.
    pub fn trace_to(&self, id: StateId) -> Result<Trace> {
        let (mut first, mut later) = (id, Vec::new());
        while first >= self.initial {
            later.push(first);
            first = self.parent(first)?;
        }
        let mut trace = self.start_at(first)?;
        for &id in later.iter().rev() {
            let key = self.key(id);
            self.extend(&mut trace, |step| step.next == Ok(&key))?;
        }
        Ok(trace)
    }

    /// A shortest run to a false goal or a failed safety check, if that is what the search found.
    pub fn counterexample(&self) -> Result<Option<Counterexample>> {
        let interpreter = &self.plain;
        let trace = match &self.finding {
            Some(Finding::FalseGoal(id)) => self.trace_to(*id)?,
            Some(Finding::FaultyStart { start, choices, from }) => Trace::start(interpreter, *start, from, choices)?,
            Some(Finding::FaultyMove(id)) => {
                let mut trace = self.trace_to(*id)?;
                self.extend(&mut trace, |step| matches!(step.next, Err(Halt::Fault(_))))?;
                trace
            }
            Some(Finding::Deadlock(_)) | None => return Ok(None),
        };
        trace.into_counterexample(interpreter, &self.goals).map(Some)
    }

    /// Whether the search may have ended at a failure in a round that the model itself would not have run.
    pub(super) fn met_a_hidden_check(&self) -> bool {
        !self.system.interpreter.exhaustive_loops().is_empty()
            && (self.stopped == Some(Stop::overflow()) || self.counterexample().is_err())
    }

    fn parent(&self, child: StateId) -> Result<StateId> {
        let origin = self.origins[self.origins.partition_point(|origin| origin.first_child as usize <= child) - 1];
        self.parent_in_chunk(origin.first_parent as usize, &self.key(child))
    }

    /// The first state of the chunk from `first` that has a move to `key`.
    pub(super) fn parent_in_chunk(&self, first: StateId, key: &[u64]) -> Result<StateId> {
        let mut cursor = Cursor::new(&self.system);
        let parent = (first..self.len()).take(CHUNK).find(|&id| {
            cursor.load(&self.store, id);
            find_move(&mut cursor, |step| step.next == Ok(key)).is_some()
        });
        parent.ok_or_else(|| disagreement("a state has no predecessor"))
    }

    fn start_at(&self, id: StateId) -> Result<Trace> {
        let (interpreter, key) = (&self.plain, self.key(id));
        if self.model().inits.is_empty() {
            return Trace::start(interpreter, 0, &self.state(id), &[]);
        }
        let found = starts::from_inits(&self.system, &Budget::default(), |start| match start.state {
            Ok(state) if self.system.key(state) == key => {
                ControlFlow::Break(Trace::start(interpreter, start.start, state, start.choices))
            }
            _ => ControlFlow::Continue(()),
        });
        found?.break_value().ok_or_else(|| disagreement("its first state is not initial"))?
    }

    fn extend(&self, trace: &mut Trace, wanted: impl Fn(&Move) -> bool) -> Result<()> {
        let mut cursor = Cursor::at(&self.system, trace.last_state());
        let Some((instance, choices)) = find_move(&mut cursor, wanted) else {
            // A number that was sliced away is computed for the first time here.
            return Err(match find_move(&mut cursor, |step| step.next == Err(Halt::Overflow)) {
                Some(_) => Halt::Overflow.into(),
                None => disagreement("a step depends on state that was sliced away"),
            });
        };
        trace.step(&self.plain, instance, choices)
    }
}
