//! Symbolic execution of expressions. Every branch is taken, under its condition.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::sorts::{ONLY, SOME, Sorts};
use super::terms::Term;
use super::values::{Part, Values};
use crate::lang::model::{Expr, ExprKind, LocalId, Model, Quantifier, Tags, Type, TypeId};

/// A part of a variable, by the variable's position in [`Execution::cells`].
#[derive(Clone)]
pub struct Place {
    pub cell: usize,
    pub path: Vec<Part>,
}

/// A free choice.
pub struct Input {
    pub ty: TypeId,
    /// The code reaches it.
    pub asked: Term,
}

pub struct Execution<'s> {
    pub model: &'s Model,
    pub values: Values<'s>,
    /// The value of each state variable, and then of locals.
    pub cells: Vec<Term>,
    pub locals: FxHashMap<LocalId, Place>,
    /// The condition under which the code at hand runs.
    pub live: Term,
    /// The cell for the value of the function that is running.
    pub result: usize,
    /// Each is a way to fail a safety check.
    pub faults: Vec<Term>,
    pub inputs: Vec<Input>,
}

pub fn input_name(position: usize) -> String {
    format!("|choice {}|", position + 1)
}

impl<'s> Execution<'s> {
    /// `state` has the text of each state variable.
    pub fn new(model: &'s Model, sorts: &'s Sorts<'s>, state: &[String]) -> Self {
        let mut values = Values::new(sorts);
        let variables = model.vars.iter().zip(state);
        let cells = variables.map(|(var, text)| values.terms.apply(sorts.of(var.ty), text, &[])).collect();
        let (locals, faults, inputs) = Default::default();
        Execution { model, values, cells, locals, live: Term::TRUE, result: 0, faults, inputs }
    }

    pub fn require(&mut self, condition: Term) {
        let fails = self.values.terms.not(condition);
        self.faults.push(self.values.terms.and([self.live, fails]));
    }

    /// Whether any safety check has failed since this was last asked.
    pub fn take_faults(&mut self) -> Term {
        self.values.terms.or(self.faults.drain(..))
    }

    fn under(&mut self, condition: Term, expr: &Expr) -> Term {
        let outer = self.live;
        self.live = self.values.terms.and([outer, condition]);
        let value = self.value(expr);
        self.live = outer;
        value
    }

    pub fn new_cell(&mut self, value: Term) -> Place {
        self.cells.push(value);
        Place { cell: self.cells.len() - 1, path: Vec::new() }
    }

    pub fn bind(&mut self, local: LocalId, value: Term) {
        let place = self.new_cell(value);
        self.locals.insert(local, place);
    }

    pub fn bind_constant(&mut self, local: LocalId, tag: i64) {
        let value = self.values.constant(self.model.locals[local].ty, tag);
        self.bind(local, value);
    }

    pub fn read(&mut self, place: &Place) -> Term {
        place.path.iter().fold(self.cells[place.cell], |whole, &part| self.values.read(part, whole))
    }

    /// A value that is in no variable gets one of its own.
    pub fn place(&mut self, expr: &Expr) -> Place {
        let inside = |mut place: Place, part| {
            place.path.push(part);
            place
        };
        match &expr.kind {
            ExprKind::Var(var) => Place { cell: *var, path: Vec::new() },
            ExprKind::Local(local) => self.locals[local].clone(),
            ExprKind::Field(base, field) => inside(self.place(base), Part::Field(base.ty, *field)),
            ExprKind::Index(base, index) => inside(self.place(base), Part::Element(base.ty, self.value(index))),
            ExprKind::Content(base) => inside(self.place(base), Part::Content(base.ty)),
            ExprKind::Require(base, tags, _) => {
                let place = self.place(base);
                let value = self.read(&place);
                let is_allowed = self.values.has_tag(base.ty, value, tags);
                self.require(is_allowed);
                place
            }
            _ => {
                let value = self.value(expr);
                self.new_cell(value)
            }
        }
    }

    pub fn value(&mut self, expr: &Expr) -> Term {
        use ExprKind::*;
        match &expr.kind {
            Var(_) | Local(_) | Field(..) | Index(..) | Content(_) | Require(..) => {
                let place = self.place(expr);
                self.read(&place)
            }
            Constant(tag) => self.values.constant(expr.ty, *tag),
            Any(_) => choose(&mut self.values, &mut self.inputs, expr.ty, self.live),
            Default(_) => {
                let (inputs, live) = (&mut self.inputs, self.live);
                self.values.default_with(expr.ty, &mut |values, stream| choose(values, inputs, stream, live))
            }
            Some(content) => {
                let content = self.value(content);
                self.values.construct(expr.ty, SOME, &[content])
            }
            Construct(variant, fields) => {
                let fields = fields.iter().map(|(_, value)| self.value(value)).collect_vec();
                self.values.construct(expr.ty, variant.unwrap_or(ONLY), &fields)
            }
            List(entries) => {
                let entries = entries.iter().map(|entry| self.value(entry)).collect_vec();
                match self.model.types[expr.ty] {
                    Type::Queue { .. } => self.values.queue_of(expr.ty, &entries),
                    _ => self.values.construct(expr.ty, ONLY, &entries),
                }
            }
            Entry(queue, position) => {
                let (entries, position) = (self.value(queue), self.value(position));
                self.values.entry(queue.ty, entries, position)
            }
            Length(queue) => {
                let entries = self.value(queue);
                self.values.length(queue.ty, entries)
            }
            Member(subject, tags) => {
                let value = self.value(subject);
                self.values.has_tag(subject.ty, value, tags)
            }
            Not(operand) => {
                let operand = self.value(operand);
                self.values.terms.not(operand)
            }
            And(operands) => self.junction(Quantifier::Forall, operands, Self::value),
            Or(operands) => self.junction(Quantifier::Exists, operands, Self::value),
            Quantified(quantifier, local, body) => {
                let tags = self.model.types.domain(self.model.locals[*local].ty).values();
                self.junction(*quantifier, tags, |this, tag| {
                    this.bind_constant(*local, tag);
                    this.value(body)
                })
            }
            Equal(left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                self.values.terms.equal(left, right)
            }
            AtMost(left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                self.values.terms.at_most(left, right)
            }
            Less(left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                let is_at_least = self.values.terms.at_most(right, left);
                self.values.terms.not(is_at_least)
            }
            Arithmetic(operator, left, right, _) => {
                let (left, right) = (self.value(left), self.value(right));
                if operator.divides() {
                    let is_zero = self.values.terms.is_among(right, &Tags::one_of([0]));
                    let is_divisor = self.values.terms.not(is_zero);
                    self.require(is_divisor);
                }
                self.values.terms.arithmetic(*operator, left, right)
            }
            If(condition, then, otherwise) => {
                let holds = self.value(condition);
                let fails = self.values.terms.not(holds);
                let (then, otherwise) = (self.under(holds, then), self.under(fails, otherwise));
                self.values.terms.if_then_else(holds, then, otherwise)
            }
            Let(local, value, body) => {
                self.define(*local, value);
                self.value(body)
            }
            Bind(local, value) => {
                self.define(*local, value);
                Term::TRUE
            }
            Call(function, arguments) => self.call(*function, arguments),
            Restricted(_, call) => self.value(call),
            Fail(_) => {
                self.require(Term::FALSE);
                self.values.default(expr.ty)
            }
        }
    }

    pub fn define(&mut self, local: LocalId, value: &Expr) {
        let value = self.value(value);
        self.bind(local, value);
    }

    /// Whether all or some of the operands hold. Each is evaluated only if those before it leave that open.
    fn junction<T>(
        &mut self,
        quantifier: Quantifier,
        operands: impl IntoIterator<Item = T>,
        mut evaluate: impl FnMut(&mut Self, T) -> Term,
    ) -> Term {
        let (outer, mut truths) = (self.live, Vec::new());
        for operand in operands {
            let truth = evaluate(self, operand);
            let goes_on = if quantifier == Quantifier::Forall { truth } else { self.values.terms.not(truth) };
            self.live = self.values.terms.and([self.live, goes_on]);
            truths.push(truth);
        }
        self.live = outer;
        if quantifier == Quantifier::Forall { self.values.terms.and(truths) } else { self.values.terms.or(truths) }
    }
}

fn choose(values: &mut Values, inputs: &mut Vec<Input>, ty: TypeId, asked: Term) -> Term {
    inputs.push(Input { ty, asked });
    values.terms.apply(values.sorts.of(ty), &input_name(inputs.len() - 1), &[])
}
