//! The compiled form of code.

use std::sync::Arc;

use crate::lang::model::{Arithmetic, CheckId, ChoiceId, Domain, FunctionId, Quantifier, Shape, Tags};

/// Computes one scalar: a value, a truth as 0 or 1, or an address.
#[derive(Clone, Debug)]
pub(super) enum Op {
    Constant(i64),
    Load(usize),
    LoadFrom(Box<Op>),
    LoadPointed(Pointer),
    /// `operand * stride + start`, which is known to be an address.
    Address {
        operand: Box<Op>,
        stride: i64,
        start: i64,
    },
    /// Whether bit `memory[at] - base` of the mask is set.
    Among {
        at: usize,
        base: i64,
        mask: u64,
    },
    /// The same for the slot that is pointed at.
    PointedAmong {
        pointer: Pointer,
        base: i64,
        mask: u64,
    },
    Member(Box<Op>, Tags),
    /// The number of filled cells in the queue at an address.
    Length(Box<Op>, Cells),
    Not(Box<Op>),
    All(Vec<Op>),
    Any(Vec<Op>),
    Equal(Box<[Op; 2]>),
    Less(Box<[Op; 2]>),
    AtMost(Box<[Op; 2]>),
    /// Whether so many slots are equal at two addresses.
    SameSlots(Box<[Op; 2]>, usize),
    Arithmetic(Arithmetic, Box<[Op; 2]>, Option<CheckId>),
    If(Box<[Op; 3]>),
    After(Vec<Action>, Box<Op>),
    Quantified(Quantifier, Box<(Rounds, Op)>),
    /// A call of a function without parameters. For the conditions on one state, it runs only once.
    OncePerState(FunctionId, Box<Op>),
}

#[derive(Clone, Debug)]
pub(super) enum Action {
    Set(usize, Op),
    SetAt {
        address: Op,
        value: Op,
    },
    Copy {
        to: Op,
        from: Op,
        slots: usize,
    },
    Fill {
        to: Op,
        values: Vec<i64>,
    },
    /// Asks for each present slot, or with `only_streams` for each in a stream. The others get their defaults.
    Choose {
        at: usize,
        layout: Vec<Shape>,
        first: ChoiceId,
        only_streams: bool,
    },
    /// Notes that the stream at this address has been popped.
    Advance(Op),
    /// Moves the last message of the bag at this address to its place among the others.
    SortLast(Op, Cells),
    /// Fails the check unless the condition holds.
    Require(Op, CheckId),
    If(Op, Vec<Action>, Vec<Action>),
    For(Rounds, Vec<Action>),
    /// Ends at the first round in which the condition is false.
    While(Rounds, Op, Vec<Action>),
    /// The arguments are in the routine's frame by now, and it leaves its result there.
    Call(Arc<Routine>),
    /// The extent of a `Return`.
    Scope(Vec<Action>),
    Return,
    Fail(CheckId),
}

/// The address that lies `offset` slots after the one in a cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pointer {
    pub cell: usize,
    pub offset: i64,
}

/// The layout of a queue or a bag. Its filled cells come first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cells {
    pub width: usize,
    pub capacity: usize,
    /// The first slot of a cell that is not filled.
    pub empty: i64,
}

/// The values that a loop puts in a cell, one after another.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rounds {
    pub cell: usize,
    pub domain: Domain,
    /// The rounds after one that decides the result run too, for their safety checks.
    pub exhaustive: bool,
}

/// The code of a function, which all its callers share.
#[derive(Debug)]
pub(super) struct Routine {
    pub body: Vec<Action>,
    pub may_halt: bool,
}

impl Op {
    pub fn may_halt(&self) -> bool {
        match self {
            Op::Constant(_) | Op::Load(_) | Op::LoadPointed(_) | Op::Among { .. } | Op::PointedAmong { .. } => false,
            Op::Address { operand, .. } | Op::Length(operand, _) => operand.may_halt(),
            Op::LoadFrom(operand) | Op::Member(operand, _) | Op::Not(operand) | Op::OncePerState(_, operand) => {
                operand.may_halt()
            }
            Op::All(operands) | Op::Any(operands) => operands.iter().any(Op::may_halt),
            Op::Equal(pair) | Op::Less(pair) | Op::AtMost(pair) | Op::SameSlots(pair, _) => {
                pair.iter().any(Op::may_halt)
            }
            Op::Arithmetic(..) => true,
            Op::If(parts) => parts.iter().any(Op::may_halt),
            Op::After(actions, value) => actions.iter().any(Action::may_halt) || value.may_halt(),
            Op::Quantified(_, parts) => parts.1.may_halt(),
        }
    }
}

impl Action {
    pub fn may_halt(&self) -> bool {
        match self {
            Action::Choose { .. } | Action::Return => false,
            Action::Set(_, operand)
            | Action::Fill { to: operand, .. }
            | Action::Advance(operand)
            | Action::SortLast(operand, _) => operand.may_halt(),
            Action::SetAt { address: to, value: from } | Action::Copy { to, from, .. } => {
                to.may_halt() || from.may_halt()
            }
            Action::If(condition, then, otherwise) => {
                condition.may_halt() || then.iter().chain(otherwise).any(Action::may_halt)
            }
            Action::Call(routine) => routine.may_halt,
            Action::Scope(body) | Action::For(_, body) => body.iter().any(Action::may_halt),
            Action::While(_, condition, body) => condition.may_halt() || body.iter().any(Action::may_halt),
            Action::Require(..) | Action::Fail(_) => true,
        }
    }
}
