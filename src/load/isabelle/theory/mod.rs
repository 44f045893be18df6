//! The outer syntax: which theories there are, what they declare, and what each declaration can see.

mod commands;
mod declarations;
mod declare;
mod hazards;
mod keywords;
mod library;
mod mixfix;
mod naming;
mod reader;
mod redefine;
mod scope;
mod split;
mod tokens;

use std::rc::Rc;

use hazards::{Hazard, Trigger};
pub use library::Library;
pub use mixfix::{Item, MAX_PRIORITY, Mixfix};
pub use scope::*;

use crate::base::source::{Diagnostic, Span};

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
        space: Space,
        reason: String,
    },
    Hide {
        names: Vec<Name>,
        space: Space,
        hiding: Hiding,
    },
    /// The end of a block hides what its private and qualified commands declare.
    Restrict {
        commands: Vec<(usize, Hiding)>,
    },
    NoNotation {
        name: Name,
        mixfix: Mixfix,
    },
    /// A production of the grammar, for the syntactic `category`.
    Syntax {
        name: Name,
        category: String,
        mixfix: Option<Mixfix>,
    },
    Nonterminal {
        name: Name,
    },
    /// A rule that rewrites `pattern` when a term is read.
    Translation {
        pattern: Name,
    },
    /// `adhoc_overloading`
    Overload {
        name: Name,
    },
    Bundle {
        name: Name,
        contents: Rc<[Declaration]>,
    },
    Unbundle {
        name: Name,
    },
    Hazard(Hazard),
}

impl From<Hazard> for Declaration {
    fn from(hazard: Hazard) -> Self {
        Declaration::Hazard(hazard)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Space {
    Constants,
    Types,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Hiding {
    /// The name still works with a qualifier.
    BaseName,
    Fully,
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
    pub style: Style,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// A missing case is `undefined`, as with `fun`.
    Total,
    /// `primrec`, where the value of a missing case may depend on the arguments.
    Primitive,
    /// `function` without a proof of termination. Its equations need not hold if it calls itself.
    Unproved,
    /// It is expanded wherever it stands, also in a pattern.
    Abbreviation,
}

impl Theory {
    /// Notes a proof that the function `wanted`, or else the latest one, terminates.
    fn terminates(&mut self, wanted: Option<&str>) {
        let is_wanted = |declaration: &Declaration| {
            matches!(declaration, Declaration::Function { name, function }
                if wanted.map_or(function.style == Style::Unproved, |wanted| wanted == name.text))
        };
        for declaration in self.commands.iter_mut().rfind(|all| all.iter().any(is_wanted)).into_iter().flatten() {
            if let Declaration::Function { function: Function { style: style @ Style::Unproved, .. }, .. } = declaration
            {
                *style = Style::Total;
            }
        }
    }

    /// Where the theory defines the constant `wanted`.
    fn definition(&self, wanted: &str) -> Option<Span> {
        self.commands.iter().flatten().find_map(|declaration| match declaration {
            Declaration::Function { name, .. }
            | Declaration::Constant { name, .. }
            | Declaration::Unsupported { name, space: Space::Constants, .. } => {
                (name.text == wanted).then_some(name.span)
            }
            _ => None,
        })
    }
}
