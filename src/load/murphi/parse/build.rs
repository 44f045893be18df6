//! Constructors of expressions, which also work out the values of constant ones.

use crate::load::murphi::tree::{BOOLEAN, Binding, Expr, ExprKind, INTEGER, Operator, Place, TypeId};

impl Expr {
    pub(super) fn new(kind: ExprKind, ty: TypeId) -> Self {
        Expr { kind: Box::new(kind), ty, value: None }
    }

    pub(super) fn literal(value: i64, ty: TypeId) -> Self {
        Expr { value: Some(value), ..Expr::new(ExprKind::Literal, ty) }
    }

    pub(super) fn copy(place: Place) -> Self {
        let ty = place.slot.ty;
        Expr::new(ExprKind::Copy(place), ty)
    }

    pub(super) fn integer(value: i64) -> Self {
        Expr::literal(value, INTEGER)
    }

    pub(super) fn not(self) -> Self {
        Expr { value: self.value.map(|value| 1 - value), ..Expr::new(ExprKind::Not(self), BOOLEAN) }
    }

    pub(super) fn negated(self) -> Self {
        match self.value.and_then(i64::checked_neg) {
            Some(value) if self.is_literal() => Expr::integer(value),
            value => Expr { value, ..Expr::new(ExprKind::Negate(self), INTEGER) },
        }
    }

    pub(super) fn binary(self, operator: Operator, right: Expr) -> Self {
        use Operator::*;
        let ty = if matches!(operator, Add | Subtract | Multiply | Divide | Remainder) { INTEGER } else { BOOLEAN };
        let value = self.value.zip(right.value).and_then(|(a, b)| match operator {
            Implies => Some((a <= b).into()),
            Equal | Identical => Some((a == b).into()),
            NotEqual | Distinct => Some((a != b).into()),
            Less => Some((a < b).into()),
            AtMost => Some((a <= b).into()),
            Greater => Some((a > b).into()),
            AtLeast => Some((a >= b).into()),
            Add => a.checked_add(b),
            Subtract => a.checked_sub(b),
            Multiply => a.checked_mul(b),
            Divide => a.checked_div(b),
            Remainder => a.checked_rem(b),
            In => None,
        });
        Expr { value, ..Expr::new(ExprKind::Binary(operator, self, right), ty) }
    }

    /// [`Expr::binary`] for arithmetic that the user did not write, and so need not see.
    pub(super) fn folded(self, operator: Operator, right: Expr) -> Self {
        let neutral = if matches!(operator, Operator::Add | Operator::Subtract) { 0 } else { 1 };
        if right == Expr::integer(neutral) {
            return self;
        } else if operator == Operator::Add && self == Expr::integer(0) {
            return right;
        }
        let literals = self.is_literal() && right.is_literal();
        let result = self.binary(operator, right);
        result.value.filter(|_| literals).map_or(result, Expr::integer)
    }

    pub(super) fn all(operands: Vec<Expr>) -> Self {
        let value = operands.iter().try_fold(1, |all, operand| Some(all & operand.value?));
        Expr { value, ..Expr::new(ExprKind::All(operands), BOOLEAN) }
    }

    pub(super) fn any(operands: Vec<Expr>) -> Self {
        let value = operands.iter().try_fold(0, |any, operand| Some(any | operand.value?));
        Expr { value, ..Expr::new(ExprKind::Any(operands), BOOLEAN) }
    }

    pub(super) fn conditional(self, yes: Expr, no: Expr, ty: TypeId) -> Self {
        let values = self.value.zip(yes.value.zip(no.value));
        let value = values.map(|(condition, (yes, no))| if condition == 1 { yes } else { no });
        Expr { value, ..Expr::new(ExprKind::Conditional(self, yes, no), ty) }
    }

    /// This expression, after `bindings` in their order.
    pub(super) fn under(self, bindings: Vec<Binding>) -> Self {
        let ty = self.ty;
        bindings.into_iter().rev().fold(self, |body, binding| Expr::new(ExprKind::Let(binding, body), ty))
    }

    /// The greater of two constants if `order` is `AtLeast`, and the lesser if it is `AtMost`.
    pub(super) fn extreme(self, order: Operator, other: Expr) -> Self {
        let test = self.clone().binary(order, other.clone());
        if self == other || self.is_literal() && other.is_literal() {
            return if test.value == Some(1) { self } else { other };
        }
        test.conditional(self, other, INTEGER)
    }

    pub(super) fn is_literal(&self) -> bool {
        *self.kind == ExprKind::Literal
    }

    /// The number of operations in a constant expression.
    pub(super) fn size(&self) -> usize {
        1 + match &*self.kind {
            ExprKind::Not(a) | ExprKind::Negate(a) => a.size(),
            ExprKind::Binary(_, a, b) => a.size() + b.size(),
            ExprKind::Conditional(a, b, c) => a.size() + b.size() + c.size(),
            ExprKind::All(operands) | ExprKind::Any(operands) => operands.iter().map(Expr::size).sum(),
            _ => 0,
        }
    }
}
