//! Rule instances that a symmetry of the model maps to each other. What is proved of one holds of all.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::column::Column;
use super::prepared::Prepared;
use super::problem::{Problem, Subject};
use super::symmetric::Symmetric;
use crate::lang::model::{InstanceId, Model, TypeId};
use crate::semantics::symmetry::index_type;

/// For each problem, an earlier one that stands for it.
pub struct Classes(Vec<Option<usize>>);

impl Classes {
    /// Only problems with open cells are classed.
    pub fn of(prepared: &Prepared, problems: &[(Problem, Column)]) -> Classes {
        let types = prepared.symmetric.as_ref().map_or_else(Vec::new, Symmetric::types);
        let mut firsts = FxHashMap::default();
        let representative = |(position, (problem, column)): (usize, &(Problem, Column))| {
            let (Subject::Rule(instance) | Subject::Safety(instance)) = problem.subject else { return None };
            let class = (prepared.model.instances[instance].rule, pattern(prepared.model, instance, &types));
            match (column.is_open(), firsts.entry((problem.subject.is_safety(), class))) {
                (true, Entry::Occupied(first)) => Some(*first.get()),
                (true, Entry::Vacant(first)) if !prepared.model.takes_a_later_cell(instance) => {
                    first.insert(position);
                    None
                }
                _ => None,
            }
        };
        Classes(problems.iter().enumerate().map(representative).collect())
    }

    /// The open problems that no other stands for.
    pub fn representatives<'p>(&self, problems: &'p mut [(Problem, Column)]) -> Vec<&'p mut (Problem, Column)> {
        let is_due = |((_, column), first): &(&mut (_, Column), &Option<usize>)| first.is_none() && column.is_open();
        problems.iter_mut().zip(&self.0).filter(is_due).map(|(problem, _)| problem).collect()
    }

    /// The problems that another stands for.
    pub fn represented<'p>(&self, problems: &'p mut [(Problem, Column)]) -> Vec<&'p mut (Problem, Column)> {
        problems.iter_mut().zip(&self.0).filter_map(|(problem, first)| first.and(Some(problem))).collect()
    }

    /// Gives each problem the proofs of the one that stands for it. A failure is found again for each.
    pub fn share_proofs(&self, problems: &mut [(Problem, Column)]) {
        for (position, first) in self.0.iter().enumerate().filter_map(|(position, first)| Some((position, (*first)?))) {
            let (earlier, later) = problems.split_at_mut(position);
            later[0].1.adopt_proofs(&earlier[first].1);
        }
    }
}

/// The instance's arguments, with the values of each of `types` numbered in the order of their first use, and with a
/// bag's first cell for any other.
fn pattern(model: &Model, instance: InstanceId, types: &[TypeId]) -> Vec<i64> {
    let (parameters, mut seen) = (&model.rule_of(instance).parameters.locals, FxHashMap::<TypeId, Vec<i64>>::default());
    let renamed = |(&local, &value): (&usize, &i64)| {
        let index = index_type(&model.types, model.locals[local].ty).filter(|ty| value > 0 && types.contains(ty));
        let Some(seen) = index.map(|ty| seen.entry(ty).or_default()) else { return value };
        if !seen.contains(&value) {
            seen.push(value);
        }
        seen.iter().take_while(|&&earlier| earlier != value).count() as i64 + 1
    };
    let mut pattern: Vec<i64> = parameters.iter().zip(&model.instances[instance].arguments).map(renamed).collect();
    model.bag_cell_argument(&model.rule_of(instance).parameters).into_iter().for_each(|cell| pattern[cell] = 0);
    pattern
}
