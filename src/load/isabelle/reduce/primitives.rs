//! The constants that the prelude declares without equations.

use itertools::Itertools;

use super::eval::Evaluator;
use super::terms::{Node, Operator, Poison, Question, Term};
use crate::load::isabelle::Fallible;
use crate::load::isabelle::theory::{Constructor, TypeName};
use crate::load::isabelle::typing::{Shape, Type};

/// Values of one type that a quantifier or a comparison may range over.
const MAX_VALUES: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Primitive {
    If,
    And,
    Or,
    Implies,
    Not,
    Equal,
    AtMost,
    Arithmetic(Operator),
    Append,
    Length,
    Undefined,
    IsNat,
    Cast,
    Values,
}

impl Primitive {
    pub const ALL: &[(&str, Primitive)] = &[
        ("If", Primitive::If),
        ("conj", Primitive::And),
        ("disj", Primitive::Or),
        ("implies", Primitive::Implies),
        ("Not", Primitive::Not),
        ("eq", Primitive::Equal),
        ("less_eq", Primitive::AtMost),
        ("plus", Primitive::Arithmetic(Operator::Add)),
        ("minus", Primitive::Arithmetic(Operator::Subtract)),
        ("times", Primitive::Arithmetic(Operator::Multiply)),
        ("prelude_quotient", Primitive::Arithmetic(Operator::Quotient)),
        ("prelude_remainder", Primitive::Arithmetic(Operator::Remainder)),
        ("append", Primitive::Append),
        ("length", Primitive::Length),
        ("undefined", Primitive::Undefined),
        ("prelude_is_nat", Primitive::IsNat),
        ("prelude_cast", Primitive::Cast),
        ("prelude_values", Primitive::Values),
    ];
}

impl Evaluator<'_, '_> {
    pub(super) fn primitive(&mut self, primitive: Primitive, instance: Type, arguments: &[Term]) -> Fallible<Term> {
        let operand = self.program.types.arguments(instance).first().copied().unwrap_or(instance);
        let name = self.program.types.name(operand);
        let is_number = matches!(name, Some(TypeName::NAT | TypeName::INT));
        let terms = &mut self.terms;
        Ok(match (primitive, arguments) {
            (Primitive::If, &[condition, yes, no]) => terms.if_(condition, yes, no),
            (Primitive::And, &[a, b]) => terms.and(a, b),
            (Primitive::Or, &[a, b]) => terms.or(a, b),
            (Primitive::Implies, &[a, b]) => terms.implies(a, b),
            (Primitive::Not, &[a]) => terms.not(a),
            (Primitive::Equal, &[a, b]) => self.equal(a, b, operand)?,
            (Primitive::AtMost, &[a, b]) if is_number => terms.at_most(a, b),
            (Primitive::Arithmetic(Operator::Subtract), &[a, b]) if name == Some(TypeName::NAT) => terms.monus(a, b),
            (Primitive::Arithmetic(Operator::Subtract), _) if name == Some(TypeName::SET) => {
                self.call_on_sets("prelude_difference", operand, arguments)?
            }
            (Primitive::Arithmetic(operator), &[a, b]) if is_number => terms.arithmetic(operator, a, b),
            (Primitive::Append, &[a, b]) => terms.append(a, b),
            (Primitive::Length, &[list]) => terms.length(list),
            (Primitive::Undefined, _) => self.undefined(operand)?,
            (Primitive::IsNat, _) => Term::from(name == Some(TypeName::NAT)),
            (Primitive::Cast, &[number]) => number,
            (Primitive::Values, _) => self.values(operand).map(|values| self.terms.list(&values))?,
            _ => return Err(self.fault(format!("this operation is not supported on `{}`", self.show(operand)))),
        })
    }

    pub(super) fn show(&self, of: Type) -> String {
        self.program.types.show(of, self.scope)
    }

    fn call_on_sets(&mut self, name: &str, set: Type, arguments: &[Term]) -> Fallible<Term> {
        let element = self.program.types.arguments(set).into();
        let instance = self.program.types.intern(Shape::Arguments(element));
        self.call(self.scope.builtin(name), instance, arguments)
    }

    pub(super) fn undefined(&mut self, of: Type) -> Fallible<Term> {
        let is_plain = self.obstacle(of)?.is_none();
        Ok(self.terms.make(if is_plain { Node::Undefined(of) } else { Node::Poison(Poison::Unspecified(self.site)) }))
    }

    /// Every value of a finite type.
    pub(super) fn values(&mut self, of: Type) -> Fallible<Vec<Term>> {
        let too_many = |evaluator: &Self| {
            let message = format!("this ranges over `{}`, which has too many values", evaluator.show(of));
            Box::new(evaluator.fault(message).with_help("give a bound, as in `∀i<2.` or `∀m ∈ set xs.`"))
        };
        let name = self.program.types.name(of).filter(|name| !matches!(*name, TypeName::NAT | TypeName::INT));
        let (Some(name), None) = (name, self.obstacle(of)?) else { return Err(too_many(self)) };
        let mut values = Vec::new();
        for constructor in self.scope.constructors(name) {
            let mut choices = Vec::new();
            for &field in self.scope.fields(constructor) {
                let content = self.program.field_type_in(field, of)?;
                choices.push(self.nested(|evaluator| evaluator.values(content))?);
            }
            for parts in choices.into_iter().multi_cartesian_product().take(MAX_VALUES + 1) {
                values.push(self.construct(constructor, &parts, of));
            }
            if values.len() > MAX_VALUES {
                return Err(too_many(self));
            }
        }
        Ok(values)
    }

    pub(super) fn equal(&mut self, a: Term, b: Term, of: Type) -> Fallible<Term> {
        if let Some(&Some(answer)) = self.terms.answers.get(&Question::Equal(a, b, of)) {
            return Ok(answer);
        }
        let answer = self.nested(|evaluator| evaluator.compare(a, b, of))?;
        self.terms.answers.insert(Question::Equal(a, b, of), Some(answer));
        Ok(answer)
    }

    fn compare(&mut self, a: Term, b: Term, of: Type) -> Fallible<Term> {
        let name = self.program.types.name(of).ok_or_else(|| self.fault("the type of this is too large"))?;
        match (self.terms.node(a), self.terms.node(b), name) {
            (Node::Poison(_), ..) => Ok(a),
            (_, Node::Poison(_), _) => Ok(b),
            _ if a == b && !self.terms.branches(a) => Ok(Term::TRUE),
            (.., TypeName::SET) => self.call_on_sets("prelude_same_set", of, &[a, b]),
            (.., TypeName::FUN) => self.same_function(a, b, of),
            (&Node::If(condition, yes, no), ..) => {
                let (yes, no) = (self.equal(yes, b, of)?, self.equal(no, b, of)?);
                Ok(self.terms.if_(condition, yes, no))
            }
            (_, Node::If(..), _) => self.equal(b, a, of),
            (.., TypeName::LIST) => self.same_list(a, b, of),
            (_, &Node::Data(constructor, ..), _) => self.same_data(a, b, constructor, of),
            (&Node::Data(constructor, ..), ..) => self.same_data(b, a, constructor, of),
            _ => Ok(self.terms.same(a, b)),
        }
    }

    /// Whether `a` equals `b`, which is built by `constructor`.
    fn same_data(&mut self, a: Term, b: Term, constructor: Constructor, of: Type) -> Fallible<Term> {
        let mut same = self.is(a, constructor);
        let pairs = self.parts(a, constructor).into_iter().zip(self.parts(b, constructor));
        for ((a, b), &field) in pairs.zip(self.scope.fields(constructor)) {
            if same != Term::FALSE {
                let content = self.program.field_type_in(field, of)?;
                let same_part = self.equal(a, b, content)?;
                same = self.terms.and(same, same_part);
            }
        }
        Ok(same)
    }

    fn same_function(&mut self, a: Term, b: Term, of: Type) -> Fallible<Term> {
        let (domain, range) = (self.program.types.arguments(of)[0], self.program.types.arguments(of)[1]);
        self.values(domain)?.into_iter().try_fold(Term::TRUE, |same, point| {
            let (a, b) = (self.apply(a, &[point])?, self.apply(b, &[point])?);
            self.equal(a, b, range).map(|same_here| self.terms.and(same, same_here))
        })
    }

    fn same_list(&mut self, a: Term, b: Term, of: Type) -> Fallible<Term> {
        // A comparison with a list of known length states the length first, which shows the bound however long it is.
        match (self.terms.node(a), self.terms.node(b), self.terms.items(b)) {
            (Node::Data(..), Node::Suffix(..), _) => return self.equal(b, a, of),
            (&Node::Suffix(place, 0), _, Some(items)) => {
                let (length, count) = (self.terms.length(a), self.terms.int(items.len() as i64));
                let element = self.program.types.arguments(of)[0];
                return items.into_iter().enumerate().try_fold(
                    self.terms.same(length, count),
                    |same, (index, item)| {
                        let entry = self.terms.make(Node::Entry(place, index));
                        self.equal(entry, item, element).map(|same_entry| self.terms.and(same, same_entry))
                    },
                );
            }
            _ => {}
        }
        let (a_ends, b_ends) = (self.terms.is(a, Constructor::NIL), self.terms.is(b, Constructor::NIL));
        match (a_ends, b_ends) {
            (Term::TRUE, other) | (other, Term::TRUE) => Ok(other),
            _ if self.terms.is_poison(a_ends) => Ok(a_ends),
            _ if self.terms.is_poison(b_ends) => Ok(b_ends),
            _ => {
                let ((a_head, a_tail), (b_head, b_tail)) = (self.terms.uncons(a), self.terms.uncons(b));
                let same_head = self.equal(a_head, b_head, self.program.types.arguments(of)[0])?;
                let same_tail = self.equal(a_tail, b_tail, of)?;
                let same_entries = self.terms.and(same_head, same_tail);
                let b_goes_on = self.terms.if_(b_ends, Term::FALSE, same_entries);
                Ok(self.terms.if_(a_ends, b_ends, b_goes_on))
            }
        }
    }
}
