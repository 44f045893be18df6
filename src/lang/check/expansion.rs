//! Refuses a model that would be too large once calls are inlined and loops unrolled.

use super::{Checked, Checker};
use crate::base::limits;
use crate::base::source::Span;
use crate::lang::model::{Body, Expr, ExprKind, Model, Node, Stmt, StmtKind};

#[derive(Clone, Copy, Default)]
struct Size {
    nodes: u64,
    depth: usize,
}

#[derive(Default)]
pub struct Expansion {
    functions: Vec<Size>,
    total: u64,
}

impl Expansion {
    pub fn add_function(&mut self, model: &Model, body: &Body) {
        self.functions.push(self.measure(model, body.into(), true));
    }

    /// `whole` is false for a value of which only a part is read.
    fn measure(&self, model: &Model, node: Node, whole: bool) -> Size {
        let (mut size, mut rounds, mut own, mut whole_operands) = (Size::default(), 1, 1, true);
        match node {
            Node::Expr(Expr { kind: ExprKind::Call(function, _), .. })
            | Node::Stmt(Stmt { kind: StmtKind::Call(function, _), .. }) => size = self.functions[*function],
            Node::Expr(Expr { kind: ExprKind::Quantified(_, local, _), .. })
            | Node::Stmt(Stmt { kind: StmtKind::For(local, _), .. }) => {
                rounds = model.types.domain(model.locals[*local].ty).size();
            }
            _ => {}
        }
        if let Node::Expr(expr) = node {
            let is_place = expr.base().is_some() || matches!(expr.kind, ExprKind::Var(_) | ExprKind::Local(_));
            whole_operands = !is_place;
            if whole || !is_place {
                own = model.types.width(expr.ty) as u64;
            }
        }
        node.for_each_child(&mut |child| {
            let child = self.measure(model, child, whole_operands);
            size = Size { nodes: size.nodes.saturating_add(child.nodes), depth: size.depth.max(child.depth) };
        });
        Size { nodes: size.nodes.saturating_mul(rounds).saturating_add(own), depth: size.depth + 1 }
    }
}

impl Checker<'_> {
    /// Counts `copies` of some code towards the limit.
    pub(super) fn charge(&mut self, span: Span, code: &[Node], copies: u64) -> Checked<()> {
        for &node in code {
            let size = self.expansion.measure(&self.model, node, true);
            let total = self.expansion.total.saturating_add(size.nodes.saturating_mul(copies));
            let excess = if total > limits::EXPANSION {
                format!("takes the model past the limit of {} operations", limits::EXPANSION)
            } else if size.depth > limits::EXPANDED_NESTING {
                format!("nests deeper than {} levels", limits::EXPANDED_NESTING)
            } else {
                self.expansion.total = total;
                continue;
            };
            return self.fail(span, format!("with its calls, loops and quantifiers written out, this {excess}"));
        }
        Ok(())
    }
}
