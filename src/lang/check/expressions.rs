//! Checking expressions. An expected type, where there is one, picks among variants of one name.

use super::names::{Meaning, Namespace};
use super::parts::number;
use super::{Checked, Checker, Storage};
use crate::base::source::{Diagnostic, Span};
use crate::lang::model::{Arithmetic, Expr, ExprKind, Extent, LocalId, Type, TypeId, Types};
use crate::lang::syntax::ast::{self, ExprKind as Written};

impl Checker<'_> {
    /// Checks an expression and converts it to `ty`.
    pub(super) fn expect(&mut self, expr: &ast::Expr, ty: TypeId) -> Checked<Expr> {
        let checked = self.expression(expr, Some(ty))?;
        self.convert(checked, ty)
    }

    pub(super) fn expression(&mut self, expr: &ast::Expr, hint: Option<TypeId>) -> Checked<Expr> {
        self.scoped(expr.span, |checker| checker.expression_kind(expr, hint))
    }

    /// Checks a Boolean, and leaves in scope the names that it binds when it holds.
    pub(super) fn condition(&mut self, expr: &ast::Expr) -> Checked<Expr> {
        match &expr.kind {
            Written::And(operands) => {
                Ok(Expr::boolean(expr.span, ExprKind::And(self.each(operands, Self::condition)?)))
            }
            Written::Is(subject, pattern) => {
                let subject = self.expression(subject, None);
                self.matches(subject, pattern).map(|test| Expr { span: expr.span, ..test })
            }
            _ => self.expect(expr, Types::BOOL),
        }
    }

    fn expression_kind(&mut self, expr: &ast::Expr, hint: Option<TypeId>) -> Checked<Expr> {
        let span = expr.span;
        let boolean = |kind| Ok(Expr::boolean(span, kind));
        match &expr.kind {
            Written::Number(number) => Ok(Expr { ty: Types::INT, span, kind: ExprKind::Constant(*number) }),
            Written::Bool(truth) => Ok(Expr::truth(span, *truth)),
            Written::None => self.none(span, hint),
            Written::Some(content) => self.some(span, content, hint),
            Written::Default => self.default_value(span, hint),
            Written::List(entries) => self.list(span, entries, hint),
            Written::Set(members) => self.set_literal(span, members, hint),
            Written::Test(..) => self.fail(span, "only `.remove_if` takes a test of this form"),
            Written::Count(binders, body) => self.count(span, binders, body),
            Written::Any(ty) => {
                let ty = self.bagless_type(ty, "`any` cannot choose")?;
                self.effect(span, "make a choice")?;
                Ok(Expr { ty, span, kind: ExprKind::Any(self.new_choice(ty)) })
            }
            Written::Name(name) => self.name(span, name, hint),
            Written::Call(callee, arguments) => self.call(span, callee, arguments, hint),
            Written::Field(base, field) => match self.qualifier(base) {
                Some(ty) => self.variant(span, ty?, field, &[]),
                None => self.expression(base, None).and_then(|base| self.field(span, base, field)),
            },
            Written::Index(base, index) => self.element(span, base, index),
            Written::Content(option) => self.expression(option, None).and_then(|option| self.content(span, option)),
            Written::Not(operand) => boolean(ExprKind::Not(Box::new(self.expect(operand, Types::BOOL)?))),
            Written::And(_) | Written::Is(..) => self.condition(expr),
            Written::Or(operands) => {
                boolean(ExprKind::Or(self.each(operands, |c, operand| c.expect(operand, Types::BOOL))?))
            }
            Written::Implies(premise, conclusion) => {
                let (premise, conclusion) = (self.condition(premise), self.expect(conclusion, Types::BOOL));
                boolean(ExprKind::Or(vec![premise?.negated(), conclusion?]))
            }
            Written::Compare(comparison, left, right) => self.compare(span, *comparison, left, right),
            Written::In(subject, container) => match &container.kind {
                Written::Set(members) => self.membership(span, subject, members),
                _ => self.containment(span, subject, container),
            },
            Written::Arithmetic(operator, left, right) => self.arithmetic(span, *operator, left, right),
            Written::If(condition, then, otherwise) => {
                let arm =
                    self.scoped(span, |checker| Ok((checker.condition(condition), checker.expression(then, hint))))?;
                let otherwise = self.expression(otherwise, hint.or(arm.1.as_ref().ok().map(|then| then.ty)))?;
                self.conditional(span, arm.0?, arm.1?, otherwise, hint)
            }
            Written::Let(definition, body) => {
                let defined = self.definition(definition, Storage::ReadOnly);
                let body = self.expression(body, hint)?;
                defined.map(|(local, value)| let_in(span, local, value, body))
            }
            Written::Match(subjects, arms) => self.match_expression(span, subjects, arms, hint),
            Written::Quantified(quantifier, binders, body) => self.quantified(span, *quantifier, binders, body),
        }
    }

    fn name(&mut self, span: Span, name: &str, hint: Option<TypeId>) -> Checked<Expr> {
        if let Some(binding) = self.binding(name) {
            return binding.map(|binding| self.local(span, binding.local));
        }
        let written = || ast::Name { text: name.to_owned(), span };
        let expected_enum = self.expected_enum(hint, name);
        let global = self.look_up(Namespace::Value, name, span).transpose()?;
        let (ty, kind) = match (global, expected_enum) {
            (Some(Meaning::Var(var)), _) => (self.model.vars[var].ty, ExprKind::Var(var)),
            (_, Some(ty)) => return self.variant(span, ty, &written(), &[]),
            (Some(Meaning::Constant(ty, value)), _) => match self.growing_constant(name, span)? {
                Some(growing) => return Ok(growing),
                None => (ty, ExprKind::Constant(value)),
            },
            (Some(function), _) => return self.apply(span, function, &written(), &[]),
            (None, None) => match self.index_size(name, span)? {
                Some(size) => return Ok(size),
                None => return self.only_enum(&written(), hint).and_then(|ty| self.variant(span, ty, &written(), &[])),
            },
        };
        Ok(Expr { ty, span, kind })
    }

    fn index_size(&mut self, name: &str, span: Span) -> Checked<Option<Expr>> {
        let Some(Meaning::Type(ty)) = self.look_up(Namespace::Type, name, span).transpose()? else { return Ok(None) };
        let Type::Index { size, .. } = self.model.types[ty] else { return Ok(None) };
        let grows = self.sees_growth() && self.model.types.open_index(ty).is_some();
        Ok(Some(if grows { self.extent_value(span, &Extent::Size(ty)) } else { number(span, size) }))
    }

    /// The one enum that has a variant of this name, when nothing else can be meant.
    pub(super) fn only_enum(&mut self, name: &ast::Name, hint: Option<TypeId>) -> Checked<TypeId> {
        let ast::Name { text, span } = name;
        let enums: Vec<&str> =
            self.names.enums_with(text).iter().map(|&e| &*self.names.declarations[e].name.text).collect();
        if let [only] = enums[..] {
            return self.named_type(only, *span);
        }
        if let Some(ty) = hint.map(|ty| self.innermost(ty)).filter(|&ty| !enums.is_empty() && ty != Types::BOOL) {
            return self.fail(*span, format!("`{text}` is not a value of type `{}`", self.type_name(ty)));
        } else if let [first, second, ..] = enums[..] {
            let message = format!("`{text}` is a variant of both `{first}` and `{second}`");
            return self.fail_with_help(*span, message, format!("write `{first}.{text}` or `{second}.{text}`"));
        }
        let locals = self.scope.bindings.iter().map(|(name, _)| name.as_str());
        let known = locals.chain(self.names.all(Namespace::Value)).chain(self.names.all_variants());
        let known = known.chain(self.names.all(Namespace::Type)).map(str::to_owned).collect();
        Err(self.report_unknown(Diagnostic::new(*span, format!("unknown name `{text}`")), text, known))
    }

    pub(super) fn local(&self, span: Span, local: LocalId) -> Expr {
        Expr { ty: self.model.locals[local].ty, span, kind: ExprKind::Local(local) }
    }

    /// Checks a definition and brings its name into scope.
    pub(super) fn definition(&mut self, definition: &ast::Definition, storage: Storage) -> Checked<(LocalId, Expr)> {
        let value = match &definition.ty {
            Some(ty) => self.ty(ty).and_then(|ty| self.expect(&definition.value, ty)),
            None => self.expression(&definition.value, None),
        };
        let ty = value.as_ref().map(|value| value.ty).map_err(|reported| *reported);
        Ok((self.bind(&definition.name.text, ty, storage)?, value?))
    }

    fn arithmetic(&mut self, span: Span, operator: Arithmetic, left: &ast::Expr, right: &ast::Expr) -> Checked<Expr> {
        let (left, right) = (self.number(left), self.number(right));
        let (left, right) = (left?, right?);
        let folded = match (&left.kind, &right.kind) {
            (ExprKind::Constant(a), ExprKind::Constant(b)) => operator.apply(*a, *b),
            _ => None,
        };
        let kind = match folded {
            Some(value) if value.unsigned_abs() <= crate::base::limits::NUMBER as u64 => ExprKind::Constant(value),
            _ => {
                let check = operator.divides().then(|| self.new_check(span, "division by zero"));
                ExprKind::Arithmetic(operator, Box::new(left), Box::new(right), check)
            }
        };
        Ok(Expr { ty: Types::INT, span, kind })
    }
}

pub(super) fn let_in(span: Span, local: LocalId, value: Expr, body: Expr) -> Expr {
    Expr { ty: body.ty, span, kind: ExprKind::Let(local, Box::new(value), Box::new(body)) }
}
