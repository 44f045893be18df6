//! `match`, as a chain of conditionals.

use super::containers::code::{all, bind};
use super::expressions::let_in;
use super::{Checked, Checker};
use crate::base::source::Span;
use crate::lang::model::{Expr, ExprKind, LocalId, Stmt, StmtKind, Type, TypeId, Types};
use crate::lang::syntax::ast::{self, Arm};

const NO_ARM: &str = "no arm of this `match` fits";

struct Arms<T> {
    /// Each value that is matched, and the local that holds it.
    subjects: Vec<(LocalId, Expr)>,
    /// Each arm's test and body.
    arms: Vec<(Expr, T)>,
}

impl Checker<'_> {
    fn arms<W, T>(
        &mut self,
        subjects: &[ast::Expr],
        arms: &[Arm<W>],
        mut body: impl FnMut(&mut Self, &W) -> Checked<T>,
    ) -> Checked<Arms<T>> {
        let subjects = self.each(subjects, |checker, subject| {
            checker.expression(subject, None).map(|subject| (checker.new_local("subject", subject.ty), subject))
        })?;
        let arms = self.each(arms, |checker, arm| {
            let (found, wanted) = (arm.patterns.len(), subjects.len());
            let span = arm.patterns[0].span.to(arm.patterns[found - 1].span);
            if found != wanted {
                return checker.fail(span, format!("an arm needs a pattern for each value: {wanted}, not {found}"));
            }
            checker.scoped(span, |checker| {
                let tests = checker.each(subjects.iter().zip(&arm.patterns), |checker, ((local, subject), pattern)| {
                    checker.matches(Ok(checker.local(subject.span, *local)), pattern)
                });
                let body = body(checker, &arm.body)?;
                Ok((conjunction(span, tests?), body))
            })
        })?;
        Ok(Arms { subjects, arms })
    }

    pub(super) fn match_expression(
        &mut self,
        span: Span,
        subjects: &[ast::Expr],
        arms: &[Arm<ast::Expr>],
        mut hint: Option<TypeId>,
    ) -> Checked<Expr> {
        let Arms { subjects, arms } = self.arms(subjects, arms, |checker, value| {
            checker.expression(value, hint).inspect(|value| hint = hint.or(Some(value.ty)))
        })?;
        let Some(ty) = arms.last().map(|(_, value)| value.ty) else { return self.fail(span, "a `match` needs an arm") };
        let ty = hint
            .map(|hint| self.innermost(hint))
            .filter(|&index| ty == Types::INT && matches!(self.model.types[index], Type::Index { .. }))
            .unwrap_or(ty);
        let mut chain = Expr { ty, span, kind: ExprKind::Fail(self.new_check(span, NO_ARM)) };
        for (test, value) in arms.into_iter().rev() {
            chain = self.conditional(span, test, value, chain, hint)?;
        }
        Ok(subjects.into_iter().rev().fold(chain, |body, (local, subject)| let_in(span, local, subject, body)))
    }

    pub(super) fn match_statement(
        &mut self,
        span: Span,
        subjects: &[ast::Expr],
        arms: &[Arm<Vec<ast::Stmt>>],
    ) -> Checked<StmtKind> {
        let Arms { subjects, arms } = self.arms(subjects, arms, |checker, block| checker.block(block))?;
        let no_arm = StmtKind::Fail(self.new_check(span, NO_ARM));
        let chain = arms
            .into_iter()
            .rev()
            .fold(no_arm, |kind, (test, block)| StmtKind::If(test, block, vec![Stmt { span, kind }]));
        let binds = subjects.into_iter().map(|(local, subject)| Expr { span, ..bind(local, subject) });
        Ok(StmtKind::If(conjunction(span, binds.collect()), vec![Stmt { span, kind: chain }], Vec::new()))
    }
}

fn conjunction(span: Span, mut tests: Vec<Expr>) -> Expr {
    if tests.len() == 1 { tests.remove(0) } else { all(span, tests) }
}
