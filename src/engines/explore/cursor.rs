//! The moves from one state after another.

use std::ops::ControlFlow;

use super::StateId;
use super::effects::{Change, Effect, Effects, Recall};
use super::store::{Place, Store};
use super::system::System;
use crate::lang::model::{InstanceId, SlotId};
use crate::semantics::concrete::{Halt, Memory, Odometer};
use crate::semantics::symmetry::Canonicalizer;

/// One way to go on from a state.
pub struct Move<'a> {
    pub instance: InstanceId,
    pub choices: &'a [i64],
    /// The state that is left.
    pub from: &'a Place,
    /// The next state as it is stored, or why there is none.
    pub next: Result<&'a [u64], Halt>,
    /// The first slot of each stream that was popped.
    pub advanced: &'a [SlotId],
    /// Under symmetry, how the next state was renamed.
    pub ranks: &'a [u8],
    /// It leaves all that matters as it was, before any renaming. Popping a stream never does.
    pub stutters: bool,
}

/// One thread's place in a system: a current state, and room to work out its successors.
pub struct Cursor<'s> {
    system: &'s System<'s>,
    pub memory: Memory,
    candidates: Vec<InstanceId>,
    effects: Effects<'s>,
    changes: Vec<Change>,
    stepper: Stepper<'s>,
    /// A choice that matters has no end of values, so some moves of the current state were left out.
    pub missed_moves: bool,
}

/// Turns effects on the current state into moves.
struct Stepper<'s> {
    system: &'s System<'s>,
    current: Place,
    /// Whether the current state is as it would be stored.
    is_representative: bool,
    next: Vec<u64>,
    canonicalizer: Option<Canonicalizer<'s>>,
}

impl<'s> Cursor<'s> {
    /// For states that are loaded.
    pub fn new(system: &'s System<'s>) -> Self {
        Cursor::with(system, &system.defaults, vec![0; system.packing.words])
    }

    /// For this state alone, with the slots that slicing left out.
    pub fn at(system: &'s System<'s>, state: &[i64]) -> Self {
        Cursor::with(system, state, system.packed(state))
    }

    fn with(system: &'s System<'s>, state: &[i64], packed: Vec<u64>) -> Self {
        let (next, canonicalizer) = (packed.clone(), system.group.as_ref().map(Canonicalizer::new));
        Cursor {
            system,
            memory: Memory::new(state),
            candidates: Vec::new(),
            effects: Effects::new(&system.parts, system.interpreter.model.instances.len()),
            changes: Vec::new(),
            stepper: Stepper { system, current: Place::new(packed), is_representative: false, next, canonicalizer },
            missed_moves: false,
        }
    }

    /// Unpacks only what differs from the state before.
    pub fn load(&mut self, store: &Store, id: StateId) {
        let (packing, state) = (&*self.system.packing, self.memory.state_mut());
        store.go_to(id, &mut self.stepper.current, |word, old, new| packing.unpack_change(word, old, new, state));
        (self.stepper.is_representative, self.missed_moves) = (true, false);
    }

    /// Visits the moves from the current state, in the order of the rule instances and then of their choices.
    #[inline]
    pub fn for_each_move<B>(&mut self, mut visit: impl FnMut(Move) -> ControlFlow<B>) -> ControlFlow<B> {
        self.system.sieve.sift(self.memory.state(), &mut self.candidates);
        for position in 0..self.candidates.len() {
            let instance = self.candidates[position];
            match self.system.interpreter.rule(instance).guard.evaluate(&mut self.memory) {
                Ok(true) => self.fire(instance, &mut visit)?,
                Ok(false) => {}
                Err(halt) => {
                    visit(self.stepper.step(instance, Effect { choices: &[], changes: Err(halt), advanced: &[] }))?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// The instance's guard has just held.
    #[inline]
    fn fire<B>(&mut self, instance: InstanceId, visit: &mut impl FnMut(Move) -> ControlFlow<B>) -> ControlFlow<B> {
        match self.effects.recall(instance, self.stepper.current.words()) {
            Recall::Known(mut outcomes) => {
                outcomes.try_for_each(|position| visit(self.stepper.step(instance, self.effects.effect(position))))
            }
            recall => self.run(instance, matches!(recall, Recall::Unknown), visit),
        }
    }

    fn run<B>(
        &mut self,
        instance: InstanceId,
        is_learning: bool,
        visit: &mut impl FnMut(Move) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let Cursor { system, memory, effects, changes, stepper, missed_moves, .. } = self;
        let (program, matter) = (system.interpreter.rule(instance), system.relevance.rule_choices(instance));
        if is_learning && program.guard_binds {
            let _holds_again = program.guard.evaluate_observed(memory, &mut effects.footprint);
        }
        let mut odometer = Odometer::new(|choice| matter.binary_search(&choice).is_ok());
        loop {
            let ran = match is_learning {
                true => program.execute_observed(memory, &mut odometer, &mut effects.footprint),
                false => program.execute(memory, &mut odometer),
            };
            *missed_moves |= odometer.incomplete;
            stepper.list_changes(memory, changes);
            let effect =
                Effect { choices: odometer.values(), changes: ran.map(|()| &changes[..]), advanced: memory.advanced() };
            if is_learning {
                effects.note(effect);
            }
            let flow = visit(stepper.step(instance, effect));
            memory.undo();
            flow?;
            if !odometer.advance() {
                break;
            }
        }
        if is_learning && !odometer.incomplete {
            effects.learn(instance, stepper.current.words());
        }
        ControlFlow::Continue(())
    }
}

impl Stepper<'_> {
    /// How the latest body changed the packed state. Each word is listed at most once.
    fn list_changes(&mut self, after: &Memory, changes: &mut Vec<Change>) {
        let (packing, current) = (&*self.system.packing, self.current.words());
        changes.clear();
        for slot in after.written() {
            let word = packing.bits(slot).word;
            if !changes.iter().rev().any(|change| change.word == word) {
                changes.push(Change { word, flipped: 0 });
                self.next[word as usize] = current[word as usize];
            }
            packing.set(&mut self.next, slot, after.state()[slot]);
        }
        changes.retain_mut(|Change { word, flipped }| {
            *flipped = self.next[*word as usize] ^ current[*word as usize];
            *flipped != 0
        });
    }

    #[inline(always)]
    fn step<'a>(&'a mut self, instance: InstanceId, Effect { choices, changes, advanced }: Effect<'a>) -> Move<'a> {
        let (from, group) = (&self.current, self.system.group.as_ref());
        let mut ranks = group.map_or(&[][..], |group| group.identity());
        let stutters = changes.is_ok_and(<[Change]>::is_empty) && advanced.is_empty();
        let next = match changes {
            Err(halt) => Err(halt),
            Ok([]) if self.is_representative => Ok(from.words()),
            Ok(changes) => {
                self.next.copy_from_slice(from.words());
                changes.iter().for_each(|change| self.next[change.word as usize] ^= change.flipped);
                if let (Some(group), Some(canonicalizer)) = (group, &mut self.canonicalizer) {
                    let is_ignored = |change: &Change| group.ignores(change.word as usize, change.flipped);
                    if !(self.is_representative && changes.iter().all(is_ignored)) {
                        canonicalizer.canonicalize(&mut self.next);
                        ranks = canonicalizer.ranks();
                    }
                }
                Ok(&self.next[..])
            }
        };
        Move { instance, choices, from, next, advanced, ranks, stutters }
    }
}
