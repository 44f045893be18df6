//! The ways in which a command can end without a verdict.

use crate::budget::Stop;
use crate::source::{Diagnostic, Sources};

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
