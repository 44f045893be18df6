//! Follows one rule's accesses, and the flow of ghost values, through its calls.

use rustc_hash::FxHashMap;

use super::places::{Known, Path, Step, Territory};
use crate::base::source::{Diagnostic, Span};
use crate::lang::model::{Body, Expr, ExprKind, FunctionId, LocalId, Model, Node, Rule, Stmt, StmtKind, VarId};

/// A ghost variable on which something depends.
type Taint = Option<VarId>;

/// A local within one call. Calls are numbered in the order of the walk.
type Cell = (usize, LocalId);

#[derive(Clone, Copy, Default)]
struct Value {
    taint: Taint,
    known: Option<Known>,
}

#[derive(Clone)]
struct Place {
    root: Root,
    /// Of the indices on the way.
    taint: Taint,
}

#[derive(Clone)]
enum Root {
    State(Path),
    Mutable(Cell),
    Value(Value),
}

impl From<Value> for Place {
    fn from(value: Value) -> Place {
        Place { root: Root::Value(value), taint: None }
    }
}

/// The function, procedure or rule being walked.
#[derive(Clone, Copy, Default)]
struct Frame {
    call: usize,
    /// Decides whether the code so far has returned.
    exit: Taint,
    result: Taint,
}

pub struct Walk<'a> {
    model: &'a Model,
    title: String,
    territory: Option<Territory<'a>>,
    locals: FxHashMap<LocalId, Place>,
    /// The mutable locals that are ever given a ghost value, and the loops that a ghost value may end.
    tainted: FxHashMap<Cell, VarId>,
    calls: usize,
    frame: Frame,
    /// Decides the branches that lead here.
    control: Taint,
    in_guard: bool,
    in_restriction: bool,
    found: Vec<Diagnostic>,
}

impl<'a> Walk<'a> {
    pub fn violations(model: &'a Model, rule: &Rule, title: String) -> Vec<Diagnostic> {
        let mut tainted = FxHashMap::default();
        // A loop can carry a value to an earlier statement, so walk until no more is tainted.
        loop {
            let before = tainted.len();
            let mut walk = Walk {
                model,
                title: title.clone(),
                territory: None,
                locals: FxHashMap::default(),
                tainted,
                calls: 0,
                frame: Frame::default(),
                control: None,
                in_guard: false,
                in_restriction: false,
                found: Vec::new(),
            };
            walk.rule(rule);
            if walk.tainted.len() == before {
                return walk.found;
            }
            tainted = walk.tainted;
        }
    }

    fn rule(&mut self, rule: &Rule) {
        for &local in &rule.parameters.locals {
            self.locals.insert(local, Value { taint: None, known: Some(Known::Argument(local)) }.into());
        }
        if let Some((agent, arguments)) = &rule.agent {
            let arguments: Vec<_> = arguments.iter().map(|argument| self.value(argument).known).collect();
            self.territory = Some(Territory::new(&self.model.agents[*agent], &arguments));
        }
        self.in_guard = true;
        self.value(&rule.guard);
        self.in_guard = false;
        self.block(&rule.body);
    }

    /// Reports that `what` depends on a ghost variable, if it does.
    fn forbid(&mut self, taint: Taint, span: Span, what: &str) {
        let Some(ghost) = taint else { return };
        let name = &self.model.vars[ghost].header.name;
        let message = format!("in {}, {what} depends on the ghost variable `{name}`", self.title);
        let help = "a ghost value may reach only ghost variables, assertions and conjuncts";
        self.found.push(Diagnostic::new(span, message).with_help(help));
    }

    fn real_path<'p>(&self, place: &'p Place) -> Option<&'p Path> {
        match &place.root {
            Root::State(path) if !self.model.vars[path.var].ghost => Some(path),
            _ => None,
        }
    }

    fn touch(&mut self, place: &Place, span: Span, verb: &str) {
        if let (Some(path), Some(territory)) = (self.real_path(place), &self.territory)
            && !self.in_restriction
            && !territory.includes(path)
        {
            let (agent, var) = (territory.agent_name(), &self.model.vars[path.var].header.name);
            let part = if path.steps.is_empty() { "" } else { "this part of " };
            let message = format!("{} is by `{agent}`, which may not {verb} {part}`{var}`", self.title);
            self.found.push(Diagnostic::new(span, message).with_help(territory.explain(self.model, path)));
        }
    }

    /// What decides whether this point is reached.
    fn reached(&self) -> Taint {
        self.control.or(self.frame.exit)
    }

    fn under<T>(&mut self, taint: Taint, walk: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.control;
        self.control = outer.or(taint);
        let result = walk(self);
        self.control = outer;
        result
    }

    fn place(&mut self, expr: &Expr) -> Place {
        let mut place = match (&expr.kind, expr.base()) {
            (_, Some(base)) => self.place(base),
            (&ExprKind::Var(var), _) => Place { root: Root::State(Path { var, steps: Vec::new() }), taint: None },
            (ExprKind::Local(local), _) => self.locals.get(local).cloned().unwrap_or(Value::default().into()),
            _ => self.value(expr).into(),
        };
        let is_real = self.real_path(&place).is_some();
        let step = match &expr.kind {
            ExprKind::Field(_, field) => Step::Field(*field),
            ExprKind::Index(_, index) => {
                let Value { taint, known } = self.value(index);
                self.forbid(taint.filter(|_| is_real), index.span, "this index into the real state");
                place.taint = place.taint.or(taint.filter(|_| !is_real));
                Step::Element(known)
            }
            ExprKind::Require(..) if is_real => {
                self.forbid(self.reached(), expr.span, "this safety check of the real state");
                return place;
            }
            _ => return place,
        };
        match &mut place.root {
            Root::State(path) => path.steps.push(step),
            Root::Value(value) => value.known = None,
            Root::Mutable(_) => {}
        }
        place
    }

    fn read(&mut self, expr: &Expr) -> Value {
        let place = self.place(expr);
        self.touch(&place, expr.span, "read");
        let value = match place.root {
            Root::State(Path { var, .. }) => Value { taint: self.model.vars[var].ghost.then_some(var), known: None },
            Root::Mutable(cell) => Value { taint: self.tainted.get(&cell).copied(), known: None },
            Root::Value(value) => value,
        };
        if self.in_guard {
            self.forbid(value.taint, expr.span, "the guard");
            return Value { taint: None, ..value };
        }
        Value { taint: value.taint.or(place.taint), ..value }
    }

    fn write(&mut self, place: Place, span: Span, taint: Taint) {
        self.touch(&place, span, "write");
        if self.real_path(&place).is_some() {
            self.forbid(taint, span, "the value written here");
            self.forbid(self.reached(), span, "whether this is written");
        } else if let Root::Mutable(cell) = place.root {
            self.taint(cell, taint.or(place.taint).or(self.reached()));
        }
    }

    fn taint(&mut self, cell: Cell, taint: Taint) {
        if let Some(ghost) = taint {
            self.tainted.entry(cell).or_insert(ghost);
        }
    }

    fn define(&mut self, local: LocalId, expr: &Expr) {
        let (value, cell) = (self.value(expr), (self.frame.call, local));
        let mut place = Place::from(value);
        if self.model.locals[local].mutable {
            self.taint(cell, value.taint);
            place.root = Root::Mutable(cell);
        }
        self.locals.insert(local, place);
    }

    fn value(&mut self, expr: &Expr) -> Value {
        let mut taint = None;
        match &expr.kind {
            ExprKind::Var(_) | ExprKind::Local(_) => return self.read(expr),
            _ if expr.base().is_some() => return self.read(expr),
            ExprKind::Constant(value) => return Value { taint, known: Some(Known::Constant(*value)) },
            ExprKind::Some(content) => return self.value(content),
            ExprKind::Call(function, arguments) => return self.call(*function, arguments),
            ExprKind::Bind(local, value) => self.define(*local, value),
            ExprKind::Let(local, value, body) => {
                self.define(*local, value);
                return self.value(body);
            }
            ExprKind::Restricted(_, call) => {
                let outer = std::mem::replace(&mut self.in_restriction, true);
                taint = self.value(call).taint;
                self.in_restriction = outer;
            }
            ExprKind::And(operands) | ExprKind::Or(operands) => {
                operands
                    .iter()
                    .for_each(|operand| taint = self.under(taint, |walk| walk.value(operand)).taint.or(taint));
            }
            ExprKind::If(condition, then, otherwise) => {
                taint = self.value(condition).taint;
                taint = self.under(taint, |walk| walk.value(then).taint.or(walk.value(otherwise).taint)).or(taint);
            }
            _ => Node::Expr(expr).for_each_child(&mut |operand| {
                if let Node::Expr(operand) = operand {
                    taint = taint.or(self.value(operand).taint);
                }
            }),
        }
        Value { taint, known: None }
    }

    fn call(&mut self, function: FunctionId, arguments: &[Expr]) -> Value {
        let function = &self.model.functions[function];
        let bound: Vec<_> = std::iter::zip(&function.parameters, arguments)
            .map(|(parameter, argument)| match parameter.by_reference {
                true => (parameter.local, self.place(argument)),
                false => (parameter.local, self.value(argument).into()),
            })
            .collect();
        self.locals.extend(bound);
        self.calls += 1;
        let (reached, callee) = (self.reached(), Frame { call: self.calls, ..Frame::default() });
        let caller = std::mem::replace(&mut self.frame, callee);
        let value = self.under(reached, |walk| match &function.body {
            Body::Expr(body) => walk.value(body),
            Body::Block(body) => {
                walk.block(body);
                Value { taint: walk.frame.result, known: None }
            }
        });
        self.frame = caller;
        value
    }

    fn block(&mut self, block: &[Stmt]) {
        block.iter().for_each(|stmt| self.statement(stmt));
    }

    fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Assign(target, value) | StmtKind::Push(target, value, _) => {
                let (place, value) = (self.place(target), self.value(value));
                self.write(place, target.span, value.taint);
            }
            StmtKind::Pop(queue, _) => {
                let place = self.place(queue);
                self.write(place, queue.span, None);
            }
            StmtKind::Let(local, value) => self.define(*local, value),
            StmtKind::Ref(local, target) => {
                let place = self.place(target);
                self.locals.insert(*local, place);
            }
            StmtKind::If(condition, then, otherwise) => {
                let (taint, before) = (self.value(condition).taint, self.frame.exit);
                self.under(taint, |walk| walk.block(then));
                let after_then = std::mem::replace(&mut self.frame.exit, before);
                self.under(taint, |walk| walk.block(otherwise));
                self.frame.exit = self.frame.exit.or(after_then);
            }
            StmtKind::For(local, body) => {
                let cell = (self.frame.call, *local);
                self.frame.exit = self.frame.exit.or(self.tainted.get(&cell).copied());
                self.block(body);
                self.taint(cell, self.frame.exit);
            }
            StmtKind::Call(procedure, _) if self.model.functions[*procedure].sorts_a_bag => {}
            StmtKind::Call(procedure, arguments) => _ = self.call(*procedure, arguments),
            StmtKind::Fail(_) => {}
            StmtKind::Return(value) => {
                let taint = value.as_ref().and_then(|value| self.value(value).taint);
                self.frame.exit = self.reached();
                self.frame.result = self.frame.result.or(taint).or(self.frame.exit);
            }
        }
    }
}
