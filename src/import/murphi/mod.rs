//! Translates a Murphi model into `.cxl` text.

use crate::error::Result;
use crate::source::{Diagnostic, FileId, Sources, Span};

/// A Murphi model as `.cxl` text.
pub struct Translation {
    pub text: String,
    /// For each line of `text`, the place in the Murphi file that it comes from.
    pub origins: Vec<Span>,
}

/// Translates `file`. `settings` are the `--set NAME=VALUE` pairs, which replace the values of constants.
pub fn translate(sources: &Sources, file: FileId, _settings: &[(String, String)]) -> Result<Translation> {
    Err(sources.reject([Diagnostic::new(Span::new(file, 0..0), "Murphi models cannot be read yet")]))
}
