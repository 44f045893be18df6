//! Values and places.

use smallvec::SmallVec;

use super::Lowering;
use crate::lang::model::{Domain, Expr, ExprKind, LocalId, Shape, Tags, Type, TypeId};
use crate::semantics::any_size::layout::{ANY_ELEMENT, Openness};
use crate::semantics::any_size::logic::{Sort, Variables};
use crate::semantics::symbolic::{Bool, Int, Variable};

/// One term for each slot.
pub type Value = SmallVec<[Int; 4]>;

/// The position variables of the arrays on the way to a place, each with the index taken.
pub type Indices = SmallVec<[(Variable, Int); 2]>;

/// One of the places that an expression may name.
#[derive(Clone)]
pub struct Candidate {
    pub picked: Bool,
    pub address: usize,
    pub indices: Indices,
}

#[derive(Clone)]
pub struct Place(pub Vec<Candidate>);

impl Place {
    pub fn offset(&self, slots: usize) -> Place {
        Place(self.0.iter().map(|it| Candidate { address: it.address + slots, ..it.clone() }).collect())
    }
}

/// A write to one slot. The condition includes that the positions are the indices.
pub struct Write {
    pub address: usize,
    pub indices: Indices,
    pub condition: Bool,
    pub value: Int,
    /// Made by a `return`.
    pub is_result: bool,
}

#[derive(Default)]
pub struct Accesses {
    pub reads: Vec<(usize, Indices)>,
    pub writes: Vec<Write>,
}

impl Lowering<'_> {
    pub(super) fn store(&mut self, value: &[Int]) -> Place {
        let address = self.memory.len();
        self.memory.extend(value);
        Place(vec![Candidate { picked: Bool::TRUE, address, indices: Indices::new() }])
    }

    pub(super) fn bind(&mut self, local: LocalId, value: &[Int]) {
        let place = self.store(value);
        self.locals.insert(local, place);
    }

    fn position(&mut self, array: TypeId) -> Option<Variable> {
        let Type::Array { index, .. } = self.types[array] else { return None };
        let sort = Sort::Element(self.layout.open_index(index)?);
        Some(*self.positions.entry(array).or_insert_with(|| self.logic.new_bound(sort)))
    }

    pub(super) fn positions_of(&mut self, ty: TypeId, slot: usize) -> Variables {
        self.layout.slots(ty)[slot].arrays.iter().filter_map(|&array| self.position(array)).collect()
    }

    pub(super) fn defaults(&mut self, ty: TypeId) -> Value {
        let slots = self.types.defaults(ty).zip(self.layout.slots(ty));
        slots
            .map(|(tag, slot)| match slot.index {
                Some(index) if tag == ANY_ELEMENT => self.logic.first(index),
                _ => self.growing_default(slot.range).unwrap_or_else(|| self.logic.terms.constant(tag)),
            })
            .collect()
    }

    /// The least value of a range, if that grows. No option shares its tag with such a range.
    fn growing_default(&mut self, range: Option<TypeId>) -> Option<Int> {
        self.bounds(range.filter(|&range| self.types.domain(range).low == i64::MIN)?).map(|[low, _]| low)
    }

    /// The default, with a free choice in the slots that `is_free` accepts. Each iteration of a loop has its own.
    pub(super) fn arbitrary(&mut self, ty: TypeId, is_free: impl Fn(&Shape) -> bool) -> Value {
        let (mut value, mut present) = (self.defaults(ty), Vec::new());
        for (slot, shape) in self.types.layout(ty).iter().enumerate() {
            present.push(shape.parent.as_ref().map_or(Bool::TRUE, |(parent, tags)| {
                let tagged = self.logic.terms.among(value[*parent], tags);
                self.logic.terms.and([present[*parent], tagged])
            }));
            if is_free(shape) {
                let mut arguments = self.positions_of(ty, slot);
                arguments.extend_from_slice(&self.scope);
                let chosen = self.choose(shape.domain, &self.layout.slots(ty)[slot], &arguments);
                value[slot] = self.logic.terms.select(present[slot], chosen, value[slot]);
            }
        }
        value
    }

    fn choose(&mut self, tags: Domain, slot: &Openness, arguments: &[Variable]) -> Int {
        let mut bounds = slot.range.and_then(|range| self.bounds(range));
        if let Some([low, _]) = bounds.as_mut().filter(|_| tags.low != i64::MIN) {
            // The tags of `none` lie below the range.
            *low = self.logic.terms.constant(tags.low);
        }
        let tag = self.logic.unknown_within(Sort::Number(tags), bounds, arguments);
        let Some(index) = slot.index else { return tag };
        let element = self.logic.unknown(Sort::Element(index), arguments);
        (tags.low..ANY_ELEMENT).fold(element, |otherwise, none| {
            let (is_none, none) = (self.logic.terms.is(tag, none), self.logic.terms.constant(none));
            self.logic.terms.select(is_none, none, otherwise)
        })
    }

    pub(super) fn equal(&mut self, ty: TypeId, a: &[Int], b: &[Int]) -> Bool {
        let agrees = |slot: usize| {
            let same = match self.layout.slots(ty)[slot].index {
                Some(_) => self.logic.same(a[slot], b[slot]),
                None => self.logic.terms.equal(a[slot], b[slot]),
            };
            let positions = self.positions_of(ty, slot);
            self.logic.for_all_of(&positions, same)
        };
        let agreements: Vec<Bool> = (0..a.len()).map(agrees).collect();
        self.logic.terms.and(agreements)
    }

    pub(super) fn select(&mut self, condition: Bool, then: &[Int], otherwise: &[Int]) -> Value {
        std::iter::zip(then, otherwise).map(|(&a, &b)| self.logic.terms.select(condition, a, b)).collect()
    }

    pub(super) fn place(&mut self, expr: &Expr) -> Place {
        match &expr.kind {
            ExprKind::Var(var) => self.vars[*var].clone(),
            ExprKind::Local(local) => self.locals[local].clone(),
            ExprKind::Field(base, field) => self.place(base).offset(self.types.fields(base.ty)[*field].offset),
            ExprKind::Content(base) => self.place(base).offset(self.types.content_offset(base.ty)),
            ExprKind::Require(base, tags, _) => {
                let place = self.place(base);
                let tag = self.read(&place, 1)[0];
                let allowed = self.logic.terms.among(tag, tags);
                self.fault_if(!allowed);
                place
            }
            ExprKind::Index(array, index) => {
                let (place, at) = (self.place(array), self.scalar(index));
                self.element(place, array.ty, at)
            }
            _ => {
                let value = self.value(expr);
                self.store(&value)
            }
        }
    }

    fn element(&mut self, array: Place, ty: TypeId, at: Int) -> Place {
        let Type::Array { index, element } = self.types[ty] else { return array };
        let (tags, possible) = (self.types.domain(index), self.logic.terms.range(at));
        let (position, mut candidates) = (self.position(ty), Vec::new());
        for tag in tags.low.max(possible.low)..=tags.high.min(possible.high) {
            let position = position.filter(|_| tag == ANY_ELEMENT);
            let picked = match position {
                Some(_) if tags.low == tag => Bool::TRUE,
                Some(_) => self.logic.terms.among(at, &Tags::Range(Domain::at_least(tag))),
                None => self.logic.terms.is(at, tag),
            };
            for mut candidate in array.offset((tag - tags.low) as usize * self.types.width(element)).0 {
                candidate.picked = self.logic.terms.and([candidate.picked, picked]);
                candidate.indices.extend(position.map(|position| (position, at)));
                candidates.extend((candidate.picked != Bool::FALSE).then_some(candidate));
            }
        }
        if candidates.is_empty() {
            // The index has failed a safety check, so a place that nothing else uses will do.
            let unused = self.defaults(element);
            return self.store(&unused);
        }
        Place(candidates)
    }

    pub(super) fn read(&mut self, place: &Place, width: usize) -> Value {
        let mut value = Value::new();
        for Candidate { picked, address, indices } in &place.0 {
            let addresses = *address..address + width;
            if let Some(accesses) = &mut self.accesses {
                accesses.reads.extend(addresses.clone().map(|address| (address, indices.clone())));
            }
            let here: Value = addresses.map(|address| self.at_indices(self.memory[address], indices)).collect();
            value = if value.is_empty() { here } else { self.select(*picked, &here, &value) };
        }
        value
    }

    /// Assigns the place, if this point is reached.
    pub(super) fn write(&mut self, place: &Place, value: &[Int], is_result: bool) {
        for Candidate { picked, address, indices } in &place.0 {
            let is_there = self.is_at(indices);
            let condition = self.logic.terms.and([self.path, *picked, is_there]);
            for (address, &value) in (*address..).zip(value) {
                self.commit(Write { address, indices: indices.clone(), condition, value, is_result });
            }
        }
    }

    /// That the positions are the indices.
    pub(super) fn is_at(&mut self, indices: &Indices) -> Bool {
        let is_taken = |&(position, at): &(Variable, Int)| {
            let position = self.logic.terms.read(position);
            self.logic.same(position, at)
        };
        let conditions: Vec<Bool> = indices.iter().map(is_taken).collect();
        self.logic.terms.and(conditions)
    }

    pub(super) fn commit(&mut self, write: Write) {
        let slot = &mut self.memory[write.address];
        *slot = self.logic.terms.select(write.condition, write.value, *slot);
        if let Some(accesses) = self.accesses.as_mut().filter(|_| write.condition != Bool::FALSE) {
            accesses.writes.push(write);
        }
    }

    /// For each cell of a queue, whether it holds an entry.
    pub(super) fn occupied(&mut self, queue: &Place, ty: TypeId) -> Vec<Bool> {
        let (cell, capacity) = self.types.cells(ty);
        let is_occupied = |number| {
            let tag = self.read(&queue.offset(number * self.types.width(cell)), 1)[0];
            self.logic.terms.among(tag, &self.types.present(cell))
        };
        (0..capacity).map(is_occupied).collect()
    }
}
