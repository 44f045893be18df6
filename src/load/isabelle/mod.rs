//! Translates Isabelle theories into `.cxl`.
//!
//! `theory` finds the declarations, `syntax` and `typing` read those that are needed, `reduce` evaluates them on an
//! unknown state, and `emit` writes what is left. `prelude.thy` is the part of Isabelle/HOL that they may use.

mod emit;
mod origin;
mod reduce;
pub mod symbols;
mod syntax;
mod theory;
mod typing;

use std::path::Path;

pub use self::origin::Origin;
use self::reduce::Roots;
use self::theory::Library;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::source::{Diagnostic, Span};

/// Depth of a term and of its evaluation. A conjunction is as deep as it is long.
const MAX_DEPTH: usize = 20_000;
pub const MAX_CAPACITY: usize = 256;

/// The definitions to translate, each perhaps qualified by its theory, and how.
#[derive(Clone, Debug)]
pub struct Options {
    /// Lists of rules, or single rules.
    pub rules: Vec<String>,
    pub invariant: String,
    pub initial: String,
    /// The properties beside the invariant's first conjunct.
    pub properties: Vec<Property>,
    /// How many values a rule's parameter of type `nat` takes.
    pub devices: usize,
    /// The capacity of every queue, in place of the one that its bound suggests.
    pub capacity: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Property {
    /// Every conjunct of the invariant.
    All,
    /// A conjunct of the invariant, counted from 1.
    Conjunct(usize),
    /// Another predicate, which becomes a conjunct of its own.
    Predicate(String),
}

pub struct Import {
    pub text: String,
    pub rules: usize,
    pub conjuncts: usize,
    /// What the user should know about the encoding.
    pub notes: Vec<String>,
    /// Where the translation may not say what the theories do.
    pub warnings: Vec<String>,
}

type Fallible<T> = std::result::Result<T, Box<Diagnostic>>;

fn fault(span: Span, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(span, message))
}

pub fn import(directory: &Path, options: &Options, budget: &Budget) -> Result<Import> {
    let predicates = options.properties.iter().filter_map(|property| match property {
        Property::Predicate(name) => Some(name),
        _ => None,
    });
    let wanted = [&options.invariant, &options.initial].into_iter().chain(&options.rules).chain(predicates);
    let library = Library::load(directory, &wanted.map(String::as_str).collect::<Vec<_>>(), budget)?;
    let (rules, properties) = library.roots[2..].split_at(options.rules.len());
    let roots = Roots { invariant: library.roots[0], initial: library.roots[1], rules, properties };
    let grammar = syntax::Grammar::new(&library.scope, &library.sources);
    let initial = library.scope.constant(roots.initial).name.span;
    let outcome =
        reduce::translate(&mut typing::Program::new(&grammar), &roots, options, budget, |evaluator, system| {
            emit::emit(evaluator, system, options, initial)
        });
    budget.check()?;
    let mut import = outcome.map_err(|diagnostic| library.sources.reject([*diagnostic]))?;
    let unread = |theory| format!("`{theory}` is not read: names and symbols are taken to mean what they do in `Main`");
    import.warnings.extend(library.unread.iter().map(unread));
    let count = import.conjuncts - properties.len();
    match options.properties.iter().find(|property| matches!(property, Property::Conjunct(n) if *n == 0 || *n > count))
    {
        Some(_) => Err(Error::Usage(format!("--property: the conjuncts of `{}` are 1 to {count}", options.invariant))),
        None => Ok(import),
    }
}
