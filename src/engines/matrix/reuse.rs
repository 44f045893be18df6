//! Closes cells from the cache, and puts newly proved ones into it.

use std::cmp::Reverse;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use itertools::Itertools;
use rayon::prelude::*;

use super::column::Column;
use super::keys::Keys;
use super::prepared::Prepared;
use super::problem::Problem;
use super::recall::Recall;
use crate::engines::cache::{Format, Group, Record, Segment, Store, Stored};

/// A run that is killed loses at most this much work, or a twentieth of its time so far.
const SAVE_INTERVAL: Duration = Duration::from_millis(250);
/// When a model's entries are spread over twice this many files, the older ones are merged into one.
const FILES_KEPT_APART: usize = 16;
/// Each is in memory whole.
const FILES_READ_AT_ONCE: usize = 8;

#[derive(Default)]
struct Unsaved {
    records: Vec<Record>,
    examples: Vec<Found>,
}

/// An example, and the thread whose solver found it.
struct Found {
    thread: Option<usize>,
    problem: Problem,
    values: Vec<i64>,
}

pub struct Reuse<'a> {
    store: &'a Store,
    keys: Keys,
    unsaved: Mutex<Unsaved>,
    /// Files to remove once `unsaved`, which has all that was used of them, is stored.
    merged: Vec<Stored>,
    /// Write what came from the cache too: to merge files, or so that both namings are current.
    rewrites: bool,
}

impl<'a> Reuse<'a> {
    /// Closes the cells that the store has proofs for. Only a `whole` run knows which files it can merge.
    pub fn recall(store: &'a Store, prepared: &Prepared, problems: &mut [(Problem, Column)], whole: bool) -> Self {
        let keys = Keys::new(prepared, problems);
        let mut recall = Recall::new(prepared, &keys, problems);
        let mut related = Vec::new();
        let files = store.list().into_iter().sorted_by_key(|stored| Reverse(stored.format)).collect_vec();
        for files in files.chunks(rayon::current_num_threads().min(FILES_READ_AT_ONCE)) {
            if recall.is_complete() {
                break;
            }
            let read = |stored| Some((stored, Stored::read(stored, |start| recall.wants(start))?));
            for (stored, segment) in files.par_iter().filter_map(read).collect::<Vec<_>>() {
                if recall.apply(&segment, stored.format) {
                    stored.touch();
                }
                related.extend((stored.format == Format::CURRENT && recall.covers(&segment)).then(|| stored.clone()));
            }
        }
        let merged = if whole && related.len() > 2 * FILES_KEPT_APART {
            related.split_off(FILES_KEPT_APART)
        } else {
            Vec::new()
        };
        let rewrites = recall.is_outdated() || !merged.is_empty();
        let reuse = Reuse { store, unsaved: Mutex::default(), keys, merged, rewrites };
        let closed = problems.iter().filter(|(_, column)| !column.is_open());
        let closed = closed.filter(|(_, column)| rewrites || column.examples.iter().any(|example| !example.is_saved));
        closed.for_each(|(problem, column)| reuse.remember(problem, column));
        reuse
    }

    fn unsaved(&self) -> MutexGuard<'_, Unsaved> {
        self.unsaved.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Notes a column's proofs and examples for saving. An unknown cell has neither.
    pub fn remember(&self, problem: &Problem, column: &Column) {
        let (first_goal, saves_all) = (self.keys.first_goal(problem), self.rewrites || column.has_confirmed_claims);
        let groups =
            column.proofs().iter().filter(|(proof, _)| saves_all || !proof.cached).map(|(proof, rows)| Group {
                premises: proof.premises.iter().map(|&conjunct| conjunct as u32).collect(),
                assumes_goal: proof.assumes_goal,
                goals: rows.ones().map(|row| (first_goal + row) as u32).collect(),
            });
        let groups = groups.collect_vec();
        let examples = column.examples.iter().filter(|example| self.rewrites || !example.is_saved);
        let (thread, mut unsaved) = (rayon::current_thread_index(), self.unsaved());
        unsaved.examples.extend(examples.map(|it| Found { thread, problem: *problem, values: it.values.clone() }));
        if !groups.is_empty() {
            unsaved.records.push(Record {
                context: self.keys.context(problem),
                updates: self.keys.updates(problem).to_vec(),
                groups,
            });
        }
    }

    /// Returns whether all that was noted is now stored.
    fn save(&self, prepared: &Prepared) -> bool {
        let Unsaved { records, mut examples } = std::mem::take(&mut *self.unsaved());
        // One solver's examples are alike, which makes them small if they stand together.
        examples.sort_by_key(|found| found.thread);
        let examples = examples.into_iter().map(|found| self.keys.example(prepared, &found.problem, &found.values));
        let segment = Segment { formulas: self.keys.formulas.clone(), records, examples: examples.collect() };
        (segment.records.is_empty() && segment.examples.is_empty()) || self.store.add(&segment)
    }

    /// Runs `work`, saving what it has remembered from time to time and at its end.
    pub fn saving<T>(&self, prepared: &Prepared, work: impl FnOnce() -> T) -> T {
        let (running, stopped) = channel::<()>();
        let result = std::thread::scope(|scope| {
            scope.spawn(move || {
                let start = Instant::now();
                while stopped.recv_timeout(SAVE_INTERVAL.max(start.elapsed() / 20)) == Err(RecvTimeoutError::Timeout) {
                    self.save(prepared);
                }
            });
            let _running = running;
            work()
        });
        if self.save(prepared) && self.store.problem.get().is_none() {
            self.merged.iter().for_each(|stored| drop(stored.remove()));
        }
        self.store.trim();
        result
    }
}
