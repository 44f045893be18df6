//! `assume` as plain code, so that no reading has to know of it.
//!
//! The assumptions filter the initial states, and a rule that ends in a state that breaks one puts back what it changed.
//! So they hold in every reachable state. Each guard asks for them too, which makes them premises of every induction step.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::Checker;
use crate::lang::model::{
    Body, Expr, ExprKind, Function, FunctionId, Local, Model, Node, Stmt, StmtKind, Types, VarId,
};

impl Checker<'_> {
    /// Adds the function that tests all assumptions in their order, if there are any.
    pub(super) fn assumed(&mut self) -> Option<FunctionId> {
        let span = self.model.assumptions.first().filter(|_| self.diagnostics.is_empty())?.header.span;
        if !self.model.streams().is_empty() {
            return self
                .fail(span, "a model with a stream cannot have `assume`, since a pop cannot be taken back")
                .ok();
        }
        let conditions = self.model.assumptions.iter().map(|assumption| assumption.condition.clone()).collect();
        let body = Body::Expr(Expr::boolean(span, ExprKind::And(conditions)));
        let function = Function { parameters: Vec::new(), result: Some(Types::BOOL), body, sorts_a_bag: false };
        let assumed = self.add_function(function, false);
        let call = Expr::boolean(span, ExprKind::Call(assumed, Vec::new()));
        self.charge(span, &[Node::Expr(&call)], 2 * self.model.instances.len() as u64).ok()?;
        Some(assumed)
    }
}

/// This comes after the check of who may read what, since an assumption speaks for no agent.
pub fn impose(model: &mut Model, assumed: FunctionId) {
    let span = model.assumptions[0].header.span;
    let holds = Expr::boolean(span, ExprKind::Call(assumed, Vec::new()));
    let is_variable = |node: &Node| matches!(node, Node::Expr(Expr { kind: ExprKind::Var(_), .. }));
    let read = variables(model, Node::Expr(&holds), |node| Vec::from_iter(Some(node).filter(is_variable)));
    for id in 0..model.rules.len() {
        let written = variables(model, Node::Block(&model.rules[id].body), |node| targets(model, node));
        if !written.is_disjoint(&read) {
            let (saves, restores): (Vec<_>, Vec<_>) = written.into_iter().map(|var| backup(model, id, var)).unzip();
            let ending = Stmt { span, kind: StmtKind::If(holds.clone(), Vec::new(), restores) };
            let body = &mut model.rules[id].body;
            put_before_returns(body, &ending);
            body.splice(..0, saves);
            body.push(ending);
        }
        let guard = &mut model.rules[id].guard;
        *guard = Expr::boolean(guard.span, ExprKind::And(vec![holds.clone(), guard.clone()]));
    }
    model.initially.push(holds);
    model.assumed = Some(assumed);
}

/// The variables in what `select` picks from each part of `code`, and of the functions that it calls.
fn variables<'m>(model: &'m Model, code: Node<'m>, select: impl Fn(Node<'m>) -> Vec<Node<'m>>) -> BTreeSet<VarId> {
    let called = model.functions_called_by([code], |_| true).into_iter();
    let (mut parts, mut found) =
        (called.map(|id| Node::from(&model.functions[id].body)).collect_vec(), BTreeSet::new());
    parts.push(code);
    while let Some(part) = parts.pop() {
        part.for_each_child(&mut |child| parts.push(child));
        let mut selected = select(part);
        while let Some(node) = selected.pop() {
            if let Node::Expr(&Expr { kind: ExprKind::Var(var), .. }) = node {
                found.insert(var);
            }
            node.for_each_child(&mut |child| selected.push(child));
        }
    }
    found
}

/// The places that `node` changes, or lets other code change.
fn targets<'m>(model: &'m Model, node: Node<'m>) -> Vec<Node<'m>> {
    use StmtKind::{Assign, Pop, Push, Ref};
    match node {
        Node::Stmt(Stmt { kind: Assign(place, _) | Push(place, ..) | Pop(place, _) | Ref(_, place), .. }) => {
            vec![Node::Expr(place)]
        }
        Node::Stmt(Stmt { kind: StmtKind::Call(function, arguments), .. })
        | Node::Expr(Expr { kind: ExprKind::Call(function, arguments), .. }) => {
            let passed = model.functions[*function].parameters.iter().zip(arguments);
            passed.filter(|(parameter, _)| parameter.by_reference).map(|(_, place)| Node::Expr(place)).collect()
        }
        _ => Vec::new(),
    }
}

/// A statement that copies `var` into a new local, and one that copies it back.
fn backup(model: &mut Model, rule: usize, var: VarId) -> (Stmt, Stmt) {
    let (ty, span) = (model.vars[var].ty, model.rules[rule].header.span);
    model.locals.push(Local { name: format!("old_{}", model.vars[var].header.name), ty, mutable: false });
    let local = model.locals.len() - 1;
    let [place, copy] = [ExprKind::Var(var), ExprKind::Local(local)].map(|kind| Expr { ty, span, kind });
    (Stmt { span, kind: StmtKind::Let(local, place.clone()) }, Stmt { span, kind: StmtKind::Assign(place, copy) })
}

fn put_before_returns(block: &mut Vec<Stmt>, ending: &Stmt) {
    for mut stmt in std::mem::take(block) {
        match &mut stmt.kind {
            StmtKind::Return(_) => block.push(ending.clone()),
            StmtKind::If(_, then, otherwise) => {
                put_before_returns(then, ending);
                put_before_returns(otherwise, ending);
            }
            StmtKind::For(_, body) => put_before_returns(body, ending),
            _ => {}
        }
        block.push(stmt);
    }
}
