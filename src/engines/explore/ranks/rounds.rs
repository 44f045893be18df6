//! One rank's part in the search. In a round it expands a batch, swaps successors with the others, and hears how they
//! stand. What comes next is decided from those reports alone, so that all ranks decide alike.

use std::sync::Arc;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::path::Arrival;
use super::team::Team;
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::engines::explore::counts::Elsewhere;
use crate::engines::explore::harvest::{CHUNK, Harvest, Workers};
use crate::engines::explore::{Counts, Exploration, Finding, Query, StateId, wire};

/// The states that a rank expands in one round.
const ROUND: usize = 64 * CHUNK;

pub struct Share<'a, 'm> {
    pub team: &'a Team,
    pub own: &'a mut Exploration<'m>,
    pub query: &'a Query<'a>,
    pub budget: &'a Budget,
    /// The states before this one are in the current level or an earlier one.
    level_end: StateId,
    /// It waits until the level is over, since a bad state in the same level has a shorter trace.
    bad_move: Option<Finding>,
    /// Why this rank cannot go on.
    halt: Option<Stop>,
    pub arrivals: Vec<Arrival>,
}

/// How one rank stands after a round.
#[derive(Serialize, Deserialize)]
struct Standing {
    counts: Counts,
    expanded: usize,
    level_end: usize,
    has_finding: bool,
    has_bad_move: bool,
    halt: Option<Stop>,
}

struct Standings(Vec<Standing>);

impl Standings {
    fn first(&self, wanted: impl Fn(&Standing) -> bool) -> Option<usize> {
        self.0.iter().position(wanted)
    }

    fn any(&self, wanted: impl Fn(&Standing) -> bool) -> bool {
        self.0.iter().any(wanted)
    }

    fn sum(&self, part: impl Fn(&Standing) -> usize) -> usize {
        self.0.iter().map(part).sum()
    }

    fn counts(&self) -> Counts {
        Counts {
            states: self.sum(|rank| rank.counts.states),
            transitions: self.sum(|rank| rank.counts.transitions),
            depth: self.0.iter().map(|rank| rank.counts.depth).max().unwrap_or(0),
            deadlocks: self.sum(|rank| rank.counts.deadlocks),
        }
    }

    /// The rank with the violation whose trace is shortest.
    fn finder(&self) -> Option<usize> {
        self.first(|rank| rank.has_finding).or_else(|| self.first(|rank| rank.has_bad_move))
    }

    fn halt(&self, most_states: Option<usize>) -> Option<Stop> {
        let excess = most_states.filter(|&most| self.counts().states > most && self.finder().is_none());
        let halts = self.0.iter().filter_map(|rank| rank.halt.clone());
        most_telling(halts.chain(excess.map(|most| Stop::GaveUp(format!("there are more than {most} states")))))
    }
}

fn most_telling(stops: impl Iterator<Item = Stop>) -> Option<Stop> {
    stops.min_by_key(|stop| *stop != Stop::Interrupted)
}

impl<'a, 'm> Share<'a, 'm> {
    pub fn new(team: &'a Team, own: &'a mut Exploration<'m>, query: &'a Query<'a>, budget: &'a Budget) -> Self {
        Share { team, own, query, budget, level_end: 0, bad_move: None, halt: None, arrivals: Vec::new() }
    }

    pub fn search(mut self) -> Result<()> {
        let (rank, ranks) = (self.team.rank, self.team.size);
        let system = Arc::clone(&self.own.system);
        let workers = Workers::new(&system).posting_to(ranks);
        self.halt = self.own.start(self.query, self.budget, |key| wire::owner(key, ranks) == rank).err();
        let (mut standings, mut depth) = (self.standings()?, 0);
        while standings.halt(self.query.most_states).is_none() && !standings.any(|rank| rank.has_finding) {
            if !standings.any(|rank| rank.expanded < rank.level_end) {
                if standings.finder().is_some() || !standings.any(|rank| rank.expanded < rank.counts.states) {
                    break;
                } else if let Err(stop) = self.query.allows_level(depth) {
                    self.own.stopped.get_or_insert(stop);
                    break;
                }
                (self.level_end, depth) = (self.own.len(), depth + 1);
            }
            self.round(&workers, standings.finder().is_none())?;
            if self.own.len() > self.level_end {
                self.own.depth = depth;
            }
            standings = self.standings()?;
            self.query.on_progress.inspect(|report| report(standings.counts()));
        }
        self.conclude(&standings)
    }

    fn standings(&self) -> Result<Standings> {
        let own = Standing {
            counts: self.own.counts(),
            expanded: self.own.expanded,
            level_end: self.level_end,
            has_finding: self.own.finding.is_some(),
            has_bad_move: self.bad_move.is_some(),
            halt: self.halt.clone(),
        };
        self.team.gather(&own).map(Standings)
    }

    /// The next level is of no use once a move has failed.
    fn round(&mut self, workers: &Workers, needs_next_level: bool) -> Result<()> {
        let harvests = self.expand(workers).unwrap_or_else(|stop| {
            self.halt = Some(stop);
            Vec::new()
        });
        let outgoing = self.address(if needs_next_level { harvests } else { Vec::new() });
        let incoming = self.team.exchange(outgoing)?;
        let kept = match self.receive(&incoming) {
            Err(Error::Stopped(stop)) => Err(stop),
            received => Ok(received?),
        };
        self.own.store.commit();
        self.own.store.fit_if_due(self.budget);
        self.halt = self.halt.take().or(kept.err());
        Ok(())
    }

    fn expand(&mut self, workers: &Workers) -> Result<Vec<Harvest>, Stop> {
        self.budget.check()?;
        let batch = self.own.expanded..self.level_end.min(self.own.expanded + ROUND);
        let mut harvests = self.own.harvest(batch.clone(), workers, None, self.query, self.budget)?;
        for harvest in &mut harvests {
            self.bad_move = self.bad_move.take().or(harvest.bad_move.take());
            self.own.count(harvest);
        }
        self.own.expanded = batch.end;
        Ok(harvests)
    }

    /// Leaves every rank with the same counts, the same reason to doubt them, and the same trace.
    fn conclude(mut self, standings: &Standings) -> Result<()> {
        let (halt, finder, total) = (standings.halt(self.query.most_states), standings.finder(), standings.counts());
        self.own.stopped = halt.or(self.own.stopped.take());
        self.pool()?;
        if let Some(finder) = finder {
            self.own.finding = self.own.finding.take().or(self.bad_move.take());
            self.fetch_trace(finder)?;
        } else if total.states == 0 && self.own.stopped.is_none() {
            return Err(self.own.model().no_initial_state());
        } else {
            self.own.fire_permuted_states(self.budget);
            self.pool()?;
        }
        let own = self.own;
        own.elsewhere =
            Elsewhere { states: total.states - own.len(), deadlocks: total.deadlocks - own.deadlocks.len() };
        (own.transitions, own.depth, own.expanded) = (total.transitions, total.depth, standings.sum(|it| it.expanded));
        Ok(())
    }

    /// Shares which rules have fired, and why states may have been missed.
    fn pool(&mut self) -> Result<()> {
        let all = self.team.gather(&(self.own.fired.ones().collect_vec(), self.own.stopped.clone()))?;
        self.own.fired.extend(all.iter().flat_map(|(fired, _)| fired.iter().copied()));
        self.own.stopped = most_telling(all.into_iter().filter_map(|(_, stopped)| stopped));
        Ok(())
    }
}
