//! What every command shares: the common flags, the budget, and the ways to read a model and give a result.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use clap::{Args, ValueHint};
use serde_json::{Value, json};

use crate::budget::{Budget, Stop};
use crate::design::Design;
use crate::error::{Error, Result};
use crate::files::{self, Existing};
use crate::import::murphi::Dialect;
use crate::smt::z3_version;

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

#[derive(Args, Clone, Debug)]
pub struct ModelArgument {
    /// A .cxl file, a Murphi file, or a built-in such as builtin:paper-rules
    #[arg(default_value = "builtin:paper", value_hint = ValueHint::FilePath)]
    pub model: PathBuf,
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Common options")]
pub struct Options {
    /// Print one JSON document
    #[arg(long, global = true)]
    pub json: bool,
    /// Also write a self-contained page (matrix, bmc, explore, litmus, restrictions, replay)
    #[arg(long, global = true, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Override a constant or the size of an index
    #[arg(long = "set", global = true, value_name = "NAME=VALUE", value_parser = parse_setting)]
    pub settings: Vec<(String, String)>,
    /// Drop a restriction, everywhere or in one rule
    #[arg(long = "relax", global = true, value_name = "RESTRICTION[@RULE]")]
    pub relaxations: Vec<String>,
    /// Whose Murphi a Murphi file is written in [default: a guess from its text]
    #[arg(long, global = true)]
    pub dialect: Option<Dialect>,
    /// Worker threads [default: one for each core]
    #[arg(long, short, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// Stop with exit code 3 after this long
    #[arg(long, global = true, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    /// Stop with exit code 3 rather than use more, such as 500M or 8G [default: 3/4 of what is available]
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse_size)]
    pub memory_limit: Option<usize>,
    /// Where discharged cells are kept [default: cxlprove in the user's cache folder]
    #[arg(long, global = true, value_name = "DIR", env = "CXLPROVE_CACHE_DIR", hide_env_values = true)]
    pub cache_dir: Option<PathBuf>,
    /// Neither read nor write the cache
    #[arg(long, global = true)]
    pub no_cache: bool,
    /// Replace output files that already exist
    #[arg(long, global = true)]
    pub force: bool,
}

impl Options {
    /// The flags that change the model, as they would be typed.
    pub fn model_flags(&self) -> Vec<String> {
        let settings = self.settings.iter().map(|(name, value)| format!("--set {name}={value}"));
        settings.chain(self.relaxations.iter().map(|relaxation| format!("--relax {relaxation}"))).collect()
    }
}

fn parse_setting(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds")
}

/// A bare number is in MiB.
pub fn parse_size(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().trim_end_matches("IB").trim_end_matches('B') {
        "K" => Some(10),
        "M" => Some(20),
        "G" => Some(30),
        "T" => Some(40),
        _ => unit.is_empty().then_some(20),
    };
    let number = number.trim().parse::<f64>().ok().filter(|number| *number > 0.0);
    number
        .zip(shift)
        .map(|(number, shift)| (number * (1u64 << shift) as f64) as usize)
        .ok_or("expected a size such as 500M or 8G")
}

/// Three quarters of what the machine, or this process's control group, has free. Known on Linux only.
fn default_memory_limit() -> Option<usize> {
    let read = |path: &str| std::fs::read_to_string(path).ok();
    let machine = read("/proc/meminfo").and_then(|info| {
        let line = info.lines().find_map(|line| line.strip_prefix("MemAvailable:"))?;
        Some(line.trim().trim_end_matches("kB").trim().parse::<usize>().ok()? << 10)
    });
    let group = read("/proc/self/cgroup")
        .and_then(|groups| Some(groups.lines().find_map(|line| line.strip_prefix("0::"))?.to_owned()));
    let limit =
        |group: &Path| read(&format!("/sys/fs/cgroup{}/memory.max", group.display()))?.trim().parse::<usize>().ok();
    let limits = group.iter().flat_map(|group| Path::new(group).ancestors()).filter_map(limit);
    limits.chain(machine).min().map(|bytes| bytes / 4 * 3)
}

pub struct Session {
    pub options: Options,
    pub budget: Budget,
    command: String,
    /// Set while a result is being printed, which the supervisor must not cut short.
    printing: AtomicBool,
    /// The files that have been read, which no output may replace.
    inputs: Mutex<Vec<PathBuf>>,
}

impl Session {
    /// A session that `watches` files has no deadline: it gives each check one.
    pub fn new(command: &str, options: Options, watches: bool) -> Session {
        let budget =
            Budget::new(options.timeout.filter(|_| !watches), options.memory_limit.or_else(default_memory_limit));
        Session {
            options,
            budget,
            command: command.to_owned(),
            printing: AtomicBool::new(false),
            inputs: Mutex::default(),
        }
    }

    /// A design with the flags' settings and relaxations, and no files yet.
    pub fn empty_design(&self) -> Design {
        Design::new(self.options.settings.clone(), self.options.relaxations.clone(), self.options.dialect)
    }

    pub fn design(&self, argument: &ModelArgument) -> Result<Design> {
        let mut design = self.empty_design();
        self.load(&mut design, argument)?;
        Ok(design)
    }

    /// Loads a model to verify. One with nothing in it is refused, or a truncated file would be "proved".
    pub fn load(&self, design: &mut Design, argument: &ModelArgument) -> Result<()> {
        design.load(&argument.model)?;
        design.texts().for_each(|(path, _)| self.protect(path));
        if design.is_empty() {
            return Err(Error::Usage(format!("{} has no variable, rule or conjunct", argument.model.display())));
        }
        Ok(())
    }

    /// Keeps outputs from replacing an input, even under `--force`.
    pub fn protect(&self, input: &Path) {
        self.inputs.lock().iter_mut().for_each(|inputs| inputs.extend(input.canonicalize()));
    }

    /// Prints the result in the form asked for. `fields` must give an object.
    pub fn answer(&self, exit: Exit, fields: impl FnOnce() -> Value, text: impl FnOnce() -> String) -> Result<Exit> {
        let output = if self.options.json { format!("{:#}\n", self.document(fields())) } else { text() };
        self.print(&output)?;
        Ok(exit)
    }

    /// The fields that every JSON document has, and then `fields`.
    pub fn document(&self, fields: Value) -> Value {
        let mut document = json!({ "schema": SCHEMA, "cxlprove": env!("CARGO_PKG_VERSION"), "z3": z3_version(), "command": self.command });
        if let (Some(all), Value::Object(fields)) = (document.as_object_mut(), fields) {
            all.extend(fields);
        }
        document
    }

    /// Writes to standard output. A reader that has left is no error.
    pub fn print(&self, text: &str) -> Result<()> {
        self.printing.store(true, Ordering::SeqCst);
        let mut stdout = anstream::stdout().lock();
        let written = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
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

    /// Writes to standard error.
    pub fn note(&self, text: &str) {
        // There is nowhere left to report a failure of this.
        let _ = anstream::stderr().lock().write_all(text.as_bytes());
    }

    /// Fails if [`Self::write_file`] would, so that a long run can fail before it starts.
    pub fn check_writable(&self, path: &Path) -> Result<()> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let problem = if path.is_dir() {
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
        self.check_writable(path)?;
        let existing = if self.options.force { Existing::Replace } else { Existing::Refuse };
        files::write_output(path, contents, existing)
    }
}
