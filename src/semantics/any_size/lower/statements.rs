//! Statements and calls.

use super::Lowering;
use super::memory::{Place, Value};
use crate::base::source::Span;
use crate::lang::model::{Body, Expr, FunctionId, LocalId, Stmt, StmtKind};
use crate::semantics::any_size::layout::ANY_ELEMENT;
use crate::semantics::symbolic::Bool;

impl Lowering<'_> {
    pub(super) fn block(&mut self, block: &[Stmt]) {
        for stmt in block {
            if self.path != Bool::FALSE && !self.has_failed() {
                self.statement(stmt);
            }
        }
    }

    fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Assign(target, value) if self.accumulate(target, value) => {}
            StmtKind::Assign(target, value) => {
                let (place, value) = (self.place(target), self.value(value));
                self.write(&place, &value, false);
            }
            StmtKind::Let(local, value) => self.define(*local, value),
            StmtKind::Ref(local, target) => {
                let place = self.place(target);
                self.locals.insert(*local, place);
            }
            StmtKind::Push(queue, entry, _) => self.push(queue, entry),
            StmtKind::Pop(queue, _) => self.pop(queue),
            StmtKind::If(condition, then, otherwise) => self.branch(condition, then, otherwise),
            StmtKind::For(local, body) => self.repeat(stmt.span, *local, body),
            StmtKind::Call(procedure, _) if self.model.functions[*procedure].sorts_a_bag => {}
            StmtKind::Call(procedure, arguments) => _ = self.call(*procedure, arguments),
            StmtKind::Fail(_) => self.fault_if(Bool::TRUE),
            StmtKind::Return(value) => {
                if let Some((value, result)) = value.as_ref().zip(self.result.clone()) {
                    let value = self.value(value);
                    self.write(&result, &value, true);
                }
                self.path = Bool::FALSE;
            }
        }
    }

    fn branch(&mut self, condition: &Expr, then: &[Stmt], otherwise: &[Stmt]) {
        let (condition, mut returns) = (self.condition(condition), false);
        let exits = [(condition, then), (!condition, otherwise)].map(|(taken, block)| {
            self.when(taken, |this| {
                let entry = this.path;
                this.block(block);
                returns |= this.path != entry;
                this.path
            })
        });
        if returns {
            self.path = self.logic.terms.or(exits);
        }
    }

    fn repeat(&mut self, span: Span, local: LocalId, body: &[Stmt]) {
        let ty = self.model.locals[local].ty;
        for tag in self.types.domain(ty).values() {
            match self.layout.open_index(ty) {
                Some(index) if tag == ANY_ELEMENT => self.open_loop(span, local, index, body),
                _ => {
                    let tag = self.logic.terms.constant(tag);
                    self.bind(local, &[tag]);
                    self.block(body);
                }
            }
        }
    }

    /// Runs a function, or a procedure, whose value is empty.
    pub(super) fn call(&mut self, function: FunctionId, arguments: &[Expr]) -> Value {
        let function = &self.model.functions[function];
        let mut bound: Vec<(LocalId, Place)> = Vec::new();
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            let copy = (!parameter.by_reference).then(|| self.value(argument));
            bound.push((parameter.local, copy.map(|copy| self.store(&copy)).unwrap_or_else(|| self.place(argument))));
        }
        self.locals.extend(bound);
        match (&function.body, function.result) {
            (Body::Expr(body), _) => self.value(body),
            (Body::Block(body), None) => {
                self.when(Bool::TRUE, |this| this.block(body));
                Value::new()
            }
            (Body::Block(body), Some(ty)) => {
                let unset = self.defaults(ty);
                let result = self.store(&unset);
                let outer = self.result.replace(result.clone());
                // It changes only its own locals, so the caller's path matters to its faults alone.
                let ((), faults) = self.apart(|this| this.block(body));
                self.fault_if(faults);
                self.result = outer;
                self.read(&result, unset.len())
            }
        }
    }

    fn push(&mut self, queue: &Expr, entry: &Expr) {
        let (cell, capacity) = self.types.cells(queue.ty);
        let (place, entry) = (self.place(queue), self.wrapped(cell, entry));
        let occupied = self.occupied(&place, queue.ty);
        self.fault_if(occupied[capacity - 1]);
        for number in 0..capacity {
            let follows_entries = if number == 0 { Bool::TRUE } else { occupied[number - 1] };
            let is_free = if number + 1 == capacity { Bool::TRUE } else { !occupied[number] };
            let is_next = self.logic.terms.and([follows_entries, is_free]);
            self.when(is_next, |this| this.write(&place.offset(number * entry.len()), &entry, false));
        }
    }

    fn pop(&mut self, queue: &Expr) {
        let (place, none) = (self.place(queue), self.defaults(self.types.cells(queue.ty).0));
        let has_head = self.occupied(&place, queue.ty)[0];
        self.fault_if(!has_head);
        let cells = self.read(&place, self.types.width(queue.ty));
        self.write(&place, &[&cells[none.len()..], &none].concat(), false);
    }
}
