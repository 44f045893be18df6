//! Equality of values that hold bags, whatever the order of their cells.

use super::code::{all, any_of, choose, equal, for_each, quantify, when};
use super::generated::Purpose;
use crate::base::source::Span;
use crate::lang::check::Checker;
use crate::lang::model::{Body, Expr, Quantifier, Tags, Type, Types};

impl Checker<'_> {
    /// Whether two values of one type are equal.
    pub(in crate::lang::check) fn same(&mut self, span: Span, left: Expr, right: Expr) -> Expr {
        if !self.model.types.has_bag(left.ty) {
            return Expr { span, ..equal(left, right) };
        }
        let write = |checker: &mut Self, [left, right]: [Expr; 2]| Body::Expr(checker.same_parts(span, left, right));
        // As a test of the result, so that no explanation enters the call, which has no text.
        Expr {
            span,
            ..self.call_generated(Purpose::Same, [left, right], Types::BOOL, write).member(Tags::OneOf(vec![1]))
        }
    }

    fn same_parts(&mut self, span: Span, left: Expr, right: Expr) -> Expr {
        let ty = left.ty;
        match self.model.types[ty].clone() {
            _ if self.message_type(ty).is_some() => {
                let position = self.new_position("cell", ty);
                let (is_filled, message) = self.cell(span, &left, position);
                let agrees = match self.model.types.is_bag(ty) {
                    true => equal(self.copies(left.clone(), message.clone()), self.copies(right.clone(), message)),
                    false => self.same(span, message, self.cell(span, &right, position).1),
                };
                let cells =
                    quantify(span, Quantifier::Forall, position, any_of(span, vec![is_filled.negated(), agrees]));
                all(span, vec![equal(self.message_count(span, left), self.message_count(span, right)), cells])
            }
            Type::Array { index, .. } => {
                let local = self.new_local("index", index);
                let [left, right] = [left, right].map(|side| self.at(side, self.local(span, local)));
                quantify(span, Quantifier::Forall, local, self.same(span, left, right))
            }
            Type::Option(_) => {
                let (has_left, has_right) = (self.is_some(&left), self.is_some(&right));
                let contents = self.same(span, self.known_content(left), self.known_content(right));
                choose(has_left, all(span, vec![has_right.clone(), contents]), has_right.negated())
            }
            Type::Enum { variants, .. } => {
                let cases = (0..).zip(&variants).map(|(tag, variant)| {
                    let tags = [&left, &right].map(|side| side.clone().member(Tags::OneOf(vec![tag])));
                    let fields = variant.fields.iter().map(|&field| self.same_field(&left, &right, field));
                    all(span, tags.into_iter().chain(fields).collect())
                });
                any_of(span, cases.collect())
            }
            _ => {
                let fields = 0..self.model.types.fields(ty).len();
                all(span, fields.map(|field| self.same_field(&left, &right, field)).collect())
            }
        }
    }

    fn same_field(&mut self, left: &Expr, right: &Expr, field: usize) -> Expr {
        self.same(left.span, self.known_field(left.clone(), field), self.known_field(right.clone(), field))
    }

    /// How often a message is in a bag.
    fn copies(&mut self, bag: Expr, message: Expr) -> Expr {
        self.call_generated(Purpose::Copies, [bag, message], Types::INT, |checker, [bag, message]| {
            let (span, position) = (bag.span, checker.new_position("cell", bag.ty));
            let (is_filled, content) = checker.cell(span, &bag, position);
            let is_copy = all(span, vec![is_filled, checker.same(span, content, message)]);
            checker.counting(span, |_, increment| vec![for_each(span, position, vec![when(is_copy, vec![increment])])])
        })
    }
}
