//! Whether a state that is stuck in the slice is stuck in the whole model, and a closer look where that is in doubt.

use itertools::Itertools;

use super::{Deadlock, Exploration, Failure, Finding, Query};
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::lang::model::{InstanceId, Model, SlotId};
use crate::semantics::concrete::{Memory, Odometer};
use crate::semantics::trace::{Trace, disagreement};

/// The most choices of one rule instance that are tried to confirm that it stutters.
const MOST_CHOICES: usize = 1 << 20;

pub enum Standstill {
    Real(Failure),
    InDoubt(Doubt),
}

/// A rule instance may lead on from the end of a trace, in what slicing leaves out.
pub struct Doubt {
    instance: InstanceId,
    steps: usize,
    /// Empty if its choices were too many to try.
    changed: Vec<SlotId>,
}

impl Doubt {
    pub fn reason(&self, model: &Model) -> Stop {
        let name = model.instance_name(self.instance);
        Stop::GaveUp(format!("a state may be left only by {name}, in what slicing leaves out; `keep` makes that count"))
    }

    /// All slots of the changed variables, so that keeping them breaks no symmetry.
    fn slots_to_keep(&self, model: &Model) -> Vec<SlotId> {
        let variables = self.changed.iter().map(|&slot| model.slots[slot].var).collect_vec();
        model.slots.iter().positions(|slot| variables.contains(&slot.var)).collect()
    }
}

impl<'m> Exploration<'m> {
    /// The end of a trace has the state that was sliced away, and is not renamed.
    pub(super) fn standstill(&self, trace: &Trace) -> Result<Standstill> {
        let (mut memory, mut standstill) = (Memory::new(trace.last_state()), Standstill::Real(Failure::Deadlock));
        for instance in 0..self.model().instances.len() {
            let rule = self.plain.rule(instance);
            if !rule.guard.evaluate(&mut memory)? {
                continue;
            } else if self.deadlock != Some(Deadlock::Stuttering) {
                return Err(disagreement("a rule is enabled in its last state"));
            } else if let Standstill::Real(failure) = &mut standstill {
                *failure = Failure::Stuttering;
            }
            let doubt = |changed| Standstill::InDoubt(Doubt { instance, steps: trace.steps.len(), changed });
            let mut odometer = Odometer::new(|_| true);
            for tried in 1.. {
                rule.execute(&mut memory, &mut odometer)?;
                let changed = memory.changed().collect_vec();
                if changed.iter().any(|slot| self.slots.contains(slot)) || !memory.advanced().is_empty() {
                    return Err(disagreement("a rule leads on from its last state"));
                } else if !changed.is_empty() {
                    return Ok(doubt(changed));
                }
                memory.undo();
                if odometer.incomplete || tried > MOST_CHOICES {
                    standstill = doubt(changed);
                    break;
                } else if !odometer.advance() {
                    break;
                }
            }
        }
        Ok(standstill)
    }

    /// What goes wrong here is met again, and reported, by the verdict.
    fn doubt(&self) -> Option<Doubt> {
        let (Some(Finding::Deadlock(id)), Some(Deadlock::Stuttering)) = (&self.finding, self.deadlock) else {
            return None;
        };
        match self.standstill(&self.trace_to(*id).ok()?).ok()? {
            Standstill::InDoubt(doubt) => Some(doubt),
            Standstill::Real(_) => None,
        }
    }

    /// If the search ended at a stutter that is in doubt, tries all equally near states: `search` goes to that depth
    /// again and keeps what the rule changed, as often as there is a doubt. So the verdict depends neither on which state
    /// was met first nor on the way to it.
    pub(super) fn looking_closer(
        mut self,
        query: &Query,
        search: impl Fn(&Query) -> Result<Exploration<'m>>,
    ) -> Result<Exploration<'m>> {
        let mut kept = query.kept.to_vec();
        while let Some(doubt) = self.closer.as_deref().unwrap_or(&self).doubt()
            && doubt.changed.iter().any(|slot| !kept.contains(slot))
        {
            kept.extend(doubt.slots_to_keep(self.model()));
            self.closer = None;
            let mut closer =
                search(&Query { kept: &kept, most_steps: Some(doubt.steps), exhaustive: false, ..query.clone() })?;
            if closer.finding.is_none() && matches!(closer.stopped, None | Some(Stop::GaveUp(_))) {
                closer.stopped = Some(doubt.reason(self.model()));
            }
            self.closer = Some(Box::new(closer));
        }
        Ok(self)
    }
}
