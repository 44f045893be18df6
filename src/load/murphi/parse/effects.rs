//! Moves each call with side effects out of its expression, into a statement of its own.
//!
//! Both tools leave the order of most operands to the C compiler. The order here is that of GCC on x86-64, which takes
//! the operands of an operator from left to right and the arguments of a function from right to left.

use itertools::Itertools;

use super::Parser;
use super::choices::is_connective;
use crate::base::source::Span;
use crate::load::murphi::dialect::{Difference, Matters};
use crate::load::murphi::tree::{
    BOOLEAN, Binding, BitOperator, Call, Expr, ExprKind, INTEGER, Operator, Place, Quantifier, Role, Stmt, StmtKind,
    TypeId, VarId,
};

/// The statements that one statement becomes.
struct Sequence {
    block: Vec<Stmt>,
    span: Span,
}

impl Sequence {
    fn push(&mut self, kind: StmtKind) {
        self.block.push(Stmt { kind, span: self.span });
    }

    fn inner(&self) -> Sequence {
        Sequence { block: Vec::new(), span: self.span }
    }
}

/// What is kept of an operand that is a place, while later operands are evaluated.
#[derive(Clone, Copy, PartialEq)]
enum Kept {
    Content,
    Reference,
}

impl Parser<'_> {
    pub(super) fn sequence_effects(&mut self, block: &mut Vec<Stmt>) {
        for Stmt { mut kind, span } in std::mem::take(block) {
            let mut out = Sequence { block: std::mem::take(block), span };
            self.sequence_statement(&mut kind, &mut out);
            out.push(kind);
            *block = out.block;
        }
    }

    fn sequence_statement(&mut self, statement: &mut StmtKind, out: &mut Sequence) {
        match statement {
            StmtKind::Declare(_) | StmtKind::Error(_) | StmtKind::Return(None) => {}
            StmtKind::Bind(Binding { value, .. })
            | StmtKind::Assert(value, _)
            | StmtKind::Assume(value)
            | StmtKind::Cover(value, _)
            | StmtKind::Return(Some(value)) => self.hoist(value, out),
            StmtKind::Assign(place, value) | StmtKind::Add(place, value) => {
                self.hoist(value, out);
                if place.indices().any(|index| self.program.has_effects(index)) {
                    let is_read = self.program.is_scalar(value.ty) && !matches!(*value.kind, ExprKind::Copy(_));
                    self.keep(value, if is_read { Kept::Content } else { Kept::Reference }, out);
                    self.hoist_indices(place, out);
                }
            }
            StmtKind::Clear(place) | StmtKind::Remove(place, _) | StmtKind::RemoveIf(place, ..) => {
                self.hoist_indices(place, out)
            }
            StmtKind::Call(call, _) => self.hoist_arguments(call, out),
            StmtKind::If(clauses, otherwise) => {
                // A later condition with side effects starts an `if` of its own, in the `else` branch.
                if let Some(later) = (1..clauses.len()).find(|&later| self.program.has_effects(&clauses[later].0)) {
                    let kind = StmtKind::If(clauses.split_off(later), std::mem::take(otherwise));
                    otherwise.push(Stmt { kind, span: out.span });
                }
                for (condition, body) in clauses {
                    self.hoist(condition, out);
                    self.sequence_effects(body);
                }
                self.sequence_effects(otherwise);
            }
            StmtKind::Switch(subject, cases, otherwise) => {
                self.hoist(subject, out);
                cases.iter_mut().map(|(_, body)| body).chain([otherwise]).for_each(|body| self.sequence_effects(body));
            }
            StmtKind::For(_, body) => self.sequence_effects(body),
        }
    }

    /// Leaves in `value` what remains to be evaluated after the statements that this adds to `out`.
    fn hoist(&mut self, value: &mut Expr, out: &mut Sequence) {
        if !self.program.has_effects(value) {
            return;
        }
        let ty = value.ty;
        match &mut *value.kind {
            ExprKind::Read(place) | ExprKind::Copy(place) | ExprKind::IsUndefined(place) => {
                self.hoist_indices(place, out)
            }
            ExprKind::Call(call) => {
                self.hoist_arguments(call, out);
                if !self.program.routines[call.routine.0].writes.is_empty()
                    && let Some(result) = self.result_variable("result", call)
                {
                    out.push(StmtKind::Call(call.clone(), Some(result)));
                    let place = self.whole(result);
                    *value.kind = if call.is_copied { ExprKind::Copy(place) } else { ExprKind::Read(place) };
                }
            }
            ExprKind::Let(binding, body) => {
                self.hoist(&mut binding.value, out);
                out.push(StmtKind::Bind(binding.clone()));
                self.hoist(body, out);
                *value = body.clone();
            }
            ExprKind::All(operands) => *value = self.short_circuit(std::mem::take(operands), Quantifier::Forall, out),
            ExprKind::Any(operands) => *value = self.short_circuit(std::mem::take(operands), Quantifier::Exists, out),
            ExprKind::Binary(Operator::Implies, premise, conclusion) => {
                *value = self.short_circuit(vec![premise.clone().not(), conclusion.clone()], Quantifier::Exists, out);
            }
            ExprKind::Quantified(quantifier, variable, body) => {
                let (outcome, mut round) = (self.undecided(*quantifier, out), out.inner());
                self.unless_decided(outcome, *quantifier, body.clone(), &mut round);
                out.push(StmtKind::For(*variable, round.block));
                *value = self.read(outcome);
            }
            ExprKind::Conditional(condition, yes, no) => {
                self.hoist(condition, out);
                let chosen = self.local("chosen", ty, out);
                let [yes, no] = [yes, no].map(|branch| self.assignment(chosen, branch.clone(), out.inner()));
                out.push(StmtKind::If(vec![(condition.clone(), yes)], no));
                *value = self.read(chosen);
            }
            ExprKind::Count(_, multiset, _) => self.hoist(multiset, out),
            _ => self.hoist_operands(value, out),
        }
    }

    /// Rumur's arithmetic, its shifts and its comparison of records and arrays are C functions.
    fn hoist_operands(&mut self, value: &mut Expr, out: &mut Sequence) {
        let is_function_in_rumur = match &*value.kind {
            ExprKind::Binary(_, left, _) => value.ty == INTEGER || !self.program.is_scalar(left.ty),
            ExprKind::Bitwise(bitwise, ..) => matches!(bitwise.operator, BitOperator::Shift { .. }),
            _ => false,
        };
        let kept = |operand: &Expr| if self.program.is_scalar(operand.ty) { Kept::Content } else { Kept::Reference };
        let mut operands = value.operands_mut().into_iter().map(|operand| (kept(operand), operand)).collect_vec();
        if is_function_in_rumur || operands.iter().any(|(_, operand)| is_connective(operand)) {
            self.note_order(&operands, out.span);
        }
        if is_function_in_rumur && !self.is_cmurphi() {
            operands.reverse();
        }
        self.hoist_in_order(operands, out);
    }

    /// Rumur's indexing is a C function too.
    fn hoist_indices(&mut self, place: &mut Place, out: &mut Sequence) {
        let mut indices = place.indices_mut().map(|index| (Kept::Content, index)).collect_vec();
        self.note_order(&indices, out.span);
        if !self.is_cmurphi() {
            indices.reverse();
        }
        self.hoist_in_order(indices, out);
    }

    /// Rumur first copies the arguments without `var`, from left to right. CMurphi passes every place by reference.
    fn hoist_arguments(&mut self, call: &mut Call, out: &mut Sequence) {
        let parameters = self.program.routines[call.routine.0].parameters.iter().map(|&id| self.program.variable(id));
        let (mut copied_first, mut in_call) = (Vec::new(), Vec::new());
        for (parameter, argument) in parameters.zip(&mut call.arguments) {
            let is_scalar = self.program.is_scalar(argument.ty);
            if parameter.role == Role::VarParameter {
                in_call.push((Kept::Reference, argument));
            } else if self.is_cmurphi() {
                let is_converted = is_scalar && argument.ty != parameter.slot.ty;
                in_call.push((if is_converted { Kept::Content } else { Kept::Reference }, argument));
            } else if is_scalar || argument.place().is_some() {
                copied_first.push((Kept::Content, argument));
            } else {
                in_call.push((Kept::Content, argument));
            }
        }
        let arguments = copied_first.into_iter().chain(in_call.into_iter().rev()).collect_vec();
        self.note_order(&arguments, out.span);
        self.hoist_in_order(arguments, out);
    }

    fn note_order(&mut self, operands: &[(Kept, &mut Expr)], span: Span) {
        let varying = operands.iter().filter(|(_, operand)| operand.value.is_none());
        if varying.count() > 1 && operands.iter().any(|(_, operand)| self.program.has_effects(operand)) {
            self.clues.differs(Difference::OperandOrder, span, Matters::Always);
        }
    }

    fn hoist_in_order(&mut self, mut operands: Vec<(Kept, &mut Expr)>, out: &mut Sequence) {
        if self.is_cmurphi() && operands.iter().any(|(_, operand)| self.program.has_effects(operand)) {
            operands.iter_mut().rev().for_each(|(_, operand)| self.hoist_connectives(operand, out));
        }
        let Some(last) = operands.iter().rposition(|(_, operand)| self.program.has_effects(operand)) else { return };
        for (position, (kept, operand)) in operands.into_iter().enumerate().take(last + 1) {
            self.hoist(operand, out);
            if position < last {
                self.keep(operand, kept, out);
            }
        }
    }

    /// CMurphi evaluates connectives and quantifiers in statements of their own, ahead of the other operands.
    fn hoist_connectives(&mut self, value: &mut Expr, out: &mut Sequence) {
        if is_connective(value) {
            self.hoist(value, out);
            self.keep(value, Kept::Content, out);
        } else if !matches!(*value.kind, ExprKind::Let(..)) {
            value.operands_mut().into_iter().rev().for_each(|operand| self.hoist_connectives(operand, out));
        }
    }

    /// Evaluates `value` now, and leaves in it what later statements cannot change.
    fn keep(&mut self, value: &mut Expr, kept: Kept, out: &mut Sequence) {
        let is_checked = matches!(*value.kind, ExprKind::Read(_)) && !self.is_unchecked(value.ty);
        match &mut *value.kind {
            _ if value.value.is_some() => {}
            ExprKind::Variant(_) | ExprKind::Undefined => {}
            ExprKind::Convert(operand) => self.keep(operand, Kept::Content, out),
            ExprKind::Read(place) | ExprKind::Copy(place) if self.is_fixed(place) => {}
            ExprKind::Read(place) | ExprKind::Copy(place) if kept == Kept::Reference => {
                let reference = self.reference("operand", place.clone());
                *place = self.whole(reference.variable);
                out.push(StmtKind::Bind(reference));
            }
            ExprKind::Read(place) | ExprKind::Copy(place) if !is_checked => {
                *place = self.snapshot("operand", place.clone(), out.span, &mut out.block);
            }
            ExprKind::Call(call) if call.is_copied => {
                let Some(variable) = self.result_variable("operand", call) else { return };
                out.push(StmtKind::Bind(Binding { variable, value: value.clone() }));
                *value.kind = ExprKind::Copy(self.whole(variable));
            }
            _ => {
                let variable = self.temporary("operand", value.ty);
                out.push(StmtKind::Bind(Binding { variable, value: std::mem::replace(value, self.read(variable)) }));
            }
        }
    }

    fn is_fixed(&self, place: &Place) -> bool {
        place.steps.is_empty() && self.program.variable(self.program.storage(place.root)).role == Role::Bound
    }

    /// `&` stops as `forall` does, and `|` as `exists`.
    fn short_circuit(&mut self, operands: Vec<Expr>, quantifier: Quantifier, out: &mut Sequence) -> Expr {
        let outcome = self.undecided(quantifier, out);
        operands.into_iter().for_each(|operand| self.unless_decided(outcome, quantifier, operand, out));
        self.read(outcome)
    }

    /// A new variable with the value that `quantifier` has over nothing.
    fn undecided(&mut self, quantifier: Quantifier, out: &mut Sequence) -> VarId {
        let outcome = self.local("outcome", BOOLEAN, out);
        let neutral = Expr::literal((quantifier == Quantifier::Forall).into(), BOOLEAN);
        out.push(StmtKind::Assign(self.whole(outcome), neutral));
        outcome
    }

    fn unless_decided(&mut self, outcome: VarId, quantifier: Quantifier, operand: Expr, out: &mut Sequence) {
        let is_open = if quantifier == Quantifier::Forall { self.read(outcome) } else { self.read(outcome).not() };
        let body = self.assignment(outcome, operand, out.inner());
        out.push(StmtKind::If(vec![(is_open, body)], Vec::new()));
    }

    fn assignment(&mut self, target: VarId, mut value: Expr, mut out: Sequence) -> Vec<Stmt> {
        self.hoist(&mut value, &mut out);
        out.push(StmtKind::Assign(self.whole(target), value));
        out.block
    }

    fn local(&mut self, name: &str, ty: TypeId, out: &mut Sequence) -> VarId {
        let variable = self.temporary_local(name, ty);
        out.push(StmtKind::Declare(variable));
        variable
    }
}
