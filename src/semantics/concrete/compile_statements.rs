//! Compiles statements, and the expressions that build a value in memory.

use super::addresses::{at, element, load, offset};
use super::code::{Action, Op};
use super::compile::{Compiler, not, without_actions};
use super::compile_places::Home;
use crate::lang::model::{CheckId, Expr, ExprKind, Stmt, StmtKind, Type};

pub(super) fn copy(to: Op, from: Op, slots: usize) -> Action {
    if slots == 1 { set(to, load(from)) } else { Action::Copy { to, from, slots } }
}

fn set(address: Op, value: Op) -> Action {
    if let Op::Constant(cell) = address { Action::Set(cell as usize, value) } else { Action::SetAt { address, value } }
}

impl Compiler<'_> {
    /// Puts the value in fresh memory, and returns its address.
    pub fn copy_of(&mut self, expr: &Expr, out: &mut Vec<Action>) -> usize {
        let fresh = self.allocate(self.width(expr.ty));
        self.build(expr, fresh, out);
        fresh
    }

    /// Writes the value to memory that the expression does not read.
    pub fn build(&mut self, expr: &Expr, to: usize, out: &mut Vec<Action>) {
        let types = &self.model.types;
        let defaults = |tag: Option<i64>| Action::Fill {
            to: at(to),
            values: tag.into_iter().chain(types.defaults(expr.ty).skip(tag.iter().count())).collect(),
        };
        match &expr.kind {
            ExprKind::Constant(tag) => out.push(defaults(Some(*tag))),
            ExprKind::Default(_) if !types.layout(expr.ty).iter().any(|shape| shape.in_stream) => {
                out.push(defaults(None))
            }
            ExprKind::Default(first) | ExprKind::Any(first) => {
                let only_streams = matches!(expr.kind, ExprKind::Default(_));
                out.push(Action::Choose {
                    at: to,
                    layout: types.layout(expr.ty).to_vec(),
                    first: *first,
                    only_streams,
                });
            }
            ExprKind::Some(content) => self.build_some(content, types.content_offset(expr.ty), to, out),
            ExprKind::Construct(tag, fields) => {
                out.extend(tag.map(|tag| defaults(Some(tag as i64))));
                fields
                    .iter()
                    .for_each(|(field, value)| self.build(value, to + types.fields(expr.ty)[*field].offset, out));
            }
            ExprKind::List(entries) => {
                out.push(defaults(None));
                for (position, entry) in entries.iter().enumerate() {
                    match types[expr.ty] {
                        Type::Queue { cell, .. } => {
                            self.build_some(entry, types.content_offset(cell), to + position * types.width(cell), out);
                        }
                        _ => self.build(entry, to + position * types.width(entry.ty), out),
                    }
                }
            }
            ExprKind::If(condition, then, otherwise) => {
                let condition = self.scalar(condition);
                self.branch(condition, [then, otherwise], out, |compiler, value, out| compiler.build(value, to, out));
            }
            ExprKind::Let(local, value, body) => {
                self.define_view(*local, value, out);
                self.build(body, to, out);
            }
            ExprKind::Call(function, arguments) => self.call(*function, arguments, to, out),
            ExprKind::Fail(check) => out.push(Action::Fail(*check)),
            _ => {
                let action = self.assignment(at(to), expr, out);
                out.push(action);
            }
        }
    }

    /// What stores the value at `to`, once `out` has run.
    fn assignment(&mut self, to: Op, value: &Expr, out: &mut Vec<Action>) -> Action {
        if self.width(value.ty) == 1 {
            return set(to, without_actions(self.scalar(value), out));
        }
        match self.find(value, out) {
            Home::Known(slots) => Action::Fill { to, values: slots.into_vec() },
            Home::At(from) => copy(to, from, self.width(value.ty)),
        }
    }

    fn build_some(&mut self, content: &Expr, content_offset: usize, to: usize, out: &mut Vec<Action>) {
        if content_offset > 0 {
            out.push(Action::Set(to, Op::Constant(0)));
        }
        self.build(content, to + content_offset, out);
    }

    pub fn branch<T>(
        &mut self,
        condition: Op,
        [then, otherwise]: [T; 2],
        out: &mut Vec<Action>,
        compile: impl Fn(&mut Self, T, &mut Vec<Action>),
    ) {
        let condition = without_actions(condition, out);
        if let Op::Constant(truth) = condition {
            return compile(self, if truth != 0 { then } else { otherwise }, out);
        }
        let (mut first, mut second) = (Vec::new(), Vec::new());
        compile(self, then, &mut first);
        compile(self, otherwise, &mut second);
        out.push(Action::If(condition, first, second));
    }

    pub fn block(&mut self, block: &[Stmt]) -> Vec<Action> {
        let mut out = Vec::new();
        block.iter().for_each(|stmt| self.statement(stmt, &mut out));
        out
    }

    fn statement(&mut self, stmt: &Stmt, out: &mut Vec<Action>) {
        match &stmt.kind {
            StmtKind::Assign(place, value) => {
                let to = self.locate(place, out);
                if matches!((&self.model.types[place.ty], &value.kind), (Type::Stream(_), ExprKind::Any(_))) {
                    out.push(Action::Advance(to.clone()));
                }
                let action = self.assignment(to, value, out);
                out.push(action);
            }
            StmtKind::Let(local, value) => self.define(*local, value, out),
            StmtKind::Ref(local, place) => {
                let home = self.find(place, out);
                self.locals.insert(*local, home);
            }
            StmtKind::Push(queue, value, check) => self.push(queue, value, *check, out),
            StmtKind::Pop(queue, check) => self.pop(queue, *check, out),
            StmtKind::If(condition, then, otherwise) => {
                let condition = self.scalar(condition);
                self.branch(condition, [then, otherwise], out, |compiler, block, out| {
                    out.extend(compiler.block(block))
                });
            }
            StmtKind::For(local, body) => self.for_loop(*local, body, out),
            StmtKind::Call(procedure, arguments) => self.call(*procedure, arguments, self.result, out),
            StmtKind::Fail(check) => out.push(Action::Fail(*check)),
            StmtKind::Return(value) => {
                value.iter().for_each(|value| self.build(value, self.result, out));
                out.push(Action::Return);
            }
        }
    }

    fn push(&mut self, queue: &Expr, value: &Expr, check: CheckId, out: &mut Vec<Action>) {
        let (cell, capacity) = self.model.types.cells(queue.ty);
        let (address, entry) = (self.locate(queue, out), self.allocate(self.width(cell)));
        self.build_some(value, self.model.types.content_offset(cell), entry, out);
        self.require(not(self.has_entry(&address, queue.ty, capacity - 1)), check, out);
        let length = if capacity == 1 { Op::Constant(0) } else { self.length(address.clone(), queue.ty) };
        out.push(copy(element(address, length, 0, self.width(cell)), at(entry), self.width(cell)));
    }

    fn pop(&mut self, queue: &Expr, check: CheckId, out: &mut Vec<Action>) {
        let (cell, capacity) = self.model.types.cells(queue.ty);
        let (address, remaining) = (self.locate(queue, out), (capacity - 1) * self.width(cell));
        self.require(self.has_entry(&address, queue.ty, 0), check, out);
        if remaining > 0 {
            out.push(copy(address.clone(), offset(address.clone(), self.width(cell)), remaining));
        }
        out.push(Action::Fill { to: offset(address, remaining), values: self.model.types.defaults(cell).collect() });
    }
}
