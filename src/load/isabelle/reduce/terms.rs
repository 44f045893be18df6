//! The values of the evaluator, each stored once. A value is known, or it is a term over the state.
//!
//! A [`Node::Select`] or a [`Node::Entry`] has a value only if its base has the right constructor or length. Each is
//! built under a condition that says so, and every simplification keeps the conditions of `&&`, `||`, `==>` and `if`
//! in front of what they guard.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::source::{Diagnostic, Span};
use crate::load::isabelle::MAX_DEPTH;
use crate::load::isabelle::theory::{ConstId, Constructor, Field};
use crate::load::isabelle::typing::Type;

/// Terms and remembered results in one evaluation.
const MAX_TERMS: usize = 2_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

impl Term {
    pub const FALSE: Term = Term(0);
    pub const TRUE: Term = Term(1);
    pub const NIL: Term = Term(2);
    /// The poison of [`Poison::Unexplored`].
    pub const UNEXPLORED: Term = Term(3);
}

/// An index into the state's places.
pub type PlaceId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Quotient,
    Remainder,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Int(i64),
    /// A constructor with its arguments. A record or a pair also has its type.
    Data(Constructor, Rc<[Term]>, Option<Type>),
    /// The content of a place that is not a list.
    Variable(PlaceId),
    /// HOL's `undefined` at a type: one arbitrary value.
    Undefined(Type),
    Select(Term, Field),
    /// The list in a place, without its first so many entries.
    Suffix(PlaceId, usize),
    Entry(PlaceId, usize),
    Length(PlaceId),
    Empty(PlaceId),
    /// A `Suffix`, followed by any list.
    Append(Term, Term),
    Is(Term, Constructor),
    Equal(Term, Term),
    AtMost(Term, Term),
    Arithmetic(Operator, Term, Term),
    Not(Term),
    And(Term, Term),
    Or(Term, Term),
    Implies(Term, Term),
    If(Term, Term, Term),
    /// A constant with its type arguments, and too few arguments to call it.
    Partial(ConstId, Type, Rc<[Term]>),
    /// An index into the evaluator's closures.
    Closure(usize),
    /// A function as a list of arguments, which covers its domain, and a list of results.
    Table(Rc<[Term]>, Rc<[Term]>),
    /// A value that is not available. Whatever depends on it is this same poison.
    Poison(Poison),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Poison {
    /// It lies beyond the horizon of a list, or the limit on terms.
    Unexplored,
    /// HOL leaves it open, in a way that one arbitrary value cannot capture.
    Unspecified(Span),
    /// It cannot be translated, for the reason with this index.
    Refused(usize),
}

/// How far lists are followed.
pub enum Lengths {
    /// Any length is possible, but what lies deeper than this is [`Poison::Unexplored`].
    Horizon(usize),
    /// The capacity of each place.
    Within(Vec<usize>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Question {
    Is(Term, Constructor),
    Select(Term, Constructor, Field),
    Equal(Term, Term, Type),
    AtMost(Term, Term),
    Arithmetic(Operator, Term, Term),
    Append(Term, Term),
    Length(Term),
    Not(Term),
    Specified(Term),
}

struct Entry {
    node: Node,
    height: usize,
    /// Whether an `If` or a poison occurs in it.
    branches: bool,
    /// Whether a [`Poison::Unspecified`] occurs in it.
    has_unspecified: bool,
}

pub struct Terms {
    entries: Vec<Entry>,
    ids: FxHashMap<Node, Term>,
    pub(super) answers: FxHashMap<Question, Option<Term>>,
    pub(super) lengths: Lengths,
    /// The places whose capacity has decided something.
    pub(super) capped: BTreeSet<PlaceId>,
    pub refusals: Vec<Diagnostic>,
    too_deep: bool,
}

impl Terms {
    pub fn new(lengths: Lengths) -> Self {
        let (entries, ids, answers, capped, refusals) = Default::default();
        let mut terms = Terms { entries, ids, answers, lengths, capped, refusals, too_deep: false };
        for constructor in [Constructor::FALSE, Constructor::TRUE, Constructor::NIL] {
            terms.make(Node::Data(constructor, Rc::new([]), None));
        }
        terms.make(Node::Poison(Poison::Unexplored));
        terms
    }

    /// Once this is true, no term can be trusted.
    pub fn is_exhausted(&self) -> bool {
        self.too_deep || self.entries.len() + self.answers.len() > MAX_TERMS
    }

    pub fn node(&self, term: Term) -> &Node {
        &self.entries[term.0 as usize].node
    }

    pub fn branches(&self, term: Term) -> bool {
        self.entries[term.0 as usize].branches
    }

    pub fn has_unspecified(&self, term: Term) -> bool {
        self.entries[term.0 as usize].has_unspecified
    }

    pub fn is_poison(&self, term: Term) -> bool {
        matches!(self.node(term), Node::Poison(_))
    }

    pub fn make(&mut self, node: Node) -> Term {
        if let Some(&known) = self.ids.get(&node) {
            return known;
        }
        let (mut height, mut branches) = (0, matches!(node, Node::If(..) | Node::Poison(_)));
        let mut has_unspecified = matches!(node, Node::Poison(Poison::Unspecified(_)));
        node.each_part(|part| {
            let part = &self.entries[part.0 as usize];
            (height, branches) = (height.max(part.height + 1), branches || part.branches);
            has_unspecified |= part.has_unspecified;
        });
        self.too_deep |= height > MAX_DEPTH;
        if self.is_exhausted() {
            return Term::UNEXPLORED;
        }
        let term = Term(self.entries.len() as u32);
        self.ids.insert(node.clone(), term);
        self.entries.push(Entry { node, height, branches, has_unspecified });
        term
    }

    pub fn int(&mut self, value: i64) -> Term {
        self.make(Node::Int(value))
    }

    pub fn refuse(&mut self, reason: Diagnostic) -> Term {
        self.refusals.push(reason);
        self.make(Node::Poison(Poison::Refused(self.refusals.len() - 1)))
    }

    /// Answers `question` by `work`, the first time.
    pub(super) fn remember(&mut self, question: Question, work: impl FnOnce(&mut Self) -> Term) -> Term {
        if let Some(&Some(answer)) = self.answers.get(&question) {
            return answer;
        }
        let answer = if self.is_exhausted() { Term::UNEXPLORED } else { work(self) };
        self.answers.insert(question, Some(answer));
        answer
    }

    /// The lists of which `roots` may depend on more than the head. A term no longer shows where a capacity has
    /// decided something, so those lists always count.
    pub fn deep_reads(&self, roots: impl IntoIterator<Item = Term>) -> BTreeSet<PlaceId> {
        let mut places = self.capped.clone();
        self.walk(roots, |node| {
            if let Node::Length(place) | Node::Entry(place, 1..) = *node {
                places.insert(place);
            }
        });
        places
    }

    /// Calls `visit` once on each distinct node in `roots`.
    pub fn walk(&self, roots: impl IntoIterator<Item = Term>, mut visit: impl FnMut(&Node)) {
        let (mut waiting, mut seen) = (Vec::from_iter(roots), FxHashSet::default());
        while let Some(term) = waiting.pop() {
            if seen.insert(term) {
                visit(self.node(term));
                self.node(term).each_part(|part| waiting.push(part));
            }
        }
    }
}

impl Node {
    pub(super) fn each_part(&self, visit: impl FnMut(Term)) {
        match *self {
            Node::Data(_, ref parts, _) | Node::Partial(_, _, ref parts) | Node::Table(_, ref parts) => {
                parts.iter().copied().for_each(visit);
            }
            Node::Select(a, _) | Node::Is(a, _) | Node::Not(a) => [a].into_iter().for_each(visit),
            Node::Append(a, b)
            | Node::Equal(a, b)
            | Node::AtMost(a, b)
            | Node::Arithmetic(_, a, b)
            | Node::And(a, b)
            | Node::Or(a, b)
            | Node::Implies(a, b) => [a, b].into_iter().for_each(visit),
            Node::If(a, b, c) => [a, b, c].into_iter().for_each(visit),
            _ => {}
        }
    }

    /// The place that this node itself reads.
    pub fn place(&self) -> Option<PlaceId> {
        match *self {
            Node::Variable(place)
            | Node::Suffix(place, _)
            | Node::Entry(place, _)
            | Node::Length(place)
            | Node::Empty(place) => Some(place),
            _ => None,
        }
    }
}
