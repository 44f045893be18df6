//! Why a condition is false in a state: which part of it, for which values of its bound names, and reading what.
//!
//! Every question about a value goes to the interpreter, as a condition of its own: see [`context`].

mod blocks;
mod context;
mod guards;
mod reads;

use crate::base::source::Span;
use crate::lang::model::{Body, CheckId, ConjunctId, Expr, ExprKind, FunctionId, InstanceId, LocalId, Model, Node};
use crate::lang::model::{Progress, Quantifier, SlotId};
use crate::semantics::concrete::Halt;
pub use context::Entered;
use context::{Claim, Context};
pub use guards::{Clauses, blocking_part};

#[derive(Clone, Debug)]
pub struct FalsePart {
    pub span: Span,
    pub outcome: Outcome,
    /// The bound names and the calls around the part, outermost first.
    pub path: Vec<Entered>,
    /// What the part reads, and the premises that lead to it. In ascending order.
    pub reads: Vec<SlotId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    False,
    /// The part stands under a negation.
    True,
    /// The part fails a safety check, which makes a conjunct false.
    Fault(CheckId),
}

/// `None` unless the conjunct is false in `state`.
pub fn of_conjunct(model: &Model, conjunct: ConjunctId, state: &[i64]) -> Option<FalsePart> {
    let (mut context, whole) = (Context::new(model, state), Claim::that(&model.conjuncts[conjunct].condition));
    context.refutes(whole).then(|| context.false_part(whole, state))
}

/// `None` unless the goal is false in `state`.
pub fn of_goal(model: &Model, goal: &Progress, arguments: &[i64], state: &[i64]) -> Option<FalsePart> {
    let mut context = Context::with_arguments(model, &goal.parameters, arguments, state);
    let whole = Claim::that(&goal.condition);
    context.refutes(whole).then(|| context.false_part(whole, state))
}

/// The first operand of a false guard that makes it false, or else the whole guard.
pub fn of_guard(model: &Model, instance: InstanceId, state: &[i64]) -> Span {
    let (mut context, rule) = (Context::of_instance(model, instance, state), model.rule_of(instance));
    let mut part = Claim::that(&rule.guard);
    while let ExprKind::And(operands) = &part.expr.kind
        && !is_pattern(operands)
        && let Some(operand) = context.first_refuted(operands, true)
    {
        part = operand;
    }
    part.expr.span
}

/// Whether these are the steps of one `is`, which have no text of their own.
fn is_pattern(operands: &[Expr]) -> bool {
    matches!(operands.first(), Some(Expr { kind: ExprKind::Bind(..), .. }))
}

/// Each of these takes a refuted claim to a smaller one, and enters what lies between the two.
impl<'m> Context<'m> {
    fn false_part(&mut self, whole: Claim<'m>, state: &[i64]) -> FalsePart {
        let part = self.narrow(whole).unwrap_or(whole);
        let outcome = match self.evaluate(part) {
            Err(Halt::Fault(check)) => Outcome::Fault(check),
            _ if part.truth => Outcome::False,
            _ => Outcome::True,
        };
        let reads = reads::deciding_slots(self.model, &self.closed(part), state);
        FalsePart { span: part.expr.span, outcome, path: self.path(), reads }
    }

    /// If there is no smaller claim, the context stays as it is.
    fn narrow(&mut self, claim: Claim<'m>) -> Option<Claim<'m>> {
        let depth = self.depth();
        let narrower = self.narrow_kind(claim);
        if narrower.is_none() {
            self.leave_to(depth);
        }
        narrower
    }

    fn narrow_kind(&mut self, Claim { expr, truth }: Claim<'m>) -> Option<Claim<'m>> {
        let part = match &expr.kind {
            // Many a negation has no text of its own, as in `a > b`.
            ExprKind::Not(operand) => return self.narrow(Claim { expr: operand, truth: !truth }),
            ExprKind::And(operands) if is_pattern(operands) => return None,
            ExprKind::And(operands) if truth => self.first_refuted(operands, truth)?,
            // The `Or` of an implication starts with a negation that has no text.
            ExprKind::Or(operands) if !truth => self.first_refuted(operands, truth).filter(|it| !is_implicit(it))?,
            ExprKind::And(operands) | ExprKind::Or(operands) => return self.conclusion(expr.span, operands, truth),
            ExprKind::Quantified(quantifier, local, body) if (*quantifier == Quantifier::Forall) == truth => {
                self.witness(*local, Claim { expr: body, truth })?
            }
            ExprKind::Let(local, value, body) => self.define(*local, value).map(|()| Claim { expr: body, truth })?,
            ExprKind::If(condition, then, otherwise) => {
                let branch = if self.assume_as_it_is(condition)? { then } else { otherwise };
                Some(Claim { expr: branch, truth }).filter(|_| !matches!(branch.kind, ExprKind::Constant(_)))?
            }
            ExprKind::Call(function, arguments) => self.body(expr.span, *function, arguments, truth)?,
            _ => return None,
        };
        self.narrow(part).or(Some(part))
    }

    /// The first of some operands that must all have this truth.
    fn first_refuted(&mut self, operands: &'m [Expr], truth: bool) -> Option<Claim<'m>> {
        for claim in operands.iter().map(|expr| Claim { expr, truth }) {
            if self.refutes(claim) {
                return Some(claim);
            }
            if claim.expr.binds() {
                self.assume(claim);
            }
        }
        None
    }

    /// Any one of the operands would have done. The last is taken for a conclusion, and the others for its premises.
    fn conclusion(&mut self, whole: Span, operands: &'m [Expr], truth: bool) -> Option<Claim<'m>> {
        let (last, premises) = operands.split_last()?;
        for premise in premises {
            self.assume_as_it_is(premise)?;
        }
        let last = Claim { expr: last, truth };
        // These come from the `!=` of a quantifier's names.
        let are_implicit = premises.iter().all(|premise| premise.span == whole);
        self.narrow(last).or(are_implicit.then_some(last))
    }

    fn witness(&mut self, local: LocalId, body: Claim<'m>) -> Option<Claim<'m>> {
        let (depth, mut values) = (self.depth(), self.values_of(local));
        let refutes = |&value: &i64| {
            self.leave_to(depth);
            self.fix(local, value);
            self.refutes(body)
        };
        values.find(refutes).map(|_| body)
    }

    fn body(&mut self, call: Span, function: FunctionId, arguments: &'m [Expr], truth: bool) -> Option<Claim<'m>> {
        // A later argument that reaches this function again would rebind its earlier parameters.
        let mut may_reenter =
            |node| matches!(node, Node::Expr(Expr { kind: ExprKind::Call(other, _), .. }) if *other >= function);
        if arguments.iter().skip(1).any(|argument| Node::Expr(argument).any(&mut may_reenter)) {
            return None;
        }
        let function = &self.model.functions[function];
        self.enter_call(call);
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            self.define(parameter.local, argument)?;
            self.name(parameter.local);
        }
        match &function.body {
            Body::Expr(expr) => Some(Claim { expr, truth }),
            Body::Block(block) => self.returned(block, truth),
        }
    }
}

/// Whether this is the negation that `a ==> b` puts around `a`.
fn is_implicit(claim: &Claim) -> bool {
    matches!(&claim.expr.kind, ExprKind::Not(operand) if operand.span == claim.expr.span)
}
