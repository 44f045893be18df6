//! Takes proofs from the cache, and puts new ones into it. `docs/cache.md` says why that is sound.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::query::Query;
use super::search::{Answer, Finding};
use crate::engines::cache::{Format, Group, Key, Naming, Record, Segment, Store};
use crate::semantics::any_size::digest::{Digester, digest};

/// The digests of a query's formulas.
pub struct Keys {
    step: Key,
    premises: Vec<Key>,
    /// What holds if each goal is ruled out.
    claims: Vec<Key>,
    /// Claims that stand for the two answers to whether the query is vacuous, by that answer.
    vacuity: [Key; 2],
}

impl Keys {
    /// This must come before the search, which changes the goals.
    pub fn new(query: &Query) -> Keys {
        let (mut digester, key) = (Digester::new(&query.theory.logic), |digest| Key::new([digest; 2]));
        let premises = query.premises.iter().map(|&premise| digester.formula(premise)).sorted().collect_vec();
        Keys {
            step: key(digest("step", &[digester.formula(query.step)])),
            claims: query.goals.iter().map(|goal| key(digester.formula(!goal.formula))).collect(),
            // One more premise may leave a step no state to happen in.
            vacuity: [digest("not vacuous", &premises), digest("vacuous", &[])].map(key),
            premises: premises.into_iter().map(key).collect(),
        }
    }
}

/// Enters in each answer what the store knows of its query.
pub fn recall(store: &Store, queries: &mut [(&Keys, &mut Answer)]) {
    let by_step = queries.iter().enumerate().map(|(position, (keys, _))| (keys.step, position)).into_group_map();
    let starts: FxHashSet<u64> = by_step.keys().map(|step| step.under(Naming::ByName) as u64).collect();
    for stored in store.list().into_iter().filter(|stored| stored.format == Format::CURRENT) {
        let Some(segment) = stored.read(|start| starts.contains(&start)) else { continue };
        let mut is_used = false;
        for record in &segment.records {
            for &position in by_step.get(&record.context).into_iter().flatten() {
                let (keys, answer) = &mut queries[position];
                record.groups.iter().for_each(|group| is_used |= apply(&segment.formulas, group, keys, answer));
            }
        }
        if is_used {
            stored.touch();
        }
    }
}

/// Returns whether the group told anything new.
fn apply(formulas: &[Key], group: &Group, keys: &Keys, answer: &mut Answer) -> bool {
    let is_premise = |&premise: &u32| formulas.get(premise as usize).is_some_and(|key| keys.premises.contains(key));
    if group.assumes_goal || !group.premises.iter().all(is_premise) {
        return false;
    }
    let proved: FxHashSet<&Key> = group.goals.iter().filter_map(|&goal| formulas.get(goal as usize)).collect();
    let mut is_news = false;
    for (claim, finding) in std::iter::zip(&keys.claims, &mut answer.findings) {
        if finding.is_none() && proved.contains(claim) {
            (*finding, is_news) = (Some(Finding::Holds { is_cached: true }), true);
        }
    }
    if answer.is_vacuous.is_none() {
        answer.is_vacuous = [true, false].into_iter().find(|&it| proved.contains(&keys.vacuity[usize::from(it)]));
        is_news |= answer.is_vacuous.is_some();
    }
    is_news
}

/// Stores what the answers have that is new.
pub fn remember<'a>(store: &Store, queries: impl Iterator<Item = (&'a Keys, &'a Answer)>) {
    let (mut segment, mut positions) = (Segment::default(), FxHashMap::default());
    for (keys, answer) in queries {
        let is_new = |finding: &Option<Finding>| matches!(finding, Some(Finding::Holds { is_cached: false }));
        let claims = answer.findings.iter().positions(is_new).map(|goal| &keys.claims[goal]);
        let vacuity = answer.is_vacuous.filter(|_| answer.solver_calls > 0).map(|it| &keys.vacuity[usize::from(it)]);
        let mut position = |key: &Key| {
            *positions.entry(*key).or_insert_with(|| {
                segment.formulas.push(*key);
                segment.formulas.len() as u32 - 1
            })
        };
        let goals = claims.chain(vacuity).map(&mut position).collect_vec();
        if !goals.is_empty() {
            let group = Group { premises: keys.premises.iter().map(position).collect(), assumes_goal: false, goals };
            segment.records.push(Record { context: keys.step, updates: Vec::new(), groups: vec![group] });
        }
    }
    if !segment.records.is_empty() {
        store.add(&segment);
        store.trim();
    }
}
