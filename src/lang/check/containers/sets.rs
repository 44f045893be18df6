//! Sets, which are arrays of Booleans.

use super::code::{all, for_each, quantify, when};
use super::generated::Purpose;
use crate::base::source::{Diagnostic, Span};
use crate::lang::check::expressions::let_in;
use crate::lang::check::{Checked, Checker, Reported};
use crate::lang::model::{Expr, ExprKind, LocalId, Quantifier, StmtKind, TypeId, Types};
use crate::lang::syntax::ast;

impl Checker<'_> {
    /// `{a, b}`
    pub(in crate::lang::check) fn set_literal(
        &mut self,
        span: Span,
        members: &[ast::Expr],
        hint: Option<TypeId>,
    ) -> Checked<Expr> {
        let expected = hint.map(|ty| self.innermost(ty));
        let Some((ty, member)) = expected.and_then(|ty| Some((ty, self.model.types.set_member(ty)?))) else {
            return self.needs_type(span, "a set");
        };
        if members.is_empty() {
            return Ok(self.empty(span, ty));
        }
        let members = self.each(members, |checker, value| checker.expect(value, member))?;
        Ok(self.filled_with(span, ty, members, |checker, set, member| {
            StmtKind::Assign(checker.at(set, member), Expr::truth(span, true))
        }))
    }

    /// `set.len` and `set.empty`
    pub(in crate::lang::check) fn set_field(&mut self, span: Span, set: Expr, name: &ast::Name) -> Checked<Expr> {
        let member = self.new_member(set.ty)?;
        match name.text.as_str() {
            "empty" => {
                let whole = self.new_local("set", set.ty);
                let is_in = self.at(self.local(span, whole), self.local(span, member));
                Ok(let_in(span, whole, set, quantify(span, Quantifier::Forall, member, is_in.negated())))
            }
            "len" => Ok(self.call_generated(Purpose::Size, [Expr { span, ..set }], Types::INT, |checker, [set]| {
                let is_in = checker.at(set, checker.local(span, member));
                checker.counting(span, |_, increment| vec![for_each(span, member, vec![when(is_in, vec![increment])])])
            })),
            other => {
                let diagnostic = Diagnostic::new(name.span, "a set has `.len` and `.empty`");
                Err(self.report(diagnostic.suggesting(other, ["len", "empty"])))
            }
        }
    }

    /// A value that the set cannot hold, such as `none` or a number out of range, is not in it.
    pub(super) fn set_contains(&mut self, span: Span, set: Expr, subject: Expr) -> Checked<Expr> {
        if self.model.types.set_member(set.ty) == Some(subject.ty) {
            return Ok(Expr { span, ..self.at(set, subject) });
        }
        let (wanted, whole) = (self.new_local("subject", subject.ty), self.new_local("set", set.ty));
        let member = self.new_member(set.ty)?;
        let compared =
            if matches!(subject.kind, ExprKind::Constant(_)) { subject.clone() } else { self.local(span, wanted) };
        let is_in = self.at(self.local(span, whole), self.local(span, member));
        let is_found = all(span, vec![is_in, self.equal(span, self.local(span, member), compared)?]);
        let search = quantify(span, Quantifier::Exists, member, is_found);
        Ok(let_in(span, wanted, subject, let_in(span, whole, set, search)))
    }

    fn new_member(&mut self, set: TypeId) -> Checked<LocalId> {
        self.model.types.set_member(set).map(|member| self.new_local("member", member)).ok_or(Reported)
    }
}
