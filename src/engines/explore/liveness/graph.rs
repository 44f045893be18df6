//! The moves between the stored states, at eight bytes each, and the goals that each state meets.

use std::ops::{ControlFlow, Range};

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Allowance;
use super::messages::Messages;
use super::renamer::{ActionId, Renamer, Renaming};
use crate::base::budget::Stop;
use crate::base::error::{Error, Result};
use crate::engines::explore::cursor::Cursor;
use crate::engines::explore::{Exploration, StateId};
use crate::semantics::concrete::Predicate;
use crate::semantics::fairness::Goal;

/// States that one thread surveys in one go, and that all do between two merges.
const CHUNK: usize = 256;
const BATCH: usize = 32 * CHUNK;

#[derive(Clone, Copy)]
pub struct Edge {
    pub to: u32,
    /// A position in [`Graph::labels`].
    pub label: u32,
}

#[derive(Clone, Copy)]
pub struct Label {
    /// `None` for a rule without fairness.
    pub action: Option<ActionId>,
    /// Turns the successor into the state that is stored.
    pub renaming: Renaming,
}

/// A state that meets every goal is on no cycle of interest, and is given no edges.
pub struct Graph {
    /// For each state, and one more, the position of its first edge.
    offsets: Vec<u32>,
    edges: Vec<Edge>,
    pub labels: Vec<Label>,
    goals: usize,
    /// For each state, a bit for each goal.
    met: FixedBitSet,
}

/// What tells labels apart: the instance, the number of ranks, the ranks, and for a fair rule the slots of its messages.
type Key = [i64];

/// Some consecutive states.
#[derive(Default)]
struct Survey {
    /// Positions in [`Graph::met`].
    met: Vec<usize>,
    /// For each state, the number of its moves.
    degrees: Vec<usize>,
    /// The successor, and the move's part of `keys`.
    moves: Vec<(u32, Range<usize>)>,
    keys: Vec<i64>,
}

struct Surveyor<'e> {
    exploration: &'e Exploration<'e>,
    conditions: Vec<Predicate>,
    messages: Messages<'e>,
    /// For each instance.
    is_fair: Vec<bool>,
}

impl Graph {
    pub fn of(
        exploration: &Exploration,
        goals: &IndexSet<Goal>,
        renamer: &mut Renamer,
        allowance: Allowance,
    ) -> Result<Graph> {
        let (model, states, transitions) = (exploration.model(), exploration.len(), exploration.transitions);
        if u32::try_from(transitions).is_err() {
            return Err(Stop::GaveUp("there are too many transitions to look for fair cycles".into()).into());
        }
        let allowance = allowance.take(states * 4 + states * goals.len() / 8 + transitions * size_of::<Edge>())?;
        let surveyor = Surveyor {
            exploration,
            conditions: goals.iter().map(|goal| goal.compile(model)).collect(),
            messages: Messages::new(model),
            is_fair: (0..model.instances.len()).map(|instance| renamer.is_fair(instance)).collect(),
        };
        let mut graph = Graph {
            offsets: Vec::with_capacity(states + 1),
            edges: Vec::with_capacity(transitions),
            labels: Vec::new(),
            goals: goals.len(),
            met: FixedBitSet::with_capacity(states * goals.len()),
        };
        let (mut known, mut key_bytes) = (FxHashMap::<Box<Key>, u32>::default(), 0);
        for start in (0..states).step_by(BATCH) {
            let end = states.min(start + BATCH);
            let chunk = |cursor: &mut Cursor, first: StateId| {
                allowance.budget.check()?;
                surveyor.survey(cursor, first..end.min(first + CHUNK))
            };
            let firsts = (start..end).into_par_iter().step_by(CHUNK);
            let surveys: Vec<_> = firsts.map_init(|| Cursor::new(&exploration.system), chunk).collect::<Result<_>>()?;
            for survey in surveys {
                graph.add(&survey, |from, key, labels| {
                    known.get(key).copied().unwrap_or_else(|| {
                        known.insert(key.into(), labels.len() as u32);
                        key_bytes += 64 + size_of_val(key);
                        labels.push(label(key, &exploration.state(from), renamer));
                        labels.len() as u32 - 1
                    })
                });
            }
            allowance.take(key_bytes + renamer.memory())?;
        }
        graph.offsets.push(graph.edges.len() as u32);
        Ok(graph)
    }

    /// `number` gives the position of a move's label, which it adds if that is new.
    fn add(&mut self, survey: &Survey, mut number: impl FnMut(StateId, &Key, &mut Vec<Label>) -> u32) {
        self.met.extend(survey.met.iter().copied());
        let mut moves = survey.moves.iter();
        for &degree in &survey.degrees {
            let from = self.offsets.len();
            self.offsets.push(self.edges.len() as u32);
            for (to, key) in moves.by_ref().take(degree) {
                self.edges.push(Edge { to: *to, label: number(from, &survey.keys[key.clone()], &mut self.labels) });
            }
        }
    }

    pub fn states(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn edges(&self, from: StateId) -> &[Edge] {
        &self.edges[self.offsets[from] as usize..self.offsets[from + 1] as usize]
    }

    pub fn meets(&self, state: StateId, goal: usize) -> bool {
        self.met[state * self.goals + goal]
    }

    pub fn memory(&self) -> usize {
        size_of_val(&self.offsets[..])
            + size_of_val(&self.edges[..])
            + size_of_val(&self.labels[..])
            + self.met.len() / 8
    }
}

fn label(key: &Key, from: &[i64], renamer: &mut Renamer) -> Label {
    let ranks: Vec<u8> = key[2..][..key[1] as usize].iter().map(|&rank| rank as u8).collect();
    Label { action: renamer.action(key[0] as usize, from), renaming: renamer.renaming(&ranks) }
}

impl Surveyor<'_> {
    fn survey(&self, cursor: &mut Cursor, chunk: Range<StateId>) -> Result<Survey> {
        let (store, mut survey, mut state) = (&self.exploration.store, Survey::default(), Vec::new());
        for id in chunk {
            cursor.load(store, id);
            let (met_before, moves_before) = (survey.met.len(), survey.moves.len());
            for (goal, condition) in self.conditions.iter().enumerate() {
                survey.met.extend(condition.holds(&mut cursor.memory)?.then_some(id * self.conditions.len() + goal));
            }
            if survey.met.len() - met_before < self.conditions.len() {
                cursor.memory.state().clone_into(&mut state);
                self.add_moves(cursor, &state, &mut survey)?;
            }
            survey.degrees.push(survey.moves.len() - moves_before);
        }
        Ok(survey)
    }

    fn add_moves(&self, cursor: &mut Cursor, state: &[i64], Survey { moves, keys, .. }: &mut Survey) -> Result<()> {
        let flow = cursor.for_each_move(|step| {
            let Some(to) = step.next.ok().and_then(|next| self.exploration.store.find(next)) else {
                return ControlFlow::Break(Error::Internal("a move leaves the states of a complete search".into()));
            };
            let start = keys.len();
            keys.extend([step.instance as i64, step.ranks.len() as i64]);
            keys.extend(step.ranks.iter().map(|&rank| i64::from(rank)));
            if self.is_fair[step.instance] {
                self.messages.read(step.instance, state, keys);
            }
            moves.push((to as u32, start..keys.len()));
            ControlFlow::Continue(())
        });
        flow.break_value().map_or(Ok(()), Err)
    }
}
