//! A search that saves itself to a folder, and goes on from what it finds there.

mod log;
mod record;

use std::io::{self, Read};
use std::path::Path;
use std::time::{Duration, Instant};

use super::fingerprint::{Difference, Digest, Fingerprint};
use super::reduction::Searches;
use super::search::Level;
use super::{Exploration, Query, explore_by, explore_in_memory};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::lang::model::Model;
use log::{Log, Next, refusal};
use record::{Position, Saved};

const FILE: &str = "search.checkpoint";
/// For the search that starts again under [`Searches::Doubt`].
const SECOND_FILE: &str = "second-search.checkpoint";

pub struct Checkpoints<'a> {
    pub folder: &'a Path,
    pub interval: Duration,
    pub notify: &'a dyn Fn(Notice),
    /// Told when a write begins and when it ends. A stop should wait for it.
    pub set_saving: &'a dyn Fn(bool),
}

/// What the user should hear of at once. The search goes on after each.
pub enum Notice {
    Resumed {
        states: usize,
    },
    /// The records from some point on are lost.
    Damaged,
    Unlocked(io::Error),
    /// It is given once for a row of failures.
    Unsaved(io::Error),
    /// The search was cut short, and all that it found is saved.
    SavedAtStop,
}

impl Checkpoints<'_> {
    /// [`super::explore`], with the same result however often it was stopped. `design` is the digest of what the model
    /// was made from.
    pub fn explore<'m>(
        &self,
        model: &'m Model,
        design: Digest,
        query: &Query,
        budget: &Budget,
    ) -> Result<Exploration<'m>> {
        std::fs::create_dir_all(self.folder).map_err(|cause| refusal(self.folder, cause))?;
        let mut first = Log::open(self.folder.join(FILE))?;
        match first.lock() {
            Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => {
                return Err(refusal(self.folder, "another process is using it"));
            }
            Err(cause) => (self.notify)(Notice::Unlocked(cause)),
            Ok(()) => {}
        }
        let exploration = explore_by(model, query, budget, |exploration, query, searches| {
            let mut second =
                (searches == Searches::Doubt).then(|| Log::open(self.folder.join(SECOND_FILE))).transpose()?;
            let keeper = Keeper {
                checkpoints: self,
                log: second.as_mut().unwrap_or(&mut first),
                fingerprint: exploration.fingerprint(design),
                saved: Saved::default(),
                is_failing: false,
            };
            keeper.search(exploration, query, budget).map(|()| exploration.fire_permuted_states(budget))
        })?;
        exploration.looking_closer(query, |query| explore_in_memory(model, query, budget))
    }
}

/// Keeps one search in one log.
struct Keeper<'a> {
    checkpoints: &'a Checkpoints<'a>,
    log: &'a mut Log,
    fingerprint: Fingerprint,
    saved: Saved,
    is_failing: bool,
}

impl Keeper<'_> {
    fn search(mut self, exploration: &mut Exploration, query: &Query, budget: &Budget) -> Result<()> {
        self.resume(exploration, budget)?;
        let first = match &self.saved.position {
            Some(position) => position.level,
            None => match exploration.start(query, budget, |_| true) {
                Ok(()) if exploration.finding.is_none() && exploration.initial > 0 => exploration.first_level(),
                started => return exploration.end(started),
            },
        };
        query.on_progress.inspect(|report| report(exploration.counts()));
        let (mut latest, mut tried_at) = (exploration.position(first), Instant::now());
        let ended = exploration.expand_levels(first, query, budget, &mut |exploration: &Exploration, level: Level| {
            latest = exploration.position(level);
            if tried_at.elapsed() >= self.checkpoints.interval {
                self.save(exploration, &latest);
                tried_at = Instant::now();
            }
        });
        self.save(exploration, &latest);
        if ended.is_err() && !self.is_failing {
            (self.checkpoints.notify)(Notice::SavedAtStop);
        }
        exploration.end(ended)
    }

    fn resume(&mut self, exploration: &mut Exploration, budget: &Budget) -> Result<()> {
        loop {
            let next = self.log.next(|input| exploration.read_record(&self.fingerprint, Budgeted { input, budget }));
            budget.check().and_then(|()| budget.check_memory(exploration.memory()))?;
            match next.map_err(|cause| refusal(&self.log.path, cause))? {
                Next::Record(Ok(position)) => self.saved = exploration.saved_at(position),
                Next::Record(Err(difference)) => return Err(refusal(&self.log.path, mismatch(difference))),
                Next::Damage => break (self.checkpoints.notify)(Notice::Damaged),
                Next::End => break,
            }
        }
        exploration.resumed_states = exploration.len();
        if exploration.resumed_states > 0 {
            (self.checkpoints.notify)(Notice::Resumed { states: exploration.resumed_states });
        }
        Ok(())
    }

    fn save(&mut self, exploration: &Exploration, position: &Position) {
        if self.saved.position.as_ref() == Some(position) && self.saved.states == exploration.len() {
            return;
        }
        (self.checkpoints.set_saving)(true);
        let written = self.log.append(|out| exploration.write_record(&self.fingerprint, position, &self.saved, out));
        (self.checkpoints.set_saving)(false);
        let was_failing = std::mem::replace(&mut self.is_failing, written.is_err());
        match written {
            Ok(()) => self.saved = exploration.saved_at(position.clone()),
            Err(_) if was_failing => {}
            Err(cause) => (self.checkpoints.notify)(Notice::Unsaved(cause)),
        }
    }
}

fn mismatch(difference: Difference) -> String {
    let (what, causes) = match difference {
        Difference::Model => ("model", "its text, --set, --relax or --dialect"),
        Difference::Goals => ("set of goals", "--invariants or --deadlock"),
        Difference::Slice => ("slice", "a flag, the version of cxlprove, or a solver that ran out of time"),
        Difference::Symmetry => ("symmetry", "--symmetry, the version of cxlprove, or a solver that ran out of time"),
    };
    format!("it is of a search with another {what}, as comes of {causes}; name another folder, or remove this one")
}

/// A reader that fails once the budget has ended, since a large record takes a while.
struct Budgeted<'a> {
    input: &'a mut dyn Read,
    budget: &'a Budget,
}

impl Read for Budgeted<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.budget.check().map_err(|stop| io::Error::other(stop.to_string()))?;
        self.input.read(bytes)
    }
}
