//! Actions and renamings by number, and what the renamings do.

use std::hash::Hash;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::engines::explore::Exploration;
use crate::lang::model::{Fairness, InstanceId, Model, State};
use crate::semantics::fairness::{Action, Goal};
use crate::semantics::follow::arguments::Given;
use crate::semantics::symmetry::{Group, Permutation, Placement};

/// An action that has some fairness.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ActionId(u32);

/// A permutation of each index type that the search reduces by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Renaming(pub u32);

impl Renaming {
    pub const IDENTITY: Renaming = Renaming(0);
}

pub struct Renamer<'e> {
    model: &'e Model,
    group: Option<&'e Group<'e>>,
    fairness: Fairness,
    placements: Vec<Placement>,
    actions: IndexSet<Action, FxBuildHasher>,
    renamings: IndexSet<Vec<Permutation>, FxBuildHasher>,
    quotients: FxHashMap<(Renaming, Renaming), Renaming>,
    images: FxHashMap<(Renaming, ActionId), ActionId>,
}

/// All that can be reached from `first`, which comes first.
pub fn closure<T: Hash + Eq, I: IntoIterator<Item = T>>(first: T, mut next: impl FnMut(&T) -> I) -> Vec<T> {
    let (mut found, mut done) = (IndexSet::<T, FxBuildHasher>::from_iter([first]), 0);
    while let Some(more) = found.get_index(done).map(&mut next) {
        found.extend(more);
        done += 1;
    }
    found.into_iter().collect()
}

impl<'e> Renamer<'e> {
    pub fn new(exploration: &'e Exploration<'e>, fairness: Fairness) -> Self {
        let (model, types) = (exploration.model(), exploration.symmetry.iter().flat_map(|symmetry| &symmetry.types));
        let identity = types.map(|&ty| Permutation { ty, images: model.types.domain(ty).values().collect() });
        Renamer {
            model,
            group: exploration.system.group.as_ref(),
            fairness,
            placements: Placement::of_state(model),
            actions: IndexSet::default(),
            renamings: IndexSet::from_iter([identity.collect()]),
            quotients: FxHashMap::default(),
            images: FxHashMap::default(),
        }
    }

    /// An estimate, in bytes.
    pub fn memory(&self) -> usize {
        let renaming: usize = self.renamings[0].iter().map(|it| 48 + size_of_val(&it.images[..])).sum();
        self.actions.len() * 256
            + self.renamings.len() * (64 + renaming)
            + (self.quotients.len() + self.images.len()) * 32
    }

    pub fn is_fair(&self, instance: InstanceId) -> bool {
        self.model.fairness_of(self.model.instances[instance].rule, self.fairness) != Fairness::None
    }

    pub fn is_strong(&self, action: ActionId) -> bool {
        self.model.fairness_of(self.actions[action.0 as usize].rule, self.fairness) == Fairness::Strong
    }

    /// What an enabled instance does in a state, unless it has no fairness.
    pub fn action(&mut self, instance: InstanceId, state: &[i64]) -> Option<ActionId> {
        self.is_fair(instance).then(|| self.numbered_action(Action::of(self.model, instance, state)))
    }

    fn numbered_action(&mut self, action: Action) -> ActionId {
        ActionId(self.actions.insert_full(action).0 as u32)
    }

    /// The renaming that a move's ranks stand for.
    pub fn renaming(&mut self, ranks: &[u8]) -> Renaming {
        self.group.map_or(Renaming::IDENTITY, |group| self.numbered_renaming(group.permutations(ranks)))
    }

    fn numbered_renaming(&mut self, permutations: Vec<Permutation>) -> Renaming {
        Renaming(self.renamings.insert_full(permutations).0 as u32)
    }

    fn permutations(&self, renaming: Renaming) -> &[Permutation] {
        &self.renamings[renaming.0 as usize]
    }

    /// The renaming that undoes `undone`, and then does `done`.
    pub fn quotient(&mut self, done: Renaming, undone: Renaming) -> Renaming {
        if undone == Renaming::IDENTITY {
            return done;
        } else if let Some(&known) = self.quotients.get(&(done, undone)) {
            return known;
        }
        let each = self.permutations(done).iter().zip(self.permutations(undone)).map(|(done, undone)| {
            let pairs = undone.images.iter().zip(&done.images).sorted();
            Permutation { ty: done.ty, images: pairs.map(|(_, &image)| image).collect() }
        });
        let quotient = self.numbered_renaming(each.collect());
        self.quotients.insert((done, undone), quotient);
        quotient
    }

    pub fn inverse(&mut self, renaming: Renaming) -> Renaming {
        self.quotient(Renaming::IDENTITY, renaming)
    }

    pub fn image(&mut self, renaming: Renaming, action: ActionId) -> ActionId {
        if renaming == Renaming::IDENTITY {
            return action;
        } else if let Some(&known) = self.images.get(&(renaming, action)) {
            return known;
        }
        let mut image = self.actions[action.0 as usize].clone();
        for (argument, by) in (0..image.arguments.len()).cartesian_product(self.permutations(renaming)) {
            if let Given::Value { ty, slots } = &mut image.arguments[argument] {
                *slots = by.value(self.model, *ty, slots);
            }
        }
        let image = self.numbered_action(image);
        self.images.insert((renaming, action), image);
        image
    }

    pub fn goal(&self, renaming: Renaming, goal: &Goal) -> Goal {
        self.permutations(renaming).iter().fold(goal.clone(), |goal, by| self.permuted_goal(by, &goal))
    }

    fn permuted_goal(&self, by: &Permutation, goal: &Goal) -> Goal {
        let parameters = &self.model.progress[goal.progress].parameters;
        Goal { progress: goal.progress, arguments: by.arguments(self.model, parameters, &goal.arguments) }
    }

    pub fn state(&self, renaming: Renaming, state: &[i64]) -> State {
        let permutations = self.permutations(renaming).iter();
        permutations.fold(state.to_vec(), |state, by| by.state(self.model, &self.placements, &state))
    }

    /// The classes of goals that renamings turn into one another.
    pub fn orbits(&self, goals: &IndexSet<Goal>) -> Vec<IndexSet<Goal>> {
        let (generators, mut orbits) = (self.group.map_or_else(Vec::new, Group::generators), Vec::new());
        let mut left: IndexSet<&Goal> = goals.iter().collect();
        for goal in goals {
            if left.contains(goal) {
                let images = |goal: &Goal| generators.iter().map(|by| self.permuted_goal(by, goal)).collect_vec();
                let orbit = closure(goal.clone(), images);
                orbit.iter().for_each(|member| _ = left.swap_remove(member));
                orbits.push(orbit.into_iter().collect());
            }
        }
        orbits
    }
}
