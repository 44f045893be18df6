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

/// Whose Murphi a model is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Dialect {
    #[default]
    Rumur,
    Cmurphi,
}

/// How a Murphi file was understood.
#[derive(Clone, Debug)]
pub struct Reading {
    pub dialect: Dialect,
    /// The user named no dialect.
    pub guessed: bool,
    /// What the user should know, each with its place.
    pub warnings: Vec<String>,
}

/// A Murphi model as `.cxl` text.
pub struct Translation {
    pub text: String,
    /// For each line of `text`, the place in the Murphi file that it comes from.
    pub origins: Vec<Span>,
}

/// Translates `file`. `settings` are the `--set NAME=VALUE` pairs, which replace the values of constants.
/// Without a `dialect` it is guessed from the text.
pub fn translate(
    sources: &Sources,
    file: FileId,
    settings: &[(String, String)],
    dialect: Option<Dialect>,
) -> Result<(Translation, Reading)> {
    let tokens = lexer::tokenize(file, &sources.file(file).text).map_err(|fault| sources.reject([fault]))?;
    let has_union = tokens.iter().any(|(token, _)| matches!(token, lexer::Token::Fixed("union")));
    let guess = if has_union { Dialect::Cmurphi } else { Dialect::Rumur };
    let reading = Reading { dialect: dialect.unwrap_or(guess), guessed: dialect.is_none(), warnings: Vec::new() };
    let program = parse::program(&tokens, settings, reading.dialect).map_err(|fault| sources.reject([fault]))?;
    let optional = undefined::optional_cells(&program);
    Ok((emit::translation(&program, &optional, Span::new(file, 0..0)), reading))
}
