//! A bag whose capacity grows with an open index. It is an array of optional messages, any of which may be `none`.
//! No result depends on which cell an operation picks.

use super::code::{all, assign, for_each, give, quantify, sequence, when};
use super::generated::Purpose;
use crate::base::source::Span;
use crate::lang::check::Checker;
use crate::lang::check::expressions::let_in;
use crate::lang::model::{Body, CheckId, Expr, ExprKind, LocalId, Quantifier, Stmt, StmtKind, TypeId, Types};

impl Checker<'_> {
    pub(super) fn add_to_growing_bag(&mut self, span: Span, bag: Expr, message: Expr, cells: TypeId) -> StmtKind {
        let mut steps = Vec::new();
        let bag = self.pinned(bag, &mut steps);
        let message = self.named("message", message, &mut steps);
        let free = self.call_generated(Purpose::FreeCell, [bag.clone()], cells, |checker, [bag]| {
            let position = checker.new_position("cell", bag.ty);
            let check = checker.new_check(span, "an addition to a full bag");
            checker.first_cell(position, checker.cell(span, &bag, position).0.negated(), check)
        });
        steps.push(assign(self.at(bag, free), self.wrap(message)));
        sequence(span, steps)
    }

    pub(super) fn remove_from_growing_bag(&mut self, span: Span, bag: Expr, message: Expr, cells: TypeId) -> StmtKind {
        let mut steps = Vec::new();
        let bag = self.pinned(bag, &mut steps);
        let found = self.call_generated(Purpose::CellOf, [bag.clone(), message], cells, |checker, [bag, message]| {
            let position = checker.new_position("cell", bag.ty);
            let (is_filled, content) = checker.cell(span, &bag, position);
            let is_here = all(span, vec![is_filled, checker.same(span, content, message)]);
            let check = checker.new_check(span, "a removal of a message that is not in the bag");
            checker.first_cell(position, is_here, check)
        });
        let cell = self.at(bag, found);
        let none = self.empty(span, cell.ty);
        steps.push(assign(cell, none));
        sequence(span, steps)
    }

    fn first_cell(&self, position: LocalId, test: Expr, check: CheckId) -> Body {
        let span = test.span;
        let search = for_each(span, position, vec![when(test, vec![give(self.local(span, position))])]);
        Body::Block(vec![search, Stmt { span, kind: StmtKind::Fail(check) }])
    }

    /// Whether every cell is filled, or else whether none is.
    pub(in crate::lang::check) fn all_cells(&mut self, span: Span, bag: Expr, filled: bool) -> Expr {
        let (whole, position) = (self.new_local("bag", bag.ty), self.new_position("cell", bag.ty));
        let is_filled = self.cell(span, &self.local(span, whole), position).0;
        let test = if filled { is_filled } else { is_filled.negated() };
        let_in(span, whole, bag, quantify(span, Quantifier::Forall, position, test))
    }

    /// The number of messages in a queue or in any bag.
    pub(in crate::lang::check) fn message_count(&mut self, span: Span, container: Expr) -> Expr {
        if self.model.types.growing_bag(container.ty).is_none() {
            return Expr { ty: Types::INT, span, kind: ExprKind::Length(Box::new(container)) };
        }
        self.call_generated(Purpose::Size, [Expr { span, ..container }], Types::INT, |checker, [bag]| {
            let position = checker.new_position("cell", bag.ty);
            let is_filled = checker.cell(span, &bag, position).0;
            checker
                .counting(span, |_, increment| vec![for_each(span, position, vec![when(is_filled, vec![increment])])])
        })
    }
}
