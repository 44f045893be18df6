//! The inner syntax: terms and types, with the notation that the theories declare.

mod forms;
mod lexer;
mod parser;

pub use lexer::Grammar;
pub use parser::{parse_term, parse_type};

use super::theory::{ConstId, Name};
use crate::base::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct AstId(usize);

/// A term or a pattern. Notation has become the constants that it stands for.
#[derive(Debug)]
pub enum Ast {
    Name(String),
    Constant(ConstId),
    Number(i64),
    Wildcard,
    Bracketed(AstId),
    /// A function, then its arguments.
    Apply(Vec<AstId>),
    /// More terms side by side than the adjacent arguments of a notation that they fill. Only types can group them.
    Run(Vec<AstId>),
    Lambda(AstId, AstId),
    Case(AstId, Vec<(AstId, AstId)>),
    /// A value, a pattern whose names are all variables, and a body.
    Let(AstId, AstId, AstId),
    Typed(AstId, TypeAst),
    List(Vec<AstId>),
    Record(Vec<(Name, AstId)>),
}

#[derive(Debug)]
pub enum TypeAst {
    Variable(Name),
    Wildcard,
    Apply(Name, Vec<TypeAst>),
}

/// The nodes of one parsed term.
#[derive(Debug, Default)]
pub struct Tree(Vec<(Ast, Span)>);

impl Tree {
    pub fn span(&self, id: AstId) -> Span {
        self.0[id.0].1
    }

    /// The node `id`, looking through brackets.
    pub fn get(&self, mut id: AstId) -> &Ast {
        while let Ast::Bracketed(inner) = self.0[id.0].0 {
            id = inner;
        }
        &self.0[id.0].0
    }
}
