//! Simplifies a term by the conditions under which it is evaluated. This removes, for one, the `undefined` from
//! `xs ≠ [] ∧ hd xs = x`, which would otherwise become state that a guard depends on.

use super::terms::{Node, Term, Terms};
use crate::load::isabelle::theory::Constructor;

/// Work for one term. Whatever is left when it runs out stays as it is.
const FUEL: usize = 200_000;

/// Conditions, each with its truth value.
#[derive(Clone, Default)]
pub struct Facts(Vec<(Term, bool)>);

impl Facts {
    pub fn with(&self, terms: &Terms, condition: Term, value: bool) -> Facts {
        let mut facts = self.clone();
        facts.assume(terms, condition, value);
        facts
    }

    fn assume(&mut self, terms: &Terms, condition: Term, value: bool) {
        if self.0.contains(&(condition, value)) {
            return;
        }
        self.0.push((condition, value));
        match (terms.node(condition), value) {
            (&Node::Not(inner), _) => self.assume(terms, inner, !value),
            (&Node::And(a, b), true) | (&Node::Or(a, b), false) => {
                self.assume(terms, a, value);
                self.assume(terms, b, value);
            }
            _ => {}
        }
    }

    pub fn decide(&self, terms: &Terms, condition: Term) -> Option<bool> {
        // Two conditions with a poison in them may look alike and differ.
        self.0.iter().filter(|_| !terms.branches(condition)).find_map(|&(fact, value)| {
            match (terms.node(fact), terms.node(condition)) {
                _ if fact == condition => Some(value),
                (Node::Is(known, _), Node::Is(asked, _)) if value && known == asked => Some(false),
                (known, &Node::Empty(place)) => {
                    let (&Node::AtMost(length, count) | &Node::Equal(length, count)) = known else { return None };
                    let is_longer = value == matches!(known, Node::Equal(..));
                    let is_about =
                        *terms.node(length) == Node::Length(place) && matches!(terms.node(count), Node::Int(1..));
                    (is_about && is_longer).then_some(false)
                }
                _ => None,
            }
        })
    }
}

pub fn simplify(terms: &mut Terms, term: Term, facts: &Facts) -> Term {
    Simplifier { terms, facts: facts.clone(), fuel: FUEL }.rewrite(term)
}

struct Simplifier<'t> {
    terms: &'t mut Terms,
    facts: Facts,
    fuel: usize,
}

impl Simplifier<'_> {
    fn under(&mut self, condition: Term, value: bool, term: Term) -> Term {
        if !self.terms.branches(term) || self.fuel == 0 {
            return term;
        }
        let outer = self.facts.0.len();
        self.facts.assume(self.terms, condition, value);
        let rewritten = self.rewrite(term);
        self.facts.0.truncate(outer);
        rewritten
    }

    /// Only the condition of an `If` is decided, so that a formula keeps the shape that its author gave it.
    fn rewrite(&mut self, term: Term) -> Term {
        if !self.terms.branches(term) || self.fuel == 0 {
            return term;
        }
        self.fuel = self.fuel.saturating_sub(1 + self.facts.0.len());
        match self.terms.node(term).clone() {
            Node::If(condition, yes, no) => match self.settle(condition) {
                Term::TRUE => self.rewrite(yes),
                Term::FALSE => self.rewrite(no),
                condition => {
                    let (yes, no) = (self.under(condition, true, yes), self.under(condition, false, no));
                    self.terms.if_(condition, yes, no)
                }
            },
            Node::And(a, b) => self.connective(a, true, b, Terms::and),
            Node::Or(a, b) => self.connective(a, false, b, Terms::or),
            Node::Implies(a, b) => self.connective(a, true, b, Terms::implies),
            Node::Not(a) => {
                let a = self.rewrite(a);
                self.terms.not(a)
            }
            Node::AtMost(a, b) => self.operands(a, b, Terms::at_most),
            Node::Equal(a, b) => self.operands(a, b, Terms::same),
            Node::Append(a, b) => self.operands(a, b, Terms::append),
            Node::Arithmetic(operator, a, b) => self.operands(a, b, |terms, a, b| terms.arithmetic(operator, a, b)),
            Node::Data(constructor, parts, record) if constructor != Constructor::COLLECT => {
                let parts: Vec<_> = parts.iter().map(|&part| self.rewrite(part)).collect();
                self.terms.construct(constructor, &parts, record)
            }
            _ => term,
        }
    }

    /// A condition without the parts that the facts decide.
    fn settle(&mut self, condition: Term) -> Term {
        self.fuel = self.fuel.saturating_sub(1 + self.facts.0.len());
        match (self.facts.decide(self.terms, condition), self.terms.node(condition)) {
            (Some(value), _) => Term::from(value),
            _ if self.fuel == 0 || self.terms.branches(condition) => self.rewrite(condition),
            (_, &Node::Not(a)) => {
                let a = self.settle(a);
                self.terms.not(a)
            }
            (_, node @ (&Node::And(a, b) | &Node::Or(a, b))) => {
                let build = if matches!(node, Node::And(..)) { Terms::and } else { Terms::or };
                let (a, b) = (self.settle(a), self.settle(b));
                build(self.terms, a, b)
            }
            _ => condition,
        }
    }

    /// `b` matters only if `a` has the truth value `goes_on`.
    fn connective(&mut self, a: Term, goes_on: bool, b: Term, build: fn(&mut Terms, Term, Term) -> Term) -> Term {
        let (b, a) = (self.under(a, goes_on, b), self.rewrite(a));
        build(self.terms, a, b)
    }

    fn operands(&mut self, a: Term, b: Term, build: impl Fn(&mut Terms, Term, Term) -> Term) -> Term {
        let (a, b) = (self.rewrite(a), self.rewrite(b));
        build(self.terms, a, b)
    }
}
