//! Typed expressions and statements. Operands are evaluated from left to right.

use super::{Arithmetic, CheckId, FunctionId, LocalId, Quantifier, RestrictionId, Tags, TypeId, Types, VarId};
use crate::base::source::Span;

/// Names one scalar of one `any` or stream `pop` in the source.
pub type ChoiceId = usize;

#[derive(Clone, Debug)]
pub struct Expr {
    pub ty: TypeId,
    pub span: Span,
    pub kind: ExprKind,
}

/// A *place* is a `Var` or a `Local` under any number of `Field`, `Index`, `Content` and `Require`.
#[derive(Clone, Debug)]
pub enum ExprKind {
    /// The value whose first slot is this and whose other slots have their defaults: a number, a Boolean, a variant
    /// without fields, or `none`.
    Constant(i64),
    /// The type's default, in which each stream's head is `Any`.
    Default(ChoiceId),
    /// A free choice. The type's slots use consecutive ids from this one.
    Any(ChoiceId),
    Var(VarId),
    Local(LocalId),
    /// A field of a record, or of a variant that is known to have it, by its position in [`Types::fields`].
    Field(Box<Expr>, usize),
    /// An array's element. The index is known to be in range.
    Index(Box<Expr>, Box<Expr>),
    /// What is inside an option that is known not to be `none`, or the head of a stream.
    Content(Box<Expr>),
    /// The value itself, which fails the check unless its first slot is one of the tags.
    Require(Box<Expr>, Tags, CheckId),
    /// A queue's entry at a position from 0, as an option.
    Entry(Box<Expr>, Box<Expr>),
    Length(Box<Expr>),
    Some(Box<Expr>),
    /// A record, or the given variant of an enum, with a value for each of its fields.
    Construct(Option<usize>, Vec<(usize, Expr)>),
    /// An array, or the entries of a queue.
    List(Vec<Expr>),
    /// Whether the value's first slot is one of the tags.
    Member(Box<Expr>, Tags),
    Not(Box<Expr>),
    /// Stops at the first false operand.
    And(Vec<Expr>),
    /// Stops at the first true operand.
    Or(Vec<Expr>),
    Equal(Box<Expr>, Box<Expr>),
    AtMost(Box<Expr>, Box<Expr>),
    Less(Box<Expr>, Box<Expr>),
    /// A division's check fails if the divisor is zero.
    Arithmetic(Arithmetic, Box<Expr>, Box<Expr>, Option<CheckId>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Let(LocalId, Box<Expr>, Box<Expr>),
    /// True. It gives a local its value for the code that runs only if the enclosing `And` holds.
    Bind(LocalId, Box<Expr>),
    Quantified(Quantifier, LocalId, Box<Expr>),
    Call(FunctionId, Vec<Expr>),
    /// One use of a restriction, with the same value as the call inside.
    Restricted(RestrictionId, Box<Expr>),
    Fail(CheckId),
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub span: Span,
    pub kind: StmtKind,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    /// Also a stream's `pop`, which assigns `Any` to the stream.
    Assign(Expr, Expr),
    /// Copies a value into a local, which later statements may assign.
    Let(LocalId, Expr),
    /// Makes a local stand for a place.
    Ref(LocalId, Expr),
    Push(Expr, Expr, CheckId),
    Pop(Expr, CheckId),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    For(LocalId, Vec<Stmt>),
    Call(FunctionId, Vec<Expr>),
    Fail(CheckId),
    Return(Option<Expr>),
}

impl Expr {
    pub fn boolean(span: Span, kind: ExprKind) -> Self {
        Expr { ty: Types::BOOL, span, kind }
    }

    pub fn truth(span: Span, value: bool) -> Self {
        Expr::boolean(span, ExprKind::Constant(value.into()))
    }

    pub fn negated(self) -> Self {
        Expr::boolean(self.span, ExprKind::Not(Box::new(self)))
    }

    pub fn member(self, tags: Tags) -> Self {
        Expr::boolean(self.span, ExprKind::Member(Box::new(self), tags))
    }

    /// The value that this one is a part of, if it is a step in a place.
    pub fn base(&self) -> Option<&Expr> {
        match &self.kind {
            ExprKind::Field(base, _)
            | ExprKind::Index(base, _)
            | ExprKind::Content(base)
            | ExprKind::Require(base, ..) => Some(base),
            _ => None,
        }
    }

    /// The `Var` or `Local` at the bottom of a place.
    pub fn root(&self) -> &Expr {
        self.base().map_or(self, Expr::root)
    }

    /// The operands of a guard that can only enable more by being true. Restrictions may stand only there.
    pub fn positive_operands_mut(&mut self) -> Vec<&mut Expr> {
        match &mut self.kind {
            ExprKind::And(operands) | ExprKind::Or(operands) => operands.iter_mut().collect(),
            ExprKind::Quantified(_, _, body) | ExprKind::Let(_, _, body) => vec![body],
            ExprKind::If(_, then, otherwise) => vec![then, otherwise],
            _ => Vec::new(),
        }
    }

    pub(super) fn drop_restriction(&mut self, restriction: RestrictionId) {
        if matches!(self.kind, ExprKind::Restricted(id, _) if id == restriction) {
            *self = Expr::truth(self.span, true);
        }
        self.positive_operands_mut().into_iter().for_each(|operand| operand.drop_restriction(restriction));
    }
}
