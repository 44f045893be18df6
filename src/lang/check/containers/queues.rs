//! Taking a message from the middle of a queue, and the messages that it would overtake.

use super::Origin;
use super::code::{all, assign, equal, for_each, give, integer, less, sequence, when};
use super::generated::Purpose;
use crate::base::source::Span;
use crate::lang::check::{Checked, Checker};
use crate::lang::model::{Body, Expr, ExprKind, Stmt, StmtKind};
use crate::lang::syntax::ast::{self, Argument};

impl Checker<'_> {
    /// Where a message is from, if it is a name that `in` binds to a message of a queue.
    fn origin(&mut self, message: &Expr) -> Checked<Origin> {
        if let ExprKind::Local(local) = message.kind
            && let Some(origin) = self.containers.origins.get(&local)
            && !self.model.types.is_bag(origin.container.ty)
        {
            return Ok(origin.clone());
        }
        let help = "bind it with `m in queue`, as a rule's parameter or in a quantifier";
        self.fail_with_help(message.span, "this is not the name of a message in a queue", help)
    }

    /// `ahead(m)`: the queue that `m` is in, up to just before `m`.
    pub(in crate::lang::check) fn ahead(&mut self, span: Span, arguments: &[Argument<ast::Expr>]) -> Checked<Expr> {
        let [Argument { label: None, value }] = arguments else { return self.fail(span, "`ahead` takes one message") };
        let message = self.expression(value, None)?;
        let Origin { container, position } = self.origin(&message)?;
        if self.scope.in_body {
            return self.fail(span, "`ahead` cannot stand in statements, which may have changed the queue");
        }
        let (ty, position) = (container.ty, self.local(span, position));
        let write = |checker: &mut Self, [queue, end]: [Expr; 2]| checker.cells_where(&queue, |cell| less(cell, end));
        Ok(Expr { span, ..self.call_generated(Purpose::Ahead, [container, position], ty, write) })
    }

    /// Removes a rule's message from the cell in which the guard found it.
    pub(super) fn remove_from_queue(&mut self, span: Span, queue: Expr, message: Expr) -> Checked<StmtKind> {
        let Origin { container, position } = self.origin(&message)?;
        if container.ty != queue.ty {
            return self.fail(message.span, "this message is from another queue");
        }
        let mut steps = Vec::new();
        let queue = self.pinned(queue, &mut steps);
        let (is_filled, content) = self.cell(span, &queue, position);
        let is_there = all(span, vec![is_filled, self.same(span, content, message)]);
        let check = self.new_check(span, "a removal of a message that is not where the guard found it");
        steps.push(when(is_there.negated(), vec![Stmt { span, kind: StmtKind::Fail(check) }]));
        let write = |checker: &mut Self, [queue, gone]: [Expr; 2]| {
            checker.cells_where(&queue, |cell| equal(integer(cell), integer(gone)).negated())
        };
        let rest =
            self.call_generated(Purpose::WithoutCell, [queue.clone(), self.local(span, position)], queue.ty, write);
        steps.push(assign(queue, rest));
        Ok(sequence(span, steps))
    }

    /// A function's body that returns the messages whose positions pass a test.
    fn cells_where(&mut self, queue: &Expr, test: impl FnOnce(Expr) -> Expr) -> Body {
        let (span, position, mut steps) = (queue.span, self.new_position("cell", queue.ty), Vec::new());
        let empty = self.empty(span, queue.ty);
        let kept = self.assigned("kept", empty, &mut steps);
        let (is_filled, content) = self.cell(span, queue, position);
        let stays = all(span, vec![test(self.local(span, position)), is_filled]);
        steps.extend([for_each(span, position, vec![when(stays, vec![self.append(&kept, content)])]), give(kept)]);
        Body::Block(steps)
    }
}
