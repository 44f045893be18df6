//! The ways in which a command can end without a verdict.

use crate::base::budget::Stop;
use crate::base::source::{Diagnostic, Sources, did_you_mean};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug)]
pub enum Error {
    /// Faults in input files, each with its place.
    Input { sources: Sources, diagnostics: Vec<Diagnostic> },
    /// A bad flag, or a file that cannot be read or written.
    Usage(String),
    /// Work stopped before there was any result to report.
    Stopped(Stop),
    /// A bug in cxlprove, such as the solver and the interpreter disagreeing.
    Internal(String),
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Error::Stopped(stop)
    }
}

impl Sources {
    /// The error that reports `diagnostics`, whose spans point into these files.
    pub fn reject(&self, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Error {
        Error::Input { sources: self.clone(), diagnostics: diagnostics.into_iter().collect() }
    }
}

/// The usage error for a name on the command line that the model lacks.
pub fn unknown_name<'a>(kind: &str, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Error {
    let hint = did_you_mean(name, candidates).map(|hint| format!("; {hint}")).unwrap_or_default();
    Error::Usage(format!("there is no {kind} named `{name}`{hint}"))
}
