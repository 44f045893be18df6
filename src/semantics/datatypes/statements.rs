//! Symbolic execution of statements and calls, and of whole steps.

use itertools::Itertools;

use super::expressions::{Execution, Place};
use super::terms::Term;
use crate::lang::model::{Body, Expr, FunctionId, Instance, Parameter, Rule, Stmt, StmtKind};

/// When a step is taken, and when it goes wrong.
pub struct Conditions {
    pub enabled: Term,
    pub faults: Term,
}

impl Execution<'_> {
    /// True where the condition holds and fails no safety check.
    pub fn holds(&mut self, condition: &Expr) -> Term {
        let (truth, faults) = (self.value(condition), self.take_faults());
        let is_safe = (faults != Term::FALSE).then(|| self.values.terms.not(faults));
        self.values.terms.and([truth].into_iter().chain(is_safe))
    }

    fn bind_arguments(&mut self, rule: &Rule, arguments: &[i64]) {
        rule.parameters.locals.iter().zip(arguments).for_each(|(&local, &tag)| self.bind_constant(local, tag));
    }

    /// Leaves the next state in the variables.
    pub fn rule(&mut self, rule: &Rule, arguments: &[i64]) -> Conditions {
        self.bind_arguments(rule, arguments);
        let (guard, guard_faults) = (self.value(&rule.guard), self.take_faults());
        self.block(&rule.body);
        let (body_faults, terms) = (self.take_faults(), &mut self.values.terms);
        let (guard_is_safe, reached_faults) = (terms.not(guard_faults), terms.and([guard, body_faults]));
        Conditions { enabled: terms.and([guard, guard_is_safe]), faults: terms.or([guard_faults, reached_faults]) }
    }

    /// Leaves an initial state in the variables. A model without `init` has no `start`, and may begin anywhere.
    pub fn start(&mut self, start: Option<&Instance>) -> Conditions {
        let model = self.model;
        if let Some(Instance { rule, arguments }) = start {
            self.bind_arguments(&model.inits[*rule], arguments);
            self.block(&model.inits[*rule].body);
        }
        self.live = Term::TRUE;
        let (body_faults, mut admissions, mut condition_faults) = (self.take_faults(), Vec::new(), Vec::new());
        for condition in &model.initially {
            let (truth, faults) = (self.value(condition), self.take_faults());
            // Only a condition that is false without failing a check rules a state out.
            admissions.push(self.values.terms.or([truth, faults]));
            condition_faults.push(faults);
        }
        let terms = &mut self.values.terms;
        let (enabled, any_fault) = (terms.and(admissions), terms.or(condition_faults));
        let admitted_fault = terms.and([enabled, any_fault]);
        Conditions { enabled, faults: terms.or([body_faults, admitted_fault]) }
    }

    /// The value of a function. That of a procedure means nothing.
    pub fn call(&mut self, function: FunctionId, arguments: &[Expr]) -> Term {
        let function = &self.model.functions[function];
        // An argument may call this function too, so no parameter is bound until all are evaluated.
        let pass = |(parameter, argument): (&Parameter, &Expr)| {
            if parameter.by_reference {
                return (parameter.local, self.place(argument));
            }
            let value = self.value(argument);
            (parameter.local, self.new_cell(value))
        };
        let places = function.parameters.iter().zip(arguments).map(pass).collect_vec();
        self.locals.extend(places);
        match &function.body {
            Body::Expr(body) => self.value(body),
            Body::Block(body) => {
                let unset = function.result.map_or(Term::FALSE, |ty| self.values.default(ty));
                let (result, outer_result, outer_live) = (self.new_cell(unset).cell, self.result, self.live);
                self.result = result;
                self.block(body);
                (self.result, self.live) = (outer_result, outer_live);
                self.cells[result]
            }
        }
    }

    /// Assigns the place, if the code at hand runs.
    fn write(&mut self, place: &Place, value: Term) {
        let (live, whole) = (self.live, self.cells[place.cell]);
        self.cells[place.cell] =
            self.values.replace(&place.path, whole, &|values, old| values.terms.if_then_else(live, value, old));
    }

    fn block(&mut self, block: &[Stmt]) {
        block.iter().for_each(|stmt| self.statement(stmt));
    }

    fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Assign(target, value) => {
                let (place, value) = (self.place(target), self.value(value));
                // Narrowing a number to its range keeps a loop from widening it round after round.
                let is_bounded = self.model.types.has_tag(target.ty);
                let value = if is_bounded { self.values.stored(target.ty, value) } else { value };
                self.write(&place, value);
            }
            StmtKind::Let(local, value) => self.define(*local, value),
            StmtKind::Ref(local, target) => {
                let place = self.place(target);
                self.locals.insert(*local, place);
            }
            StmtKind::Push(target, value, _) => {
                let (place, value) = (self.place(target), self.value(value));
                let queue = self.read(&place);
                let is_full = self.values.filled(target.ty, queue).pop().unwrap_or(Term::TRUE);
                let (has_room, pushed) = (self.values.terms.not(is_full), self.values.pushed(target.ty, queue, value));
                self.require(has_room);
                self.write(&place, pushed);
            }
            StmtKind::Pop(target, _) => {
                let place = self.place(target);
                let queue = self.read(&place);
                let (has_head, popped) =
                    (self.values.filled(target.ty, queue)[0], self.values.popped(target.ty, queue));
                self.require(has_head);
                self.write(&place, popped);
            }
            StmtKind::If(condition, then, otherwise) => self.branch(condition, then, otherwise),
            StmtKind::For(local, body) => {
                for tag in self.model.types.domain(self.model.locals[*local].ty).values() {
                    self.bind_constant(*local, tag);
                    self.block(body);
                }
            }
            StmtKind::Call(procedure, arguments) => _ = self.call(*procedure, arguments),
            StmtKind::Fail(_) => self.require(Term::FALSE),
            StmtKind::Return(value) => {
                if let Some(value) = value {
                    let value = self.value(value);
                    self.write(&Place { cell: self.result, path: Vec::new() }, value);
                }
                self.live = Term::FALSE;
            }
        }
    }

    fn branch(&mut self, condition: &Expr, then: &[Stmt], otherwise: &[Stmt]) {
        let (holds, before) = (self.value(condition), self.live);
        let fails = self.values.terms.not(holds);
        let (mut exits, mut may_return) = (Vec::new(), false);
        for (is_taken, block) in [(holds, then), (fails, otherwise)] {
            let entry = self.values.terms.and([before, is_taken]);
            self.live = entry;
            self.block(block);
            may_return |= self.live != entry;
            exits.push(self.live);
        }
        self.live = if may_return { self.values.terms.or(exits) } else { before };
    }
}
