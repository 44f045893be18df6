//! The parts of an expression or a statement.

use super::tree::{Expr, ExprKind, Place, RuleParameter, Step, Stmt, StmtKind, VarId};

impl Expr {
    /// The place whose content this is.
    pub fn place(&self) -> Option<&Place> {
        if let ExprKind::Read(place) | ExprKind::Copy(place) = &*self.kind { Some(place) } else { None }
    }

    /// Whether this is the literal `true`.
    pub fn is_true(&self) -> bool {
        *self.kind == ExprKind::Literal && self.value == Some(1)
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
            Binary(_, a, b) | Bitwise(_, a, b) | Count(_, a, b) => vec![a, b],
            Conditional(a, b, c) | StepCount([a, b, c]) => vec![a, b, c],
            All(operands) | Any(operands) => operands.iter().collect(),
            Let(binding, body) => vec![&binding.value, body],
            Call(call) | Trial(call) => call.arguments.iter().collect(),
        }
    }

    pub fn operands_mut(&mut self) -> Vec<&mut Expr> {
        use ExprKind::*;
        match &mut *self.kind {
            Literal | Constant(_) | Variant(_) | Undefined => Vec::new(),
            Read(place) | Copy(place) | IsUndefined(place) => place.indices_mut().collect(),
            IsMember(a, _) | Convert(a) | Not(a) | Negate(a) | Quantified(_, _, a) => vec![a],
            Binary(_, a, b) | Bitwise(_, a, b) | Count(_, a, b) => vec![a, b],
            Conditional(a, b, c) | StepCount([a, b, c]) => vec![a, b, c],
            All(operands) | Any(operands) => operands.iter_mut().collect(),
            Let(binding, body) => vec![&mut binding.value, body],
            Call(call) | Trial(call) => call.arguments.iter_mut().collect(),
        }
    }

    /// Whether `test` holds of this expression or of one inside it.
    pub fn contains(&self, test: &mut impl FnMut(&Expr) -> bool) -> bool {
        test(self) || self.operands().into_iter().any(|operand| operand.contains(test))
    }

    /// The place whose content or definedness this asks for.
    pub fn used_place(&self) -> Option<&Place> {
        if let ExprKind::IsUndefined(place) = &*self.kind { Some(place) } else { self.place() }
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

impl StmtKind {
    /// The place that this changes, unless it does so by a call.
    pub fn target(&self) -> Option<&Place> {
        use StmtKind::*;
        match self {
            Assign(place, _) | Clear(place) | Add(place, _) | Remove(place, _) | RemoveIf(place, ..) => Some(place),
            _ => None,
        }
    }

    /// The expressions outside its blocks, with the indices of its target.
    pub fn expressions(&self) -> Vec<&Expr> {
        use StmtKind::*;
        let values = match self {
            Declare(_) | Clear(_) | For(..) | Error(_) | Return(None) => Vec::new(),
            Bind(binding) => vec![&binding.value],
            Assign(_, a) | Add(_, a) | Remove(_, a) | RemoveIf(_, _, a) => vec![a],
            Switch(a, ..) | Assert(a, _) | Assume(a) | Cover(a, _) | Return(Some(a)) => vec![a],
            Call(call, _) => call.arguments.iter().collect(),
            If(clauses, _) => clauses.iter().map(|(condition, _)| condition).collect(),
        };
        values.into_iter().chain(self.target().into_iter().flat_map(Place::indices)).collect()
    }

    pub fn blocks(&self) -> Vec<&Vec<Stmt>> {
        match self {
            StmtKind::If(clauses, otherwise) => clauses.iter().map(|(_, body)| body).chain([otherwise]).collect(),
            StmtKind::Switch(_, cases, otherwise) => cases.iter().map(|(_, body)| body).chain([otherwise]).collect(),
            StmtKind::For(_, body) => vec![body],
            _ => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Vec<Stmt>> {
        match self {
            StmtKind::If(clauses, otherwise) => clauses.iter_mut().map(|(_, body)| body).chain([otherwise]).collect(),
            StmtKind::Switch(_, cases, otherwise) => {
                cases.iter_mut().map(|(_, body)| body).chain([otherwise]).collect()
            }
            StmtKind::For(_, body) => vec![body],
            _ => Vec::new(),
        }
    }
}

impl RuleParameter {
    pub fn variable(&self) -> VarId {
        let (RuleParameter::Each(variable) | RuleParameter::Chosen(variable, _)) = self;
        *variable
    }
}
