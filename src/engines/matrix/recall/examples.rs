//! Tries saved examples on the model at hand.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Recall;
use crate::engines::cache::{Digest, Examples, Format, Naming};
use crate::semantics::symbolic::{Bool, Evaluator, Variable};

/// Saved examples to try on one problem, besides those that were found for its very step.
const MOST_HINTS: usize = 32;

impl Recall<'_> {
    /// Returns whether they closed anything.
    pub(super) fn apply_examples(&mut self, examples: &Examples, naming: Naming, format: Format) -> bool {
        let positions: FxHashMap<Digest, usize> =
            examples.labels.iter().map(|key| key.under(naming)).zip(0..).collect();
        let (labels, mut useful) = (self.keys.labels(naming), false);
        let variables = self.prepared.ground.terms.variables();
        let positions = variables.map(|variable| positions.get(&labels.label(variable)).copied()).collect_vec();
        examples.for_each(|example, codes| {
            let value_of =
                |variable: Variable| labels.decode(variable, codes[positions[variable.index()]?]?[naming as usize]);
            useful |= self.for_open_problems(&example.context, naming, |this, id| {
                let (problem, column) = &this.problems[id];
                let is_own = || this.keys.step(problem).under(naming) == example.step.under(naming);
                (column.hints.len() < MOST_HINTS || is_own()) && this.apply_example(id, value_of, format)
            });
        });
        useful
    }

    fn apply_example(&mut self, id: usize, value_of: impl Fn(Variable) -> Option<i64>, format: Format) -> bool {
        let (problem, mut values) = (self.problems[id].0, self.defaults.clone());
        for variable in self.prepared.example_variables(&problem) {
            if let Some(value) = value_of(variable) {
                values[variable.index()] = value;
            }
        }
        self.prepared.model.normalize(&mut values);
        if !self.all_hold(&[problem.context], &values) || problem.assumes_invariant() && !self.meets_invariant(&values)
        {
            return false;
        }
        let (column, example) =
            (&mut self.problems[id].1, self.prepared.example(&problem, values, format == Format::CURRENT));
        if problem.wants_example() {
            column.show_possible();
            column.examples.push(example);
        } else if column.hints.iter().all(|hint| hint.values != example.values) {
            column.hints.push(example);
        }
        problem.wants_example()
    }

    fn meets_invariant(&mut self, values: &[i64]) -> bool {
        let read = self.keys.read_slots.iter().map(|&slot| values[slot]).collect_vec();
        self.meets_invariant.get(&read).copied().unwrap_or_else(|| {
            let meets = self.all_hold(&self.prepared.ground.conjuncts, values);
            self.meets_invariant.insert(read, meets);
            meets
        })
    }

    fn all_hold(&self, conditions: &[Bool], values: &[i64]) -> bool {
        let mut evaluator = Evaluator::new(&self.prepared.ground.terms, |variable| Some(values[variable.index()]));
        conditions.iter().all(|&condition| evaluator.truth(condition) == Some(true))
    }
}
