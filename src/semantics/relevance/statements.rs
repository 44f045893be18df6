//! What statements and calls make depend on what.

use super::graph::{FIXED, Vertex};
use super::{Flows, Place, Signature, Value};
use crate::lang::model::{Body, Expr, ExprKind, FunctionId, LocalId, Stmt, StmtKind, Type};

impl Flows<'_> {
    /// Gives what decides whether the block returns, if it can.
    pub(super) fn block(&mut self, block: &[Stmt]) -> Option<Vertex> {
        let (outer, mut returns) = (self.reached, None);
        for stmt in block {
            if let Some(decider) = self.statement(stmt) {
                self.reached = self.graph.join([self.reached, decider]);
                returns = Some(self.reached);
            }
        }
        self.reached = outer;
        returns
    }

    fn statement(&mut self, stmt: &Stmt) -> Option<Vertex> {
        let (types, outer) = (&self.model.types, self.reached);
        match &stmt.kind {
            StmtKind::Assign(target, value) => {
                let is_pop = matches!((&types[target.ty], &value.kind), (Type::Stream(_), ExprKind::Any(_)));
                let is_ghost = matches!(target.root().kind, ExprKind::Var(var) if self.model.vars[var].ghost);
                let (place, value) = (self.locate(target), self.value(value));
                if is_pop && self.pops_matter && !is_ghost {
                    self.check(place.picked_by);
                }
                self.write(&place, &value);
            }
            StmtKind::Let(local, value) => self.define(*local, value),
            StmtKind::Ref(local, place) => {
                let place = self.locate(place);
                self.locals.insert(*local, place);
            }
            StmtKind::Push(queue, entry, _) => {
                let (place, entry) = (self.locate(queue), self.some(types.cells(queue.ty).0, entry));
                self.check_tag(&place);
                self.write(&place, &entry);
            }
            StmtKind::Pop(queue, _) => {
                // All that decides a push or a pop matters by its check, so the moving of entries adds nothing.
                let place = self.locate(queue);
                self.check_tag(&place);
            }
            StmtKind::If(condition, then, otherwise) => {
                let condition = self.scalar(condition);
                self.reached = self.graph.join([outer, condition]);
                let returns = [self.block(then), self.block(otherwise)];
                self.reached = outer;
                return returns.into_iter().flatten().reduce(|a, b| self.graph.join([a, b]));
            }
            StmtKind::For(_, body) => {
                // A return in one round stops the whole of the next.
                let round = self.graph.vertex();
                self.reached = round;
                let returns = self.block(body);
                self.graph.depend(round, returns.into_iter().chain([outer]));
                self.reached = outer;
                return returns;
            }
            StmtKind::Call(procedure, arguments) => _ = self.call(*procedure, arguments),
            StmtKind::Fail(_) => self.check(FIXED),
            StmtKind::Return(value) => {
                value.iter().for_each(|value| self.give_back(value));
                return Some(outer);
            }
        }
        None
    }

    fn write(&mut self, place: &Place, value: &[Vertex]) {
        let called = if place.is_shared { self.current.called } else { FIXED };
        let happens = self.graph.join([self.reached, called, place.picked_by]);
        place.written.iter().zip(value).for_each(|(&strand, &source)| self.graph.depend(strand, [source, happens]));
    }

    fn give_back(&mut self, value: &Expr) {
        for (position, source) in self.value(value).into_iter().enumerate() {
            self.graph.depend(self.current.result[position], [source, self.reached]);
        }
    }

    pub(super) fn call(&mut self, function: FunctionId, arguments: &[Expr]) -> Value {
        let Signature { called, result } = self.signature(function);
        self.graph.depend(called, [self.reached, self.current.called]);
        for (parameter, argument) in self.model.functions[function].parameters.iter().zip(arguments) {
            match parameter.by_reference {
                true => self.pass_reference(parameter.local, argument),
                false => self.define(parameter.local, argument),
            }
        }
        result
    }

    fn pass_reference(&mut self, parameter: LocalId, argument: &Expr) {
        let (outer, inner) = (self.locate(argument), self.local(parameter));
        self.graph.depend(inner.picked_by, [outer.picked_by]);
        for strand in 0..inner.read.len() {
            self.graph.depend(inner.read[strand], [outer.read[strand], outer.picked_by]);
            self.graph.depend(outer.written[strand], [inner.written[strand], outer.picked_by]);
        }
    }

    /// Walks a function when it is first called.
    fn signature(&mut self, function: FunctionId) -> Signature {
        if let Some(signature) = self.functions.get(&function) {
            return signature.clone();
        }
        let declared = &self.model.functions[function];
        for parameter in declared.parameters.iter().filter(|parameter| parameter.by_reference) {
            let own = self.local(parameter.local);
            let (written, picked_by) = (self.graph.vertices(own.read.len()), self.graph.vertex());
            self.locals.insert(parameter.local, Place { written, picked_by, is_shared: true, ..own });
        }
        let result = self.graph.vertices(declared.result.map_or(0, |ty| self.strands.count(ty)));
        let signature = Signature { called: self.graph.vertex(), result };
        let caller = std::mem::replace(&mut self.current, signature.clone());
        let reached = std::mem::replace(&mut self.reached, FIXED);
        match &declared.body {
            Body::Expr(value) => self.give_back(value),
            // A check that ends a function, after a return on every path, is never reached.
            Body::Block(block) => _ = self.block(reachable_part(block)),
        }
        (self.current, self.reached) = (caller, reached);
        self.functions.insert(function, signature.clone());
        signature
    }
}

fn always_returns(stmt: &Stmt) -> bool {
    match &stmt.kind {
        StmtKind::Return(_) => true,
        StmtKind::If(_, then, otherwise) => then.iter().any(always_returns) && otherwise.iter().any(always_returns),
        _ => false,
    }
}

fn reachable_part(block: &[Stmt]) -> &[Stmt] {
    block.iter().position(always_returns).map_or(block, |last| &block[..=last])
}
