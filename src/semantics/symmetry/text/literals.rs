//! Expressions that treat one value of an index type unlike another.

use crate::base::source::Span;
use crate::lang::model::{Body, Expr, ExprKind, Function, Model, Node, Type, TypeId, Types};
use crate::semantics::symmetry::Placement;
use crate::semantics::symmetry::action::index_type;

/// The index types whose values the expression itself, and not an operand, tells apart.
pub fn told_apart(model: &Model, expr: &Expr) -> Vec<TypeId> {
    let types = &model.types;
    let indices = |among: &[TypeId]| among.iter().filter_map(|&ty| index_type(types, ty)).collect();
    let confused = |a: TypeId, b: TypeId| {
        if index_type(types, a) == index_type(types, b) { Vec::new() } else { indices(&[a, b]) }
    };
    match &expr.kind {
        ExprKind::Constant(tag) => held_by_constant(types, expr.ty, Some(*tag)),
        ExprKind::Default(_) => held_by_constant(types, expr.ty, None),
        ExprKind::Member(value, tags) | ExprKind::Require(value, tags, _) => {
            let splits = |&ty: &TypeId| types.domain(ty).values().any(|value| tags.contains(value) != tags.contains(1));
            index_type(types, value.ty).filter(splits).into_iter().collect()
        }
        ExprKind::List(_) => match types[expr.ty] {
            Type::Array { index, .. } => indices(&[index]),
            _ => Vec::new(),
        },
        // The language has no conversion between an index and a number, but generated code might.
        ExprKind::AtMost(a, b) | ExprKind::Less(a, b) | ExprKind::Arithmetic(_, a, b, _) => {
            indices(&[a.ty, b.ty, expr.ty])
        }
        ExprKind::Equal(a, b) => confused(a.ty, b.ty),
        ExprKind::Local(local) => confused(expr.ty, model.locals[*local].ty),
        ExprKind::Index(array, position) => match types[array.ty] {
            Type::Array { index, .. } => confused(index, position.ty),
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

/// The index type that a function converts to or from an enum value by value, and where.
pub fn spelled_out(model: &Model, function: &Function) -> Option<(TypeId, Span)> {
    let ([parameter], Some(result), Body::Expr(body)) = (&function.parameters[..], function.result, &function.body)
    else {
        return None;
    };
    let (types, argument) = (&model.types, model.locals[parameter.local].ty);
    let is_enum = |ty| matches!(types[ty], Type::Enum { .. }) && types.is_simple(ty);
    let other = [(argument, result), (result, argument)].into_iter().find(|&(side, _)| is_enum(side))?.1;
    let index = index_type(types, other)?;
    let names_a_value = &mut |node| matches!(node, Node::Expr(expr) if told_apart(model, expr).contains(&index));
    Node::Expr(body).any(names_a_value).then_some((index, body.span))
}

/// The index types of which a value is present, if all slots but the tag have their defaults.
fn held_by_constant(types: &Types, ty: TypeId, tag: Option<i64>) -> Vec<TypeId> {
    let slots: Vec<i64> = tag.into_iter().chain(types.defaults(ty).skip(tag.iter().count())).collect();
    let (mut is_present, mut held) = (Vec::new(), Vec::new());
    for ((shape, placement), &value) in types.layout(ty).iter().zip(Placement::of_type(types, ty)).zip(&slots) {
        let present =
            shape.parent.as_ref().is_none_or(|(parent, tags)| is_present[*parent] && tags.contains(slots[*parent]));
        is_present.push(present);
        held.extend(placement.holds.filter(|_| present && value > 0 && !shape.in_stream));
    }
    held
}
