//! Decides which cached facts apply to the model at hand.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::keys::Keys;
use super::outcome::{Claim, Column, Proof, Refutation};
use super::problem::{Prepared, Problem};
use crate::engines::cache::{Digest, Examples, Format, Key, Naming, Record, Segment};
use crate::semantics::symbolic::{Evaluator, Variable};

/// Saved examples to try on one problem, besides those that were found for its very step.
const MOST_HINTS: usize = 32;

/// The positions of the things that have each digest, under each naming.
struct Lookup([FxHashMap<Digest, Vec<usize>>; 2]);

impl Lookup {
    fn new(keys: impl Iterator<Item = Key> + Clone) -> Self {
        Lookup(Naming::BOTH.map(|naming| {
            let mut positions: FxHashMap<Digest, Vec<usize>> = FxHashMap::default();
            keys.clone()
                .enumerate()
                .for_each(|(position, key)| positions.entry(key.under(naming)).or_default().push(position));
            positions
        }))
    }

    fn find(&self, key: &Key, naming: Naming) -> &[usize] {
        self.0[naming as usize].get(&key.under(naming)).map_or(&[], Vec::as_slice)
    }
}

pub struct Recall<'r> {
    prepared: &'r Prepared<'r>,
    keys: &'r Keys<'r>,
    problems: &'r mut [(Problem, Column)],
    formulas: Lookup,
    contexts: Lookup,
    starts: FxHashSet<u64>,
    /// For each problem, [`Keys::step`].
    steps: Vec<Key>,
    /// For each problem, whether it has an open cell.
    open: FixedBitSet,
    outdated: bool,
}

impl<'r> Recall<'r> {
    pub fn new(prepared: &'r Prepared, keys: &'r Keys, problems: &'r mut [(Problem, Column)]) -> Self {
        let contexts = Lookup::new(problems.iter().map(|(problem, _)| keys.context(problem)));
        let starts = contexts.0.iter().flat_map(FxHashMap::keys).map(|&digest| digest as u64).collect();
        let open = problems.iter().positions(|(_, column)| column.is_open()).collect();
        let formulas = Lookup::new(keys.formulas.iter().copied());
        let steps = problems.iter().map(|(problem, _)| keys.step(problem)).collect();
        Recall { prepared, keys, problems, formulas, contexts, starts, steps, open, outdated: false }
    }

    pub fn wants(&self, digest_start: u64) -> bool {
        self.starts.contains(&digest_start)
    }

    pub fn is_complete(&self) -> bool {
        self.open.is_clear()
    }

    /// Whether something was found under only one naming, and would be lost by an edit of the other kind.
    pub fn is_outdated(&self) -> bool {
        self.outdated
    }

    /// Whether the segment is about this model's steps alone, as opposed to sharing a few with it.
    pub fn covers(&self, segment: &Segment) -> bool {
        segment.records.iter().all(|record| !self.contexts.find(&record.context, Naming::ByName).is_empty())
    }

    /// Closes what the segment can, and returns whether that was anything.
    pub fn apply(&mut self, segment: &Segment, format: Format) -> bool {
        let mut useful = false;
        for naming in Naming::BOTH {
            let formulas: Vec<Vec<usize>> =
                segment.formulas.iter().map(|key| self.formulas.find(key, naming).to_vec()).collect();
            for record in &segment.records {
                useful |= self.for_open_problems(&record.context, naming, |this, id| {
                    this.apply_record(id, record, &formulas, naming, format)
                });
            }
            useful |= self.apply_examples(&segment.examples, naming, format);
        }
        useful
    }

    fn for_open_problems(&mut self, context: &Key, naming: Naming, apply: impl Fn(&mut Self, usize) -> bool) -> bool {
        let mut useful = false;
        for id in self.contexts.find(context, naming).to_vec() {
            if self.open.contains(id) && apply(self, id) {
                let (problem, column) = &self.problems[id];
                self.outdated |= self.keys.context(problem) != *context;
                self.open.set(id, column.is_open());
                useful = true;
            }
        }
        useful
    }

    /// `formulas` gives, for each of the segment's, the positions of those in [`Keys::formulas`] that equal it.
    fn apply_record(
        &mut self,
        id: usize,
        record: &Record,
        formulas: &[Vec<usize>],
        naming: Naming,
        format: Format,
    ) -> bool {
        let changed = self.changed_slots(&self.problems[id].0, record, naming);
        let (reads, (problem, column)) = (&self.prepared.factors.reads, &mut self.problems[id]);
        let (first_goal, mut useful) = (self.keys.first_goal(problem), false);
        let equals = |formula: u32| formulas.get(formula as usize).into_iter().flatten().copied();
        // A formula may be assumed only if it is a conjunct, and only in a problem that assumes those.
        let assumed = |formula| equals(formula).find(|&conjunct| conjunct < reads.len() && problem.assumes_invariant());
        for group in &record.groups {
            let Some(premises) = group.premises.iter().map(|&premise| assumed(premise)).collect() else { continue };
            let goals = group.goals.iter().filter(|&&goal| !group.assumes_goal || assumed(goal).is_some());
            let goals = goals.flat_map(|&goal| equals(goal));
            let unaffected = goals
                .filter(|&goal| reads.get(goal).is_none_or(|slots| changed.is_empty() || slots.is_disjoint(&changed)));
            let rows = unaffected.filter_map(|goal| goal.checked_sub(first_goal));
            let assumes_goal = group.assumes_goal;
            match format {
                Format::Two => useful |= column.prove(rows, Proof { premises, assumes_goal, cached: true }),
                // Such cells are decided again without the solver.
                Format::One if assumes_goal => {}
                Format::One => column.claims.push(Claim { rows: rows.sorted_unstable().collect(), premises }),
            }
        }
        useful
    }

    /// The slots that the step now treats differently from when it was recorded.
    fn changed_slots(&self, problem: &Problem, record: &Record, naming: Naming) -> FixedBitSet {
        let under = |updates: &[(Key, Key)]| -> FxHashMap<Digest, Digest> {
            updates.iter().map(|(slot, value)| (slot.under(naming), value.under(naming))).collect()
        };
        let (then, now) = (under(&record.updates), under(self.keys.updates(problem)));
        if then == now {
            return FixedBitSet::new();
        }
        let label = |slot| self.keys.digester(naming).label(Variable::slot(slot));
        self.keys.read_slots.iter().copied().filter(|&slot| then.get(&label(slot)) != now.get(&label(slot))).collect()
    }

    fn apply_examples(&mut self, examples: &Examples, naming: Naming, format: Format) -> bool {
        let positions: FxHashMap<Digest, usize> =
            examples.labels.iter().map(|key| key.under(naming)).zip(0..).collect();
        let (digester, mut useful) = (self.keys.digester(naming), false);
        let variables = self.prepared.ground.terms.variables();
        let positions = variables.map(|variable| positions.get(&digester.label(variable)).copied()).collect_vec();
        examples.for_each(|example, codes| {
            let value_of =
                |variable: Variable| digester.decode(variable, codes[positions[variable.index()]?]?[naming as usize]);
            useful |= self.for_open_problems(&example.context, naming, |this, id| {
                let is_own = this.steps[id].under(naming) == example.step.under(naming);
                let has_room = this.problems[id].1.hints.len() < MOST_HINTS;
                (is_own || has_room) && this.apply_example(id, value_of, format)
            });
        });
        useful
    }

    fn apply_example(&mut self, id: usize, value_of: impl Fn(Variable) -> Option<i64>, format: Format) -> bool {
        let (ground, (problem, column)) = (&self.prepared.ground, &mut self.problems[id]);
        let mut values: Vec<i64> =
            ground.terms.variables().map(|variable| ground.terms.domain(variable).default_value()).collect();
        for variable in self.keys.example_variables(problem) {
            if let Some(value) = value_of(variable) {
                values[variable.index()] = value;
            }
        }
        self.prepared.model.normalize(&mut values);
        let mut evaluator = Evaluator::new(&ground.terms, |variable| Some(values[variable.index()]));
        let premises = ground.conjuncts.iter().filter(|_| problem.assumes_invariant());
        let fits = [problem.context].iter().chain(premises).all(|&term| evaluator.truth(term) == Some(true));
        let example = Refutation { values, is_saved: format == Format::CURRENT };
        if fits && problem.wants_example() {
            column.show_possible();
            column.examples.push(example);
            return true;
        } else if fits && column.hints.iter().all(|hint| hint.values != example.values) {
            column.hints.push(example);
        }
        false
    }
}
