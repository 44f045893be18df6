//! Translates a Murphi model into `.cxl` text.
//!
//! [`parse`] resolves names and types in one pass, as Murphi declares everything before its use. [`references`] then
//! settles how arguments are passed, [`undefined`] finds the scalars that need an `option`, and [`emit`] prints the result.

mod dialect;
mod emit;
mod lexer;
mod names;
mod parse;
mod parts;
mod queries;
mod references;
mod tree;
mod undefined;

use self::dialect::Clues;
pub use self::dialect::Dialect;
use self::tree::Program;
use crate::base::error::Result;
use crate::base::source::{Diagnostic, FileId, Sources, Span};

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
    let read = |dialect| {
        let mut clues = Clues::default();
        (program(file, &sources.file(file).text, settings, dialect, &mut clues), clues)
    };
    let guessed = dialect.is_none();
    let mut dialect = dialect.unwrap_or_default();
    let (mut program, mut clues) = read(dialect);
    if guessed && clues.guess() != dialect {
        dialect = clues.guess();
        (program, clues) = read(dialect);
    }
    let program = program.map_err(|fault| sources.reject([fault]))?;
    let optional = undefined::optional_cells(&program);
    let warnings = if guessed { clues.warnings(dialect, &optional, sources) } else { Vec::new() };
    let translation = emit::translation(&program, &optional, dialect, Span::new(file, 0..0));
    Ok((translation, Reading { dialect, guessed, warnings }))
}

/// Reads `text` in `dialect`. Even a reading that fails leaves `clues`.
fn program(
    file: FileId,
    text: &str,
    settings: &[(String, String)],
    dialect: Dialect,
    clues: &mut Clues,
) -> std::result::Result<Program, Diagnostic> {
    let tokens = lexer::tokenize(file, text, dialect, clues)?;
    let mut program = parse::program(&tokens, settings, dialect, clues)?;
    references::resolve(&mut program, dialect, clues)?;
    Ok(program)
}
