//! Decides which cached facts apply to the model at hand.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::keys::Keys;
use super::outcome::{Column, Mark, Proof};
use super::problem::{Prepared, Problem};
use crate::cache::{Digest, Example, Key, Naming, Record, Segment};
use crate::ground::{Evaluator, Variable};

/// Saved examples to try on one problem.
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
    /// For each problem, whether it has an open cell.
    open: FixedBitSet,
    outdated: bool,
}

impl<'r> Recall<'r> {
    pub fn new(prepared: &'r Prepared, keys: &'r Keys, problems: &'r mut [(Problem, Column)]) -> Self {
        let contexts = Lookup::new(problems.iter().map(|(problem, _)| keys.context(problem)));
        let starts = contexts.0.iter().flat_map(FxHashMap::keys).map(|&digest| digest as u64).collect();
        let open = problems.iter().positions(|(_, column)| column.marks.contains(&Mark::Open)).collect();
        let formulas = Lookup::new(keys.formulas.iter().copied());
        Recall { prepared, keys, problems, formulas, contexts, starts, open, outdated: false }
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
    pub fn apply(&mut self, segment: &Segment) -> bool {
        let mut useful = false;
        for naming in Naming::BOTH {
            let formulas: Vec<Vec<usize>> =
                segment.formulas.iter().map(|key| self.formulas.find(key, naming).to_vec()).collect();
            for record in &segment.records {
                useful |= self.for_open_problems(&record.context, naming, |this, id| {
                    this.apply_record(id, record, &formulas, naming)
                });
            }
            for example in &segment.examples {
                useful |= self
                    .for_open_problems(&example.context, naming, |this, id| this.apply_example(id, example, naming));
            }
        }
        useful
    }

    fn for_open_problems(&mut self, context: &Key, naming: Naming, apply: impl Fn(&mut Self, usize) -> bool) -> bool {
        let mut useful = false;
        for id in self.contexts.find(context, naming).to_vec() {
            if self.open.contains(id) && apply(self, id) {
                let (problem, column) = &self.problems[id];
                self.outdated |= self.keys.context(problem) != *context;
                self.open.set(id, column.marks.contains(&Mark::Open));
                useful = true;
            }
        }
        useful
    }

    /// `formulas` gives, for each of the segment's, the positions of those in [`Keys::formulas`] that equal it.
    fn apply_record(&mut self, id: usize, record: &Record, formulas: &[Vec<usize>], naming: Naming) -> bool {
        let changed = self.changed_slots(&self.problems[id].0, record, naming);
        let (reads, (problem, column)) = (&self.prepared.reads, &mut self.problems[id]);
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
            useful |= column.prove(rows, Proof { premises, assumes_goal: group.assumes_goal, cached: true });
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

    fn apply_example(&mut self, id: usize, example: &Example, naming: Naming) -> bool {
        let (ground, digester, (problem, column)) =
            (&self.prepared.ground, self.keys.digester(naming), &mut self.problems[id]);
        if column.hints.len() >= MOST_HINTS {
            return false;
        }

        let codes: FxHashMap<Digest, i64> =
            example.values.iter().map(|(label, codes)| (label.under(naming), codes[naming as usize])).collect();
        let mut values: Vec<i64> =
            ground.terms.variables().map(|variable| ground.terms.domain(variable).default_value()).collect();
        for variable in self.keys.example_variables(problem) {
            if let Some(value) = codes.get(&digester.label(variable)).and_then(|&code| digester.decode(variable, code))
            {
                values[variable.index()] = value;
            }
        }
        self.prepared.model.normalize(&mut values);
        let mut evaluator = Evaluator::new(&ground.terms, |variable| Some(values[variable.index()]));
        let premises = ground.conjuncts.iter().filter(|_| problem.assumes_invariant());
        let fits = [problem.context].iter().chain(premises).all(|&term| evaluator.truth(term) == Some(true));
        if fits && problem.wants_example() {
            column.show_possible(values);
            return true;
        } else if fits && !column.hints.contains(&values) {
            column.hints.push(values);
        }
        false
    }
}
