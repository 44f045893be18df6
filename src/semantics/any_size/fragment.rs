//! Refuses code that tells the elements of an open index apart.

use super::layout::{ANY_ELEMENT, Layout};
use crate::base::source::{Diagnostic, Span};
use crate::lang::model::{Expr, ExprKind, FunctionId, Model, Node, Stmt, StmtKind, Tags, Type, TypeId};

pub fn refusal(model: &Model, index: TypeId, span: Span, reason: &str) -> Diagnostic {
    Diagnostic::new(span, format!("cannot check this for any size of `{}`: {reason}", model.types.name(index)))
}

/// Loops are judged later, while they are lowered.
pub fn refusals(model: &Model, layout: &Layout) -> Vec<Diagnostic> {
    let mut scan = Scan { model, layout, seen: vec![false; model.functions.len()], found: Vec::new() };
    for rule in model.rules.iter().chain(&model.inits) {
        scan.visit(Node::Expr(&rule.guard));
        scan.visit(Node::Block(&rule.body));
    }
    let conjuncts = model.conjuncts.iter().map(|conjunct| &conjunct.condition);
    conjuncts.chain(&model.initially).for_each(|condition| scan.visit(Node::Expr(condition)));
    let (mut seen, reason) =
        (vec![false; model.functions.len()], "an initial condition with a safety check would assume that check");
    for condition in model.initially.iter().filter(|condition| has_check(model, Node::Expr(condition), &mut seen)) {
        let message = format!("cannot check this for any size: {reason}");
        scan.found
            .push(Diagnostic::new(condition.span, message).with_help("use a pattern, as in `x is some(v) && v > 1`"));
    }
    scan.found
}

/// Whether the code, or a function that it calls and that is not yet `seen`, can fail a safety check.
fn has_check(model: &Model, code: Node, seen: &mut [bool]) -> bool {
    code.any(&mut |node| match node {
        Node::Expr(Expr { kind: ExprKind::Call(function, _), .. })
        | Node::Stmt(Stmt { kind: StmtKind::Call(function, _), .. }) => {
            !std::mem::replace(&mut seen[*function], true)
                && has_check(model, (&model.functions[*function].body).into(), seen)
        }
        Node::Expr(expr) => {
            matches!(expr.kind, ExprKind::Require(..) | ExprKind::Fail(_) | ExprKind::Arithmetic(.., Some(_)))
        }
        Node::Stmt(stmt) => matches!(stmt.kind, StmtKind::Fail(_) | StmtKind::Push(..) | StmtKind::Pop(..)),
        Node::Block(_) => false,
    })
}

struct Scan<'a> {
    model: &'a Model,
    layout: &'a Layout,
    seen: Vec<bool>,
    found: Vec<Diagnostic>,
}

impl Scan<'_> {
    fn visit(&mut self, node: Node) {
        match node {
            Node::Expr(Expr { kind: ExprKind::Call(function, _), .. })
            | Node::Stmt(Stmt { kind: StmtKind::Call(function, _), .. }) => self.enter(*function),
            Node::Expr(expr) => self.found.extend(self.literal(expr)),
            _ => {}
        }
        node.for_each_child(&mut |child| self.visit(child));
    }

    fn enter(&mut self, function: FunctionId) {
        if !self.model.functions[function].sorts_a_bag && !std::mem::replace(&mut self.seen[function], true) {
            self.visit((&self.model.functions[function].body).into());
        }
    }

    fn literal(&self, expr: &Expr) -> Option<Diagnostic> {
        let numbered = ("it names a value by its number", "take the value from a parameter or a quantifier");
        let (ty, (reason, help)) = match (&expr.kind, &self.model.types[expr.ty]) {
            (ExprKind::Constant(tag), _) if *tag >= ANY_ELEMENT => (expr.ty, numbered),
            (ExprKind::Member(value, tags), _) | (ExprKind::Require(value, tags, _), _) if tells_apart(tags) => {
                (value.ty, numbered)
            }
            (ExprKind::List(_), Type::Array { index, .. }) => {
                (*index, ("a list fixes the number of elements", "fill the array in a `for` loop"))
            }
            _ => return None,
        };
        Some(refusal(self.model, self.layout.open_index(ty)?, expr.span, reason).with_help(help))
    }
}

/// Whether the tags may hold some elements of an index and not others.
fn tells_apart(tags: &Tags) -> bool {
    match tags {
        Tags::OneOf(values) => values.iter().any(|&value| value >= ANY_ELEMENT),
        Tags::Range(range) => range.low > ANY_ELEMENT || (ANY_ELEMENT..i64::MAX).contains(&range.high),
    }
}
