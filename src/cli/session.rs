//! What every command shares: the budget, and the ways to give a result.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use serde_json::{Value, json};

use super::memory::Allowance;
use super::options::Options;
pub use super::options::{ModelArgument, parse_size};
use super::ranks::Ranks;
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::base::files::{self, Existing};
use crate::engines::explore::Counts;
use crate::report::coverage::Coverage;
use crate::report::progress::Progress;
use crate::semantics::solvers::z3_version;

/// The version of the JSON documents. Fields are added within a version, and never changed or removed.
const SCHEMA: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Holds = 0,
    Refuted = 1,
    BadInput = 2,
    Undecided = 3,
    Internal = 70,
    Interrupted = 130,
}

impl From<&Stop> for Exit {
    fn from(stop: &Stop) -> Exit {
        if *stop == Stop::Interrupted { Exit::Interrupted } else { Exit::Undecided }
    }
}

impl From<&Error> for Exit {
    fn from(error: &Error) -> Exit {
        match error {
            Error::Input { .. } | Error::Usage(_) => Exit::BadInput,
            Error::Stopped(stop) => stop.into(),
            Error::Internal(_) => Exit::Internal,
        }
    }
}

pub struct Session {
    pub options: Options,
    pub budget: Budget,
    /// How many threads to start, unless it is one for each core.
    pub workers: Option<usize>,
    pub ranks: Ranks,
    /// Set on every rank but the first, and once the supervisor has had the last word. Nothing is then written.
    muted: AtomicBool,
    pub(super) progress: Progress,
    /// What a search has found so far, for the report if it is abandoned.
    pub(super) found: Mutex<Option<Counts>>,
    /// Set once the result has been printed.
    pub(super) answered: OnceLock<Exit>,
    command: String,
    /// Absent until a model is named.
    coverage: Mutex<Option<Coverage>>,
    /// Set while a result is being printed, which the supervisor must not cut short.
    printing: AtomicBool,
    /// Set while a command has work that it saves when it is stopped.
    saving: AtomicBool,
    /// The files that have been read, which no output may replace.
    inputs: Mutex<Vec<PathBuf>>,
}

impl Session {
    /// A session that `watches` files has no deadline: it gives each check one.
    pub fn new(command: &str, options: Options, watches: bool, ranks: Ranks) -> Session {
        let allowance = Allowance::of_this_process().shared_among(ranks.on_machine);
        let cores = (std::thread::available_parallelism().map_or(1, usize::from) / ranks.on_cores).max(1);
        let workers = options.jobs.map(usize::from).or_else(|| allowance.fewer_workers(cores));
        let workers = workers.or((ranks.on_cores > 1).then_some(cores));
        let memory_limit = options.memory_limit.or_else(|| allowance.limit(workers.unwrap_or(cores)));
        let budget = Budget::new(options.timeout.filter(|_| !watches), memory_limit);
        Session {
            muted: AtomicBool::new(ranks.team.as_ref().is_some_and(|team| team.rank > 0)),
            ranks,
            progress: if options.progress { Progress::lines() } else { Progress::Drawn },
            found: Mutex::default(),
            answered: OnceLock::new(),
            options,
            budget,
            workers,
            coverage: Mutex::default(),
            command: command.to_owned(),
            printing: AtomicBool::new(false),
            saving: AtomicBool::new(false),
            inputs: Mutex::default(),
        }
    }

    pub(super) fn coverage(&self) -> MutexGuard<'_, Option<Coverage>> {
        self.coverage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Keeps outputs from replacing an input, even under `--force`.
    pub fn protect(&self, input: &Path) {
        self.inputs.lock().iter_mut().for_each(|inputs| inputs.extend(input.canonicalize()));
    }

    /// Prints the result in the form asked for. `fields` must give an object.
    pub fn answer(&self, exit: Exit, fields: impl FnOnce() -> Value, text: impl FnOnce() -> String) -> Result<Exit> {
        let output =
            if self.options.json { format!("{:#}\n", self.document(fields())) } else { text() + &self.coverage_text() };
        self.write_output(&output, || _ = self.answered.set(exit))?;
        Ok(exit)
    }

    /// The fields that every JSON document has, and then `fields`.
    pub fn document(&self, fields: Value) -> Value {
        let mut document = json!({ "schema": SCHEMA, "cxlprove": env!("CARGO_PKG_VERSION"), "z3": z3_version(), "command": self.command });
        if let (Some(all), Value::Object(fields)) = (document.as_object_mut(), fields) {
            all.extend(match &*self.coverage() {
                Some(coverage) => coverage.around(fields),
                None => fields,
            });
        }
        document
    }

    /// Writes to standard output. A reader that has left is no error.
    pub fn print(&self, text: &str) -> Result<()> {
        self.write_output(text, || {})
    }

    /// The supervisor waits for both the text and `afterwards`.
    fn write_output(&self, text: &str, afterwards: impl FnOnce()) -> Result<()> {
        if self.is_muted() {
            return Ok(());
        }
        self.printing.store(true, Ordering::SeqCst);
        self.end_stage();
        let mut stdout = anstream::stdout().lock();
        let written = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
        afterwards();
        self.printing.store(false, Ordering::SeqCst);
        match written {
            Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
                Err(Error::Usage(format!("cannot write to standard output: {cause}")))
            }
            _ => Ok(()),
        }
    }

    pub fn is_printing(&self) -> bool {
        self.printing.load(Ordering::SeqCst)
    }

    /// The supervisor lets a checkpoint be written to its end.
    pub fn set_saving(&self, is_saving: bool) {
        self.saving.store(is_saving, Ordering::SeqCst);
    }

    pub fn is_saving(&self) -> bool {
        self.saving.load(Ordering::SeqCst)
    }

    pub fn mute(&self) {
        self.muted.store(true, Ordering::SeqCst);
    }

    pub fn is_muted(&self) -> bool {
        self.muted.load(Ordering::SeqCst)
    }

    /// Writes to standard error.
    pub fn note(&self, text: &str) {
        if self.is_muted() {
            return;
        }
        // There is nowhere left to report a failure of this.
        let _ = anstream::stderr().lock().write_all(text.as_bytes());
    }

    /// Fails if [`Self::write_file`] would, so that a long run can fail before it starts.
    pub fn check_writable(&self, path: &Path) -> Result<()> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let problem = if self.is_muted() {
            return Ok(());
        } else if path.is_dir() {
            "it is a folder"
        } else if path.canonicalize().is_ok_and(|path| self.inputs.lock().is_ok_and(|inputs| inputs.contains(&path))) {
            "it is a part of the model"
        } else if path.is_file() && !self.options.force {
            "it already exists; pass --force to replace it"
        } else if folder.is_some_and(|folder| !folder.is_dir()) {
            "its folder does not exist"
        } else {
            return Ok(());
        };
        Err(Error::Usage(format!("cannot write {}: {problem}", path.display())))
    }

    /// Writes a file that the user named, atomically. It replaces one only under `--force`.
    pub fn write_file(&self, path: &Path, contents: &[u8]) -> Result<()> {
        if self.is_muted() {
            return Ok(());
        }
        self.check_writable(path)?;
        let existing = if self.options.force { Existing::Replace } else { Existing::Refuse };
        files::write_output(path, contents, existing)
    }
}
