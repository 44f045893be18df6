//! Functions that the checker writes.

use super::code::{assign, for_each, give};
use crate::base::source::Span;
use crate::lang::check::parts::number;
use crate::lang::check::{Checker, Storage};
use crate::lang::model::{
    Arithmetic, Body, Expr, ExprKind, Function, FunctionId, LocalId, Node, Parameter, Stmt, StmtKind, TypeId, Types,
};

/// What a function does for the type that it is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    Same,
    Before,
    Sort,
    Copies,
    Without,
    WithoutCell,
    Ahead,
    Size,
    FreeCell,
    CellOf,
}

/// A value of the enclosing code, and the parameter that stands for it in a function.
pub struct Captured {
    pub argument: Expr,
    pub parameter: LocalId,
}

impl Checker<'_> {
    fn add_pure_function(&mut self, parameters: &[LocalId], result: TypeId, body: Body) -> FunctionId {
        let parameters = parameters.iter().map(|&local| Parameter { local, by_reference: false }).collect();
        self.add_function(Function { parameters, result: Some(result), body, sorts_a_bag: false }, false)
    }

    /// Calls the function that has this purpose for the type of the first argument. The first call has `write` make
    /// its body from its parameters.
    pub(super) fn call_generated<const N: usize>(
        &mut self,
        purpose: Purpose,
        arguments: [Expr; N],
        result: TypeId,
        write: impl FnOnce(&mut Self, [Expr; N]) -> Body,
    ) -> Expr {
        let (span, key) = (arguments[0].span, (purpose, arguments[0].ty));
        let function = self.containers.generated.get(&key).copied().unwrap_or_else(|| {
            let locals = arguments.each_ref().map(|argument| self.new_local("argument", argument.ty));
            let parameters = locals.map(|local| self.local(span, local));
            let body = write(self, parameters);
            self.add_pure_function(&locals, result, body)
        });
        self.containers.generated.insert(key, function);
        Expr { ty: result, span, kind: ExprKind::Call(function, arguments.into()) }
    }

    /// A container that starts empty, and to which `add` adds each entry.
    pub(super) fn filled_with(
        &mut self,
        span: Span,
        ty: TypeId,
        entries: Vec<Expr>,
        add: impl Fn(&mut Self, Expr, Expr) -> StmtKind,
    ) -> Expr {
        let parameters: Vec<LocalId> = entries.iter().map(|entry| self.new_local("entry", entry.ty)).collect();
        let (mut steps, empty) = (Vec::new(), self.empty(span, ty));
        let container = self.assigned("container", empty, &mut steps);
        for &parameter in &parameters {
            steps.push(Stmt { span, kind: add(self, container.clone(), self.local(span, parameter)) });
        }
        steps.push(give(container));
        Expr { ty, span, kind: ExprKind::Call(self.add_pure_function(&parameters, ty, Body::Block(steps)), entries) }
    }

    pub(super) fn empty(&mut self, span: Span, ty: TypeId) -> Expr {
        Expr { ty, span, kind: ExprKind::Default(self.new_choice(ty)) }
    }

    /// A function's body that returns how often the code from `loops` runs the statement that it is given.
    pub(in crate::lang::check) fn counting(
        &mut self,
        span: Span,
        loops: impl FnOnce(&mut Self, Stmt) -> Vec<Stmt>,
    ) -> Body {
        let mut steps = Vec::new();
        let total = self.assigned("count", number(span, 0), &mut steps);
        let kind = ExprKind::Arithmetic(Arithmetic::Add, total.clone().into(), number(span, 1).into(), None);
        steps.extend(loops(self, assign(total.clone(), Expr { ty: Types::INT, span, kind })));
        steps.push(give(total));
        Body::Block(steps)
    }

    /// A new function whose value is the size of an index.
    pub(in crate::lang::check) fn element_counter(&mut self, span: Span, index: TypeId) -> FunctionId {
        let element = self.new_local("element", index);
        let body = self.counting(span, |_, increment| vec![for_each(span, element, vec![increment])]);
        self.add_pure_function(&[], Types::INT, body)
    }

    /// Hides each local in scope behind a new one, so that the code checked next can become a function.
    pub(in crate::lang::check) fn capture_locals(&mut self, span: Span) -> Vec<Captured> {
        let mut captured = Vec::new();
        for (name, binding) in self.scope.bindings.clone() {
            // Bound again in order, the faulty ones too, so that each name means what it did.
            let outer = binding.map(|binding| binding.local);
            let parameter = self.bind(&name, outer.map(|outer| self.model.locals[outer].ty), Storage::ReadOnly);
            captured.extend(
                outer.and_then(|outer| Ok(Captured { argument: self.local(span, outer), parameter: parameter? })),
            );
        }
        captured
    }

    /// Makes a function of a body that counts, and calls it with the locals that it uses.
    pub(in crate::lang::check) fn call_with_captured(
        &mut self,
        span: Span,
        captured: Vec<Captured>,
        body: Body,
    ) -> Expr {
        let is_used = |captured: &Captured| {
            Node::from(&body).any(&mut |node| {
                matches!(node, Node::Expr(Expr { kind: ExprKind::Local(local), .. }) if *local == captured.parameter)
            })
        };
        let used = captured.into_iter().filter(is_used);
        let (parameters, arguments): (Vec<_>, _) = used.map(|it| (it.parameter, it.argument)).unzip();
        let function = self.add_pure_function(&parameters, Types::INT, body);
        Expr { ty: Types::INT, span, kind: ExprKind::Call(function, arguments) }
    }

    /// False only if the code cannot fail a safety check.
    pub(in crate::lang::check) fn may_fail(&mut self, code: Node) -> bool {
        let fallible = &mut self.containers.fallible;
        for function in &self.model.functions[fallible.len()..] {
            fallible.push(has_check((&function.body).into(), fallible));
        }
        has_check(code, fallible)
    }
}

fn has_check(code: Node, fallible: &[bool]) -> bool {
    code.any(&mut |node| match node {
        Node::Expr(Expr { kind: ExprKind::Call(function, _), .. })
        | Node::Stmt(Stmt { kind: StmtKind::Call(function, _), .. }) => fallible[*function],
        Node::Expr(expr) => {
            matches!(expr.kind, ExprKind::Require(..) | ExprKind::Fail(_) | ExprKind::Arithmetic(.., Some(_)))
        }
        Node::Stmt(stmt) => matches!(stmt.kind, StmtKind::Push(..) | StmtKind::Pop(..) | StmtKind::Fail(_)),
        Node::Block(_) => false,
    })
}
