//! What a program says about its types, variables and calls.

use super::tree::{Call, Expr, ExprKind, Member, Program, Role, Slot, Step, TypeId, TypeKind, VarId, Variable};

impl Program {
    pub fn kind(&self, ty: TypeId) -> &TypeKind {
        &self.types[self.original(ty).0].kind
    }

    /// The type that `ty` is another name for, or else `ty`.
    pub fn original(&self, mut ty: TypeId) -> TypeId {
        while let TypeKind::SameAs(earlier) = self.types[ty.0].kind {
            ty = earlier;
        }
        ty
    }

    pub fn variable(&self, id: VarId) -> &Variable {
        &self.variables[id.0]
    }

    pub fn is_scalar(&self, ty: TypeId) -> bool {
        !matches!(self.kind(ty), TypeKind::Array { .. } | TypeKind::Record(_) | TypeKind::Multiset { .. })
    }

    pub fn is_integer(&self, ty: TypeId) -> bool {
        matches!(self.kind(ty), TypeKind::Integer | TypeKind::Range(..))
    }

    /// Whether CMurphi uses a value of this type without asking whether it is defined.
    pub fn is_unchecked_in_cmurphi(&self, ty: TypeId) -> bool {
        matches!(self.kind(ty), TypeKind::Scalarset(_) | TypeKind::Union { .. })
    }

    /// Whether two scalar types have the same values, however the constants are set.
    pub fn same_values(&self, a: TypeId, b: TypeId) -> bool {
        match (self.kind(a), self.kind(b)) {
            (TypeKind::Range(a_low, a_high), TypeKind::Range(b_low, b_high)) => a_low == b_low && a_high == b_high,
            _ => self.original(a) == self.original(b),
        }
    }

    /// What an enum, a scalarset or a union is made of.
    pub fn members(&self, ty: TypeId) -> Vec<Member> {
        match self.kind(ty) {
            TypeKind::Enum(constants) => constants.iter().cloned().map(Member::Constant).collect(),
            TypeKind::Scalarset(_) => vec![Member::Scalarset(self.original(ty))],
            TypeKind::Union { members, .. } => members.clone(),
            _ => Vec::new(),
        }
    }

    /// The variable that `id` is, or is an alias into.
    pub fn storage(&self, id: VarId) -> VarId {
        if let Role::Alias(root) = self.variable(id).role { root } else { id }
    }

    pub fn is_writable(&self, id: VarId) -> bool {
        matches!(self.variable(self.storage(id)).role, Role::Global | Role::Local | Role::VarParameter)
    }

    /// Where the value of a call of a function is.
    pub fn result_of(&self, call: &Call) -> Option<Slot> {
        self.routines[call.routine.0].result.map(|result| self.variable(result).slot)
    }

    pub fn has_effects(&self, value: &Expr) -> bool {
        matches!(&*value.kind, ExprKind::Call(call) if !self.routines[call.routine.0].writes.is_empty())
            || value.operands().into_iter().any(|operand| self.has_effects(operand))
    }

    /// The part of a record or an array that `step` leads to.
    pub fn part(&self, ty: TypeId, step: &Step) -> Slot {
        match (self.kind(ty), step) {
            (TypeKind::Record(fields), Step::Field(position)) => fields[*position].slot,
            (TypeKind::Array { element, .. }, Step::Index(_)) => *element,
            _ => unreachable!("places are type-checked"),
        }
    }
}
