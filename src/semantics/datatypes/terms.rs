//! SMT-LIB terms, and their text. A term that is used twice is written once.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::lang::model::TypeId;

/// A term whose text is longer than this gets a name, which bounds nesting.
const LONGEST_UNNAMED: usize = 2000;

/// A function with more conditionals than this hides them from Z3's parser.
const MOST_CONDITIONALS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Integer,
    /// A signed bit-vector.
    Bits(u32),
    Datatype(TypeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
struct Node {
    sort: Sort,
    head: String,
    arguments: Vec<Term>,
}

pub struct Terms {
    /// Each comes after its arguments.
    nodes: Vec<Node>,
    ids: FxHashMap<Node, Term>,
    /// The tag of each literal of a simple type.
    tags: FxHashMap<Term, i64>,
}

/// A name for a term that several others use.
pub struct Definition {
    pub name: String,
    pub sort: Sort,
    pub text: String,
}

impl Term {
    pub const FALSE: Term = Term(0);
    pub const TRUE: Term = Term(1);

    pub fn of(truth: bool) -> Term {
        if truth { Term::TRUE } else { Term::FALSE }
    }
}

impl Terms {
    pub fn new() -> Terms {
        let mut terms = Terms { nodes: Vec::new(), ids: FxHashMap::default(), tags: FxHashMap::default() };
        terms.literal(Sort::Bool, "false", 0);
        terms.literal(Sort::Bool, "true", 1);
        terms
    }

    pub fn apply(&mut self, sort: Sort, head: &str, arguments: &[Term]) -> Term {
        let node = Node { sort, head: head.to_owned(), arguments: arguments.to_vec() };
        *self.ids.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            Term(self.nodes.len() - 1)
        })
    }

    pub fn literal(&mut self, sort: Sort, text: &str, tag: i64) -> Term {
        let term = self.apply(sort, text, &[]);
        self.with_tag(term, tag)
    }

    pub fn with_tag(&mut self, literal: Term, tag: i64) -> Term {
        self.tags.insert(literal, tag);
        literal
    }

    pub fn known_tag(&self, term: Term) -> Option<i64> {
        self.tags.get(&term).copied()
    }

    pub fn sort(&self, term: Term) -> Sort {
        self.nodes[term.0].sort
    }

    pub fn not(&mut self, operand: Term) -> Term {
        self.apply(Sort::Bool, "not", &[operand])
    }

    pub fn and(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        self.junction("and", Term::TRUE, operands)
    }

    pub fn or(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        self.junction("or", Term::FALSE, operands)
    }

    fn junction(&mut self, head: &str, neutral: Term, operands: impl IntoIterator<Item = Term>) -> Term {
        match operands.into_iter().filter(|&operand| operand != neutral).collect_vec()[..] {
            [] => neutral,
            [only] => only,
            ref several => self.apply(Sort::Bool, head, several),
        }
    }

    /// Numbers need not have one sort.
    pub fn equal(&mut self, a: Term, b: Term) -> Term {
        let both = self.in_one_sort(a, b);
        self.apply(Sort::Bool, "=", &both)
    }

    /// Numbers need not have one sort.
    pub fn if_then_else(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        if condition == Term::TRUE {
            return then;
        }
        let [then, otherwise] = self.in_one_sort(then, otherwise);
        self.apply(self.sort(then), "ite", &[condition, then, otherwise])
    }

    /// The text of each root, and the definitions that those texts need, in order.
    pub fn write(&self, roots: &[Term]) -> (Vec<Definition>, Vec<String>) {
        let mut uses = vec![0_usize; self.nodes.len()];
        roots.iter().for_each(|root| uses[root.0] += 1);
        for (id, node) in self.nodes.iter().enumerate().rev() {
            if uses[id] > 0 {
                node.arguments.iter().for_each(|argument| uses[argument.0] += 1);
            }
        }
        let (mut texts, mut definitions) = (vec![String::new(); self.nodes.len()], Vec::new());
        for (id, Node { sort, head, arguments }) in self.nodes.iter().enumerate().filter(|(id, _)| uses[*id] > 0) {
            let text = application(head, arguments.iter().map(|argument| &texts[argument.0]));
            texts[id] = if !arguments.is_empty() && (uses[id] > 1 || text.len() > LONGEST_UNNAMED) {
                let name = format!("t{}", definitions.len() + 1);
                definitions.push(Definition { name: name.clone(), sort: *sort, text });
                name
            } else {
                text
            };
        }
        (definitions, roots.iter().map(|root| texts[root.0].clone()).collect())
    }

    /// A formula as the body of a function, with `let` for what it shares.
    pub fn write_closed(&self, root: Term) -> String {
        let (definitions, body) = self.write(&[root]);
        let lets = definitions.iter().map(|Definition { name, text, .. }| format!("(let (({name} {text}))\n  "));
        let formula = format!("{}{}{}", lets.format(""), body.concat(), ")".repeat(definitions.len()));
        // Z3 4.8 splits a function into a case for each combination of its conditionals, except under a quantifier.
        if formula.matches("(ite ").count() > MOST_CONDITIONALS {
            return format!("(exists ((unused Bool)) {formula})");
        }
        formula
    }
}

/// `(head a b)`, or without arguments `head`.
pub fn application(head: &str, arguments: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    let mut arguments = arguments.into_iter().peekable();
    if arguments.peek().is_none() { head.to_owned() } else { format!("({head} {})", arguments.format(" ")) }
}

/// A quoted symbol. Different texts give different symbols.
pub fn symbol(text: &str) -> String {
    let escaped = text.chars().map(|character| match character {
        ' '..='~' if !"|\\#".contains(character) => character.to_string(),
        _ => format!("#{:x};", u32::from(character)),
    });
    format!("|{}|", escaped.format(""))
}
