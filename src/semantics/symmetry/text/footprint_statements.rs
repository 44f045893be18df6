//! The footprint of statements and calls.

use super::footprint::{Effect, Footprint, Located, Value, join};
use super::footprint_expressions::join_values;
use super::places::Known;
use crate::lang::model::{Arithmetic, Body, Expr, ExprKind, FunctionId, LocalId, Stmt, StmtKind};

pub enum Argument {
    Copy(Value),
    Reference(Located),
}

/// Without the checks and conversions around it.
fn bare(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Require(inner, ..) | ExprKind::Content(inner) | ExprKind::Some(inner) => bare(inner),
        _ => expr,
    }
}

/// Whether two expressions are written alike, and are places or constants.
fn is_same(a: &Expr, b: &Expr) -> bool {
    use ExprKind::*;
    match (&bare(a).kind, &bare(b).kind) {
        (Var(a), Var(b)) | (Local(a), Local(b)) => a == b,
        (Constant(a), Constant(b)) => a == b,
        (Field(a, first), Field(b, second)) => first == second && is_same(a, b),
        (Index(a, first), Index(b, second)) => is_same(a, b) && is_same(first, second),
        _ => false,
    }
}

/// The effect of `x = x + 1` or the like. A run of these leaves the range in every order or in none.
fn counting(target: &Expr, value: &Expr) -> Option<Effect> {
    let ExprKind::Arithmetic(operator, old, step, _) = &bare(value).kind else { return None };
    match (operator, &step.kind) {
        _ if !is_same(target, old) => None,
        (Arithmetic::Add, ExprKind::Constant(0..)) => Some(Effect::Increase),
        (Arithmetic::Subtract, ExprKind::Constant(0..)) => Some(Effect::Decrease),
        _ => None,
    }
}

impl Footprint<'_> {
    pub fn block(&mut self, block: &[Stmt]) {
        for stmt in block {
            let Some(written) = self.written.as_ref().filter(|_| self.is_complete()) else { return };
            self.spend(1 + written.len() / 8);
            self.statement(stmt);
        }
    }

    fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Assign(target, value) => self.assign(target, value),
            StmtKind::Let(local, value) => {
                let value = self.value(value);
                self.declare(*local, value);
            }
            StmtKind::Ref(local, place) => {
                let at = self.locate(place);
                self.references.insert(*local, at);
            }
            StmtKind::Push(queue, entry, _) => {
                let (at, _) = (self.locate(queue), self.value(entry));
                let is_unordered = self.model.types.is_bag(queue.ty) && self.model.has_unordered_bags();
                self.update_queue(&at, if is_unordered { Effect::Insert } else { Effect::Write });
            }
            StmtKind::Pop(queue, _) => {
                let at = self.locate(queue);
                self.update_queue(&at, Effect::Write);
            }
            StmtKind::If(condition, then, otherwise) => match self.scalar(condition) {
                Known::Constant(truth) => self.block(if truth != 0 { then } else { otherwise }),
                _ => {
                    let before = self.written.clone();
                    self.block(then);
                    let after_then = std::mem::replace(&mut self.written, before);
                    self.block(otherwise);
                    self.written = join(after_then, self.written.take());
                }
            },
            StmtKind::For(local, body) => self.any_rounds(*local, body),
            StmtKind::Call(procedure, arguments) => {
                let arguments = self.arguments(*procedure, arguments);
                self.call(*procedure, arguments);
            }
            StmtKind::Fail(_) => (self.may_fail, self.written) = (true, None),
            StmtKind::Return(value) => self.leave(value.as_ref()),
        }
    }

    fn assign(&mut self, target: &Expr, value: &Expr) {
        let at = self.locate(target);
        if let Some(effect) = counting(target, value).filter(|_| self.own_value(&at).is_none()) {
            self.may_fail = true;
            return self.change(&at, effect, None);
        }
        let value = self.value(value);
        let effect =
            if value.iter().all(Known::is_constant) { Effect::WriteConstant(value.clone()) } else { Effect::Write };
        self.change(&at, effect, Some(&value));
    }

    fn update_queue(&mut self, at: &Located, effect: Effect) {
        if effect != Effect::Insert {
            self.record(at, Effect::Read);
        }
        self.may_fail = true;
        self.change(at, effect, None);
    }

    /// Runs a loop's body any number of times.
    pub fn any_rounds(&mut self, local: LocalId, body: &[Stmt]) {
        while self.is_complete() {
            let before = self.written.clone();
            self.declare(local, vec![Known::Nothing; self.model.types.width(self.model.locals[local].ty)]);
            self.block(body);
            self.written = join(before.clone(), self.written.take());
            if self.written == before {
                return;
            }
        }
    }

    fn leave(&mut self, value: Option<&Expr>) {
        let value = value.map_or_else(Value::new, |value| self.value(value));
        let (earlier, value) = match self.returned.take() {
            Some((earlier, other)) => (Some(earlier), join_values(&value, &other)),
            None => (None, value),
        };
        self.returned = join(earlier, self.written.take()).map(|written| (written, value));
    }

    pub fn arguments(&mut self, function: FunctionId, arguments: &[Expr]) -> Vec<Argument> {
        let parameters = self.model.functions[function].parameters.iter();
        let arguments = parameters.zip(arguments).map(|(parameter, argument)| match parameter.by_reference {
            true => Argument::Reference(self.locate(argument)),
            false => Argument::Copy(self.value(argument)),
        });
        arguments.collect()
    }

    /// The value, if the function can return one.
    pub fn call(&mut self, function: FunctionId, arguments: Vec<Argument>) -> Option<Value> {
        let function = &self.model.functions[function];
        if function.sorts_a_bag {
            return None;
        }
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            match argument {
                Argument::Copy(value) => self.declare(parameter.local, value),
                Argument::Reference(at) => _ = self.references.insert(parameter.local, at),
            }
        }
        let outer = self.returned.take();
        match &function.body {
            Body::Expr(value) => self.leave(Some(value)),
            Body::Block(block) => self.block(block),
        }
        let (returned, value) = std::mem::replace(&mut self.returned, outer).unzip();
        self.written = join(returned, self.written.take());
        value
    }
}
