//! Translates a Murphi model into `.cxl` text.
//!
//! [`parse`] resolves names and types in one pass, as Murphi declares everything before its use. [`undefined`] then
//! finds the scalars that need an `option`, and [`emit`] prints the result.

mod emit;
mod lexer;
mod parse;
mod tree;
mod undefined;

use crate::error::Result;
use crate::source::{FileId, Sources, Span};

/// A Murphi model as `.cxl` text.
pub struct Translation {
    pub text: String,
    /// For each line of `text`, the place in the Murphi file that it comes from.
    pub origins: Vec<Span>,
}

/// Translates `file`. `settings` are the `--set NAME=VALUE` pairs, which replace the values of constants.
pub fn translate(sources: &Sources, file: FileId, settings: &[(String, String)]) -> Result<Translation> {
    let program = lexer::tokenize(file, &sources.file(file).text)
        .and_then(|tokens| parse::program(&tokens, settings))
        .map_err(|fault| sources.reject([fault]))?;
    let optional = undefined::optional_cells(&program);
    Ok(emit::translation(&program, &optional, Span::new(file, 0..0)))
}
