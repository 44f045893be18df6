//! The outer syntax: which theories there are, what they declare, and what each declaration can see.

mod commands;
mod library;
mod mixfix;
mod scope;
mod tokens;

pub use library::Library;
pub use mixfix::{Item, MAX_PRIORITY, Mixfix};
pub use scope::*;

use crate::source::{Diagnostic, Span};

/// A name with one character for each symbol.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug, Default)]
struct Theory {
    imports: Vec<Name>,
    /// The declarations of each command. Those of one command see each other.
    commands: Vec<Vec<Declaration>>,
    /// What makes the file unusable. It is reported only if the theory is needed.
    fault: Option<Box<Diagnostic>>,
}

#[derive(Debug)]
enum Declaration {
    Datatype {
        name: Name,
        parameters: Vec<String>,
        constructors: Vec<ConstructorSpec>,
        is_record: bool,
    },
    Synonym {
        name: Name,
        parameters: Vec<String>,
        body: Span,
    },
    Function {
        name: Name,
        function: Function,
    },
    Notation {
        name: Name,
        mixfix: Mixfix,
    },
    /// `consts`, which in the prelude declares the primitives.
    Constant {
        name: Name,
        signature: Span,
    },
    Unsupported {
        name: Name,
        is_type: bool,
        reason: String,
    },
}

#[derive(Debug)]
struct ConstructorSpec {
    name: Name,
    discriminator: Option<Name>,
    /// Each argument's selector and type.
    arguments: Vec<(Option<Name>, Name)>,
}

/// A constant that is given by equations.
#[derive(Clone, Debug)]
pub struct Function {
    pub signature: Option<Span>,
    /// These include the equations of the functions that are defined together with it.
    pub equations: Vec<Span>,
    /// Whether a missing case is `undefined`, as with `fun`. With `primrec` it may depend on the arguments.
    pub completed: bool,
}

impl Theory {
    /// Where the theory defines the constant `wanted`.
    fn definition(&self, wanted: &str) -> Option<Span> {
        self.commands.iter().flatten().find_map(|declaration| match declaration {
            Declaration::Function { name, .. }
            | Declaration::Constant { name, .. }
            | Declaration::Unsupported { name, is_type: false, .. } => (name.text == wanted).then_some(name.span),
            _ => None,
        })
    }
}
