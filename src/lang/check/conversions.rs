//! Making two types meet: conversions, comparisons and the branches of a conditional.

use super::expressions::let_in;
use super::names::Namespace;
use super::{Checked, Checker};
use crate::base::source::Span;
use crate::lang::model::{Domain, Expr, ExprKind, Tags, Type, TypeId, Types};
use crate::lang::syntax::ast::{self, Comparison};

impl Checker<'_> {
    pub(super) fn convert(&mut self, value: Expr, ty: TypeId) -> Checked<Expr> {
        let (span, types) = (value.span, &self.model.types);
        if let Some(bounds) = types.growing_range(ty).filter(|_| value.ty != ty && self.is_integer(value.ty)).cloned() {
            return Ok(self.within_growing_range(value, ty, &bounds));
        }
        match (&types[value.ty], &types[ty], &value.kind) {
            _ if value.ty == ty => Ok(value),
            (Type::Int(_), Type::Index { size, name }, ExprKind::Constant(number)) => {
                if !(1..=*size).contains(number) {
                    return self.fail(span, format!("there is no {name} {number}: they are numbered from 1 to {size}"));
                }
                Ok(Expr { ty, ..value })
            }
            // The meaning of `any` and `default` lies in their type, so they cannot take another.
            (Type::Int(_), Type::Int(to), kind)
                if to.includes(self.known_range(&value))
                    && !matches!(kind, ExprKind::Any(_) | ExprKind::Default(_)) =>
            {
                Ok(Expr { ty, ..value })
            }
            (Type::Int(_), &Type::Int(to), _) => {
                let check = self.new_check(span, format!("a value outside `{}`", self.type_name(ty)));
                Ok(Expr { ty, span, kind: ExprKind::Require(Box::new(value), Tags::Range(to), check) })
            }
            (_, &Type::Option(content), _) if self.option_depth(value.ty) < self.option_depth(ty) => {
                let content = self.convert(value, content)?;
                Ok(self.wrap(content))
            }
            (from, ..) => {
                let message = format!("expected `{}`, found `{}`", self.type_name(ty), self.type_name(value.ty));
                match from {
                    Type::Option(_) => self.fail_with_help(span, message, "`x!` is the content of an option"),
                    _ => self.fail(span, message),
                }
            }
        }
    }

    fn known_range(&self, number: &Expr) -> Domain {
        match number.kind {
            ExprKind::Constant(value) => Domain { low: value, high: value },
            _ => self.model.types.domain(number.ty),
        }
    }

    fn option_depth(&self, ty: TypeId) -> usize {
        if let Type::Option(content) = self.model.types[ty] { 1 + self.option_depth(content) } else { 0 }
    }

    /// The type inside any number of options.
    pub(super) fn innermost(&self, ty: TypeId) -> TypeId {
        if let Type::Option(content) = self.model.types[ty] { self.innermost(content) } else { ty }
    }

    pub(super) fn wrap(&mut self, content: Expr) -> Expr {
        let (ty, span) = (self.model.types.intern(Type::Option(content.ty)), content.span);
        match content.kind {
            ExprKind::Constant(_) if self.model.types.has_tag(content.ty) => Expr { ty, ..content },
            _ => Expr { ty, span, kind: ExprKind::Some(Box::new(content)) },
        }
    }

    fn is_integer(&self, ty: TypeId) -> bool {
        matches!(self.model.types[ty], Type::Int(_))
    }

    /// The type that two values both convert to, if any does.
    fn common_type(&self, a: &Expr, b: &Expr) -> TypeId {
        match (self.is_integer(a.ty), self.is_integer(b.ty)) {
            (true, true) if a.ty != b.ty => Types::INT,
            (true, false) => b.ty,
            _ if self.option_depth(b.ty) > self.option_depth(a.ty) => b.ty,
            _ => a.ty,
        }
    }

    pub(super) fn conditional(
        &mut self,
        span: Span,
        test: Expr,
        then: Expr,
        otherwise: Expr,
        hint: Option<TypeId>,
    ) -> Checked<Expr> {
        // Numbers become index values only branch by branch, while they are still literals.
        let index = hint.filter(|&hint| matches!(self.model.types[self.innermost(hint)], Type::Index { .. }));
        let ty = self.common_type(&then, &otherwise);
        let ty = index.filter(|_| self.is_integer(ty)).map_or(ty, |index| self.innermost(index));
        let (then, otherwise) = (self.convert(then, ty)?, self.convert(otherwise, ty)?);
        Ok(Expr { ty, span, kind: ExprKind::If(Box::new(test), Box::new(then), Box::new(otherwise)) })
    }

    /// Whether the expression's type may depend on the type expected of it.
    fn needs_hint(&self, expr: &ast::Expr) -> bool {
        use ast::ExprKind::*;
        match &expr.kind {
            Name(name) => self.binding(name).is_none() && self.names.position(Namespace::Value, name).is_none(),
            Call(inner, _) | Some(inner) | If(_, inner, _) => self.needs_hint(inner),
            None | Default | List(_) | Set(_) | Number(_) => true,
            _ => false,
        }
    }

    pub(super) fn compare(
        &mut self,
        span: Span,
        comparison: Comparison,
        left: &ast::Expr,
        right: &ast::Expr,
    ) -> Checked<Expr> {
        if let Comparison::Equal | Comparison::NotEqual = comparison {
            let swapped = self.needs_hint(left) && !self.needs_hint(right);
            let (first, second) = if swapped { (right, left) } else { (left, right) };
            let first = self.expression(first, None)?;
            let second = self.comparand(second, first.ty)?;
            let equal = if swapped { self.equal(span, second, first)? } else { self.equal(span, first, second)? };
            return Ok(if comparison == Comparison::Equal { equal } else { equal.negated() });
        }
        let (left, right) = (self.number(left), self.number(right));
        let (left, right) = (Box::new(left?), Box::new(right?));
        Ok(match comparison {
            Comparison::Less => Expr::boolean(span, ExprKind::Less(left, right)),
            Comparison::LessEqual => Expr::boolean(span, ExprKind::AtMost(left, right)),
            Comparison::Greater => Expr::boolean(span, ExprKind::AtMost(left, right)).negated(),
            _ => Expr::boolean(span, ExprKind::Less(left, right)).negated(),
        })
    }

    /// What is compared with a value of `ty`. A number in `some(...)` need not be one that the option can hold.
    pub(super) fn comparand(&mut self, expr: &ast::Expr, ty: TypeId) -> Checked<Expr> {
        match (&expr.kind, &self.model.types[ty]) {
            (ast::ExprKind::Some(content), &Type::Option(inner)) if self.is_integer(inner) => self.number(content),
            _ => self.expression(expr, Some(ty)),
        }
    }

    /// An operand of arithmetic or of an ordering.
    pub(super) fn number(&mut self, expr: &ast::Expr) -> Checked<Expr> {
        let number = self.expression(expr, None)?;
        self.convert(number, Types::INT)
    }

    pub(super) fn equal(&mut self, span: Span, left: Expr, right: Expr) -> Checked<Expr> {
        if self.has_stream(left.ty) {
            return self.fail(span, "streams cannot be compared");
        }
        let ty = self.common_type(&left, &right);
        let narrow = |side: &Expr| {
            let content = self.innermost(ty);
            let always_fits = self.model.types.domain(content).includes(self.known_range(side))
                && self.model.types.growing_range(content).is_none();
            self.is_integer(content) && side.ty != ty && !always_fits
        };
        if self.option_depth(ty) > 0
            && self.option_depth(left.ty) != self.option_depth(right.ty)
            && (narrow(&left) || narrow(&right))
        {
            return self.equal_content(span, left, right);
        }
        let (left, right) = (self.convert(left, ty)?, self.convert(right, ty)?);
        Ok(match right.kind {
            ExprKind::Constant(tag) => Expr { span, ..left.member(Tags::OneOf(vec![tag])) },
            _ => self.same(span, left, right),
        })
    }

    /// Compares an option with a number that it may be unable to hold, which is false and not out of range.
    fn equal_content(&mut self, span: Span, left: Expr, right: Expr) -> Checked<Expr> {
        let (first, second) = (self.new_local("left", left.ty), self.new_local("right", right.ty));
        let (mut option, mut number) = (self.local(span, first), self.local(span, second));
        if self.option_depth(option.ty) < self.option_depth(number.ty) {
            std::mem::swap(&mut option, &mut number);
        }
        let present = option.clone().member(self.model.types.present(option.ty));
        let same = self.equal(span, self.known_content(option), number)?;
        let test = Expr::boolean(span, ExprKind::And(vec![present, same]));
        Ok(let_in(span, first, left, let_in(span, second, right, test)))
    }

    pub(super) fn membership(&mut self, span: Span, subject: &ast::Expr, members: &[ast::Expr]) -> Checked<Expr> {
        let subject = self.expression(subject, None)?;
        let local = self.new_local("subject", subject.ty);
        let tests = self.each(members, |checker, member| {
            let member = checker.comparand(member, subject.ty)?;
            checker.equal(member.span, checker.local(subject.span, local), member)
        })?;
        let tag = |test: &Expr| match &test.kind {
            ExprKind::Member(tested, Tags::OneOf(tags)) if matches!(tested.kind, ExprKind::Local(_)) => {
                tags.first().copied()
            }
            _ => None,
        };
        Ok(match tests.iter().map(tag).collect::<Option<Vec<i64>>>() {
            Some(tags) => Expr { span, ..subject.member(Tags::one_of(tags)) },
            None => let_in(span, local, subject, Expr::boolean(span, ExprKind::Or(tests))),
        })
    }
}
