//! The sizes of the open indices, as numbers.

use super::Lowering;
use crate::lang::model::{Extent, TypeId};
use crate::semantics::any_size::layout::ANY_ELEMENT;
use crate::semantics::any_size::lemmas;
use crate::semantics::symbolic::{Bool, Int};

impl Lowering<'_> {
    pub(super) fn extent(&mut self, extent: &Extent) -> Int {
        match extent {
            Extent::Number(number) => self.logic.terms.constant(*number),
            Extent::Size(index) => self.logic.size_of(*index),
            Extent::Arithmetic(operator, a, b) => {
                let [a, b] = [a, b].map(|operand| self.extent(operand));
                self.logic.terms.arithmetic(*operator, a, b)
            }
        }
    }

    /// The least and the greatest value of a range that grows.
    pub(super) fn bounds(&mut self, range: TypeId) -> Option<[Int; 2]> {
        Some(self.types.growing_range(range)?.each_ref().map(|bound| self.extent(bound)))
    }

    /// What holds at each size at which the model is well-formed.
    pub(super) fn facts_of_sizes(&mut self) -> Vec<Bool> {
        let (growth, mut facts) = (&self.types.growth, Vec::new());
        for (index, extent) in growth.indices.iter().filter_map(|index| Some((index.ty, index.size.as_ref()?))) {
            let (size, extent) = (self.logic.size_of(index), self.extent(extent));
            facts.push(self.logic.terms.equal(size, extent));
        }
        for (_, bounds) in &growth.ranges {
            let [low, high] = bounds.each_ref().map(|bound| self.extent(bound));
            facts.push(self.logic.terms.at_most(low, high));
        }
        facts
    }

    /// For each element that the messages of a growing bag name, that it divides the cells. Then a bag with at most one
    /// message for each node can be seen to have room.
    pub fn partitions_of_bags(&mut self) -> Vec<Bool> {
        let mut partitions = Vec::new();
        for (var, place) in std::iter::zip(&self.model.vars, self.vars.clone()) {
            for (slot, openness) in self.layout.slots(var.ty).iter().enumerate() {
                let bag = openness.arrays.first().filter(|&&array| self.types.growing_bag(array).is_some());
                let Some(index) = bag.and(openness.index) else { continue };
                let (positions, value) = (self.positions_of(var.ty, slot), self.memory[place.0[0].address + slot]);
                let (least, first) = (self.logic.terms.constant(ANY_ELEMENT), self.logic.first(index));
                let is_element = self.logic.terms.at_most(least, value);
                let key = self.logic.terms.select(is_element, value, first);
                let partition = lemmas::partition(&mut self.logic, positions[0], key, index);
                partitions.push(self.logic.for_all_of(&positions[1..], partition));
            }
        }
        partitions
    }
}
