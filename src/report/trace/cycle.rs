//! The part of a run that repeats for ever.

use serde::Serialize;

use crate::report::text::dim;
use crate::semantics::trace::Trace;

/// Row `last` has the state of row `start` again. If they are one row, the run stays there.
#[derive(Clone, Serialize)]
pub struct Cycle {
    pub start: usize,
    pub last: usize,
    pub caption: String,
}

/// The columns of a terminal that [`Cycle::around`] adds.
pub const MARGIN: usize = 3;

impl Cycle {
    pub fn of(trace: &Trace) -> Option<Cycle> {
        let (start, last) = (trace.loop_start?, trace.steps.len());
        let caption = match last - start {
            0 => "the run stays in its last state for ever".into(),
            1 => format!("step {last} repeats for ever"),
            _ => format!("steps {} to {last} repeat for ever", start + 1),
        };
        Some(Cycle { start, last, caption })
    }

    /// Draws an arrow back from the last row, in the margin of lines that end with one for each row.
    pub fn around(&self, table: &str) -> String {
        let headings = table.lines().count() - (self.last + 1);
        let lines = table.lines().enumerate().map(|(line, text)| {
            let margin = match line.checked_sub(headings + self.start) {
                None => "  ",
                Some(0) => "┌▶",
                Some(_) => "│ ",
            };
            format!("{margin} {text}\n")
        });
        lines.chain([format!("└─ {}\n", dim(&self.caption))]).collect()
    }
}
