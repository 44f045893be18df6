//! Writing core code.

use crate::base::source::Span;
use crate::lang::check::Checker;
use crate::lang::model::{Domain, Expr, ExprKind, LocalId, Quantifier, Stmt, StmtKind, Type, TypeId, Types};

pub fn all(span: Span, tests: Vec<Expr>) -> Expr {
    Expr::boolean(span, ExprKind::And(tests))
}

pub fn any_of(span: Span, tests: Vec<Expr>) -> Expr {
    Expr::boolean(span, ExprKind::Or(tests))
}

pub fn bind(local: LocalId, value: Expr) -> Expr {
    Expr::boolean(value.span, ExprKind::Bind(local, Box::new(value)))
}

pub fn quantify(span: Span, quantifier: Quantifier, local: LocalId, body: Expr) -> Expr {
    Expr::boolean(span, ExprKind::Quantified(quantifier, local, Box::new(body)))
}

pub fn equal(left: Expr, right: Expr) -> Expr {
    Expr::boolean(left.span, ExprKind::Equal(Box::new(left), Box::new(right)))
}

/// Compares two integers of any ranges.
pub fn less(left: Expr, right: Expr) -> Expr {
    Expr::boolean(left.span, ExprKind::Less(Box::new(integer(left)), Box::new(integer(right))))
}

pub fn integer(number: Expr) -> Expr {
    Expr { ty: Types::INT, ..number }
}

pub fn length(queue: Expr) -> Expr {
    Expr { ty: Types::INT, span: queue.span, kind: ExprKind::Length(Box::new(queue)) }
}

pub fn choose(test: Expr, then: Expr, otherwise: Expr) -> Expr {
    Expr { ty: then.ty, span: test.span, kind: ExprKind::If(Box::new(test), Box::new(then), Box::new(otherwise)) }
}

pub fn assign(place: Expr, value: Expr) -> Stmt {
    Stmt { span: place.span, kind: StmtKind::Assign(place, value) }
}

pub fn when(test: Expr, then: Vec<Stmt>) -> Stmt {
    branch(test, then, Vec::new())
}

pub fn branch(test: Expr, then: Vec<Stmt>, otherwise: Vec<Stmt>) -> Stmt {
    Stmt { span: test.span, kind: StmtKind::If(test, then, otherwise) }
}

pub fn for_each(span: Span, local: LocalId, body: Vec<Stmt>) -> Stmt {
    Stmt { span, kind: StmtKind::For(local, body) }
}

pub fn give(value: Expr) -> Stmt {
    Stmt { span: value.span, kind: StmtKind::Return(Some(value)) }
}

/// Several statements as one.
pub fn sequence(span: Span, mut steps: Vec<Stmt>) -> StmtKind {
    if steps.len() == 1 { steps.remove(0).kind } else { StmtKind::If(Expr::truth(span, true), steps, Vec::new()) }
}

/// Whether evaluating it again costs nothing, chooses nothing, and names the same place after a write.
fn is_fixed(place: &Expr, checker: &Checker) -> bool {
    match &place.kind {
        ExprKind::Var(_) | ExprKind::Local(_) => true,
        ExprKind::Field(base, _) => is_fixed(base, checker),
        ExprKind::Index(base, index) => {
            let is_constant = match index.kind {
                ExprKind::Local(local) => !checker.model.locals[local].mutable,
                ref kind => matches!(kind, ExprKind::Constant(_)),
            };
            is_constant && is_fixed(base, checker)
        }
        _ => false,
    }
}

impl Checker<'_> {
    /// The same place, for use more than once. Its indices are evaluated in `steps`.
    pub(in crate::lang::check) fn pinned(&mut self, place: Expr, steps: &mut Vec<Stmt>) -> Expr {
        if is_fixed(&place, self) {
            return place;
        }
        let (span, local) = (place.span, self.new_local("place", place.ty));
        self.model.locals[local].mutable = true;
        steps.push(Stmt { span, kind: StmtKind::Ref(local, place) });
        self.local(span, local)
    }

    /// A local that `steps` gives this value.
    pub(super) fn named(&mut self, name: &str, value: Expr, steps: &mut Vec<Stmt>) -> Expr {
        let (span, local) = (value.span, self.new_local(name, value.ty));
        steps.push(Stmt { span, kind: StmtKind::Let(local, value) });
        self.local(span, local)
    }

    /// As [`Self::named`], for a local that is assigned later.
    pub(super) fn assigned(&mut self, name: &str, value: Expr, steps: &mut Vec<Stmt>) -> Expr {
        let variable = self.named(name, value, steps);
        self.model.locals.last_mut().into_iter().for_each(|local| local.mutable = true);
        variable
    }

    /// A local that runs through the cells of a queue or a bag.
    pub(in crate::lang::check) fn new_position(&mut self, name: &str, queue: TypeId) -> LocalId {
        if let Some((cells, _)) = self.model.types.growing_bag(queue) {
            return self.new_local(name, cells);
        }
        let last = self.model.types.cells(queue).1 as i64 - 1;
        let ty = self.model.types.intern(Type::Int(Domain { low: 0, high: last }));
        self.new_local(name, ty)
    }

    /// Whether a cell is filled, and the message that it then holds.
    pub(in crate::lang::check) fn cell(&self, span: Span, queue: &Expr, position: LocalId) -> (Expr, Expr) {
        let entry = match self.model.types.growing_bag(queue.ty) {
            Some(_) => self.at(queue.clone(), self.local(span, position)),
            None => self.entry(span, queue.clone(), integer(self.local(span, position))),
        };
        (self.is_some(&entry), self.known_content(entry))
    }

    pub(super) fn is_some(&self, option: &Expr) -> Expr {
        option.clone().member(self.model.types.present(option.ty))
    }

    /// An element of an array.
    pub(in crate::lang::check) fn at(&self, array: Expr, index: Expr) -> Expr {
        let Type::Array { element, .. } = self.model.types[array.ty] else { return array };
        Expr { ty: element, span: array.span, kind: ExprKind::Index(Box::new(array), Box::new(index)) }
    }

    /// A push for which there is known to be room.
    pub(super) fn append(&mut self, queue: &Expr, message: Expr) -> Stmt {
        let check = self.new_check(queue.span, "a push on a full queue");
        Stmt { span: queue.span, kind: StmtKind::Push(queue.clone(), message, check) }
    }
}
