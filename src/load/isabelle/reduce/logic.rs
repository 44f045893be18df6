//! Builds Boolean and arithmetic terms, and folds what is known.

use super::terms::{Node, Operator, Question, Term, Terms};

impl From<bool> for Term {
    fn from(value: bool) -> Self {
        if value { Term::TRUE } else { Term::FALSE }
    }
}

impl Terms {
    pub fn not(&mut self, a: Term) -> Term {
        match *self.node(a) {
            _ if a == Term::TRUE || a == Term::FALSE => Term::from(a == Term::FALSE),
            Node::Not(inner) => inner,
            Node::Poison(_) => a,
            Node::Or(left, right) => self.remember(Question::Not(a), |terms| {
                let (left, right) = (terms.not(left), terms.not(right));
                terms.and(left, right)
            }),
            _ => self.make(Node::Not(a)),
        }
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        match (a, b) {
            (Term::FALSE, _) | (_, Term::FALSE) => Term::FALSE,
            (Term::TRUE, only) | (only, Term::TRUE) => only,
            _ if a == b => a,
            _ => self.make(Node::And(a, b)),
        }
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        match (a, b) {
            (Term::TRUE, _) | (_, Term::TRUE) => Term::TRUE,
            (Term::FALSE, only) | (only, Term::FALSE) => only,
            _ if a == b => a,
            _ => self.make(Node::Or(a, b)),
        }
    }

    pub fn implies(&mut self, a: Term, b: Term) -> Term {
        match (a, b) {
            (Term::FALSE, _) | (_, Term::TRUE) => Term::TRUE,
            (Term::TRUE, _) => b,
            (_, Term::FALSE) => self.not(a),
            _ => self.make(Node::Implies(a, b)),
        }
    }

    pub fn if_(&mut self, condition: Term, yes: Term, no: Term) -> Term {
        match (self.node(condition), self.node(yes), self.node(no)) {
            _ if condition == Term::TRUE || yes == no => yes,
            _ if condition == Term::FALSE => no,
            (Node::Poison(_), ..) => condition,
            _ if no == Term::FALSE => self.and(condition, yes),
            _ if yes == Term::TRUE => self.or(condition, no),
            _ if yes == Term::FALSE || no == Term::TRUE => {
                let opposite = self.not(condition);
                self.if_(opposite, no, yes)
            }
            (&Node::Not(opposite), ..) => self.if_(opposite, no, yes),
            // Two conditions with a poison in them may look alike and differ.
            _ if self.branches(condition) => self.make(Node::If(condition, yes, no)),
            (_, &Node::If(inner, yes, _), _) if inner == condition => self.if_(condition, yes, no),
            (_, _, &Node::If(inner, _, no)) if inner == condition => self.if_(condition, yes, no),
            // The tail of an empty list is empty anyway.
            (&Node::Empty(place), _, &Node::Suffix(list, _)) if yes == Term::NIL && list == place => no,
            _ => self.make(Node::If(condition, yes, no)),
        }
    }

    /// The condition under which `term`, evaluated from left to right, needs no unspecified value.
    pub fn is_specified(&mut self, term: Term) -> Term {
        if !self.has_unspecified(term) {
            return Term::TRUE;
        }
        self.remember(Question::Specified(term), |terms| {
            let (condition, yes, no) = match *terms.node(term) {
                Node::Poison(_) => return Term::FALSE,
                Node::If(condition, yes, no) => (condition, yes, no),
                Node::And(a, b) | Node::Implies(a, b) => (a, b, Term::TRUE),
                Node::Or(a, b) => (a, Term::TRUE, b),
                ref strict => {
                    let mut parts = Vec::new();
                    strict.each_part(|part| parts.push(part));
                    return parts.into_iter().fold(Term::TRUE, |earlier, part| {
                        let own = terms.is_specified(part);
                        terms.and(earlier, own)
                    });
                }
            };
            let [first, yes, no] = [condition, yes, no].map(|part| terms.is_specified(part));
            let rest = terms.if_(condition, yes, no);
            terms.and(first, rest)
        })
    }

    /// `operation` on `a` and `b`, if one is a poison, or is a choice and the other a number.
    fn distribute(&mut self, a: Term, b: Term, operation: impl Fn(&mut Self, Term, Term) -> Term) -> Option<Term> {
        let (condition, yes, no) = match (self.node(a), self.node(b)) {
            (Node::Poison(_), _) => return Some(a),
            (_, Node::Poison(_)) => return Some(b),
            (&Node::If(condition, yes, no), Node::Int(_)) => (condition, (yes, b), (no, b)),
            (Node::Int(_), &Node::If(condition, yes, no)) => (condition, (a, yes), (a, no)),
            _ => return None,
        };
        let (yes, no) = (operation(self, yes.0, yes.1), operation(self, no.0, no.1));
        Some(self.if_(condition, yes, no))
    }

    pub fn at_most(&mut self, a: Term, b: Term) -> Term {
        self.remember(Question::AtMost(a, b), |terms| {
            terms.distribute(a, b, Self::at_most).unwrap_or_else(|| match (terms.node(a), terms.node(b)) {
                _ if a == b && !terms.branches(a) => Term::TRUE,
                (Node::Int(a), Node::Int(b)) => Term::from(a <= b),
                (&Node::Length(place), Node::Int(0)) => terms.make(Node::Empty(place)),
                (Node::Length(_), Node::Int(..0)) => Term::FALSE,
                (&Node::Int(least), Node::Length(_)) => {
                    let less = terms.int(least.saturating_sub(1));
                    let is_shorter = terms.at_most(b, less);
                    terms.not(is_shorter)
                }
                _ => terms.make(Node::AtMost(a, b)),
            })
        })
    }

    /// Equality of two numbers, or of two values whose constructors are both unknown.
    pub fn same(&mut self, a: Term, b: Term) -> Term {
        match (self.node(a), self.node(b)) {
            (Node::Poison(_), _) => a,
            (_, Node::Poison(_)) => b,
            _ if a == b && !self.branches(a) => Term::TRUE,
            (Node::Int(_), Node::Int(_)) => Term::FALSE,
            (Node::Int(_), _) => self.same(b, a),
            (&Node::Length(place), Node::Int(0)) => self.make(Node::Empty(place)),
            _ => self.make(Node::Equal(a, b)),
        }
    }

    /// Arithmetic on integers. What would overflow here is left as a term.
    pub fn arithmetic(&mut self, operator: Operator, a: Term, b: Term) -> Term {
        self.remember(Question::Arithmetic(operator, a, b), |terms| {
            if let Some(distributed) = terms.distribute(a, b, |terms, a, b| terms.arithmetic(operator, a, b)) {
                return distributed;
            }
            let known = match (operator, terms.node(a), terms.node(b)) {
                (Operator::Add | Operator::Subtract, _, Node::Int(0)) => return a,
                (Operator::Add, Node::Int(0), _) => return b,
                (Operator::Add, Node::Int(a), Node::Int(b)) => a.checked_add(*b),
                (Operator::Subtract, Node::Int(a), Node::Int(b)) => a.checked_sub(*b),
                (Operator::Multiply, Node::Int(a), Node::Int(b)) => a.checked_mul(*b),
                (Operator::Quotient, Node::Int(a), Node::Int(b)) => a.checked_div(*b),
                (Operator::Remainder, Node::Int(a), Node::Int(b)) => a.checked_rem(*b),
                _ => None,
            };
            terms.make(known.filter(|&value| value != i64::MIN).map_or(Node::Arithmetic(operator, a, b), Node::Int))
        })
    }

    /// Subtraction on natural numbers, which stops at zero.
    pub fn monus(&mut self, a: Term, b: Term) -> Term {
        let (is_spent, zero) = (self.at_most(a, b), self.int(0));
        let difference = self.arithmetic(Operator::Subtract, a, b);
        self.if_(is_spent, zero, difference)
    }
}
