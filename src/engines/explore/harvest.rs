//! Expanding a batch of states on all threads, against a store that nobody is writing to.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use super::cursor::Cursor;
use super::edges::Survey;
use super::store::{Lookups, Store, Unseen};
use super::system::System;
use super::targets::Targets;
use super::wire::Post;
use super::{Deadlock, Exploration, Finding, Query, StateId};
use crate::base::budget::{Budget, Stop};
use crate::semantics::concrete::Halt;

/// States that one thread expands in one go. A state's parent is found again by expanding this many.
pub const CHUNK: usize = 64;
pub const BATCH: usize = 256 * CHUNK;

pub fn endless_choice() -> Stop {
    Stop::GaveUp("a free choice or an initial value that matters has no end of values".into())
}

/// What came of expanding one chunk.
#[derive(Default)]
pub struct Harvest {
    pub first: StateId,
    /// Successors that were not in the store.
    pub unseen: Unseen,
    /// In a shared search, all successors are here instead.
    pub post: Option<Post>,
    pub survey: Option<Survey>,
    pub transitions: usize,
    pub deadlocks: Vec<u32>,
    pub fired: FixedBitSet,
    /// The first state that is wrong in itself, and the first with a move that fails a check.
    pub bad_state: Option<Finding>,
    pub bad_move: Option<Finding>,
    pub gap: Option<Stop>,
    /// The bytes that the budget has been told of.
    counted: usize,
}

struct Worker<'s> {
    cursor: Cursor<'s>,
    lookups: Lookups,
}

/// The threads' cursors, which last from batch to batch for the sake of what they remember.
pub struct Workers<'s> {
    system: &'s System<'s>,
    idle: Mutex<Vec<Worker<'s>>>,
    /// Their number, if the search is shared.
    ranks: Option<usize>,
}

impl<'s> Workers<'s> {
    pub fn new(system: &'s System<'s>) -> Self {
        Workers { system, idle: Mutex::default(), ranks: None }
    }

    pub fn posting_to(self, ranks: usize) -> Self {
        Workers { ranks: Some(ranks), ..self }
    }

    /// A worker whose job fails is not used again.
    fn employ<T>(&self, job: impl FnOnce(&mut Worker<'s>) -> Result<T, Stop>) -> Result<T, Stop> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let worker = idle().pop();
        let mut worker =
            worker.unwrap_or_else(|| Worker { cursor: Cursor::new(self.system), lookups: Lookups::default() });
        job(&mut worker).inspect(|_| idle().push(worker))
    }
}

/// What the threads share while they expand one batch.
struct Job<'a> {
    exploration: &'a Exploration<'a>,
    query: &'a Query<'a>,
    surveyed: Option<&'a Targets<'a>>,
    ranks: Option<usize>,
    budget: &'a Budget,
    /// Bytes.
    held: AtomicUsize,
}

impl Exploration<'_> {
    /// One harvest for each chunk, in order. Each has a survey if there are targets to survey.
    pub(super) fn harvest(
        &self,
        batch: Range<StateId>,
        workers: &Workers,
        surveyed: Option<&Targets>,
        query: &Query,
        budget: &Budget,
    ) -> Result<Vec<Harvest>, Stop> {
        let job = Job { exploration: self, query, surveyed, ranks: workers.ranks, budget, held: self.memory().into() };
        let chunk = |first: StateId| workers.employ(|worker| job.expand(first..batch.end.min(first + CHUNK), worker));
        if batch.len() <= CHUNK {
            return Ok(vec![chunk(batch.start)?]);
        }
        batch.clone().into_par_iter().step_by(CHUNK).with_max_len(4).map(chunk).collect()
    }
}

impl Job<'_> {
    fn expand(&self, chunk: Range<StateId>, worker: &mut Worker) -> Result<Harvest, Stop> {
        let Exploration { store, .. } = self.exploration;
        let mut harvest = Harvest {
            first: chunk.start,
            fired: FixedBitSet::with_capacity(self.exploration.model().rules.len()),
            post: self.ranks.map(Post::new),
            survey: self.surveyed.map(|_| Survey::default()),
            ..Harvest::default()
        };
        for id in chunk {
            worker.cursor.load(store, id);
            self.test_goals(id, &mut worker.cursor, &mut harvest);
            if let (Some(targets), Some(survey)) = (self.surveyed, &mut harvest.survey) {
                survey.begin_state(targets, &mut worker.cursor.memory);
            }
            if self.follow_moves(id, worker, &mut harvest)? == Outlook::Stuck {
                harvest.deadlocks.push(id as u32);
                if self.query.deadlock.is_some() {
                    harvest.bad_state.get_or_insert(Finding::Deadlock(id));
                }
            }
            if worker.cursor.missed_moves {
                harvest.gap = Some(endless_choice());
            }
        }
        self.look_up(store, &mut worker.lookups, &mut harvest).map(|()| harvest)
    }

    fn test_goals(&self, id: StateId, cursor: &mut Cursor, harvest: &mut Harvest) {
        for &goal in &self.exploration.goals {
            match self.exploration.system.interpreter.conjunct(goal).holds(&mut cursor.memory) {
                Ok(true) => {}
                Ok(false) => _ = harvest.bad_state.get_or_insert(Finding::FalseGoal(id)),
                Err(_) => harvest.gap = Some(Stop::overflow()),
            }
        }
    }

    fn follow_moves(&self, id: StateId, worker: &mut Worker, harvest: &mut Harvest) -> Result<Outlook, Stop> {
        let (store, instances) = (&self.exploration.store, &self.exploration.model().instances);
        let (Worker { cursor, lookups }, before, mut only_stutters) = (worker, harvest.transitions, true);
        let flow = cursor.for_each_move(|step| {
            harvest.transitions += 1;
            harvest.fired.insert(instances[step.instance].rule);
            only_stutters &= step.stutters;
            match step.next {
                Ok(_) if step.stutters => {}
                Ok(next) if self.ranks.is_some() => harvest.post.iter_mut().for_each(|post| post.push(next)),
                Ok(next) => {
                    lookups.push(store, step.from, next);
                    if let (Some(targets), Some(survey)) = (self.surveyed, &mut harvest.survey) {
                        survey.add_move(targets, &step);
                    }
                }
                Err(Halt::Overflow) => harvest.gap = Some(Stop::overflow()),
                Err(Halt::Fault(_)) => _ = harvest.bad_move.get_or_insert(Finding::FaultyMove(id)),
            }
            match harvest.transitions.is_multiple_of(Lookups::BEST_AT_ONCE) {
                true => self.look_up(store, lookups, harvest).map_or_else(ControlFlow::Break, ControlFlow::Continue),
                false => ControlFlow::Continue(()),
            }
        });
        flow.break_value().map_or(Ok(()), Err)?;
        let stutters = self.query.deadlock == Some(Deadlock::Stuttering)
            && only_stutters
            && !cursor.missed_moves
            && !self.exploration.has_move_taken_back(id, self.query);
        Ok(if harvest.transitions == before || stutters { Outlook::Stuck } else { Outlook::GoesOn })
    }

    /// Fails when the budget has run out.
    fn look_up(&self, store: &Store, lookups: &mut Lookups, harvest: &mut Harvest) -> Result<(), Stop> {
        let Harvest { unseen, survey, .. } = harvest;
        lookups.resolve(store, unseen, |located| survey.iter_mut().for_each(|survey| survey.locate_move(located)))?;
        let bytes = harvest.memory() - harvest.counted;
        harvest.counted += bytes;
        self.budget.check_memory(self.held.fetch_add(bytes, Ordering::Relaxed) + bytes)?;
        self.budget.check()
    }
}

#[derive(PartialEq, Eq)]
enum Outlook {
    Stuck,
    GoesOn,
}

impl Harvest {
    fn memory(&self) -> usize {
        self.unseen.memory()
            + self.post.as_ref().map_or(0, Post::memory)
            + self.survey.as_ref().map_or(0, Survey::memory)
    }
}
