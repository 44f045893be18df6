//! The flags that say how a trace is shown and saved.

use super::session::Session;
use crate::error::Result;
use crate::model::Model;
use crate::report;
use crate::trace::Trace;

#[derive(clap::Args, Clone, Debug)]
pub struct TraceOptions {}

impl TraceOptions {
    /// Fails before a long run if a file that was asked for could not be written after it.
    pub fn prepare(&self, _: &Session) -> Result<()> {
        Ok(())
    }

    /// Writes the files that were asked for.
    pub fn save(&self, _: &Session, _: &Model, _: &Trace) -> Result<()> {
        Ok(())
    }

    /// The trace for the terminal.
    pub fn text(&self, model: &Model, trace: &Trace) -> String {
        report::trace::text(model, trace)
    }
}
