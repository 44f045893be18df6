//! The breadth-first search.
//!
//! Threads expand a batch of one level in chunks, against a store that nobody is writing to. What they did not find
//! in it is then added in the order of the chunks. So states get the numbers that one thread would give them.

use std::ops::{ControlFlow, Range};

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use super::system::Cursor;
use super::{Deadlock, Exploration, Finding, Origin, Query, StateId, starts};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::semantics::concrete::Halt;

/// States that one thread expands in one go. A state's parent is found again by expanding this many.
pub const CHUNK: usize = 64;
pub const BATCH: usize = 256 * CHUNK;
/// Moves between looks at the budget.
const POLL: usize = 1 << 14;

fn endless_choice() -> Stop {
    Stop::GaveUp("a free choice or an initial value that matters has no end of values".into())
}

/// What came of expanding one chunk.
#[derive(Default)]
struct Harvest {
    first: StateId,
    /// Successors that were not in the store, end to end.
    unseen: Vec<u64>,
    transitions: usize,
    deadlocks: Vec<u32>,
    fired: FixedBitSet,
    /// The first state that is wrong in itself, and the first with a move that fails a check.
    bad_state: Option<Finding>,
    bad_move: Option<Finding>,
    gap: Option<Stop>,
}

impl Exploration<'_> {
    /// Ends early without an error if the budget does.
    pub(super) fn search(&mut self, query: &Query, budget: &Budget) -> Result<()> {
        let slots = &self.system.relevance.slots;
        self.slots = slots.iter().copied().filter(|&slot| self.model().slots[slot].domain.size() > 1).collect();
        let seeded = self.seed(query, budget);
        self.store.commit();
        self.initial = self.store.len();
        if let Err(stop) = seeded.and_then(|()| self.expand_levels(query, budget)) {
            self.stopped = Some(stop);
        }
        match self.initial == 0 && self.finding.is_none() && self.stopped.is_none() {
            true => Err(self.model().no_initial_state()),
            false => Ok(()),
        }
    }

    fn add(&mut self, packed: &[u64], query: &Query) -> Result<(), Stop> {
        let added = self.store.add(packed, query.most_states.unwrap_or(usize::MAX));
        added.then_some(()).ok_or_else(|| Stop::GaveUp(format!("there are more than {} states", self.store.len())))
    }

    fn seed(&mut self, query: &Query, budget: &Budget) -> Result<(), Stop> {
        let system = std::sync::Arc::clone(&self.system);
        let visit = |start: starts::Start| {
            let stored = match start.state.map(|state| system.key(state)) {
                Ok(key) if self.store.find(&key).is_some() => Ok(()),
                Ok(key) => self.add(&key, query),
                Err(Halt::Overflow) => {
                    self.stopped = Some(Stop::overflow());
                    Ok(())
                }
                Err(Halt::Fault(_)) => {
                    let (start, choices, from) = (start.start, start.choices.to_vec(), start.from.to_vec());
                    self.finding.get_or_insert(Finding::FaultyStart { start, choices, from });
                    Ok(())
                }
            };
            if self.store.len().is_multiple_of(BATCH) {
                self.store.commit();
            }
            match stored.and_then(|()| budget.check_memory(self.memory())) {
                Ok(()) if self.finding.is_none() || query.exhaustive => ControlFlow::Continue(()),
                end => ControlFlow::Break(end),
            }
        };
        match starts::enumerate(&system, budget, visit)? {
            ControlFlow::Continue(true) => self.stopped = Some(endless_choice()),
            ControlFlow::Continue(false) => {}
            ControlFlow::Break(end) => end?,
        }
        Ok(())
    }

    fn expand_levels(&mut self, query: &Query, budget: &Budget) -> Result<(), Stop> {
        let mut level = 0;
        while self.expanded < self.store.len() && (self.finding.is_none() || query.exhaustive) {
            // A failing move makes a trace one step longer than a bad state of its level does.
            let mut bad_move = None;
            let expanded = self.expand_level(level, &mut bad_move, query, budget);
            self.finding = self.finding.take().or(bad_move);
            expanded?;
            level += 1;
        }
        Ok(())
    }

    fn expand_level(
        &mut self,
        level: usize,
        bad_move: &mut Option<Finding>,
        query: &Query,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let end = self.store.len();
        while self.expanded < end && (self.finding.is_none() || query.exhaustive) {
            let batch = self.expanded..end.min(self.expanded + BATCH);
            let harvests = self.harvest_batch(batch.clone(), query, budget)?;
            let mut stored = Ok(());
            for mut harvest in harvests {
                *bad_move = bad_move.take().or(harvest.bad_move.take());
                self.count(&mut harvest);
                if stored.is_ok() && (query.exhaustive || self.finding.is_none() && bad_move.is_none()) {
                    stored = self.keep(&harvest, query);
                }
            }
            self.store.commit();
            (self.expanded, self.depth) = (batch.end, level + usize::from(self.store.len() > end));
            if bad_move.is_none() || query.exhaustive {
                stored?;
            }
            query.on_progress.inspect(|report| report(self.counts()));
        }
        Ok(())
    }

    fn count(&mut self, harvest: &mut Harvest) {
        self.transitions += harvest.transitions;
        self.deadlocks.append(&mut harvest.deadlocks);
        self.fired.union_with(&harvest.fired);
        self.finding = self.finding.take().or(harvest.bad_state.take());
        self.stopped = self.stopped.take().or(harvest.gap.take());
    }

    fn keep(&mut self, harvest: &Harvest, query: &Query) -> Result<(), Stop> {
        if !harvest.unseen.is_empty() {
            self.origins.push(Origin { first_child: self.store.len() as u32, first_parent: harvest.first as u32 });
        }
        harvest.unseen.chunks_exact(self.system.packing.words).try_for_each(|packed| self.add(packed, query))
    }

    fn harvest_batch(&self, batch: Range<StateId>, query: &Query, budget: &Budget) -> Result<Vec<Harvest>, Stop> {
        let held = std::sync::atomic::AtomicUsize::new(self.memory());
        let spend = |bytes: usize| {
            budget.check_memory(held.fetch_add(bytes, std::sync::atomic::Ordering::Relaxed) + bytes)?;
            budget.check()
        };
        let chunk = |cursor: &mut Cursor, first: StateId| {
            self.harvest(cursor, first..batch.end.min(first + CHUNK), query, &spend)
        };
        if batch.len() <= CHUNK {
            return Ok(vec![chunk(&mut Cursor::new(&self.system), batch.start)?]);
        }
        let firsts = batch.clone().into_par_iter().step_by(CHUNK).with_max_len(4);
        firsts.map_init(|| Cursor::new(&self.system), chunk).collect()
    }

    /// `spend` is told of each further amount of memory held, and fails when the budget has run out.
    fn harvest(
        &self,
        cursor: &mut Cursor,
        chunk: Range<StateId>,
        query: &Query,
        spend: &impl Fn(usize) -> Result<(), Stop>,
    ) -> Result<Harvest, Stop> {
        let model = self.model();
        let fired = FixedBitSet::with_capacity(model.rules.len());
        let mut harvest = Harvest { first: chunk.start, fired, ..Harvest::default() };
        let mut successors = Vec::with_capacity(chunk.len() * 8);
        let sift = |successors: &mut Vec<u64>, unseen: &mut Vec<u64>| {
            let before = unseen.len();
            self.store.sift(successors, unseen);
            successors.clear();
            spend(size_of_val(&unseen[before..]))
        };
        for id in chunk {
            cursor.load(&self.store, id);
            self.test_goals(cursor, id, &mut harvest);
            let before = harvest.transitions;
            let mut only_stutters = query.deadlock == Some(Deadlock::Stuttering);
            let flow = cursor.for_each_move(|step| {
                harvest.transitions += 1;
                only_stutters = only_stutters && self.system.stutters(&step);
                harvest.fired.insert(model.instances[step.instance].rule);
                match step.next {
                    Ok(next) => successors.extend(next.iter().copied()),
                    Err(Halt::Overflow) => harvest.gap = Some(Stop::overflow()),
                    Err(Halt::Fault(_)) => _ = harvest.bad_move.get_or_insert(Finding::FaultyMove(id)),
                }
                if !harvest.transitions.is_multiple_of(POLL) {
                    return ControlFlow::Continue(());
                }
                sift(&mut successors, &mut harvest.unseen).map_or_else(ControlFlow::Break, ControlFlow::Continue)
            });
            flow.break_value().map_or(Ok(()), Err)?;
            if harvest.transitions == before
                || only_stutters && !cursor.missed_moves && !self.has_move_taken_back(id, query)
            {
                harvest.deadlocks.push(id as u32);
                if query.deadlock.is_some() {
                    harvest.bad_state.get_or_insert(Finding::Deadlock(id));
                }
            }
        }
        if cursor.missed_moves {
            harvest.gap = Some(endless_choice());
        }
        sift(&mut successors, &mut harvest.unseen).map(|()| harvest)
    }

    fn test_goals(&self, cursor: &mut Cursor, id: StateId, harvest: &mut Harvest) {
        for &goal in &self.goals {
            match self.system.interpreter.conjunct(goal).holds(&mut cursor.memory) {
                Ok(true) => {}
                Ok(false) => _ = harvest.bad_state.get_or_insert(Finding::FalseGoal(id)),
                Err(_) => harvest.gap = Some(Stop::overflow()),
            }
        }
    }
}
