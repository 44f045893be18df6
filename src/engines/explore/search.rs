//! The breadth-first search.
//!
//! Threads expand a batch of one level in chunks, against a store that nobody is writing to. What they did not find
//! in it is then added in the order of the chunks. So states get the numbers that one thread would give them.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::edges::Edges;
use super::harvest::{BATCH, Harvest, Workers, endless_choice};
use super::targets::Targets;
use super::{Exploration, Finding, Origin, Query, StateId, starts};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::semantics::concrete::Halt;

/// The states that are equally far from a start.
#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Level {
    pub depth: usize,
    /// The first state that is farther.
    pub end: StateId,
}

/// Called between batches while no violation is in sight, with the level of the next.
pub type Pause<'a> = &'a mut dyn FnMut(&Exploration, Level);

/// What lasts from level to level.
struct Search<'a> {
    workers: Workers<'a>,
    targets: Targets<'a>,
    query: &'a Query<'a>,
    budget: &'a Budget,
}

impl Exploration<'_> {
    /// Ends early without an error if the budget does.
    pub(super) fn search(&mut self, query: &Query, budget: &Budget) -> Result<()> {
        let started = self.start(query, budget, |_| true);
        let ended = started.and_then(|()| self.expand_levels(self.first_level(), query, budget, &mut |_, _| {}));
        self.end(ended)
    }

    /// Stores the initial states that it `owns`.
    pub(super) fn start(&mut self, query: &Query, budget: &Budget, owns: impl Fn(&[u64]) -> bool) -> Result<(), Stop> {
        let seeded = self.seed(query, budget, owns);
        self.store.commit();
        self.initial = self.store.len();
        seeded
    }

    pub(super) fn first_level(&self) -> Level {
        Level { depth: 0, end: self.initial }
    }

    pub(super) fn end(&mut self, ended: Result<(), Stop>) -> Result<()> {
        self.stopped = ended.err().or(self.stopped.take());
        match self.initial == 0 && self.finding.is_none() && self.stopped.is_none() {
            true => Err(self.model().no_initial_state()),
            false => Ok(()),
        }
    }

    pub(super) fn too_many_states(&self, query: &Query) -> Stop {
        let most = query.most_states.unwrap_or(usize::MAX).min(self.store.len());
        Stop::GaveUp(format!("there are more than {most} states"))
    }

    fn seed(&mut self, query: &Query, budget: &Budget, owns: impl Fn(&[u64]) -> bool) -> Result<(), Stop> {
        let system = Arc::clone(&self.system);
        let visit = |start: starts::Start| {
            let stored = match start.state.map(|state| system.key(state)) {
                Ok(key) if !owns(&key) || self.store.add(&key, query.most_states.unwrap_or(usize::MAX)) => Ok(()),
                Ok(_) => Err(self.too_many_states(query)),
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

    /// Goes on in `level`.
    pub(super) fn expand_levels(
        &mut self,
        mut level: Level,
        query: &Query,
        budget: &Budget,
        pause: Pause,
    ) -> Result<(), Stop> {
        let system = Arc::clone(&self.system);
        let targets = Targets::new(&system, self.targets.clone());
        let search = Search { workers: Workers::new(&system), targets, query, budget };
        while self.expanded < self.store.len() && (self.finding.is_none() || query.exhaustive) {
            // A failing move makes a trace one step longer than a bad state of its level does.
            let mut bad_move = None;
            let expanded = self.expand_level(level, &mut bad_move, &search, pause);
            self.finding = self.finding.take().or(bad_move);
            expanded?;
            level = self.level_after(level);
            if self.finding.is_none() && self.stopped.is_none() {
                self.cleared_levels = level.depth;
            }
            if self.finding.is_none() {
                query.allows_level(level.depth)?;
            }
        }
        Ok(())
    }

    fn level_after(&self, level: Level) -> Level {
        Level { depth: level.depth + 1, end: self.store.len() }
    }

    fn expand_level(
        &mut self,
        level: Level,
        bad_move: &mut Option<Finding>,
        search: &Search,
        pause: Pause,
    ) -> Result<(), Stop> {
        let (end, Search { workers, targets, query, budget }) = (level.end, search);
        while self.expanded < end && (self.finding.is_none() || query.exhaustive) {
            let batch = self.expanded..end.min(self.expanded + BATCH);
            // The edges are needed only at the end, so a violation comes first when memory is short.
            if budget.check_memory(self.memory() / 8 * 9).is_err() {
                self.edges = Edges::default();
            }
            let tests_starvation = self.deadlock.is_some() && !self.targets.is_empty();
            let surveyed = Some(targets).filter(|_| tests_starvation && self.edges.len() == batch.start);
            let harvests = self.harvest(batch.clone(), workers, surveyed, query, budget)?;
            let mut stored = Ok(());
            for mut harvest in harvests {
                *bad_move = bad_move.take().or(harvest.bad_move.take());
                self.count(&mut harvest);
                if stored.is_ok() && (query.exhaustive || self.finding.is_none() && bad_move.is_none()) {
                    stored = self.keep(&harvest, search);
                }
            }
            self.store.commit();
            self.store.fit_if_due(budget);
            (self.expanded, self.depth) = (batch.end, level.depth + usize::from(self.store.len() > end));
            if bad_move.is_none() || query.exhaustive {
                stored?;
            }
            query.on_progress.inspect(|report| report(self.counts()));
            if self.finding.is_none() && bad_move.is_none() {
                pause(self, if self.expanded < end { level } else { self.level_after(level) });
            }
        }
        Ok(())
    }

    pub(super) fn count(&mut self, harvest: &mut Harvest) {
        self.transitions += harvest.transitions;
        self.deadlocks.append(&mut harvest.deadlocks);
        self.fired.union_with(&harvest.fired);
        self.finding = self.finding.take().or(harvest.bad_state.take());
        self.stopped = self.stopped.take().or(harvest.gap.take());
    }

    fn keep(&mut self, harvest: &Harvest, search: &Search) -> Result<(), Stop> {
        if !harvest.unseen.is_empty() {
            self.origins.push(Origin { first_child: self.store.len() as u32, first_parent: harvest.first as u32 });
        }
        let most = search.query.most_states.unwrap_or(usize::MAX);
        let ids = self.store.add_unseen(&harvest.unseen, most).ok_or_else(|| self.too_many_states(search.query))?;
        harvest.survey.iter().for_each(|survey| self.edges.record(survey, &ids, &search.targets));
        Ok(())
    }
}
