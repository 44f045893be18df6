//! Symbolic execution of expressions.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::cases::KnownStep;
use super::{Bool, Input, Int, Pop, Terms, Variable};
use crate::base::budget::{Budget, Stop};
use crate::base::limits;
use crate::lang::model::{Arithmetic, Body, ChoiceId, Expr, ExprKind, LocalId, Model, Quantifier, Tags, Type, TypeId};

/// One term for each slot of a value.
pub(super) type Value = SmallVec<[Int; 4]>;

/// The addresses that a place may have, each with the condition that picks it.
pub(super) type Place = SmallVec<[(Bool, usize); 1]>;

pub(super) struct Lowering<'a> {
    pub model: &'a Model,
    pub terms: &'a mut Terms,
    budget: &'a Budget,
    /// The state as it is when code starts.
    pub before: Vec<Int>,
    /// The state's slots, and then locals.
    pub memory: Vec<Int>,
    /// Each address that was written, with what it held before.
    pub journal: Vec<(usize, Int)>,
    pub locals: Vec<Place>,
    /// Under which conditions the current expression is evaluated, apart from `live`.
    pub context: Vec<Bool>,
    /// Under which condition the current statement runs, within its function or rule.
    pub live: Bool,
    /// What the code may take for granted, since its results mean nothing otherwise.
    pub guard: Bool,
    /// The address of the value of the function being run.
    pub result: usize,
    /// Each is a way to fail a safety check.
    pub faults: Vec<Bool>,
    pub inputs: Vec<Input>,
    pub pops: Vec<Pop>,
    pub faults_in_loops: FxHashMap<LocalId, Vec<Bool>>,
    pub sorts_bags: bool,
    pub known_step: Option<KnownStep>,
    steps: u32,
    terms_before_step: u64,
    pub stop: Option<Stop>,
}

impl<'a> Lowering<'a> {
    pub fn new(model: &'a Model, terms: &'a mut Terms, budget: &'a Budget) -> Self {
        let before: Vec<Int> = (0..model.slots.len()).map(|slot| terms.read(Variable::slot(slot))).collect();
        let (memory, locals) = (before.clone(), vec![Place::new(); model.locals.len()]);
        let (context, faults, inputs, pops) = Default::default();
        Lowering {
            model,
            terms,
            budget,
            before,
            memory,
            journal: Vec::new(),
            locals,
            context,
            live: Bool::TRUE,
            guard: Bool::TRUE,
            result: 0,
            faults,
            inputs,
            pops,
            faults_in_loops: FxHashMap::default(),
            sorts_bags: true,
            known_step: None,
            steps: 0,
            terms_before_step: 0,
            stop: None,
        }
    }

    /// Whether to give up. Results mean nothing from then on.
    pub fn stopped(&mut self) -> bool {
        self.steps += 1;
        let terms = (self.terms.bool_count() + self.terms.int_count()) as u64;
        // One step of arithmetic can make thousands of terms.
        let is_due =
            self.steps.is_multiple_of(64) || terms > std::mem::replace(&mut self.terms_before_step, terms) + 256;
        if is_due && self.stop.is_none() {
            let too_large = || Stop::GaveUp(format!("the model needs more than {} terms", limits::EXPANSION));
            self.stop = self.budget.check().err().or_else(|| (terms > limits::EXPANSION).then(too_large));
        }
        self.stop.is_some()
    }

    /// Under which condition this point of the code is reached and `also` holds.
    pub fn reached(&mut self, also: Bool) -> Bool {
        self.terms.and([also, self.live].into_iter().chain(self.context.iter().copied()))
    }

    pub fn require(&mut self, condition: Bool) {
        let fault = self.reached(!condition);
        if fault != Bool::FALSE {
            self.faults.push(fault);
        }
    }

    /// `earlier` is how many faults there were before the loop.
    pub fn note_faults_in_loop(&mut self, variable: LocalId, earlier: usize) {
        if self.faults.len() > earlier {
            self.faults_in_loops.entry(variable).or_default().extend(&self.faults[earlier..]);
        }
    }

    /// Whether the guard or the conditions of the enclosing statements say so, word for word.
    pub fn is_known(&self, condition: Bool) -> bool {
        let known = [self.guard, self.live].map(|known| self.terms.factors(known));
        self.terms.factors(condition).iter().all(|factor| known.iter().any(|known| known.contains(factor)))
    }

    pub fn assuming<T>(&mut self, condition: Bool, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.context.push(condition);
        let result = lower(self);
        self.context.pop();
        result
    }

    pub fn condition(&mut self, expr: &Expr) -> Bool {
        match &expr.kind {
            ExprKind::Member(value, tags) => {
                let tag = self.scalar(value);
                self.terms.among(tag, tags)
            }
            ExprKind::Not(operand) => !self.condition(operand),
            ExprKind::And(operands) => self.all(operands, Self::condition),
            ExprKind::Or(operands) => !self.all(operands, |this, operand| !this.condition(operand)),
            ExprKind::Quantified(quantifier, local, body) => {
                let exists = *quantifier == Quantifier::Exists;
                let values = self.model.types.domain(self.model.locals[*local].ty).values();
                let faults = self.faults.len();
                let all = self.all(values, |this, value| {
                    this.bind_constant(*local, value);
                    this.condition(body).negated_if(exists)
                });
                self.note_faults_in_loop(*local, faults);
                all.negated_if(exists)
            }
            ExprKind::Equal(left, right) => {
                let (a, b) = (self.value(left), self.value(right));
                self.equal(left.ty, &a, &b)
            }
            ExprKind::AtMost(left, right) | ExprKind::Less(left, right) => {
                let (a, b) = (self.scalar(left), self.scalar(right));
                if matches!(expr.kind, ExprKind::Less(..)) {
                    !self.terms.at_most(b, a)
                } else {
                    self.terms.at_most(a, b)
                }
            }
            ExprKind::Bind(local, value) => {
                self.define(*local, value);
                Bool::TRUE
            }
            ExprKind::Restricted(_, call) => self.condition(call),
            ExprKind::Call(function, arguments) => match self.enter(*function, arguments) {
                Body::Expr(body) => self.condition(body),
                Body::Block(body) => {
                    let value = self.function_body(body, expr.ty)[0];
                    self.terms.is(value, 1)
                }
            },
            _ => {
                let value = self.scalar(expr);
                self.terms.is(value, 1)
            }
        }
    }

    /// A conjunction in which each operand is evaluated only if those before it hold.
    fn all<T>(&mut self, operands: impl IntoIterator<Item = T>, mut lower: impl FnMut(&mut Self, T) -> Bool) -> Bool {
        let outer = self.context.len();
        for operand in operands {
            let truth = if self.stopped() { Bool::FALSE } else { lower(self, operand) };
            self.context.push(truth);
            if truth == Bool::FALSE {
                break;
            }
        }
        self.terms.and(self.context.drain(outer..))
    }

    /// Whether each slot of a value is present.
    fn presence(&mut self, ty: TypeId, value: &[Int]) -> SmallVec<[Bool; 4]> {
        let mut present = SmallVec::new();
        for shape in self.model.types.layout(ty) {
            let own = self.is_present(shape.parent.as_ref(), &present, value);
            present.push(own);
        }
        present
    }

    fn is_present(&mut self, parent: Option<&(usize, Tags)>, present: &[Bool], value: &[Int]) -> Bool {
        let Some((parent, tags)) = parent else { return Bool::TRUE };
        let tagged = self.terms.among(value[*parent], tags);
        self.terms.and([present[*parent], tagged])
    }

    fn equal(&mut self, ty: TypeId, a: &[Int], b: &[Int]) -> Bool {
        let (in_a, in_b) = (self.presence(ty, a), self.presence(ty, b));
        let slot_agrees = |slot: usize| {
            let same = self.terms.equal(a[slot], b[slot]);
            self.terms.or([!in_a[slot], !in_b[slot], same])
        };
        let agreements: SmallVec<[Bool; 4]> = (0..a.len()).map(slot_agrees).collect();
        self.terms.and(agreements)
    }

    pub fn scalar(&mut self, expr: &Expr) -> Int {
        self.value(expr)[0]
    }

    pub fn defaults(&mut self, ty: TypeId) -> Value {
        self.model.types.defaults(ty).map(|value| self.terms.constant(value)).collect()
    }

    pub fn value(&mut self, expr: &Expr) -> Value {
        let types = &self.model.types;
        match &expr.kind {
            ExprKind::Constant(tag) => self.construct(expr.ty, Some(*tag), &[]),
            ExprKind::Construct(tag, fields) => self.construct(expr.ty, tag.map(|tag| tag as i64), fields),
            ExprKind::Default(first) => self.choose(expr.ty, *first, true),
            ExprKind::Any(first) => self.choose(expr.ty, *first, false),
            ExprKind::Var(_)
            | ExprKind::Local(_)
            | ExprKind::Field(..)
            | ExprKind::Index(..)
            | ExprKind::Content(_)
            | ExprKind::Require(..) => {
                let place = self.locate(expr);
                self.read(&place, types.width(expr.ty))
            }
            ExprKind::Entry(queue, position) => {
                let (place, position) = (self.locate(queue), self.scalar(position));
                self.entry(&place, queue.ty, position)
            }
            ExprKind::Length(queue) => {
                let place = self.locate(queue);
                let filled = self.filled(&place, queue.ty, usize::MAX);
                let longer = |shorter, (length, filled)| {
                    let length = self.terms.constant(length);
                    Some(self.terms.select(filled, length, Option::unwrap_or(shorter, length)))
                };
                (0..).zip([Bool::TRUE].into_iter().chain(filled)).fold(None, longer).into_iter().collect()
            }
            ExprKind::Some(content) => self.some(expr.ty, content),
            ExprKind::List(entries) => {
                let mut list = Value::new();
                for entry in entries {
                    list.extend(match types[expr.ty] {
                        Type::Queue { cell, .. } => self.some(cell, entry),
                        _ => self.value(entry),
                    });
                }
                let unfilled = self.defaults(expr.ty).into_iter().skip(list.len());
                list.into_iter().chain(unfilled).collect()
            }
            ExprKind::Arithmetic(operator, left, right, _) => smallvec![self.arithmetic(*operator, left, right)],
            ExprKind::If(condition, then, otherwise) => match self.condition(condition) {
                Bool::TRUE => self.value(then),
                Bool::FALSE => self.value(otherwise),
                condition => {
                    let then = self.assuming(condition, |this| this.value(then));
                    let otherwise = self.assuming(!condition, |this| this.value(otherwise));
                    self.merge(condition, &then, &otherwise)
                }
            },
            ExprKind::Let(local, value, body) => {
                self.define(*local, value);
                self.value(body)
            }
            ExprKind::Call(function, arguments) => match self.enter(*function, arguments) {
                Body::Expr(body) => self.value(body),
                Body::Block(body) => self.function_body(body, expr.ty),
            },
            ExprKind::Fail(_) => {
                self.require(Bool::FALSE);
                self.defaults(expr.ty)
            }
            ExprKind::Member(..)
            | ExprKind::Not(_)
            | ExprKind::And(_)
            | ExprKind::Or(_)
            | ExprKind::Equal(..)
            | ExprKind::AtMost(..)
            | ExprKind::Less(..)
            | ExprKind::Bind(..)
            | ExprKind::Quantified(..)
            | ExprKind::Restricted(..) => {
                let truth = self.condition(expr);
                smallvec![self.terms.truth_value(truth)]
            }
        }
    }

    pub fn merge(&mut self, condition: Bool, then: &[Int], otherwise: &[Int]) -> Value {
        then.iter().zip(otherwise).map(|(&a, &b)| self.terms.select(condition, a, b)).collect()
    }

    fn construct(&mut self, ty: TypeId, tag: Option<i64>, fields: &[(usize, Expr)]) -> Value {
        let mut value = self.defaults(ty);
        if let Some(tag) = tag {
            value[0] = self.terms.constant(tag);
        }
        for (field, content) in fields {
            let content = self.value(content);
            value[self.model.types.fields(ty)[*field].offset..][..content.len()].copy_from_slice(&content);
        }
        value
    }

    pub fn some(&mut self, option: TypeId, content: &Expr) -> Value {
        let mut value = self.value(content);
        if self.model.types.content_offset(option) > 0 {
            value.insert(0, self.terms.constant(0));
        }
        value
    }

    fn arithmetic(&mut self, operator: Arithmetic, left: &Expr, right: &Expr) -> Int {
        let (left, right) = (self.scalar(left), self.scalar(right));
        if operator.divides() {
            let zero = self.terms.is(right, 0);
            self.require(!zero);
        }
        self.terms.arithmetic(operator, left, right)
    }

    fn choose(&mut self, ty: TypeId, first: ChoiceId, only_streams: bool) -> Value {
        let (mut value, mut present) = (self.defaults(ty), Vec::new());
        for (offset, shape) in self.model.types.layout(ty).iter().enumerate() {
            present.push(self.is_present(shape.parent.as_ref(), &present, &value));
            if shape.in_stream || !only_streams {
                let (variable, asked) = (self.terms.new_variable(shape.domain), self.reached(present[offset]));
                self.inputs.push(Input { variable, choice: first + offset, asked });
                let known =
                    self.known_step.as_mut().filter(|_| asked == Bool::TRUE).and_then(|step| step.choices.next());
                let chosen =
                    if let Some(value) = known { self.terms.constant(value) } else { self.terms.read(variable) };
                value[offset] = self.terms.select(present[offset], chosen, value[offset]);
            }
        }
        value
    }

    pub fn bind_constant(&mut self, local: LocalId, value: i64) {
        let value = self.terms.constant(value);
        self.locals[local] = self.store(&[value]);
    }

    pub fn define(&mut self, local: LocalId, value: &Expr) {
        let value = self.value(value);
        self.locals[local] = self.store(&value);
    }
}
