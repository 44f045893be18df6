//! How a session shows progress, and what it can say of a search that does not get to report.

use std::sync::{OnceLock, PoisonError};

use indicatif::ProgressBar;

use super::memory::resident_bytes;
use super::session::Session;
use crate::engines::explore::{Counts, Exploration};
use crate::report::text::counted;

impl Session {
    /// A bar that counts `unit`s up to `total`.
    pub fn bar(&self, total: usize, unit: &'static str) -> ProgressBar {
        self.begin_stage(unit, 0, Some(total))
    }

    /// A line for `set_message`.
    pub fn status(&self) -> ProgressBar {
        self.begin_stage("", 0, None)
    }

    fn begin_stage(&self, unit: &'static str, first: usize, total: Option<usize>) -> ProgressBar {
        self.end_stage();
        self.progress.begin(unit, first, total)
    }

    pub(super) fn end_stage(&self) {
        self.progress.end(resident_bytes).inspect(|line| self.note(line));
    }

    /// Writes a line of `--progress`, if one is due.
    pub(super) fn log_progress(&self) {
        self.progress.due_line(resident_bytes).inspect(|line| self.note(line));
    }

    /// The last counts that a search gave.
    pub(super) fn found(&self) -> Option<Counts> {
        *self.found.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Shows the counts of a search, and keeps them in the session.
pub struct SearchStatus<'s> {
    session: &'s Session,
    /// It starts with the first counts, so that the rate leaves out the start-up and the states that were resumed.
    line: OnceLock<ProgressBar>,
}

impl<'s> SearchStatus<'s> {
    pub fn new(session: &'s Session) -> Self {
        SearchStatus { session, line: OnceLock::new() }
    }

    pub fn show(&self, counts: Counts) {
        *self.session.found.lock().unwrap_or_else(PoisonError::into_inner) = Some(counts);
        let line = self.line.get_or_init(|| self.session.begin_stage("states", counts.states, None));
        if self.session.options.progress || !line.is_hidden() {
            line.set_position(counts.states as u64);
            line.set_message(format!("{}, depth {}", counted(counts.states, "state"), counts.depth));
        }
    }

    /// Ends the search's line, and starts one for the checks of its goals, if any follow.
    pub fn finish(self, exploration: &Exploration) -> Option<ProgressBar> {
        let counts = exploration.counts();
        self.show(counts);
        drop(self.line);
        let line = exploration.has_goals_to_reach().then(|| self.session.status())?;
        line.set_message(format!("checking the progress goals in {}", counted(counts.states, "state")));
        Some(line)
    }
}
