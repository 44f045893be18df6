//! The cache keys of a model's problems.

use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::column::Column;
use super::prepared::Prepared;
use super::problem::{Problem, Subject};
use crate::engines::cache::{Digester, Example, Key, Labels, Naming};
use crate::lang::model::SlotId;
use crate::semantics::symbolic::{Bool, Variable};

pub struct Keys {
    labels: [Labels; 2],
    /// Each conjunct, and then `false`.
    pub formulas: Vec<Key>,
    contexts: FxHashMap<Bool, Key>,
    /// For each step, the updates to slots that some conjunct reads.
    updates: FxHashMap<Subject, Vec<(Key, Key)>>,
    /// The slots that some conjunct reads.
    pub read_slots: Vec<SlotId>,
}

impl Keys {
    pub fn new(prepared: &Prepared, problems: &[(Problem, Column)]) -> Self {
        let ground = &prepared.ground;
        let mut digesters = Naming::BOTH.map(|naming| Digester::new(prepared.model, ground, naming));
        // Digesting the conjuncts is most of the work, and the two namings are independent.
        digesters.par_iter_mut().for_each(|digester| ground.conjuncts.iter().for_each(|&term| _ = digester.bool(term)));
        let mut key = |term| Key::new(digesters.each_mut().map(|digester| digester.bool(term)));
        let formulas = ground.conjuncts.iter().copied().chain([Bool::FALSE]).map(&mut key).collect();
        let contexts = problems.iter().map(|(problem, _)| (problem.context, key(problem.context))).collect();
        let mut read = FixedBitSet::new();
        prepared.factors.reads.iter().for_each(|reads| read.union_with(reads));
        let mut update_key = |&(slot, value)| {
            let slot = Variable::slot(slot);
            let label = Key::new(digesters.each_ref().map(|digester| digester.labels.label(slot)));
            (label, Key::new(digesters.each_mut().map(|digester| digester.int(value, Some(slot)))))
        };
        let updates = problems.iter().filter_map(|(problem, _)| {
            let updates = problem.step(ground)?.updates.iter().filter(|(slot, _)| read.contains(*slot));
            Some((problem.subject, updates.map(&mut update_key).collect()))
        });
        let (updates, read_slots) = (updates.collect(), read.ones().collect());
        Keys { labels: digesters.map(|digester| digester.labels), formulas, contexts, updates, read_slots }
    }

    pub fn labels(&self, naming: Naming) -> &Labels {
        &self.labels[naming as usize]
    }

    pub fn context(&self, problem: &Problem) -> Key {
        self.contexts[&problem.context]
    }

    pub fn updates(&self, problem: &Problem) -> &[(Key, Key)] {
        self.updates.get(&problem.subject).map_or(&[], Vec::as_slice)
    }

    /// Equal for problems with the same updates.
    pub fn step(&self, problem: &Problem) -> Key {
        Key::new(Naming::BOTH.map(|naming| {
            let updates = self.updates(problem).iter();
            let mixed = updates.map(|(slot, value)| (slot.under(naming) | 1).wrapping_mul(value.under(naming)));
            mixed.fold(0, u128::wrapping_add)
        }))
    }

    /// The position in [`Self::formulas`] of the goal of the problem's first row.
    pub fn first_goal(&self, problem: &Problem) -> usize {
        if problem.subject.has_step() { 0 } else { self.formulas.len() - 1 }
    }

    /// `values` has one for each variable.
    pub fn example(&self, prepared: &Prepared, problem: &Problem, values: &[i64]) -> Example {
        let entry = |variable: Variable| {
            let label = Key::new(self.labels.each_ref().map(|labels| labels.label(variable)));
            (label, self.labels.each_ref().map(|labels| labels.encode(variable, values[variable.index()])))
        };
        let values = prepared.example_variables(problem).map(entry).collect();
        Example { context: self.context(problem), step: self.step(problem), values }
    }
}
