//! From `.cxl` text to an untyped syntax tree.

pub mod ast;
mod characters;
mod lexer;
mod parser;

pub use lexer::RESERVED_WORDS;
pub use parser::parse;
