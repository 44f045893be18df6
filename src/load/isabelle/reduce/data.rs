//! Builds and takes apart values of datatypes. Booleans, natural numbers and lists count as datatypes.

use super::terms::{Lengths, Node, Operator, PlaceId, Question, Term, Terms};
use crate::load::isabelle::theory::{Constructor, Field, TypeName};
use crate::load::isabelle::typing::Type;

const HEAD: Field = Field { of: TypeName::LIST, index: 0 };
const TAIL: Field = Field { of: TypeName::LIST, index: 1 };

impl Terms {
    pub fn construct(&mut self, constructor: Constructor, arguments: &[Term], record: Option<Type>) -> Term {
        match constructor {
            Constructor::ZERO => self.int(0),
            Constructor::SUC => {
                let one = self.int(1);
                self.arithmetic(Operator::Add, arguments[0], one)
            }
            _ => self.make(Node::Data(constructor, arguments.into(), record)),
        }
    }

    pub fn list(&mut self, items: &[Term]) -> Term {
        items.iter().rfold(Term::NIL, |rest, &item| self.construct(Constructor::CONS, &[item, rest], None))
    }

    /// The entries of a list whose length is known.
    pub fn items(&self, mut list: Term) -> Option<Vec<Term>> {
        let mut items = Vec::new();
        while let Node::Data(Constructor::CONS, parts, _) = self.node(list) {
            items.push(parts[0]);
            list = parts[1];
        }
        (list == Term::NIL).then_some(items)
    }

    /// Whether `value` was built by `constructor`.
    pub fn is(&mut self, value: Term, constructor: Constructor) -> Term {
        match (self.node(value), constructor) {
            (Node::Data(actual, ..), _) => Term::from(*actual == constructor),
            (Node::Poison(_), _) | (_, Constructor::TRUE) => value,
            (_, Constructor::FALSE | Constructor::SUC | Constructor::CONS | Constructor::SOME) => {
                let other = self.is(value, Constructor { index: 1 - constructor.index, ..constructor });
                self.not(other)
            }
            (&Node::If(condition, yes, no), _) => self.remember(Question::Is(value, constructor), |terms| {
                let (yes, no) = (terms.is(yes, constructor), terms.is(no, constructor));
                terms.if_(condition, yes, no)
            }),
            (_, Constructor::ZERO) => {
                let zero = self.int(0);
                self.same(value, zero)
            }
            (&Node::Suffix(place, dropped), _) => self.is_spent(place, dropped),
            (&Node::Append(front, back), _) => match self.is(back, Constructor::NIL) {
                Term::FALSE => Term::FALSE,
                back => {
                    let front = self.is(front, Constructor::NIL);
                    self.and(front, back)
                }
            },
            _ => self.make(Node::Is(value, constructor)),
        }
    }

    /// Whether the list in `place` has at most `count` entries. This is what ends recursion over such a list.
    fn is_spent(&mut self, place: PlaceId, count: usize) -> Term {
        match &self.lengths {
            Lengths::Horizon(horizon) if count >= *horizon => Term::UNEXPLORED,
            Lengths::Within(capacities) if count >= capacities[place] => {
                self.capped.insert(place);
                Term::TRUE
            }
            _ => {
                let (length, count) = (self.make(Node::Length(place)), self.int(count as i64));
                self.at_most(length, count)
            }
        }
    }

    /// The argument at `position` of a value that the caller knows to be built by `constructor`.
    pub fn select(&mut self, value: Term, constructor: Constructor, position: usize, field: Field) -> Term {
        self.try_select(value, constructor, position, field).unwrap_or(Term::UNEXPLORED)
    }

    /// `None` if the value cannot have that constructor.
    fn try_select(&mut self, value: Term, constructor: Constructor, position: usize, field: Field) -> Option<Term> {
        let node = match *self.node(value) {
            Node::Data(actual, ref parts, _) => return (actual == constructor).then(|| parts[position]),
            Node::Poison(_) => return Some(value),
            _ if constructor == Constructor::SUC => {
                let one = self.int(1);
                return Some(self.arithmetic(Operator::Subtract, value, one));
            }
            Node::If(condition, yes, no) => {
                let question = Question::Select(value, constructor, field);
                if let Some(&answer) = self.answers.get(&question) {
                    return answer;
                }
                let [yes, no] = [yes, no].map(|side| self.try_select(side, constructor, position, field));
                let answer = yes.zip(no).map(|(yes, no)| self.if_(condition, yes, no)).or(yes).or(no);
                self.answers.insert(question, answer);
                return answer;
            }
            Node::Append(front, back) => {
                let (is_spent, first) =
                    (self.is(front, Constructor::NIL), self.select(front, constructor, position, field));
                let own = if field == HEAD { first } else { self.append(first, back) };
                let later = self.try_select(back, constructor, position, field);
                return Some(later.map_or(own, |later| self.if_(is_spent, later, own)));
            }
            Node::Suffix(place, dropped) if field == HEAD => Node::Entry(place, dropped),
            Node::Suffix(place, dropped) => Node::Suffix(place, dropped + 1),
            _ => Node::Select(value, field),
        };
        Some(self.make(node))
    }

    /// The head and the tail of a list that the caller knows not to be empty.
    pub fn uncons(&mut self, list: Term) -> (Term, Term) {
        (self.select(list, Constructor::CONS, 0, HEAD), self.select(list, Constructor::CONS, 1, TAIL))
    }

    pub fn append(&mut self, front: Term, back: Term) -> Term {
        self.remember(Question::Append(front, back), |terms| match *terms.node(front) {
            _ if back == Term::NIL => front,
            _ if front == Term::NIL => back,
            Node::Data(..) => {
                let (head, tail) = terms.uncons(front);
                let tail = terms.append(tail, back);
                terms.construct(Constructor::CONS, &[head, tail], None)
            }
            Node::If(condition, yes, no) => {
                let (yes, no) = (terms.append(yes, back), terms.append(no, back));
                terms.if_(condition, yes, no)
            }
            Node::Append(suffix, middle) => {
                let rest = terms.append(middle, back);
                terms.make(Node::Append(suffix, rest))
            }
            Node::Poison(_) => front,
            _ => terms.make(Node::Append(front, back)),
        })
    }

    pub fn length(&mut self, list: Term) -> Term {
        self.remember(Question::Length(list), |terms| match *terms.node(list) {
            _ if list == Term::NIL => terms.int(0),
            Node::Data(_, ref parts, _) => {
                let shorter = terms.length(parts[1]);
                terms.construct(Constructor::SUC, &[shorter], None)
            }
            Node::If(condition, yes, no) => {
                let (yes, no) = (terms.length(yes), terms.length(no));
                terms.if_(condition, yes, no)
            }
            Node::Append(front, back) => {
                let (front, back) = (terms.length(front), terms.length(back));
                terms.arithmetic(Operator::Add, front, back)
            }
            Node::Suffix(place, 0) => terms.make(Node::Length(place)),
            Node::Suffix(place, dropped) => {
                let (length, dropped) = (terms.make(Node::Length(place)), terms.int(dropped as i64));
                terms.monus(length, dropped)
            }
            _ => list,
        })
    }
}
