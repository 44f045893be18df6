//! Which covers are hit. After a complete search, the code runs again from each state, with a trap in each cover.

use std::ops::{ControlFlow, Range};

use itertools::Itertools;
use rayon::prelude::*;

use super::system::System;
use super::{Exploration, StateId, Verdict, starts};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::lang::model::{CheckId, ConjunctId, CoverId, Model, SlotId};
use crate::semantics::concrete::{Halt, Interpreter, Memory, Odometer};
use crate::semantics::relevance::{Observed, Relevance};
use crate::semantics::symmetry::Placement;

/// The slots that a search must keep for [`Exploration::with_covers`].
pub fn cover_slots(model: &Model, goals: &[ConjunctId]) -> Vec<SlotId> {
    if model.covers.is_empty() {
        return Vec::new();
    }
    relevance(&model.with_traps(&(0..model.covers.len()).collect_vec()).0, goals).slots
}

fn relevance(model: &Model, goals: &[ConjunctId]) -> Relevance {
    let conditions = goals.iter().map(|&goal| &model.conjuncts[goal].condition).collect();
    Relevance::of(model, &Observed { conditions, ..Observed::default() })
}

/// Where to look for a hit.
#[derive(Clone, Copy)]
enum Stage {
    Starts,
    /// The stored states from this one on.
    Stored(StateId),
    /// Their permutations. The check of symmetry does not look at covers, so a cover may be hit only there.
    Permuted(StateId),
}

impl Exploration<'_> {
    /// A proof stands only if every cover is hit.
    pub fn with_covers(&self, verdict: Verdict, budget: &Budget) -> Result<Verdict> {
        if !matches!(verdict, Verdict::Proved) {
            return Ok(verdict);
        }
        let (mut missed, mut stage): (Vec<CoverId>, _) = ((0..self.model().covers.len()).collect(), Stage::Starts);
        while !missed.is_empty() {
            // A trap ends the code that springs it, so the same state is tried again without that one.
            let (model, checks) = self.model().with_traps(&missed);
            let system = System::new(Interpreter::new(&model), relevance(&model, &self.goals));
            match self.next_hit(&Traps { system, checks, goals: &self.goals, budget }, &mut stage) {
                Ok(Some(position)) => _ = missed.remove(position),
                Ok(None) => return Ok(Verdict::Uncovered(missed)),
                Err(stop) => return Ok(Verdict::Unknown(stop)),
            }
        }
        Ok(Verdict::Proved)
    }

    fn next_hit(&self, traps: &Traps, stage: &mut Stage) -> Sprung {
        loop {
            let (first, is_permuted) = match *stage {
                Stage::Starts => match traps.in_starts()? {
                    None => (0, false),
                    hit => return Ok(hit),
                },
                Stage::Stored(first) => (first, false),
                Stage::Permuted(first) => (first, true),
            };
            let placements = if is_permuted { Placement::of_state(self.model()) } else { Vec::new() };
            let found = (first..self.len()).into_par_iter().by_exponential_blocks().find_map_first(|id| {
                let sprung = match is_permuted {
                    true => self.orbit(id, &placements).find_map(|state| traps.in_state(&state).transpose())?,
                    false => traps.in_state(&self.state(id)).transpose()?,
                };
                Some(sprung.map(|position| (id, position)))
            });
            match found.transpose()? {
                Some((id, position)) => {
                    *stage = if is_permuted { Stage::Permuted(id) } else { Stage::Stored(id) };
                    return Ok(Some(position));
                }
                None if is_permuted || self.system.group.is_none() => return Ok(None),
                None => *stage = Stage::Permuted(0),
            }
        }
    }
}

/// The position of a trap that was sprung, if one was.
type Sprung = std::result::Result<Option<usize>, Stop>;

struct Traps<'a> {
    system: System<'a>,
    checks: Range<CheckId>,
    goals: &'a [ConjunctId],
    budget: &'a Budget,
}

impl Traps<'_> {
    /// The search has met no failed check of the model's own, so any other halt leaves the covers in doubt.
    fn sprung_by(&self, halt: Halt) -> Sprung {
        match halt {
            Halt::Fault(check) if self.checks.contains(&check) => Ok(Some(check - self.checks.start)),
            Halt::Fault(_) => Err(Stop::GaveUp("a safety check fails in a state that symmetry left out".into())),
            Halt::Overflow => Err(Stop::overflow()),
        }
    }

    fn in_starts(&self) -> Sprung {
        let visit = |start: starts::Start| start.state.err().map_or(ControlFlow::Continue(()), ControlFlow::Break);
        match starts::enumerate(&self.system, self.budget, visit)? {
            ControlFlow::Break(halt) => self.sprung_by(halt),
            ControlFlow::Continue(true) => Err(endless_choice()),
            ControlFlow::Continue(false) => Ok(None),
        }
    }

    fn in_state(&self, state: &[i64]) -> Sprung {
        let (interpreter, mut memory) = (&self.system.interpreter, Memory::new(state));
        self.budget.check()?;
        if let Some(halt) = self.goals.iter().find_map(|&goal| interpreter.conjunct(goal).evaluate(&mut memory).err()) {
            return self.sprung_by(halt);
        }
        for instance in 0..interpreter.model.instances.len() {
            let (rule, choices) = (interpreter.rule(instance), self.system.relevance.rule_choices(instance));
            match rule.guard.evaluate(&mut memory) {
                Ok(true) => {}
                Ok(false) => continue,
                Err(halt) => return self.sprung_by(halt),
            }
            let mut odometer = Odometer::new(|choice| choices.binary_search(&choice).is_ok());
            loop {
                if let Err(halt) = rule.execute(&mut memory, &mut odometer) {
                    return self.sprung_by(halt);
                } else if odometer.incomplete {
                    return Err(endless_choice());
                }
                memory.undo();
                if !odometer.advance() {
                    break;
                }
                self.budget.check()?;
            }
        }
        Ok(None)
    }
}

fn endless_choice() -> Stop {
    Stop::GaveUp("a cover depends on a free choice that has no end of values".into())
}
