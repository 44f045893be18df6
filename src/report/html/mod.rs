//! The page that `--html` writes: one file, with its styles, scripts and data inside.
//!
//! Text from a model reaches the page only through the templates' escaping, or as JSON that scripts show as text.

mod matrix;

use serde::Serialize;

use super::template::render;
use super::text::printable;
use super::trace::{Chart, Lanes, Table, violation_text};
use crate::base::error::Result;
use crate::engines::induction::Detail;
use crate::engines::matrix::{Matrix, Prepared};
use crate::lang::model::Model;
use crate::semantics::counterexample::Counterexample;
use crate::semantics::trace::Trace;

/// Every page has this near its start.
pub const SIGNATURE: &str = r#"<meta name="generator" content="cxlprove"#;

const STYLES: &str = include_str!("page.css");
const SCRIPT: &str = concat!(include_str!("entries.js"), include_str!("stepper.js"));
const MATRIX_SCRIPT: &str = concat!(include_str!("cell.js"), include_str!("canvas.js"), include_str!("heatmap.js"));

/// How a result is marked, by a colour and by a glyph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Tone {
    Good,
    Bad,
    Unsure,
}

/// What was run, for the top of the page.
#[derive(Serialize)]
pub struct Heading {
    pub command: String,
    pub model: String,
    pub flags: Vec<String>,
    /// The lines that follow every verdict.
    pub coverage: String,
    pub versions: String,
    pub tone: Tone,
}

pub struct Page {
    summary: String,
    entries: Vec<Entry>,
    /// JSON with no `<`, so that nothing in it can end its `<script>`.
    matrix: Option<String>,
}

/// One result in a list, such as a test or a restriction.
pub struct Entry {
    name: String,
    tone: Tone,
    verdict: String,
    notes: Vec<String>,
    runs: Vec<Run>,
}

struct Run {
    caption: String,
    table: Table,
    chart: Chart,
}

/// Terminal text without its styles.
fn plain(text: &str) -> String {
    printable(&anstream::adapter::strip_str(text).to_string())
}

impl Entry {
    pub fn new(name: impl AsRef<str>, tone: Tone, verdict: impl AsRef<str>) -> Entry {
        let (name, verdict) = (plain(name.as_ref()), plain(verdict.as_ref()));
        Entry { name, tone, verdict, notes: Vec::new(), runs: Vec::new() }
    }

    /// Adds a paragraph, unless it is empty.
    pub fn note(mut self, text: impl AsRef<str>) -> Entry {
        self.notes.extend(Some(plain(text.as_ref().trim())).filter(|text| !text.is_empty()));
        self
    }

    pub fn trace(self, model: &Model, caption: impl AsRef<str>, trace: &Trace) -> Entry {
        self.trace_in(model, &Lanes::new(model), caption.as_ref(), trace)
    }

    /// [`Self::trace`] for one of many traces of a model, whose lanes are worked out once.
    pub fn trace_in(mut self, model: &Model, lanes: &Lanes, caption: &str, trace: &Trace) -> Entry {
        let (table, chart) = (Table::new(model, trace), Chart::new(model, lanes, trace));
        self.runs.push(Run { caption: plain(caption), table, chart });
        self
    }

    fn values(&self) -> Result<serde_json::Value> {
        let run =
            |run: &Run| Ok(serde_json::json!({ "caption": run.caption, "table": run.table, "svg": run.chart.svg()? }));
        let runs: Vec<_> = self.runs.iter().map(run).collect::<Result<_>>()?;
        let Entry { name, tone, verdict, notes, .. } = self;
        Ok(serde_json::json!({ "name": name, "tone": tone, "verdict": verdict, "notes": notes, "runs": runs }))
    }
}

impl Page {
    /// `summary` is the command's text for the terminal, without traces. Its first line is the headline.
    pub fn new(summary: &str) -> Page {
        Page { summary: plain(summary.trim()), entries: Vec::new(), matrix: None }
    }

    pub fn entries(mut self, entries: impl IntoIterator<Item = Entry>) -> Page {
        self.entries.extend(entries);
        self
    }

    pub fn counterexample(self, model: &Model, found: Option<&Counterexample>) -> Page {
        self.entries(found.map(|found| {
            let caption = violation_text(model, found.violation);
            Entry::new("Counterexample", Tone::Bad, "violated").trace(model, caption, &found.trace)
        }))
    }

    /// Adds the heat map. `details` are the failures that the command has already diagnosed.
    pub fn matrix(self, prepared: &mut Prepared, matrix: &Matrix, details: &[Detail]) -> Page {
        Page { matrix: Some(matrix::data(prepared, matrix, details).to_string().replace('<', "\\u003c")), ..self }
    }

    pub fn html(&self, heading: &Heading) -> Result<String> {
        let (headline, details) = self.summary.split_once('\n').unwrap_or((&self.summary, ""));
        let entries: Vec<_> = self.entries.iter().map(Entry::values).collect::<Result<_>>()?;
        let values = serde_json::json!({
            "heading": heading,
            "headline": headline,
            "details": format!("{details}\n{}", plain(&heading.coverage)).trim_matches('\n'),
            "entries": entries,
            "styles": STYLES,
            "matrix": self.matrix,
            "script": if self.matrix.is_some() { [SCRIPT, MATRIX_SCRIPT].concat() } else { SCRIPT.into() },
        });
        render(include_str!("page.html"), &values)
    }
}
