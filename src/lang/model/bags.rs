//! The order of a bag's cells.

use std::ops::Range;

use itertools::Itertools;

use super::{Model, Order, SlotId, Type, TypeId, Types};

/// Where a bag of several cells lies.
pub struct BagExtent {
    pub ty: TypeId,
    pub slots: Range<SlotId>,
    pub cell_width: usize,
}

impl Types {
    pub fn is_bag(&self, ty: TypeId) -> bool {
        matches!(self[ty], Type::Queue { order: Order::Unordered, .. }) || self.growing_bag(ty).is_some()
    }

    /// Whether the type, or one that it is built from, passes the test.
    pub fn any_part(&self, ty: TypeId, test: &impl Fn(TypeId) -> bool) -> bool {
        match self[ty] {
            _ if test(ty) => true,
            Type::Array { index, element } => self.any_part(index, test) || self.any_part(element, test),
            Type::Queue { element: part, .. } | Type::Option(part) | Type::Stream(part) => self.any_part(part, test),
            _ => self.fields(ty).iter().any(|field| self.any_part(field.ty, test)),
        }
    }

    pub fn has_bag(&self, ty: TypeId) -> bool {
        self.any_part(ty, &|part| self.is_bag(part))
    }

    /// Whether permuting the values of an index can change the order of some bag's cells.
    pub fn orders_a_bag(&self, index: TypeId) -> bool {
        self.ids().any(|ty| self.is_bag(ty) && self.any_part(ty, &|part| part == index))
    }

    /// Sorts the bags in the value that starts at `slots[0]`, inner ones first.
    pub fn sort_bags(&self, ty: TypeId, slots: &mut [i64]) {
        if !self.has_bag(ty) {
            return;
        }
        let slots = &mut slots[..self.width(ty)];
        match self[ty] {
            Type::Array { element: part, .. } | Type::Queue { cell: part, .. } => {
                slots.chunks_mut(self.width(part)).for_each(|slots| self.sort_bags(part, slots));
                if self.is_bag(ty) {
                    self.sort_cells(part, slots);
                }
            }
            Type::Option(part) | Type::Stream(part) => self.sort_bags(part, &mut slots[self.content_offset(ty)..]),
            _ => self.fields(ty).iter().for_each(|field| self.sort_bags(field.ty, &mut slots[field.offset..])),
        }
    }

    /// Adds the bags of several cells in the value that starts at slot `first`, inner ones first.
    fn find_bags(&self, ty: TypeId, first: SlotId, found: &mut Vec<BagExtent>) {
        if !self.has_bag(ty) {
            return;
        }
        match self[ty] {
            Type::Array { element: part, .. } | Type::Queue { cell: part, .. } => {
                let (slots, cell_width) = (first..first + self.width(ty), self.width(part));
                slots.clone().step_by(cell_width).for_each(|first| self.find_bags(part, first, found));
                if self.is_bag(ty) && slots.len() > cell_width {
                    found.push(BagExtent { ty, slots, cell_width });
                }
            }
            Type::Option(part) | Type::Stream(part) => self.find_bags(part, first + self.content_offset(ty), found),
            _ => self.fields(ty).iter().for_each(|field| self.find_bags(field.ty, first + field.offset, found)),
        }
    }

    fn sort_cells(&self, cell: TypeId, slots: &mut [i64]) {
        let filled = slots.chunks(self.width(cell)).take_while(|slots| self.content(cell, slots).is_some());
        if !filled.clone().is_sorted() {
            let sorted = filled.sorted().flatten().copied().collect_vec();
            slots[..sorted.len()].copy_from_slice(&sorted);
        }
    }
}

impl Model {
    /// Whether there are bags, and nothing depends on the order of their cells. If not, a bag's cells are just a queue's.
    pub fn has_unordered_bags(&self) -> bool {
        !self.reads_bag_by_position && self.types.ids().any(|ty| self.types.is_bag(ty))
    }

    /// Inner ones come first.
    fn bag_extents(&self) -> Vec<BagExtent> {
        let mut found = Vec::new();
        self.vars.iter().for_each(|var| self.types.find_bags(var.ty, var.first_slot, &mut found));
        found
    }

    /// The bags of the state whose order a permutation of `index` can upset. Inner ones come first.
    pub fn bags_upset_by(&self, index: TypeId) -> Vec<BagExtent> {
        let mut bags = if self.has_unordered_bags() { self.bag_extents() } else { Vec::new() };
        bags.retain(|bag| self.types.any_part(bag.ty, &|part| part == index));
        bags
    }

    /// The slots of each bag whose cells have an order, apart from bags within those.
    pub fn slots_of_sorted_bags(&self) -> Vec<Range<SlotId>> {
        let mut outermost: Vec<Range<SlotId>> = Vec::new();
        for bag in self.bag_extents() {
            while outermost.last().is_some_and(|inner| bag.slots.contains(&inner.start)) {
                outermost.pop();
            }
            outermost.push(bag.slots);
        }
        outermost
    }

    /// Puts the cells of every bag in the order that the model's own code keeps: the filled ones first, ascending by
    /// their slots. Absent slots must hold their defaults.
    pub fn sort_bags(&self, state: &mut [i64]) {
        self.vars.iter().for_each(|var| self.types.sort_bags(var.ty, &mut state[var.first_slot..]));
    }
}
