//! Visiting the parts of expressions and statements.

use super::{Body, Expr, ExprKind, Function, FunctionId, LocalId, Model, Stmt, StmtKind};

#[derive(Clone, Copy, Debug)]
pub enum Node<'a> {
    Expr(&'a Expr),
    Stmt(&'a Stmt),
    Block(&'a [Stmt]),
}

impl<'a> From<&'a Body> for Node<'a> {
    fn from(body: &'a Body) -> Self {
        match body {
            Body::Expr(expr) => Node::Expr(expr),
            Body::Block(block) => Node::Block(block),
        }
    }
}

impl<'a> Node<'a> {
    /// Visits the direct parts, in order. It does not enter called functions.
    pub fn for_each_child(self, visit: &mut impl FnMut(Node<'a>)) {
        match self {
            Node::Expr(expr) => expr.for_each_operand(|operand| visit(Node::Expr(operand))),
            Node::Block(block) => block.iter().map(Node::Stmt).for_each(visit),
            Node::Stmt(stmt) => match &stmt.kind {
                StmtKind::Assign(a, b) | StmtKind::Push(a, b, _) => [a, b].into_iter().map(Node::Expr).for_each(visit),
                StmtKind::Let(_, a) | StmtKind::Ref(_, a) | StmtKind::Pop(a, _) => visit(Node::Expr(a)),
                StmtKind::If(condition, then, otherwise) => {
                    [Node::Expr(condition), Node::Block(then), Node::Block(otherwise)].into_iter().for_each(visit);
                }
                StmtKind::For(_, body) => visit(Node::Block(body)),
                StmtKind::Call(_, arguments) => arguments.iter().map(Node::Expr).for_each(visit),
                StmtKind::Return(value) => value.iter().map(Node::Expr).for_each(visit),
                StmtKind::Fail(_) => {}
            },
        }
    }

    pub fn has_more_parts_than(self, limit: usize) -> bool {
        let mut parts = 0;
        self.any(&mut |_| {
            parts += 1;
            parts > limit
        })
    }

    /// Whether this node or any part of it passes `test`.
    pub fn any(self, test: &mut impl FnMut(Node<'a>) -> bool) -> bool {
        let mut found = test(self);
        self.for_each_child(&mut |child| found = found || child.any(test));
        found
    }
}

impl Model {
    /// The functions that `code` calls, directly or not, each after those that it calls.
    pub fn functions_called_by<'a>(
        &'a self,
        code: impl IntoIterator<Item = Node<'a>>,
        is_followed: impl Fn(&Function) -> bool,
    ) -> Vec<FunctionId> {
        let (mut pending, mut is_called) = (Vec::from_iter(code), vec![false; self.functions.len()]);
        while let Some(node) = pending.pop() {
            if let Node::Expr(&Expr { kind: ExprKind::Call(function, _), .. })
            | Node::Stmt(&Stmt { kind: StmtKind::Call(function, _), .. }) = node
                && is_followed(&self.functions[function])
                && !std::mem::replace(&mut is_called[function], true)
            {
                pending.push((&self.functions[function].body).into());
            }
            node.for_each_child(&mut |child| pending.push(child));
        }
        (0..is_called.len()).filter(|&function| is_called[function]).collect()
    }
}

impl Stmt {
    /// Visits the outermost expressions of the statement and of the blocks inside it.
    pub fn for_each_expression_mut(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        match &mut self.kind {
            StmtKind::Assign(a, b) | StmtKind::Push(a, b, _) => [a, b].into_iter().for_each(visit),
            StmtKind::Let(_, a) | StmtKind::Ref(_, a) | StmtKind::Pop(a, _) => visit(a),
            StmtKind::If(condition, then, otherwise) => {
                visit(condition);
                then.iter_mut().chain(otherwise).for_each(|stmt| stmt.for_each_expression_mut(visit));
            }
            StmtKind::For(_, body) => body.iter_mut().for_each(|stmt| stmt.for_each_expression_mut(visit)),
            StmtKind::Call(_, arguments) => arguments.iter_mut().for_each(visit),
            StmtKind::Return(value) => value.iter_mut().for_each(visit),
            StmtKind::Fail(_) => {}
        }
    }
}

impl Expr {
    pub fn mentions(&self, local: LocalId) -> bool {
        Node::Expr(self)
            .any(&mut |node| matches!(node, Node::Expr(&Expr { kind: ExprKind::Local(it), .. }) if it == local))
    }

    /// Whether a pattern in it gives values to names.
    pub fn binds(&self) -> bool {
        Node::Expr(self).any(&mut |node| matches!(node, Node::Expr(Expr { kind: ExprKind::Bind(..), .. })))
    }

    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Expr)) {
        use ExprKind::*;
        match &mut self.kind {
            Constant(_) | Default(_) | Any(_) | Var(_) | Local(_) | Fail(_) => {}
            Field(a, _) | Content(a) | Require(a, ..) | Length(a) | Some(a) | Member(a, _) | Not(a) => visit(a),
            Bind(_, a) | Quantified(_, _, a) | Restricted(_, a) => visit(a),
            Index(a, b) | Entry(a, b) | Let(_, a, b) => [a, b].into_iter().for_each(|operand| visit(operand)),
            Equal(a, b) | AtMost(a, b) | Less(a, b) | Arithmetic(_, a, b, _) => {
                [a, b].into_iter().for_each(|operand| visit(operand));
            }
            If(a, b, c) => [a, b, c].into_iter().for_each(|operand| visit(operand)),
            Construct(_, fields) => fields.iter_mut().for_each(|(_, value)| visit(value)),
            List(operands) | And(operands) | Or(operands) | Call(_, operands) => operands.iter_mut().for_each(visit),
        }
    }

    fn for_each_operand<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        use ExprKind::*;
        match &self.kind {
            Constant(_) | Default(_) | Any(_) | Var(_) | Local(_) | Fail(_) => {}
            Field(a, _) | Content(a) | Require(a, ..) | Length(a) | Some(a) | Member(a, _) | Not(a) => visit(a),
            Bind(_, a) | Quantified(_, _, a) | Restricted(_, a) => visit(a),
            Index(a, b)
            | Entry(a, b)
            | Equal(a, b)
            | AtMost(a, b)
            | Less(a, b)
            | Arithmetic(_, a, b, _)
            | Let(_, a, b) => {
                visit(a);
                visit(b);
            }
            If(a, b, c) => [a, b, c].into_iter().for_each(|operand| visit(operand)),
            Construct(_, fields) => fields.iter().for_each(|(_, value)| visit(value)),
            List(operands) | And(operands) | Or(operands) | Call(_, operands) => operands.iter().for_each(visit),
        }
    }
}
