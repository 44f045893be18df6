//! `cover` as plain code: where its condition holds, it calls a function that does nothing.

use super::{Checked, Checker};
use crate::lang::model::{Body, Cover, CoverId, Expr, ExprKind, Function, Header, StmtKind, Types};
use crate::lang::syntax::ast;

impl Checker<'_> {
    pub(super) fn declared_cover(&mut self, header: Header, condition: &ast::Expr) -> Checked<()> {
        let (span, condition) = (header.span, self.formula(condition, 1)?);
        let cover = self.cover(header);
        let test = vec![self.marked(cover, condition), Expr::truth(span, true)];
        self.model.covers[cover].test = Some(Expr::boolean(span, ExprKind::Or(test)));
        Ok(())
    }

    pub(super) fn cover_statement(&mut self, header: Header, condition: &ast::Expr) -> Checked<StmtKind> {
        let (condition, cover) = (self.expect(condition, Types::BOOL)?, self.cover(header));
        Ok(StmtKind::If(self.marked(cover, condition), Vec::new(), Vec::new()))
    }

    /// All that have one name are one cover.
    fn cover(&mut self, header: Header) -> CoverId {
        self.model.covers.iter().position(|cover| cover.header.name == header.name).unwrap_or_else(|| {
            let body = Body::Expr(Expr::truth(header.span, true));
            let function = Function { parameters: Vec::new(), result: Some(Types::BOOL), body, sorts_a_bag: false };
            let marker = self.add_function(function, false);
            self.model.covers.push(Cover { header, marker, test: None });
            self.model.covers.len() - 1
        })
    }

    fn marked(&self, cover: CoverId, condition: Expr) -> Expr {
        let (span, marker) = (condition.span, self.model.covers[cover].marker);
        Expr::boolean(span, ExprKind::And(vec![condition, Expr::boolean(span, ExprKind::Call(marker, Vec::new()))]))
    }
}
