//! Errors, for people and for scripts.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use itertools::Itertools;
use serde_json::{Value, json};

use super::text::{bad, caution, printable};
use crate::base::error::Error;
use crate::base::limits;
use crate::base::source::{Diagnostic, Sources};

/// Characters of a long line to show on either side of a fault.
const CONTEXT: usize = 200;

pub fn text(error: &Error) -> String {
    match error {
        Error::Input { sources, diagnostics } => diagnostics
            .iter()
            .take(limits::DIAGNOSTICS)
            .map(|diagnostic| snippet(sources, diagnostic) + "\n")
            .join("\n"),
        Error::Usage(message) => format!("{}: {}\n", bad("error"), printable(message)),
        Error::Stopped(stop) => format!("{}: {stop}\n", caution("unknown")),
        Error::Internal(message) => {
            format!("{}: {message}\nThis is a bug in cxlprove, and no verdict.\n", bad("internal error"))
        }
    }
}

fn snippet(sources: &Sources, diagnostic: &Diagnostic) -> String {
    let (span, place) = (sources.origin(diagnostic.span), sources.locate(diagnostic.span));
    let text = &sources.file(span.file).text;
    let (before, after) = text.split_at(span.start as usize);
    let before = before.rsplit('\n').next().unwrap_or_default();
    let before = &before[before.char_indices().nth_back(CONTEXT).map_or(0, |(at, _)| at)..];
    let after = after.split('\n').next().unwrap_or_default();
    let after = &after[..after.char_indices().nth(2 * CONTEXT).map_or(after.len(), |(at, _)| at)];
    let line = format!("{before}{after}");
    let marked = before.len()..before.len() + span.bytes().len().min(after.len());
    let snippet = Snippet::source(&line)
        .path(&place.file)
        .line_start(place.line)
        .annotation(AnnotationKind::Primary.span(marked));
    let mut group = Level::ERROR.primary_title(&diagnostic.message).element(snippet);
    if let Some(help) = &diagnostic.help {
        group = group.element(Level::HELP.message(printable(help)));
    }
    // The renderer counts columns from where the line was cut.
    let at_column = |column: usize| format!("{place}:{column}");
    Renderer::styled().render(&[group]).replacen(&at_column(before.chars().count() + 1), &at_column(place.column), 1)
}

pub fn json(error: &Error) -> Value {
    match error {
        Error::Input { sources, diagnostics } => {
            let entry = |diagnostic: &Diagnostic| {
                let place = sources.locate(diagnostic.span);
                json!({ "message": diagnostic.message, "help": diagnostic.help, "file": place.file, "line": place.line, "column": place.column })
            };
            json!({ "errors": diagnostics.iter().take(limits::DIAGNOSTICS).map(entry).collect_vec() })
        }
        Error::Usage(message) => json!({ "errors": [{ "message": message }] }),
        Error::Stopped(stop) => json!({ "verdict": "unknown", "reason": stop.to_string() }),
        Error::Internal(message) => json!({ "errors": [{ "message": message, "internal": true }] }),
    }
}
