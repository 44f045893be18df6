//! The flags that say how a trace is shown and saved.

use std::path::PathBuf;

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::session::Session;
use crate::base::error::{Error, Result};
use crate::engines::replay;
use crate::lang::model::Model;
use crate::report::replay::wrong_json;
use crate::report::trace::{self, Chart, Lanes, Table};
use crate::semantics::trace::Trace;

/// The widest table that is printed by default to a file or a pipe, where lines do not wrap.
const UNWRAPPED_WIDTH: usize = 260;

#[derive(clap::Args, Clone, Debug)]
pub struct TraceOptions {
    /// How to print a trace [default: a table if it fits]
    #[arg(long, value_enum, help_heading = "Traces")]
    layout: Option<Layout>,
    /// Also print each trace as a message sequence chart
    #[arg(long, help_heading = "Traces")]
    chart: bool,
    /// Write the trace's message sequence chart as SVG
    #[arg(long, value_name = "FILE", help_heading = "Traces")]
    svg: Option<PathBuf>,
    /// Write the trace as JSON, for `cxlprove replay`
    #[arg(long, value_name = "FILE", help_heading = "Traces")]
    save_trace: Option<PathBuf>,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum Layout {
    /// A column for each component that changes
    Table,
    /// A line of changes for each step
    Changes,
}

impl TraceOptions {
    /// Fails before a long run if a file that was asked for could not be written after it.
    pub fn prepare(&self, session: &Session) -> Result<()> {
        let paths = [&self.svg, &self.save_trace, &session.options.html].into_iter().flatten();
        if let Some(path) = paths.duplicates().next() {
            return Err(Error::Usage(format!("two outputs cannot both go to {}", path.display())));
        }
        [&self.svg, &self.save_trace].into_iter().flatten().try_for_each(|path| session.check_writable(path))
    }

    pub fn writes_files(&self) -> bool {
        self.svg.is_some() || self.save_trace.is_some()
    }

    /// Writes the files that were asked for, of a counterexample.
    pub fn save(&self, session: &Session, model: &Model, trace: &Trace) -> Result<()> {
        if !self.writes_files() {
            return Ok(());
        }
        // The one kind of counterexample whose last state shows nothing wrong is a loss of progress.
        let wrong = replay::diagnose(model, trace)?;
        let violation =
            wrong.map_or_else(|| json!({ "kind": "progress" }), |wrong| wrong_json(model, None, wrong, trace));
        self.save_as(session, model, trace, json!({ "violation": violation }))
    }

    /// Writes the files that were asked for, of any run. `about` has further fields for the JSON.
    pub fn save_as(&self, session: &Session, model: &Model, trace: &Trace, mut about: Value) -> Result<()> {
        if let Some(path) = &self.svg {
            session.write_file(path, Chart::new(model, &Lanes::new(model), trace).svg()?.as_bytes())?;
        }
        if let Some(path) = &self.save_trace {
            let options = &session.options;
            let settings: Map<_, _> =
                options.settings.iter().map(|(name, value)| (name.clone(), json!(value))).collect();
            about["set"] = settings.into();
            about["relax"] = json!(options.relaxations);
            about["trace"] = trace::json(model, trace);
            session.write_file(path, format!("{:#}\n", session.document(about)).as_bytes())?;
        }
        Ok(())
    }

    /// The trace for the terminal.
    pub fn text(&self, model: &Model, trace: &Trace) -> String {
        self.text_after(0, model, trace)
    }

    /// [`Self::text`] for a caller that will indent it by so many columns.
    pub fn text_after(&self, indent: usize, model: &Model, trace: &Trace) -> String {
        let table = Table::new(model, trace);
        let fits = || !trace.steps.is_empty() && indent + table.width() <= output_width();
        let steps = match self.layout.unwrap_or_else(|| if fits() { Layout::Table } else { Layout::Changes }) {
            Layout::Table => table.text(),
            Layout::Changes => trace::text(model, trace),
        };
        if self.chart { format!("{steps}\n{}", Chart::new(model, &Lanes::new(model), trace).text()) } else { steps }
    }
}

fn output_width() -> usize {
    let terminal = terminal_size::terminal_size_of(std::io::stdout()).map(|(width, _)| usize::from(width.0));
    std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok()).or(terminal).unwrap_or(UNWRAPPED_WIDTH)
}
