//! Range checks that cannot fail, such as the one in `id = id + 1` for a `nat`.

use crate::lang::model::{Arithmetic, Domain, Expr, ExprKind, Model, Tags, Type};

pub fn is_always_among(model: &Model, value: &Expr, tags: &Tags) -> bool {
    matches!((tags, &model.types[value.ty]), (Tags::Range(allowed), Type::Int(_)) if allowed.includes(range(model, value)))
}

/// Bounds on a number. Its own type may have been widened, so a place is asked for the type that it was declared with.
fn range(model: &Model, number: &Expr) -> Domain {
    let types = &model.types;
    let declared = match &number.kind {
        &ExprKind::Constant(value) => return Domain { low: value, high: value },
        ExprKind::Arithmetic(operator, left, right, _) => {
            return arithmetic(*operator, range(model, left), range(model, right));
        }
        ExprKind::Var(var) => model.vars[*var].ty,
        ExprKind::Local(local) => model.locals[*local].ty,
        ExprKind::Field(base, field) => types.fields(base.ty)[*field].ty,
        ExprKind::Index(base, _) | ExprKind::Content(base) => match types[base.ty] {
            Type::Array { element: part, .. } | Type::Option(part) | Type::Stream(part) => part,
            _ => number.ty,
        },
        ExprKind::Call(function, _) => model.functions[*function].result.unwrap_or(number.ty),
        _ => number.ty,
    };
    types.domain(declared)
}

/// Only numbers that are not negative are followed.
fn arithmetic(operator: Arithmetic, left: Domain, right: Domain) -> Domain {
    match operator {
        _ if left.low < 0 || right.low < 0 => Domain::INT,
        Arithmetic::Add => Domain { low: 0, high: left.high.saturating_add(right.high) },
        Arithmetic::Multiply => Domain { low: 0, high: left.high.saturating_mul(right.high) },
        Arithmetic::Divide => Domain { low: 0, high: left.high },
        Arithmetic::Remainder if right.is_bounded() => Domain { low: 0, high: (right.high - 1).max(0) },
        _ => Domain::INT,
    }
}
