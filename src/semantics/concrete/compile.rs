//! Compiles expressions, and folds what is known by then.

use rustc_hash::FxHashMap;

use super::code::{Action, Op};
use super::compile_calls::{Callee, Library};
use super::compile_places::Home;
use super::machine::{Predicate, Program};
use crate::lang::model::{
    Arithmetic, Body, Domain, Expr, ExprKind, FunctionId, LocalId, Model, Node, Rule, Tags, TypeId,
};

/// A conjunct runs in every state and has no instances, so unrolling it pays up to this many operations.
const SMALL_CONDITION: u64 = 1 << 16;

impl Predicate {
    /// Compiles `condition` with `parameters` bound to `arguments`.
    pub fn compile(model: &Model, condition: &Expr, parameters: &[LocalId], arguments: &[i64]) -> Self {
        let library = Library::empty(model);
        Compiler { shares_answers: false, ..Compiler::new(model, &library, parameters, arguments) }.predicate(condition)
    }
}

impl Program {
    pub fn compile(model: &Model, rule: &Rule, arguments: &[i64]) -> Self {
        let (library, parameters) = (Library::empty(model), &rule.parameters.locals);
        Compiler { shares_answers: false, ..Compiler::new(model, &library, parameters, arguments) }.program(rule)
    }
}

pub(super) struct Compiler<'m> {
    pub model: &'m Model,
    pub locals: FxHashMap<LocalId, Home>,
    pub library: &'m Library,
    /// The functions that this code calls and the library lacks.
    pub callees: FxHashMap<FunctionId, Callee>,
    /// Where the function being compiled puts its value.
    pub result: usize,
    pub memory_size: usize,
    /// The code is a condition that is small enough to have all its loops unrolled.
    pub unrolls_all: bool,
    /// The code may run for one of an interpreter's guards or conjuncts, which share what they find out about a state.
    pub shares_answers: bool,
}

pub(super) fn after(actions: Vec<Action>, value: Op) -> Op {
    if actions.is_empty() { value } else { Op::After(actions, Box::new(value)) }
}

/// Moves to `out` the actions with which `value` starts. The rest must be evaluated right after them.
pub(super) fn without_actions(mut value: Op, out: &mut Vec<Action>) -> Op {
    while let Op::After(actions, rest) = value {
        out.extend(actions);
        value = *rest;
    }
    value
}

pub(super) fn arithmetic(operator: Arithmetic, left: Op, right: Op, check: Option<usize>) -> Op {
    if let (Op::Constant(left), Op::Constant(right)) = (&left, &right)
        && let Some(value) = operator.apply(*left, *right)
    {
        return Op::Constant(value);
    }
    match (&left, &right) {
        (_, Op::Constant(0)) if operator == Arithmetic::Add => left,
        _ => Op::Arithmetic(operator, Box::new([left, right]), check),
    }
}

/// Whether `value`, which lies in `domain`, is one of the tags.
pub(super) fn member(value: Op, domain: Domain, tags: &Tags) -> Op {
    match value {
        Op::Constant(known) => Op::Constant(tags.contains(known).into()),
        Op::Load(_) | Op::LoadPointed(_) if domain.size() <= 64 => {
            let mask: u64 = domain.values().filter(|&tag| tags.contains(tag)).map(|tag| 1 << (tag - domain.low)).sum();
            match (u64::from(mask.count_ones()), value) {
                (0, _) => Op::Constant(0),
                (all, _) if all == domain.size() => Op::Constant(1),
                (_, Op::Load(at)) => Op::Among { at, base: domain.low, mask },
                (_, Op::LoadPointed(pointer)) => Op::PointedAmong { pointer, base: domain.low, mask },
                (_, value) => Op::Member(Box::new(value), tags.clone()),
            }
        }
        Op::After(actions, value) => after(actions, member(*value, domain, tags)),
        _ => Op::Member(Box::new(value), tags.clone()),
    }
}

pub(super) fn not(operand: Op) -> Op {
    match operand {
        Op::Constant(truth) => Op::Constant((truth == 0).into()),
        Op::Among { at, base, mask } => Op::Among { at, base, mask: !mask },
        Op::PointedAmong { pointer, base, mask } => Op::PointedAmong { pointer, base, mask: !mask },
        Op::After(actions, value) => after(actions, not(*value)),
        _ => Op::Not(Box::new(operand)),
    }
}

/// Joins operands by `&&`, or else by `||`. It compiles none after one that is known to decide the result.
pub(super) fn junction(conjunction: bool, operands: impl Iterator<Item = Op>) -> Op {
    let mut kept = Vec::new();
    for operand in operands {
        match operand {
            Op::Constant(truth) if (truth != 0) == conjunction => {}
            Op::Constant(_) => {
                kept.push(operand);
                break;
            }
            Op::All(inner) if conjunction => kept.extend(inner),
            Op::Any(inner) if !conjunction => kept.extend(inner),
            _ => kept.push(operand),
        }
    }
    match kept.len() {
        0 | 1 => kept.pop().unwrap_or(Op::Constant(conjunction.into())),
        _ if conjunction => Op::All(kept),
        _ => Op::Any(kept),
    }
}

impl<'m> Compiler<'m> {
    pub fn new(model: &'m Model, library: &'m Library, parameters: &[LocalId], arguments: &[i64]) -> Self {
        let locals = parameters.iter().zip(arguments).map(|(&local, &value)| (local, Home::known(value))).collect();
        let (callees, memory_size) = (FxHashMap::default(), library.memory_size);
        Compiler { model, locals, library, callees, result: 0, memory_size, unrolls_all: false, shares_answers: true }
    }

    pub fn predicate(mut self, condition: &Expr) -> Predicate {
        self.unrolls_all = self.library.sizes.of(self.model, Node::Expr(condition)).written_out <= SMALL_CONDITION;
        Predicate { test: self.scalar(condition), memory_size: self.memory_size }
    }

    pub fn program(mut self, rule: &Rule) -> Program {
        let test = self.scalar(&rule.guard);
        let guard_binds = rule.guard.binds();
        self.shares_answers = false;
        let body = if matches!(test, Op::Constant(0)) { Vec::new() } else { self.block(&rule.body) };
        Program { guard: Predicate { test, memory_size: self.memory_size }, guard_binds, body }
    }

    pub fn width(&self, ty: TypeId) -> usize {
        self.model.types.width(ty)
    }

    pub fn allocate(&mut self, slots: usize) -> usize {
        self.memory_size += slots;
        self.memory_size - slots
    }

    /// Computes `value` now, for use later.
    pub fn pinned(&mut self, value: Op, out: &mut Vec<Action>) -> Op {
        let value = without_actions(value, out);
        if let Op::Constant(_) = value {
            return value;
        }
        let cell = self.allocate(1);
        out.push(Action::Set(cell, value));
        Op::Load(cell)
    }

    /// The first slot of the value.
    pub fn scalar(&mut self, expr: &Expr) -> Op {
        let (types, mut out) = (&self.model.types, Vec::new());
        let value = match &expr.kind {
            ExprKind::Constant(value) => Op::Constant(*value),
            ExprKind::Some(content) if types.content_offset(expr.ty) == 0 => self.scalar(content),
            ExprKind::Require(value, tags, check) if self.width(expr.ty) == 1 => {
                let scalar = without_actions(self.scalar(value), &mut out);
                let scalar = if matches!(scalar, Op::Load(_) | Op::LoadPointed(_)) {
                    scalar
                } else {
                    self.pinned(scalar, &mut out)
                };
                self.require(member(scalar.clone(), types.domain(value.ty), tags), *check, &mut out);
                scalar
            }
            ExprKind::Content(outer) if self.width(outer.ty) == 1 => self.scalar(outer),
            ExprKind::Member(value, tags) => member(self.scalar(value), types.domain(value.ty), tags),
            ExprKind::Not(operand) => not(self.scalar(operand)),
            ExprKind::And(operands) => junction(true, operands.iter().map(|operand| self.scalar(operand))),
            ExprKind::Or(operands) => junction(false, operands.iter().map(|operand| self.scalar(operand))),
            ExprKind::Quantified(quantifier, local, body) => self.quantified(*quantifier, *local, body),
            ExprKind::Equal(left, right) if self.width(left.ty) != 1 => self.same_slots(left, right, &mut out),
            ExprKind::Equal(left, right) => match (self.scalar(left), self.scalar(right)) {
                (other, Op::Constant(known)) => member(other, types.domain(left.ty), &Tags::OneOf(vec![known])),
                (Op::Constant(known), other) => member(other, types.domain(right.ty), &Tags::OneOf(vec![known])),
                (left, right) => Op::Equal(Box::new([left, right])),
            },
            ExprKind::Less(left, right) => self.ordered(left, right, i64::lt, Op::Less),
            ExprKind::AtMost(left, right) => self.ordered(left, right, i64::le, Op::AtMost),
            ExprKind::Arithmetic(operator, left, right, check) => {
                arithmetic(*operator, self.scalar(left), self.scalar(right), *check)
            }
            ExprKind::Length(queue) => {
                let address = self.locate(queue, &mut out);
                self.length(address, queue.ty)
            }
            ExprKind::If(condition, then, otherwise) => match without_actions(self.scalar(condition), &mut out) {
                Op::Constant(truth) => self.scalar(if truth != 0 { then } else { otherwise }),
                condition => Op::If(Box::new([condition, self.scalar(then), self.scalar(otherwise)])),
            },
            ExprKind::Let(local, value, body) => {
                self.define_view(*local, value, &mut out);
                self.scalar(body)
            }
            ExprKind::Bind(local, value) => {
                self.define(*local, value, &mut out);
                Op::Constant(1)
            }
            ExprKind::Restricted(_, call) => self.scalar(call),
            ExprKind::Call(function, arguments) => match &self.model.functions[*function].body {
                Body::Expr(body) if self.is_inlined(*function) => {
                    self.pass_arguments(*function, arguments, &mut out);
                    self.scalar(body)
                }
                _ if self.shares_answers && arguments.is_empty() && !self.is_inlined(*function) => {
                    let mut call = Vec::new();
                    let result = self.find(expr, &mut call).slot(0);
                    Op::OncePerState(*function, Box::new(after(call, result)))
                }
                _ => self.find(expr, &mut out).slot(0),
            },
            _ => self.find(expr, &mut out).slot(0),
        };
        after(out, value)
    }

    fn same_slots(&mut self, left: &Expr, right: &Expr, out: &mut Vec<Action>) -> Op {
        let types = &self.model.types;
        let (known, other, ty) = match (self.find(left, out), self.find(right, out)) {
            (Home::Known(known), other) => (known, other, right.ty),
            (other, Home::Known(known)) => (known, other, left.ty),
            (Home::At(a), Home::At(b)) => return Op::SameSlots(Box::new([a, b]), self.width(left.ty)),
        };
        let slots = types.layout(ty).iter().zip(known).enumerate();
        junction(
            true,
            slots.map(|(slot, (shape, value))| member(other.slot(slot), shape.domain, &Tags::one_of([value]))),
        )
    }

    fn ordered(&mut self, left: &Expr, right: &Expr, test: fn(&i64, &i64) -> bool, op: fn(Box<[Op; 2]>) -> Op) -> Op {
        let slots = &self.model.slots;
        let passing = |at: usize, passes: &dyn Fn(&i64) -> bool| {
            let domain = slots.get(at).map(|slot| slot.domain).filter(|domain| domain.size() <= 64)?;
            Some(member(Op::Load(at), domain, &Tags::one_of(domain.values().filter(passes))))
        };
        let (left, right) = (self.scalar(left), self.scalar(right));
        let folded = match (&left, &right) {
            (Op::Constant(left), Op::Constant(right)) => Some(Op::Constant(test(left, right).into())),
            (Op::Load(at), Op::Constant(right)) => passing(*at, &|value| test(value, right)),
            (Op::Constant(left), Op::Load(at)) => passing(*at, &|value| test(left, value)),
            _ => None,
        };
        folded.unwrap_or_else(|| op(Box::new([left, right])))
    }

    pub fn require(&mut self, condition: Op, check: usize, out: &mut Vec<Action>) {
        if !matches!(condition, Op::Constant(1)) {
            out.push(Action::Require(condition, check));
        }
    }
}
