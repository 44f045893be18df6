//! Input texts, places in them, and messages about those places.

use std::fmt;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, bytes: std::ops::Range<usize>) -> Self {
        Span { file, start: bytes.start as u32, end: bytes.end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Self {
        Span { end: last.end.max(self.end), ..self }
    }

    pub fn bytes(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Debug)]
pub struct SourceFile {
    /// The path as the user would write it, or `builtin:NAME`.
    pub name: String,
    pub text: String,
    line_starts: Vec<u32>,
    /// For a translation, the place in the original that each line comes from.
    origins: Vec<Span>,
}

impl SourceFile {
    /// The line of a byte, counted from 1.
    fn line(&self, byte: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= byte)
    }
}

/// A file name with a line and a column, both counted from 1.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Location {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// The files behind a set of spans. Cloning is cheap.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Arc<SourceFile>>);

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.push(name.into(), text.into(), Vec::new())
    }

    /// Adds generated text whose places are reported as the `origins` of its lines.
    pub fn add_translation(&mut self, original: FileId, text: String, origins: Vec<Span>) -> FileId {
        self.push(self.file(original).name.clone(), text, origins)
    }

    fn push(&mut self, name: String, text: String, origins: Vec<Span>) -> FileId {
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect();
        self.0.push(Arc::new(SourceFile { name, text, line_starts, origins }));
        FileId(self.0.len() as u32 - 1)
    }

    pub fn file(&self, id: FileId) -> &Arc<SourceFile> {
        &self.0[id.0 as usize]
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|file| file.text.as_str())
    }

    pub fn text(&self, span: Span) -> &str {
        &self.file(span.file).text[span.bytes()]
    }

    /// The place in the user's own file that `span` stands for.
    pub fn origin(&self, span: Span) -> Span {
        let file = self.file(span.file);
        file.origins.get(file.line(span.start) - 1).or(file.origins.last()).copied().unwrap_or(span)
    }

    pub fn locate(&self, span: Span) -> Location {
        let span = self.origin(span);
        let file = self.file(span.file);
        let line = file.line(span.start);
        let column = file.text[file.line_starts[line - 1] as usize..span.start as usize].chars().count() + 1;
        Location { file: file.name.clone(), line, column }
    }
}

/// One fault in an input file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Diagnostic { span, message: message.into(), help: None }
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// Adds a "did you mean", if one of `candidates` is close to `name`.
    pub fn suggesting<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        Diagnostic { help: did_you_mean(name, candidates).or(self.help), ..self }
    }
}

/// "did you mean `x`?" for the candidate closest to `name`, if any is close.
pub fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let lowercase = name.to_lowercase();
    let tolerance = (name.len() / 3).clamp(1, 6);
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= tolerance)
        .map(|candidate| (strsim::osa_distance(&lowercase, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= tolerance)
        .min()
        .map(|(_, candidate)| format!("did you mean `{candidate}`?"))
}
