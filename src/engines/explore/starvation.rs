//! Whether every target can still be reached from every state, by spreading each backwards from where it is met.
//!
//! Under symmetry a move leads to a renamed state, so what is known there is renamed back on the way.

use std::collections::VecDeque;
use std::ops::{ControlFlow, Range};

use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::search::{BATCH, CHUNK};
use super::system::Cursor;
use super::{Exploration, StateId, Target};
use crate::base::budget::{Budget, Stop};
use crate::semantics::concrete::Predicate;
use crate::semantics::symmetry::{Canonicalizer, Placement};

/// A set of targets for each state, end to end.
struct Sets {
    bits: Vec<u64>,
    words: usize,
    /// The set of all targets.
    full: Vec<u64>,
}

fn contains(set: &[u64], target: usize) -> bool {
    set[target / 64] >> (target % 64) & 1 == 1
}

fn insert(set: &mut [u64], target: usize) {
    set[target / 64] |= 1 << (target % 64);
}

impl Sets {
    fn new(targets: usize) -> Sets {
        let mut full = vec![0; targets.div_ceil(64)];
        (0..targets).for_each(|target| insert(&mut full, target));
        Sets { bits: Vec::new(), words: full.len(), full }
    }

    fn of(&self, id: StateId) -> &[u64] {
        &self.bits[id * self.words..][..self.words]
    }

    fn is_full(&self, id: StateId) -> bool {
        self.of(id).iter().zip(&self.full).all(|(word, full)| word == full)
    }

    /// Adds to the set of `to` each target whose image is in the set of `from`, and says whether it grew.
    fn spread(&mut self, from: StateId, to: StateId, images: Option<&[usize]>) -> bool {
        let (words, mut grew) = (self.words, false);
        if let Some(images) = images.filter(|_| !self.is_full(from)) {
            for (target, &image) in images.iter().enumerate() {
                if !contains(self.of(to), target) && contains(self.of(from), image) {
                    insert(&mut self.bits[to * words..], target);
                    grew = true;
                }
            }
            return grew;
        }
        for word in 0..words {
            let new = self.bits[from * words + word] & !self.bits[to * words + word];
            self.bits[to * words + word] |= new;
            grew |= new != 0;
        }
        grew
    }
}

/// Some consecutive states: what they meet at once, and their moves.
#[derive(Default)]
struct Survey {
    met: Vec<u64>,
    /// From and to.
    moves: Vec<(u32, u32)>,
    /// For each move, the renaming of its successor.
    ranks: Vec<u8>,
}

/// The moves into each state, as linked lists.
#[derive(Default)]
struct Predecessors {
    latest: Vec<u32>,
    /// The state that a move comes from, and the previous move into the same state.
    moves: Vec<(u32, u32)>,
    /// Under symmetry, for each move a position in `renamings`.
    labels: Vec<u32>,
    /// What each target becomes.
    renamings: Vec<Vec<usize>>,
    known: FxHashMap<Vec<u8>, u32>,
}

const NO_MOVE: u32 = u32::MAX;

pub(super) struct Starvation<'e> {
    exploration: &'e Exploration<'e>,
    targets: &'e [Target],
    positions: FxHashMap<&'e Target, usize>,
    /// The conditions of the declared targets, which come first.
    conditions: Vec<Predicate>,
    placements: Vec<Placement>,
    reachable: Sets,
}

impl<'e> Starvation<'e> {
    /// The search must be complete.
    pub fn analyse(exploration: &'e Exploration<'e>, targets: &'e [Target], budget: &Budget) -> Result<Self, Stop> {
        let model = exploration.model();
        let conditions = targets.iter().map_while(|target| {
            let Target::Declared(id, arguments) = target else { return None };
            let progress = &model.progress[*id];
            Some(Predicate::compile(model, &progress.condition, &progress.parameters.locals, arguments))
        });
        let mut starvation = Starvation {
            exploration,
            targets,
            positions: targets.iter().zip(0..).collect(),
            conditions: conditions.collect(),
            placements: Placement::of_state(model),
            reachable: Sets::new(targets.len()),
        };
        let predecessors = starvation.survey_all(budget)?;
        starvation.spread(&predecessors, budget)?;
        Ok(starvation)
    }

    /// The nearest state from which some target cannot be reached.
    pub fn first_starved(&self) -> Option<StateId> {
        (0..self.exploration.len()).find(|&id| !self.reachable.is_full(id))
    }

    /// The targets that cannot be reached from `state`, which is stored as `id`.
    pub fn lost(&self, id: StateId, state: &[i64]) -> Vec<Target> {
        let mut canonicalizer = self.exploration.system.group.as_ref().map(Canonicalizer::new);
        canonicalizer.iter_mut().for_each(|canonicalizer| _ = canonicalizer.canonical(state));
        let images = self.renaming(canonicalizer.as_ref().map_or(&[], Canonicalizer::ranks));
        let lost = self.targets.iter().zip(images).filter(|(_, image)| !contains(self.reachable.of(id), *image));
        lost.map(|(target, _)| target.clone()).collect()
    }

    fn renaming(&self, ranks: &[u8]) -> Vec<usize> {
        let (model, group) = (self.exploration.model(), &self.exploration.system.group);
        let permutations = group.as_ref().map_or_else(Vec::new, |group| group.permutations(ranks));
        let image = |target: &Target| {
            permutations.iter().fold(target.clone(), |target, next| target.permuted(model, &self.placements, next))
        };
        self.targets.iter().map(|target| self.positions[&image(target)]).collect()
    }

    fn survey_all(&mut self, budget: &Budget) -> Result<Predecessors, Stop> {
        let exploration = self.exploration;
        let (states, transitions) = (exploration.len(), exploration.transitions);
        if transitions >= NO_MOVE as usize {
            return Err(Stop::GaveUp("there are too many transitions to check for starvation".into()));
        }
        let move_bytes = if exploration.system.group.is_some() { 12 } else { 8 };
        budget
            .check_memory(exploration.memory() + states * (8 + 8 * self.reachable.words) + transitions * move_bytes)?;
        let mut predecessors = Predecessors { latest: vec![NO_MOVE; states], ..Predecessors::default() };
        for start in (0..states).step_by(BATCH) {
            let end = states.min(start + BATCH);
            let chunk = |cursor: &mut Cursor, first: StateId| {
                budget.check().and_then(|()| self.survey(cursor, first..end.min(first + CHUNK)))
            };
            let firsts = (start..end).into_par_iter().step_by(CHUNK).with_max_len(4);
            let surveys: Vec<_> =
                firsts.map_init(|| Cursor::new(&exploration.system), chunk).collect::<Result<_, _>>()?;
            surveys.into_iter().for_each(|survey| self.record(survey, &mut predecessors));
        }
        Ok(predecessors)
    }

    fn survey(&self, cursor: &mut Cursor, chunk: Range<StateId>) -> Result<Survey, Stop> {
        let (store, slots, words) = (&self.exploration.store, &self.exploration.model().slots, self.reachable.words);
        let mut survey = Survey { met: vec![0; chunk.len() * words], ..Survey::default() };
        for (id, met) in chunk.zip(survey.met.chunks_exact_mut(words)) {
            cursor.load(store, id);
            for (position, target) in self.targets.iter().enumerate() {
                let holds = match *target {
                    Target::Declared(..) => self.conditions[position].holds(&mut cursor.memory),
                    Target::Empty(slot) => Ok(cursor.memory.state()[slot] == slots[slot].domain.low),
                    Target::Advance(_) => break,
                };
                if holds.map_err(|_| Stop::overflow())? {
                    insert(met, position);
                }
            }
            let _: ControlFlow<()> = cursor.for_each_move(|step| {
                let advanced = step.advanced.iter().filter_map(|&stream| self.positions.get(&Target::Advance(stream)));
                advanced.for_each(|&position| insert(met, position));
                if let Some(next) = step.next.ok().and_then(|next| store.find(next)) {
                    survey.moves.push((id as u32, next as u32));
                    survey.ranks.extend_from_slice(step.ranks);
                }
                ControlFlow::Continue(())
            });
        }
        Ok(survey)
    }

    fn record(&mut self, survey: Survey, predecessors: &mut Predecessors) {
        let Predecessors { latest, moves, labels, renamings, known } = predecessors;
        self.reachable.bits.extend(survey.met);
        for &(from, to) in &survey.moves {
            moves.push((from, std::mem::replace(&mut latest[to as usize], moves.len() as u32)));
        }
        if !survey.ranks.is_empty() {
            for ranks in survey.ranks.chunks_exact(survey.ranks.len() / survey.moves.len()) {
                labels.push(known.get(ranks).copied().unwrap_or_else(|| {
                    known.insert(ranks.to_vec(), renamings.len() as u32);
                    renamings.push(self.renaming(ranks));
                    renamings.len() as u32 - 1
                }));
            }
        }
    }

    fn spread(&mut self, predecessors: &Predecessors, budget: &Budget) -> Result<(), Stop> {
        let states = self.exploration.len();
        let (mut pending, mut is_pending) = (VecDeque::from_iter((0..states as u32).rev()), FixedBitSet::new());
        is_pending.grow(states);
        is_pending.insert_range(..);
        for round in 0usize.. {
            let Some(to) = pending.pop_front().map(|id| id as usize) else { break };
            if round.is_multiple_of(BATCH) {
                budget.check()?;
            }
            is_pending.remove(to);
            let mut position = predecessors.latest[to] as usize;
            while let Some(&(from, previous)) = predecessors.moves.get(position) {
                let images =
                    predecessors.labels.get(position).map(|&label| &predecessors.renamings[label as usize][..]);
                if self.reachable.spread(to, from as usize, images) && !is_pending.put(from as usize) {
                    pending.push_back(from);
                }
                position = previous as usize;
            }
        }
        Ok(())
    }
}
