//! The surroundings of a part of a condition, which make it a condition of its own for the interpreter.

use std::ops::RangeInclusive;

use crate::base::source::Span;
use crate::lang::model::{Binders, Domain, Expr, ExprKind, InstanceId, LocalId, Model, Tags};
use crate::semantics::concrete::{Halt, Memory, Predicate};

/// That an expression has a certain truth.
#[derive(Clone, Copy)]
pub struct Claim<'m> {
    pub expr: &'m Expr,
    pub truth: bool,
}

impl<'m> Claim<'m> {
    pub fn that(expr: &'m Expr) -> Self {
        Claim { expr, truth: true }
    }

    pub fn opposite(self) -> Self {
        Claim { truth: !self.truth, ..self }
    }

    fn condition(self) -> Expr {
        if self.truth { self.expr.clone() } else { self.expr.clone().negated() }
    }
}

/// A step on the way to a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entered {
    /// A quantifier's or a loop's name, or a scalar parameter, with its value.
    Name(LocalId, i64),
    Call(Span),
}

enum Frame<'m> {
    Definition(LocalId, Expr),
    /// It holds in the state, and may bind names.
    Premise(Claim<'m>),
    Entered(Entered),
}

pub struct Context<'m> {
    pub model: &'m Model,
    state: &'m [i64],
    /// Outermost first. None of them fails a safety check.
    frames: Vec<Frame<'m>>,
}

impl<'m> Context<'m> {
    pub fn new(model: &'m Model, state: &'m [i64]) -> Self {
        Context { model, state, frames: Vec::new() }
    }

    /// With each of `parameters` fixed.
    pub fn with_arguments(model: &'m Model, parameters: &Binders, arguments: &[i64], state: &'m [i64]) -> Self {
        let mut context = Context::new(model, state);
        parameters.locals.iter().zip(arguments).for_each(|(&local, &value)| context.fix(local, value));
        context
    }

    pub fn of_instance(model: &'m Model, instance: InstanceId, state: &'m [i64]) -> Self {
        Context::with_arguments(model, &model.rule_of(instance).parameters, &model.instances[instance].arguments, state)
    }

    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    pub fn leave_to(&mut self, depth: usize) {
        self.frames.truncate(depth);
    }

    pub fn path(&self) -> Vec<Entered> {
        self.frames.iter().filter_map(|frame| if let Frame::Entered(it) = frame { Some(*it) } else { None }).collect()
    }

    /// The claim as a condition without free names.
    pub fn closed(&self, claim: Claim) -> Expr {
        let span = claim.expr.span;
        self.frames.iter().rev().fold(claim.condition(), |inner, frame| match frame {
            Frame::Definition(local, value) => {
                Expr::boolean(span, ExprKind::Let(*local, Box::new(value.clone()), Box::new(inner)))
            }
            Frame::Premise(premise) => Expr::boolean(span, ExprKind::Or(vec![premise.condition().negated(), inner])),
            Frame::Entered(_) => inner,
        })
    }

    pub fn evaluate(&self, claim: Claim) -> Result<bool, Halt> {
        Predicate::compile(self.model, &self.closed(claim), &[], &[]).evaluate(&mut Memory::new(self.state))
    }

    pub fn refutes(&self, claim: Claim) -> bool {
        matches!(self.evaluate(claim), Ok(false) | Err(Halt::Fault(_)))
    }

    pub fn assume(&mut self, premise: Claim<'m>) {
        self.frames.push(Frame::Premise(premise));
    }

    /// Leaves a premise and all that came after it, and returns the premise.
    pub fn withdraw(&mut self, premise: Claim<'m>) -> Claim<'m> {
        let is_it = |frame: &Frame| matches!(frame, Frame::Premise(it) if std::ptr::eq(it.expr, premise.expr));
        self.leave_to(self.frames.iter().rposition(is_it).unwrap_or(self.depth()));
        premise
    }

    /// Assumes the truth that a condition has, and returns it. `None` if it has none.
    pub fn assume_as_it_is(&mut self, condition: &'m Expr) -> Option<bool> {
        let truth = self.evaluate(Claim::that(condition)).ok()?;
        self.assume(Claim { expr: condition, truth });
        Some(truth)
    }

    pub fn values_of(&self, local: LocalId) -> RangeInclusive<i64> {
        self.model.types.domain(self.model.locals[local].ty).values()
    }

    /// Gives a quantifier's or a loop's name one of its values.
    pub fn fix(&mut self, local: LocalId, value: i64) {
        let constant = Expr { ty: self.model.locals[local].ty, span: Span::default(), kind: ExprKind::Constant(value) };
        self.frames.extend([Frame::Definition(local, constant), Frame::Entered(Entered::Name(local, value))]);
    }

    /// `None` if the value fails a safety check, and the caller must then leave the definition.
    pub fn define(&mut self, local: LocalId, value: &Expr) -> Option<()> {
        self.frames.push(Frame::Definition(local, value.clone()));
        self.evaluate(Claim::that(&Expr::truth(value.span, true))).ok().map(drop)
    }

    pub fn enter_call(&mut self, call: Span) {
        self.frames.push(Frame::Entered(Entered::Call(call)));
    }

    /// Puts a defined local on the path, if it is a scalar. The interpreter gives only truths, so this bisects.
    pub fn name(&mut self, local: LocalId) {
        let ty = self.model.locals[local].ty;
        if self.model.types.width(ty) != 1 || !self.model.types.has_tag(ty) {
            return;
        }
        let Domain { mut low, mut high } = self.model.types.domain(ty);
        while low < high {
            let middle = low + (high - low) / 2;
            let value = Expr { ty, span: Span::default(), kind: ExprKind::Local(local) };
            let in_lower_half = value.member(Tags::Range(Domain { low, high: middle }));
            (low, high) = if self.refutes(Claim::that(&in_lower_half)) { (middle + 1, high) } else { (low, middle) };
        }
        self.frames.push(Frame::Entered(Entered::Name(local, low)));
    }
}
