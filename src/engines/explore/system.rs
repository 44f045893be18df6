//! A model as a transition system on packed states.

use std::ops::ControlFlow;

use rayon::prelude::*;

use super::packing::Packing;
use crate::lang::model::{InstanceId, SlotId, State};
use crate::semantics::concrete::{Halt, Interpreter, Memory, Odometer, Sieve};
use crate::semantics::relevance::Relevance;
use crate::semantics::symmetry::{Canonicalizer, Group};

pub struct System<'m> {
    pub interpreter: Interpreter<'m>,
    pub packing: Packing,
    pub defaults: State,
    /// The permutations that states are reduced by.
    pub group: Option<Group<'m>>,
    sieve: Sieve,
    pub relevance: Relevance,
}

impl<'m> System<'m> {
    /// It reduces by no symmetry.
    pub fn new(interpreter: Interpreter<'m>, relevance: Relevance) -> Self {
        let model = interpreter.model;
        let instances = (0..model.instances.len()).into_par_iter().with_min_len(256);
        let guards: Vec<_> = instances.map(|instance| &interpreter.rule(instance).guard).collect();
        System {
            sieve: Sieve::new(model, &guards),
            interpreter,
            packing: Packing::new(model, &relevance.slots),
            group: None,
            defaults: model.default_state(),
            relevance,
        }
    }

    /// Whether a move leaves all that matters as it was. Popping a stream never does.
    pub fn stutters(&self, step: &Move) -> bool {
        let matters = |slot| self.relevance.slots.binary_search(&slot).is_ok();
        step.next.is_ok() && step.advanced.is_empty() && !step.after.changed().any(matters)
    }

    pub fn packed(&self, state: &[i64]) -> Vec<u64> {
        let mut packed = vec![0; self.packing.words];
        self.packing.pack(state, &mut packed);
        packed
    }

    /// The form in which a state is stored.
    pub fn key(&self, state: &[i64]) -> Vec<u64> {
        let mut canonicalizer = self.group.as_ref().map(Canonicalizer::new);
        self.packed(canonicalizer.as_mut().map_or(state, |canonicalizer| canonicalizer.canonical(state)))
    }
}

/// One way to go on from a state.
pub struct Move<'a> {
    pub instance: InstanceId,
    pub choices: &'a [i64],
    /// The next state as it is stored, or why there is none.
    pub next: Result<&'a [u64], Halt>,
    /// The first slot of each stream that was popped.
    pub advanced: &'a [SlotId],
    /// Under symmetry, how the next state was renamed.
    pub ranks: &'a [u8],
    /// The whole state after the step, before any renaming.
    pub after: &'a Memory,
}

/// One thread's place in a system: a current state, and room to work out its successors.
pub struct Cursor<'s> {
    system: &'s System<'s>,
    pub memory: Memory,
    current: Vec<u64>,
    next: Vec<u64>,
    candidates: Vec<InstanceId>,
    canonicalizer: Option<Canonicalizer<'s>>,
    /// A choice that matters has had no end of values, so some moves were left out.
    pub missed_moves: bool,
}

impl<'s> Cursor<'s> {
    pub fn new(system: &'s System<'s>) -> Self {
        Cursor::at(system, &system.defaults)
    }

    pub fn at(system: &'s System<'s>, state: &[i64]) -> Self {
        let (current, memory) = (system.packed(state), Memory::new(state));
        let (next, canonicalizer) = (current.clone(), system.group.as_ref().map(Canonicalizer::new));
        Cursor { system, memory, current, next, candidates: Vec::new(), canonicalizer, missed_moves: false }
    }

    pub fn load(&mut self, store: &super::Store, id: super::StateId) {
        store.read(id, &mut self.current);
        self.system.packing.unpack(&self.current, self.memory.state_mut());
    }

    /// Visits the moves from the current state, in the order of the rule instances and then of their choices.
    #[inline]
    pub fn for_each_move<B>(&mut self, mut visit: impl FnMut(Move) -> ControlFlow<B>) -> ControlFlow<B> {
        let Cursor { system, memory, current, next, candidates, canonicalizer, missed_moves } = self;
        system.sieve.sift(memory.state(), candidates);
        let matters = std::cell::Cell::new(&[][..]);
        let mut odometer = Odometer::new(|choice| matters.get().binary_search(&choice).is_ok());
        for &instance in candidates.iter() {
            let program = system.interpreter.rule(instance);
            match program.guard.evaluate(memory) {
                Ok(true) => matters.set(system.relevance.rule_choices(instance)),
                Ok(false) => continue,
                Err(halt) => {
                    visit(Move { instance, choices: &[], next: Err(halt), advanced: &[], ranks: &[], after: memory })?;
                    continue;
                }
            }
            loop {
                let ran = program.execute(memory, &mut odometer);
                if let Some(canonicalizer) = canonicalizer.as_mut().filter(|_| ran.is_ok()) {
                    system.packing.pack(canonicalizer.canonical(memory.state()), next);
                } else if ran.is_ok() {
                    next.iter_mut().zip(current.iter()).for_each(|(next, current)| *next = *current);
                    memory.written().for_each(|slot| system.packing.set(next, slot, memory.state()[slot]));
                }
                *missed_moves |= odometer.incomplete;
                let (choices, advanced) = (odometer.values(), memory.advanced());
                let ranks = canonicalizer.as_ref().map_or(&[][..], Canonicalizer::ranks);
                let flow =
                    visit(Move { instance, choices, next: ran.map(|()| &next[..]), advanced, ranks, after: memory });
                memory.undo();
                flow?;
                if !odometer.advance() {
                    break;
                }
            }
        }
        ControlFlow::Continue(())
    }
}
