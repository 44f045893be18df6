//! Slots to which the iterations of a loop over an open index add.
//!
//! The body runs with an unknown in place of each such slot. If it adds an amount that does not depend on the unknowns,
//! and nothing else that it does depends on them but its faults, the loop adds the sum of those amounts.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::memory::{Indices, Write};
use super::{Faults, Lowering};
use crate::lang::model::{Arithmetic, Domain};
use crate::semantics::any_size::logic::{Logic, Sort, Symbol};
use crate::semantics::symbolic::{Bool, Int, IntNode, Variable};

/// What stands in the counters during one iteration.
#[derive(Default)]
pub struct Counters {
    /// By address.
    running: FxHashMap<usize, Int>,
    symbols: FxHashSet<Symbol>,
    /// What is known of them in the first iteration that faults.
    limits: Vec<Bool>,
}

impl Counters {
    pub fn has(&self, address: usize) -> bool {
        self.running.contains_key(&address)
    }

    pub fn len(&self) -> usize {
        self.running.len()
    }

    /// The address of one of them.
    pub fn first(&self) -> usize {
        self.running.keys().copied().min().unwrap_or_default()
    }

    pub fn affect(&self, logic: &Logic, value: Int) -> bool {
        !self.symbols.is_empty() && !logic.unknowns(value).is_disjoint(&self.symbols)
    }
}

impl Lowering<'_> {
    /// Puts an unknown in a slot, which has these accesses in a run of the body.
    pub(super) fn start_counter(&mut self, counters: &mut Counters, writes: &[Write], reads: &[&Indices]) {
        // Elements of an array can differ only along a position that an access takes, or a value depends on.
        let taken = writes.iter().map(|write| &write.indices).chain(reads.iter().copied()).flatten();
        let mut arguments = taken.map(|&(position, _)| position).collect_vec();
        for write in writes {
            arguments.extend(self.logic.free(write.condition));
            arguments.extend(
                [write.value, self.memory[write.address]].into_iter().flat_map(|it| self.logic.free_in_value(it)),
            );
        }
        arguments.retain(|variable| self.positions.values().contains(variable));
        let arguments = arguments.into_iter().unique().chain(self.scope.iter().copied()).collect_vec();
        let (address, running) = (writes[0].address, self.logic.unknown(Sort::Number(Domain::INT), &arguments));
        self.memory[address] = running;
        counters.symbols.extend(self.logic.unknowns(running));
        counters.running.insert(address, running);
    }

    /// The counter's value after the loop, if `write`, all that one iteration does to it, is an addition.
    pub(super) fn counted(&mut self, counters: &mut Counters, element: Variable, write: &Write) -> Option<Int> {
        let (before, zero) = (self.memory[write.address], self.logic.terms.constant(0));
        let running = self.at_indices(counters.running[&write.address], &write.indices);
        let amount = self.excess(write.value, running, &mut FxHashMap::default())?;
        let amount = self.logic.terms.select(write.condition, amount, zero);
        // Without an addition the slot may hold something other than a number, for which no unknown can stand.
        if amount == zero || counters.affect(&self.logic, amount) {
            return None;
        }
        let total = self.logic.sum(element, amount);
        let after = self.logic.plus(before, total);
        let range = self.logic.terms.range(amount);
        if range.low >= 0 || range.high <= 0 {
            let by_the_others = self.logic.terms.arithmetic(Arithmetic::Subtract, after, amount);
            let [first, last] = [before, by_the_others].map(|value| self.at_indices(value, &write.indices));
            let [low, high] = if range.low >= 0 { [first, last] } else { [last, first] };
            let limits = [self.logic.terms.at_most(low, running), self.logic.terms.at_most(running, high)];
            // The indices mean something only where the iteration writes, and a limit speaks of one position.
            let (writes, within) = (self.logic.terms.truth_value(write.condition), self.logic.terms.and(limits));
            let writes = self.at_indices(writes, &write.indices);
            let skips = self.logic.terms.is(writes, 0);
            let limit = self.logic.terms.or([skips, within]);
            let is_in_scope = |free: &Variable| *free == element || self.scope.contains(free);
            counters.limits.extend(self.logic.free(limit).iter().all(is_in_scope).then_some(limit));
        }
        Some(after)
    }

    /// `value - base`, if each branch of `value` is `base` plus something.
    fn excess(&mut self, value: Int, base: Int, known: &mut FxHashMap<Int, Option<Int>>) -> Option<Int> {
        if let Some(&excess) = known.get(&value) {
            return excess;
        }
        let excess = match self.logic.terms.int_node(value) {
            _ if value == base => Some(self.logic.terms.constant(0)),
            IntNode::If(test, a, b) => {
                let branches = self.excess(a, base, known).zip(self.excess(b, base, known));
                branches.map(|(a, b)| self.logic.terms.select(test, a, b))
            }
            IntNode::Arithmetic(Arithmetic::Add, a, b) => {
                let sum = [(a, b), (b, a)].into_iter().find_map(|(a, b)| Some((self.excess(a, base, known)?, b)));
                sum.map(|(excess, rest)| self.logic.plus(excess, rest))
            }
            IntNode::Arithmetic(Arithmetic::Subtract, a, b) => {
                self.excess(a, base, known).map(|excess| self.logic.terms.arithmetic(Arithmetic::Subtract, excess, b))
            }
            _ => None,
        };
        known.insert(value, excess);
        excess
    }

    /// The faults of an iteration. Those that depend on a counter also depend on the order of the elements.
    pub(super) fn counted_faults(&mut self, counters: &Counters, faults: Bool) -> Bool {
        let as_value = self.logic.terms.truth_value(faults);
        match self.reading {
            _ if !counters.affect(&self.logic, as_value) => faults,
            Faults::Certain => Bool::FALSE,
            Faults::Possible => self.logic.terms.and(counters.limits.iter().copied().chain([faults])),
        }
    }

    pub(super) fn at_indices(&mut self, slot: Int, indices: &Indices) -> Int {
        indices.iter().fold(slot, |slot, &(position, at)| self.logic.substitute_in_value(slot, position, at))
    }
}
