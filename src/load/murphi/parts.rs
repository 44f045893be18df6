//! The parts of an expression.

use super::tree::{Expr, ExprKind, Place, Step};

impl Expr {
    /// The place whose content this is.
    pub fn place(&self) -> Option<&Place> {
        if let ExprKind::Read(place) | ExprKind::Copy(place) = &*self.kind { Some(place) } else { None }
    }

    /// The branches of a `?:`, however nested, or else the expression itself.
    pub fn choices(&self) -> Vec<&Expr> {
        match &*self.kind {
            ExprKind::Conditional(_, yes, no) => [yes.choices(), no.choices()].concat(),
            ExprKind::Let(_, body) => body.choices(),
            _ => vec![self],
        }
    }

    /// The expressions directly inside this one, with indices and arguments.
    pub fn operands(&self) -> Vec<&Expr> {
        use ExprKind::*;
        match &*self.kind {
            Literal | Constant(_) | Variant(_) | Undefined => Vec::new(),
            Read(place) | Copy(place) | IsUndefined(place) => place.indices().collect(),
            IsMember(a, _) | Convert(a) | Not(a) | Negate(a) | Quantified(_, _, a) => vec![a],
            Binary(_, a, b) | Bitwise(_, a, b) => vec![a, b],
            Conditional(a, b, c) | StepCount([a, b, c]) => vec![a, b, c],
            All(operands) | Any(operands) => operands.iter().collect(),
            Let(binding, body) => vec![&binding.value, body],
            Call(call) => call.arguments.iter().collect(),
        }
    }

    pub fn operands_mut(&mut self) -> Vec<&mut Expr> {
        use ExprKind::*;
        match &mut *self.kind {
            Literal | Constant(_) | Variant(_) | Undefined => Vec::new(),
            Read(place) | Copy(place) | IsUndefined(place) => place.indices_mut().collect(),
            IsMember(a, _) | Convert(a) | Not(a) | Negate(a) | Quantified(_, _, a) => vec![a],
            Binary(_, a, b) | Bitwise(_, a, b) => vec![a, b],
            Conditional(a, b, c) | StepCount([a, b, c]) => vec![a, b, c],
            All(operands) | Any(operands) => operands.iter_mut().collect(),
            Let(binding, body) => vec![&mut binding.value, body],
            Call(call) => call.arguments.iter_mut().collect(),
        }
    }

    /// The place that is read here, perhaps to be converted to or from a union.
    pub fn converted_place(&self) -> Option<&Place> {
        if let ExprKind::Convert(operand) = &*self.kind { operand.place() } else { self.place() }
    }
}

impl Place {
    pub fn indices(&self) -> impl Iterator<Item = &Expr> {
        self.steps.iter().filter_map(|step| if let Step::Index(index) = step { Some(index) } else { None })
    }

    pub fn indices_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        self.steps.iter_mut().filter_map(|step| if let Step::Index(index) = step { Some(index) } else { None })
    }
}
