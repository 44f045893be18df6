//! What must stay possible in a protocol that starves nobody.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Query;
use super::system::System;
use crate::lang::model::{Header, Model, PathPart, SlotId};
use crate::semantics::concrete::{Halt, Memory, Predicate};
use crate::semantics::fairness::Goal;
use crate::semantics::symmetry::{Permutation, Placement};

/// Something that can be reached from every reachable state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// One of [`Model::progress`] is met for these arguments.
    Declared(usize, Vec<i64>),
    /// The queue that starts at this slot is empty.
    Empty(SlotId),
    /// The stream that starts at this slot is popped.
    Advance(SlotId),
}

impl Target {
    /// Those that a query looks at, in the order of the variants.
    pub(super) fn of(model: &Model, query: &Query) -> Vec<Target> {
        let goals = if query.tests_progress() { Goal::all(model) } else { Vec::new() };
        let declared = goals.into_iter().map(|goal| Target::Declared(goal.progress, goal.arguments));
        if query.deadlock.is_none() {
            return declared.collect();
        }
        // A queue inside a message or an option is data, and a ghost's queue is a record: neither has to drain.
        let is_real = |&slot: &SlotId| !model.vars[model.slots[slot].var].ghost;
        let queues = model.slots.iter().positions(|slot| {
            slot.path.last() == Some(&PathPart::Entry(0)) && slot.parent.is_none() && slot.stream().is_none()
        });
        let streams = model.streams().into_iter().filter(is_real).map(Target::Advance);
        declared.chain(queues.filter(is_real).map(Target::Empty)).chain(streams).collect()
    }

    pub(super) fn permuted(self, model: &Model, placements: &[Placement], permutation: &Permutation) -> Target {
        match self {
            Target::Declared(id, arguments) => {
                Target::Declared(id, permutation.arguments(model, &model.progress[id].parameters, &arguments))
            }
            Target::Empty(slot) => Target::Empty(permutation.slot(slot, &placements[slot])),
            Target::Advance(slot) => Target::Advance(permutation.slot(slot, &placements[slot])),
        }
    }

    /// The declaration with its arguments, or the queue or the stream.
    pub fn subject(&self, model: &Model) -> String {
        self.written(model, |header| header.name.clone())
    }

    /// [`Self::subject`] with the declaration's label, if it has one.
    pub fn title(&self, model: &Model) -> String {
        self.written(model, Header::title)
    }

    fn written(&self, model: &Model, name: fn(&Header) -> String) -> String {
        let (slot, path) = match *self {
            Target::Declared(progress, ref arguments) => {
                return Goal { progress, arguments: arguments.clone() }.written(model, name);
            }
            Target::Empty(slot) => (slot, model.slots[slot].path.split_last().map(|(_, queue)| queue)),
            Target::Advance(slot) => (slot, model.slots[slot].stream()),
        };
        model.path_name(model.slots[slot].var, path.unwrap_or_default(), |ty, value| model.types.tag_name(ty, value))
    }
}

/// The targets of a search, by their positions.
pub(super) struct Targets<'s> {
    system: &'s System<'s>,
    pub list: Vec<Target>,
    positions: FxHashMap<Target, usize>,
    /// The conditions of the declared targets, which come first.
    conditions: Vec<Predicate>,
    /// Present if some permutation maps a target to another.
    placements: Option<Vec<Placement>>,
}

impl<'s> Targets<'s> {
    pub fn new(system: &'s System<'s>, list: Vec<Target>) -> Self {
        let model = system.interpreter.model;
        let conditions = list.iter().map_while(|target| {
            let &Target::Declared(progress, ref arguments) = target else { return None };
            Some(Goal { progress, arguments: arguments.clone() }.compile(model))
        });
        let placements = system.group.as_ref().filter(|_| !list.is_empty()).and_then(|group| {
            let placements = Placement::of_state(model);
            let moves = |by| list.iter().any(|target| target.clone().permuted(model, &placements, by) != *target);
            group.generators().iter().any(moves).then_some(placements)
        });
        let (positions, conditions) = (list.iter().cloned().zip(0..).collect(), conditions.collect());
        Targets { system, list, positions, conditions, placements }
    }

    /// Whether a state meets the target at once.
    pub fn is_met(&self, position: usize, state: &mut Memory) -> Result<bool, Halt> {
        match self.list[position] {
            Target::Declared(..) => self.conditions[position].holds(state),
            Target::Empty(slot) => Ok(state.state()[slot] == self.system.interpreter.model.slots[slot].domain.low),
            Target::Advance(_) => Ok(false),
        }
    }

    pub fn position(&self, target: &Target) -> Option<usize> {
        self.positions.get(target).copied()
    }

    pub fn are_renamed(&self) -> bool {
        self.placements.is_some()
    }

    /// What each target becomes when a state is renamed.
    pub fn renaming(&self, ranks: &[u8]) -> Vec<usize> {
        let (Some(group), Some(placements)) = (&self.system.group, &self.placements) else {
            return (0..self.list.len()).collect();
        };
        let (model, permutations) = (self.system.interpreter.model, group.permutations(ranks));
        let image = |target: &Target| {
            permutations.iter().fold(target.clone(), |target, next| target.permuted(model, placements, next))
        };
        self.list.iter().map(|target| self.positions[&image(target)]).collect()
    }
}
