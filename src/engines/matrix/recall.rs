//! Decides which cached facts apply to the model at hand.

mod examples;
mod formulas;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::column::{Claim, Column, Proof};
use super::keys::Keys;
use super::prepared::Prepared;
use super::problem::Problem;
use crate::engines::cache::{Digest, Format, Key, Naming, Record, Segment};
use crate::semantics::symbolic::Variable;
use formulas::Translation;

type Positions = SmallVec<[usize; 2]>;

/// The positions of the things that have each digest, under each naming, in ascending order.
struct Lookup([FxHashMap<Digest, Positions>; 2]);

impl Lookup {
    fn new(keys: &[Key]) -> Self {
        Lookup(Naming::BOTH.map(|naming| {
            let mut positions: FxHashMap<Digest, Positions> = FxHashMap::default();
            for (position, key) in keys.iter().enumerate() {
                positions.entry(key.under(naming)).or_default().push(position);
            }
            positions
        }))
    }

    fn find(&self, key: &Key, naming: Naming) -> &[usize] {
        self.0[naming as usize].get(&key.under(naming)).map_or(&[], Positions::as_slice)
    }
}

pub struct Recall<'r> {
    prepared: &'r Prepared<'r>,
    keys: &'r Keys,
    problems: &'r mut [(Problem, Column)],
    formulas: Lookup,
    /// A problem is taken out once it is found closed, since thousands can share one context.
    contexts: Lookup,
    starts: FxHashSet<u64>,
    /// For each problem, whether it has an open cell.
    open: FixedBitSet,
    /// A value for each variable.
    defaults: Vec<i64>,
    /// By the values of [`Keys::read_slots`], whether a state meets every conjunct.
    meets_invariant: FxHashMap<Vec<i64>, bool>,
    outdated: bool,
}

impl<'r> Recall<'r> {
    pub fn new(prepared: &'r Prepared, keys: &'r Keys, problems: &'r mut [(Problem, Column)]) -> Self {
        let contexts = Lookup::new(&problems.iter().map(|(problem, _)| keys.context(problem)).collect_vec());
        let terms = &prepared.ground.terms;
        Recall {
            prepared,
            keys,
            formulas: Lookup::new(&keys.formulas),
            starts: contexts.0.iter().flat_map(FxHashMap::keys).map(|&digest| digest as u64).collect(),
            contexts,
            open: problems.iter().positions(|(_, column)| column.is_open()).collect(),
            problems,
            defaults: terms.variables().map(|variable| terms.domain(variable).default_value()).collect(),
            meets_invariant: FxHashMap::default(),
            outdated: false,
        }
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
        let known = &self.contexts.0[Naming::ByName as usize];
        segment.records.iter().all(|record| known.contains_key(&record.context.under(Naming::ByName)))
    }

    /// Closes what the segment can, and returns whether that was anything.
    pub fn apply(&mut self, segment: &Segment, format: Format) -> bool {
        let mut useful = false;
        for naming in Naming::BOTH {
            let equals = segment.formulas.iter().map(|key| self.formulas.find(key, naming));
            let formulas = Translation::new(equals, self.prepared.ground.conjuncts.len());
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
        let Some(ids) = self.contexts.0[naming as usize].get_mut(&context.under(naming)) else { return false };
        ids.retain(|id| self.open.contains(*id));
        let mut useful = false;
        for id in ids.clone() {
            if apply(self, id) {
                let (problem, column) = &self.problems[id];
                self.outdated |= self.keys.context(problem) != *context;
                self.open.set(id, column.is_open());
                useful = true;
            }
        }
        useful
    }

    fn apply_record(
        &mut self,
        id: usize,
        record: &Record,
        formulas: &Translation,
        naming: Naming,
        format: Format,
    ) -> bool {
        let (problem, column) = &self.problems[id];
        if problem.subject.has_step() && column.open_rows().is_disjoint(&formulas.conjuncts) {
            return false;
        }
        let changed = self.changed_slots(problem, record, naming);
        let (reads, (problem, column)) = (&self.prepared.factors.reads, &mut self.problems[id]);
        let mut useful = false;
        for group in &record.groups {
            // A formula may be assumed only if it is a conjunct, and only in a problem that assumes those.
            let assumes_goal = group.assumes_goal;
            if !problem.assumes_invariant() && (assumes_goal || !group.premises.is_empty()) {
                continue;
            }
            let Some(premises) = formulas.premises(&group.premises) else { continue };
            let mut rows = match problem.subject.has_step() {
                true => formulas.rows(&group.goals),
                false if formulas.has_falsehood(&group.goals, assumes_goal) => FixedBitSet::from_iter([0]),
                false => continue,
            };
            if problem.subject.has_step() && !changed.is_clear() {
                rows = rows.ones().filter(|&row| reads[row].is_disjoint(&changed)).collect();
            }
            match format {
                Format::Two => useful |= column.prove(rows, Proof { premises, assumes_goal, cached: true }),
                // Such cells are decided again without the solver.
                Format::One if assumes_goal => {}
                Format::One => column.claims.push(Claim { rows, premises }),
            }
        }
        useful
    }

    /// The slots that the step now treats differently from when it was recorded.
    fn changed_slots(&self, problem: &Problem, record: &Record, naming: Naming) -> FixedBitSet {
        let updates = self.keys.updates(problem);
        if record.updates == updates {
            return FixedBitSet::new();
        }
        let under = |updates: &[(Key, Key)]| -> FxHashMap<Digest, Digest> {
            updates.iter().map(|(slot, value)| (slot.under(naming), value.under(naming))).collect()
        };
        let (then, now) = (under(&record.updates), under(updates));
        let label = |slot| self.keys.labels(naming).label(Variable::slot(slot));
        self.keys.read_slots.iter().copied().filter(|&slot| then.get(&label(slot)) != now.get(&label(slot))).collect()
    }
}
