//! Symbolic places and queues.
//!
//! The cells of a queue after its first `none` are absent, and may hold anything.

use smallvec::smallvec;

use super::lower::{Lowering, Place, Value};
use super::{Bool, Int};
use crate::lang::model::{Expr, ExprKind, Type, TypeId};

fn offset(place: &Place, slots: usize) -> Place {
    place.iter().map(|&(condition, address)| (condition, address + slots)).collect()
}

impl Lowering<'_> {
    /// Puts a value in fresh memory.
    pub fn store(&mut self, value: &[Int]) -> Place {
        self.memory.extend_from_slice(value);
        smallvec![(Bool::TRUE, self.memory.len() - value.len())]
    }

    pub fn locate(&mut self, expr: &Expr) -> Place {
        let types = &self.model.types;
        match &expr.kind {
            ExprKind::Var(var) => smallvec![(Bool::TRUE, self.model.vars[*var].first_slot)],
            ExprKind::Local(local) => self.locals[*local].clone(),
            ExprKind::Field(base, field) => offset(&self.locate(base), types.fields(base.ty)[*field].offset),
            ExprKind::Content(base) => offset(&self.locate(base), types.content_offset(base.ty)),
            ExprKind::Require(base, tags, _) => {
                let place = self.locate(base);
                let tag = self.read(&place, 1)[0];
                let allowed = self.terms.among(tag, tags);
                self.require(allowed);
                place
            }
            ExprKind::Index(base, index) => {
                let (array, index) = (self.locate(base), self.scalar(index));
                let Type::Array { index: index_type, element } = types[base.ty] else { return array };
                let (domain, range) = (types.domain(index_type), self.terms.range(index));
                let mut place = Place::new();
                for value in domain.low.max(range.low)..=domain.high.min(range.high) {
                    let (picked, slots) =
                        (self.terms.is(index, value), (value - domain.low) as usize * types.width(element));
                    place.extend(
                        array.iter().map(|&(outer, address)| (self.terms.and([outer, picked]), address + slots)),
                    );
                }
                place.retain(|(condition, _)| *condition != Bool::FALSE);
                // An index that is never in range has failed its check, and then any address will do.
                if place.is_empty() { array } else { place }
            }
            _ => {
                let value = self.value(expr);
                self.store(&value)
            }
        }
    }

    pub fn read(&mut self, place: &Place, slots: usize) -> Value {
        let mut value: Option<Value> = None;
        for &(condition, address) in place.iter().rev() {
            let here = Value::from_slice(&self.memory[address..][..slots]);
            value = Some(value.map_or_else(|| here.clone(), |otherwise| self.merge(condition, &here, &otherwise)));
        }
        value.unwrap_or_default()
    }

    /// Assigns the place, if `when` holds.
    pub fn write(&mut self, place: &Place, when: Bool, value: &[Int]) {
        for &(picked, address) in place {
            let condition = self.terms.and([when, picked]);
            for (address, &new) in (address..).zip(value) {
                let merged = self.terms.select(condition, new, self.memory[address]);
                self.set(address, merged);
            }
        }
    }

    /// For each of the first `count` cells of a queue, whether the queue reaches that far.
    pub fn filled(&mut self, queue: &Place, ty: TypeId, count: usize) -> Vec<Bool> {
        let (types, mut so_far) = (&self.model.types, Bool::TRUE);
        let (cell, capacity) = types.cells(ty);
        let reaches = |position| {
            let tag = self.read(&offset(queue, position * types.width(cell)), 1)[0];
            let none = self.terms.is(tag, types.domain(cell).low);
            if !self.is_known(!none) {
                so_far = self.terms.and([so_far, !none]);
            }
            so_far
        };
        (0..capacity.min(count)).map(reaches).collect()
    }

    pub fn entry(&mut self, queue: &Place, ty: TypeId, position: Int) -> Value {
        let (cell, capacity) = self.model.types.cells(ty);
        let (width, range) = (self.model.types.width(cell), self.terms.range(position));
        if self.terms.as_constant(position) == Some(0) {
            return self.read(queue, width);
        }
        let filled = self.filled(queue, ty, range.high.max(0) as usize);
        let mut entry = self.defaults(cell);
        for candidate in range.low.max(0)..=range.high.min(capacity as i64 - 1) {
            let picked = self.terms.is(position, candidate);
            let candidate = candidate as usize;
            let present =
                self.terms.and([picked, candidate.checked_sub(1).map_or(Bool::TRUE, |before| filled[before])]);
            let here = self.read(&offset(queue, candidate * width), width);
            entry = self.merge(present, &here, &entry);
        }
        entry
    }

    pub fn push(&mut self, queue: &Expr, value: &Expr) {
        let (cell, capacity) = self.model.types.cells(queue.ty);
        let (place, entry) = (self.locate(queue), self.some(cell, value));
        let (filled, none) = (self.filled(&place, queue.ty, capacity), self.defaults(cell));
        self.require(!filled[capacity - 1]);
        for position in 0..capacity {
            let reached = position.checked_sub(1).map_or(Bool::TRUE, |before| filled[before]);
            // The last cell is known to be free, or else the check has failed.
            let free = if position + 1 == capacity { Bool::TRUE } else { !filled[position] };
            let is_end = self.terms.and([reached, free]);
            self.write(&offset(&place, position * entry.len()), is_end, &entry);
            if position + 1 < capacity {
                self.write(&offset(&place, (position + 1) * entry.len()), is_end, &none[..1]);
            }
        }
    }

    pub fn pop(&mut self, queue: &Expr) {
        let (cell, _) = self.model.types.cells(queue.ty);
        let (place, none) = (self.locate(queue), self.defaults(cell));
        let has_head = self.filled(&place, queue.ty, 1)[0];
        self.require(has_head);
        let mut rest = self.read(&offset(&place, none.len()), self.model.types.width(queue.ty) - none.len());
        rest.extend(none);
        self.write(&place, Bool::TRUE, &rest);
    }
}
