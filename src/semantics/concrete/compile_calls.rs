//! Compiles calls. Small ones are written out, and the others stay what they are.
//!
//! No function calls itself, so each shared one has one frame at a fixed place in memory.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::addresses::at;
use super::code::{Action, Op, Routine};
use super::compile::Compiler;
use super::compile_places::Home;
use super::compile_statements::copy;
use crate::lang::model::{Body, Expr, ExprKind, Function, FunctionId, LocalId, Model, Node, Sizes};

/// A function that is compiled once, and where its frame has the parameters and the result.
#[derive(Clone)]
pub(super) struct Callee {
    routine: Arc<Routine>,
    /// The cell of one that is passed by reference holds an address.
    parameters: Vec<usize>,
    result: usize,
}

/// What all the code that is compiled for a model has in common.
pub(super) struct Library {
    pub sizes: Sizes,
    /// The variables of the loops and quantifiers that run all their rounds, even after one has decided the result.
    pub exhaustive: Vec<LocalId>,
    callees: FxHashMap<FunctionId, Callee>,
    /// The end of the state and the callees' frames.
    pub memory_size: usize,
}

impl Library {
    /// Code that is compiled against this gets its own copy of each function that it calls.
    pub fn empty(model: &Model) -> Library {
        let (sizes, memory_size) = (Sizes::new(model), model.slots.len());
        Library { sizes, exhaustive: Vec::new(), callees: FxHashMap::default(), memory_size }
    }

    /// Compiles each large function that a rule or a conjunct can call.
    pub fn shared(model: &Model, exhaustive: &[LocalId]) -> Library {
        let empty = Library { exhaustive: exhaustive.to_vec(), ..Library::empty(model) };
        let mut compiler = Compiler::new(model, &empty, &[], &[]);
        let rules = model.rules.iter().flat_map(|rule| [Node::Expr(&rule.guard), Node::Block(&rule.body)]);
        let conjuncts = model.conjuncts.iter().map(|conjunct| Node::Expr(&conjunct.condition));
        for function in model.functions_called_by(rules.chain(conjuncts), |_| true) {
            if !model.functions[function].sorts_a_bag && !empty.sizes.is_inlined(model, function) {
                compiler.callee(function);
            }
        }
        let Compiler { callees, memory_size, .. } = compiler;
        Library { callees, memory_size, ..empty }
    }
}

fn has_call(expr: &Expr) -> bool {
    Node::Expr(expr).any(&mut |node| matches!(node, Node::Expr(Expr { kind: ExprKind::Call(..), .. })))
}

impl Compiler<'_> {
    pub fn is_inlined(&self, function: FunctionId) -> bool {
        self.library.sizes.is_inlined(self.model, function)
    }

    /// Binds the parameters of a function that is inlined.
    pub fn pass_arguments(&mut self, function: FunctionId, arguments: &[Expr], out: &mut Vec<Action>) {
        // An argument may call this function too, so no parameter is bound until all are evaluated.
        let Function { parameters, result, .. } = &self.model.functions[function];
        let changes_nothing = result.is_some() && parameters.iter().all(|parameter| !parameter.by_reference);
        let homes = parameters.iter().zip(arguments).map(|(parameter, argument)| match parameter.by_reference {
            true => (parameter.local, Home::At(self.locate(argument, out))),
            false if changes_nothing => (parameter.local, self.view(parameter.local, argument, out)),
            false => (parameter.local, self.home(parameter.local, argument, out)),
        });
        let homes: Vec<_> = homes.collect();
        self.locals.extend(homes);
    }

    /// A function puts its value at `result`.
    pub fn call(&mut self, function: FunctionId, arguments: &[Expr], result: usize, out: &mut Vec<Action>) {
        if let ([bag], true) = (arguments, self.model.functions[function].sorts_a_bag) {
            let address = self.locate(bag, out);
            return out.push(Action::SortLast(address, self.cells(bag.ty)));
        } else if self.is_inlined(function) {
            self.pass_arguments(function, arguments, out);
            return self.function_body(function, result, out);
        }
        let (callee, declared) = (self.callee(function), &self.model.functions[function]);
        // A call in an argument may use the same frame, so until the last of those the values wait elsewhere.
        let (last_call, mut waiting) = (arguments.iter().rposition(has_call), Vec::new());
        for (position, (argument, &cell)) in arguments.iter().zip(&callee.parameters).enumerate() {
            if declared.parameters[position].by_reference {
                waiting.push(Action::Set(cell, self.locate(argument, out)));
            } else if last_call.is_some_and(|last| position <= last) {
                waiting.push(copy(at(cell), at(self.copy_of(argument, out)), self.width(argument.ty)));
            } else {
                self.build(argument, cell, out);
            }
        }
        out.extend(waiting);
        out.push(Action::Call(callee.routine));
        out.extend(declared.result.map(|ty| copy(at(result), at(callee.result), self.width(ty))));
    }

    fn function_body(&mut self, function: FunctionId, result: usize, out: &mut Vec<Action>) {
        match &self.model.functions[function].body {
            Body::Expr(body) => self.build(body, result, out),
            Body::Block(body) => {
                let outer = std::mem::replace(&mut self.result, result);
                out.push(Action::Scope(self.block(body)));
                self.result = outer;
            }
        }
    }

    fn callee(&mut self, function: FunctionId) -> Callee {
        if let Some(callee) = self.library.callees.get(&function).or(self.callees.get(&function)) {
            return callee.clone();
        }
        let (declared, mut parameters, mut body) = (&self.model.functions[function], Vec::new(), Vec::new());
        for parameter in &declared.parameters {
            let width = if parameter.by_reference { 1 } else { self.width(self.model.locals[parameter.local].ty) };
            let cell = self.allocate(width);
            let address = if parameter.by_reference { Op::Load(cell) } else { at(cell) };
            self.locals.insert(parameter.local, Home::At(address));
            parameters.push(cell);
        }
        let result = self.allocate(declared.result.map_or(0, |ty| self.width(ty)));
        self.function_body(function, result, &mut body);
        let routine = Arc::new(Routine { may_halt: body.iter().any(Action::may_halt), body });
        self.callees.entry(function).or_insert(Callee { routine, parameters, result }).clone()
    }
}
