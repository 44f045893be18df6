//! Builds the operations that compute an address, and those that read it.

use super::code::{Cells, Op, Pointer};
use super::compile::{Compiler, arithmetic, member};
use crate::lang::model::{Arithmetic, TypeId};

pub(super) fn at(address: usize) -> Op {
    Op::Constant(address as i64)
}

/// `operand * stride + start`. A part of the sum may wrap, since the whole is an address.
fn scaled(operand: Op, stride: i64, start: i64) -> Op {
    match operand {
        Op::Constant(known) => Op::Constant(known.wrapping_mul(stride).wrapping_add(start)),
        _ if (stride, start) == (1, 0) => operand,
        Op::Address { operand, stride: inner, start: first } if stride == 1 => {
            Op::Address { operand, stride: inner, start: first.wrapping_add(start) }
        }
        _ => Op::Address { operand: Box::new(operand), stride, start },
    }
}

pub(super) fn offset(address: Op, slots: usize) -> Op {
    scaled(address, 1, slots as i64)
}

/// The address of the element at `index`, where the one at `first` has the index `low`.
pub(super) fn element(first: Op, index: Op, low: i64, width: usize) -> Op {
    let (stride, start) = (width as i64, low.wrapping_mul(width as i64).wrapping_neg());
    match first {
        Op::Constant(first) => scaled(index, stride, start.wrapping_add(first)),
        _ => match scaled(index, stride, start) {
            Op::Constant(slots) => scaled(first, 1, slots),
            slots => arithmetic(Arithmetic::Add, first, slots, None),
        },
    }
}

pub(super) fn load(address: Op) -> Op {
    match address {
        Op::Constant(address) => Op::Load(address as usize),
        Op::Load(cell) => Op::LoadPointed(Pointer { cell, offset: 0 }),
        Op::Address { ref operand, stride: 1, start } => match **operand {
            Op::Load(cell) => Op::LoadPointed(Pointer { cell, offset: start }),
            _ => Op::LoadFrom(Box::new(address)),
        },
        _ => Op::LoadFrom(Box::new(address)),
    }
}

impl Compiler<'_> {
    pub fn cells(&self, queue: TypeId) -> Cells {
        let (cell, capacity) = self.model.types.cells(queue);
        Cells { width: self.width(cell), capacity, empty: self.model.types.domain(cell).low }
    }

    /// Whether the queue at `address` has an entry at `position`.
    pub fn has_entry(&self, address: &Op, queue: TypeId, position: usize) -> Op {
        let (types, cell) = (&self.model.types, self.model.types.cells(queue).0);
        member(load(offset(address.clone(), position * types.width(cell))), types.domain(cell), &types.present(cell))
    }

    pub fn length(&self, address: Op, queue: TypeId) -> Op {
        match self.cells(queue) {
            Cells { capacity: 1, .. } => self.has_entry(&address, queue, 0),
            cells => Op::Length(Box::new(address), cells),
        }
    }
}
