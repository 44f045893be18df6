//! Puts the transition system together, and chooses a finite form for each list.
//!
//! A first evaluation assumes nothing about lengths, and finds the bounds that the invariant and the initial states
//! imply. Those give the capacities, within which a second evaluation is exact.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bounds::{self, Bounds};
use super::effects::{Write, Writes};
use super::eval::Evaluator;
use super::predicates::Conjunct;
use super::rules::Rule;
use super::state::{Place, State};
use super::terms::{Lengths, PlaceId, Term};
use crate::base::budget::Budget;
use crate::load::isabelle::theory::ConstId;
use crate::load::isabelle::typing::Program;
use crate::load::isabelle::{Fallible, MAX_CAPACITY, Options};

/// How far the first evaluation follows a recursion over a list.
const HORIZON: usize = 6;

/// The definitions to translate.
pub struct Roots<'r> {
    pub invariant: ConstId,
    pub initial: ConstId,
    pub rules: &'r [ConstId],
    pub properties: &'r [ConstId],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Value,
    Queue {
        capacity: usize,
    },
    /// A list that only loses its head, and of which nothing else is looked at.
    Stream,
}

pub struct System {
    pub state: State,
    pub initial: Term,
    pub rules: Vec<Rule>,
    pub conjuncts: Vec<Conjunct>,
    /// Predicates to be checked beside the invariant.
    pub properties: Vec<Conjunct>,
    /// For each place.
    pub storage: Vec<Storage>,
    /// Lists that rules change and nothing reads. The changes are left out.
    pub unread: Vec<PlaceId>,
    /// Queues whose length the invariant does not bound.
    pub unbounded: Vec<PlaceId>,
    /// The bounds that initial states are known to keep.
    pub initial_bounds: Bounds,
}

/// What the first evaluation finds.
struct Survey {
    places: Vec<Place>,
    /// The tightest bound on each list, with the first conjunct that gives it.
    invariant: FxHashMap<PlaceId, (usize, usize)>,
    initial: Bounds,
}

/// Hands the system to `finish`, with the evaluator that its terms belong to.
pub fn translate<T>(
    program: &mut Program,
    roots: &Roots,
    options: &Options,
    budget: &Budget,
    finish: impl FnOnce(&mut Evaluator, &System) -> Fallible<T>,
) -> Fallible<T> {
    let survey = Survey::take(&mut Evaluator::new(program, Lengths::Horizon(HORIZON), budget), roots)?;
    let mut growth = 1;
    loop {
        let capacities = survey.capacities(growth, options.capacity);
        let mut evaluator = Evaluator::new(program, Lengths::Within(capacities.clone()), budget);
        let mut system = evaluate(&mut evaluator, roots, options.devices)?;
        let pushes = system.most_pushes();
        if growth == 1 && pushes > 1 {
            growth = pushes;
            continue;
        }
        system.choose_storage(&evaluator, &capacities);
        system.note_bounds(survey);
        evaluator.spend(0)?;
        return finish(&mut evaluator, &system);
    }
}

impl Survey {
    fn take(evaluator: &mut Evaluator, roots: &Roots) -> Fallible<Survey> {
        let subject = evaluator.subject(roots.invariant)?;
        let state = evaluator.state(subject)?;
        let mut invariant = FxHashMap::default();
        for (index, conjunct) in evaluator.conjuncts(roots.invariant, &state)?.iter().enumerate() {
            for (&place, &bound) in bounds::implied_by(&evaluator.terms, conjunct.term).iter() {
                let tightest = invariant.entry(place).or_insert((bound, index));
                *tightest = (bound, index).min(*tightest);
            }
        }
        let initial = evaluator.initial(roots.initial, &state)?;
        evaluator.spend(0)?;
        let initial = Bounds::clone(&bounds::implied_by(&evaluator.terms, initial));
        Ok(Survey { places: state.places, invariant, initial })
    }

    /// Leaves room for one step beyond the invariant's bound, so that a broken bound shows as a failed cell.
    fn capacities(&self, growth: usize, chosen: Option<usize>) -> Vec<usize> {
        let need = |place: PlaceId| {
            let initial = self.initial.get(&place).copied().unwrap_or(0);
            let bound = self.invariant.get(&place).map_or(initial.max(1), |&(bound, _)| bound);
            chosen.unwrap_or(bound.saturating_add(growth).max(initial).min(MAX_CAPACITY))
        };
        let needs = self.places.iter().enumerate().map(|(id, place)| (place.declaration(), need(id)));
        let by_declaration = needs.into_grouping_map().max();
        self.places.iter().map(|place| by_declaration[&place.declaration()]).collect()
    }
}

fn evaluate(evaluator: &mut Evaluator, roots: &Roots, devices: usize) -> Fallible<System> {
    let subject = evaluator.subject(roots.invariant)?;
    let state = evaluator.state(subject)?;
    Ok(System {
        initial: evaluator.initial(roots.initial, &state)?,
        rules: evaluator.rules(roots.rules, &state, devices)?,
        conjuncts: evaluator.conjuncts(roots.invariant, &state)?,
        properties: roots.properties.iter().map(|&id| evaluator.predicate(id, &state)).try_collect()?,
        state,
        storage: Vec::new(),
        unread: Vec::new(),
        unbounded: Vec::new(),
        initial_bounds: Bounds::new(),
    })
}

impl System {
    /// All the conjuncts and conditions, and all the groups of writes.
    fn parts(&mut self) -> (Vec<Term>, Vec<&mut Writes>) {
        let mut conditions = self.conjuncts.iter().chain(&self.properties).map(|conjunct| conjunct.term).collect_vec();
        let mut writes = Vec::new();
        let instances = self.rules.iter_mut().flat_map(|rule| &mut rule.instances);
        for (exists, effect) in instances.flat_map(|instance| &mut instance.successors) {
            conditions.push(*exists);
            effect.gather(&mut conditions, &mut writes);
        }
        (conditions, writes)
    }

    fn most_pushes(&mut self) -> usize {
        let (_, groups) = self.parts();
        let writes = groups.iter().flat_map(|group| group.iter()).flat_map(|(_, write)| write.parts());
        writes.map(|write| if let Write::Edit { pushes, .. } = write { pushes.len() } else { 0 }).max().unwrap_or(0)
    }

    fn drop_unread_lists(&mut self, evaluator: &Evaluator) {
        let mut is_kept = self.state.places.iter().map(|place| !place.is_list).collect_vec();
        // A read that a capacity has decided no longer shows in a term, and relies on the writes' safety checks.
        evaluator.terms.capped.iter().for_each(|&place| is_kept[place] = true);
        let (conditions, groups) = self.parts();
        evaluator.terms.walk(conditions, |node| node.place().into_iter().for_each(|place| is_kept[place] = true));
        for (written, write) in groups.iter().flat_map(|group| group.iter()) {
            let mut note = |place: PlaceId| is_kept[place] |= place != *written;
            evaluator.terms.walk(write.terms(), |node| node.place().into_iter().for_each(&mut note));
        }
        let dropped = groups.into_iter().flat_map(|group| group.extract_if(.., |(place, _)| !is_kept[*place]));
        self.unread = dropped.map(|(place, _)| place).sorted().dedup().collect();
    }

    fn choose_storage(&mut self, evaluator: &Evaluator, capacities: &[usize]) {
        self.drop_unread_lists(evaluator);
        let initial = self.initial;
        let (mut terms, groups) = self.parts();
        let mut queues = Vec::new();
        for (place, write) in groups.iter().flat_map(|group| group.iter()) {
            let only_pops = |part: &&Write| match part {
                Write::Edit { pops, pushes, .. } => *pops <= 1 && pushes.is_empty(),
                part => !matches!(part, Write::Replace(_)),
            };
            queues.extend((!write.parts().iter().all(only_pops)).then_some(*place));
            terms.extend(write.terms());
        }
        queues.extend(evaluator.terms.deep_reads(terms.into_iter().chain([initial])));
        let places = &self.state.places;
        let declarations: FxHashSet<_> = queues.into_iter().map(|place| places[place].declaration()).collect();
        let storage = |(place, &capacity): (&Place, _)| match place.is_list {
            true if declarations.contains(&place.declaration()) => Storage::Queue { capacity },
            true => Storage::Stream,
            false => Storage::Value,
        };
        self.storage = places.iter().zip(capacities).map(storage).collect();
    }

    fn note_bounds(&mut self, survey: Survey) {
        for place in self.storage.iter().positions(|storage| matches!(storage, Storage::Queue { .. })) {
            match survey.invariant.get(&place) {
                Some(&(bound, conjunct)) if matches!(self.storage[place], Storage::Queue { capacity } if bound <= capacity) =>
                {
                    self.conjuncts[conjunct].bounds.push(place);
                }
                _ => self.unbounded.push(place),
            }
        }
        self.initial_bounds = survey.initial;
    }
}
