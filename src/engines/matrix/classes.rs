//! Rule instances that a symmetry of the model maps to each other. What is proved of one holds of all.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::outcome::Column;
use super::problem::{Prepared, Problem, Subject};
use crate::base::budget::Budget;
use crate::lang::model::{InstanceId, Model, TypeId};
use crate::semantics::symmetry::{Reading, Symmetry, index_type};

/// For each problem, an earlier one that stands for it.
pub struct Classes(Vec<Option<usize>>);

impl Classes {
    /// Only problems with open cells are classed.
    pub fn of(prepared: &Prepared, problems: &[(Problem, Column)], budget: &Budget) -> Classes {
        let is_open = |column: &Column| !column.open_rows().is_empty();
        let has_work = problems.iter().any(|(_, column)| is_open(column));
        let types = if has_work { symmetric_types(prepared, budget) } else { Vec::new() };
        let mut firsts = FxHashMap::default();
        let representative = |(position, (problem, column)): (usize, &(Problem, Column))| {
            let (Subject::Rule(instance) | Subject::Safety(instance)) = problem.subject else { return None };
            let class = (prepared.model.instances[instance].rule, pattern(prepared.model, instance, &types));
            let first =
                is_open(column).then(|| *firsts.entry((problem.subject.is_safety(), class)).or_insert(position));
            first.filter(|&first| first != position)
        };
        Classes(problems.iter().enumerate().map(representative).collect())
    }

    pub fn is_represented(&self, problem: usize) -> bool {
        self.0[problem].is_some()
    }

    /// Gives each problem the proofs of the one that stands for it. A failure is found again for each.
    pub fn share_proofs(&self, problems: &mut [(Problem, Column)]) {
        for (position, first) in self.0.iter().enumerate().filter_map(|(position, first)| Some((position, (*first)?))) {
            let (earlier, later) = problems.split_at_mut(position);
            later[0].1.adopt_proofs(&earlier[first].1);
        }
    }
}

/// The index types whose permutations map each rule, and each conjunct by itself, to itself.
fn symmetric_types(prepared: &Prepared, budget: &Budget) -> Vec<TypeId> {
    let model = prepared.model;
    let mut types = Symmetry::candidates(model, &prepared.slice.slots).types;
    let conjuncts = model.conjuncts.iter().map(|conjunct| &conjunct.condition).collect_vec();
    let Ok(reading) = Reading::of(model, &types, &conjuncts, &[], budget) else { return Vec::new() };
    types.retain(|ty| !reading.obstacles.contains_key(ty) && reading.searches.iter().all(|search| search.ty != *ty));
    types
}

/// The instance's arguments, with the values of each of `types` numbered in the order of their first use.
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
    parameters.iter().zip(&model.instances[instance].arguments).map(renamed).collect()
}
