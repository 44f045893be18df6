//! The questions that both methods ask of a model, about its initial states and its single steps.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bounds::Bounds;
use super::cube::{Cube, Literal};
use super::decider::{Case, Decider, Decision, PremiseId};
use super::forecast::{Forecast, may_change};
use super::lift::lift;
use super::orbits::{Lemma, Orbits};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::lang::model::{Model, State, TypeId};
use crate::semantics::concrete::Interpreter;
use crate::semantics::counterexample::Counterexample;
use crate::semantics::symbolic::{Bool, Ground, Rewriter, Slice, Terms, Transition, Variable};
use crate::semantics::symmetry::{Preserved, Symmetry};
use crate::semantics::trace::Trace;

/// About what a term costs, with all that is remembered about it.
const BYTES_PER_TERM: usize = 200;

/// What the system may take for granted. The final check takes neither.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shortcuts {
    /// That symmetry among the reachable states extends to all, and that the order of messages in a bag or an
    /// array does not matter.
    Taken,
    Avoided,
}

/// What an enumeration of states has shown, for a system that takes its shortcuts.
pub struct Hints {
    /// The index types whose values the reachable states treat alike.
    pub symmetric: Vec<TypeId>,
    pub bounds: Bounds,
}

/// A case that happens from a particular state.
#[derive(Clone)]
pub struct Move {
    pub case: Case,
    pub state: State,
    /// For each variable. Only the inputs are read.
    pub values: Vec<i64>,
}

impl Move {
    fn value(&self, variable: Variable) -> Option<i64> {
        self.state.get(variable.index()).or(self.values.get(variable.index())).copied()
    }
}

pub struct System<'a> {
    pub model: &'a Model,
    pub orbits: &'a Orbits<'a>,
    pub budget: &'a Budget,
    pub ground: Ground,
    pub slice: Slice,
    /// Index types whose values the model has been checked to treat alike.
    pub symmetric: Vec<TypeId>,
    /// Every step is a mishap unless these and the user's conjuncts hold.
    pub bounds: Vec<Lemma>,
    /// Rule instances that break a lemma only if others do, as long as no lemma names a cell.
    pub redundant: FixedBitSet,
    /// The user's conjuncts.
    pub wanted: PremiseId,
    pub initial: PremiseId,
    /// The ways for a step to fail a safety check, or to make one of the user's conjuncts false.
    pub mishaps: Vec<Case>,
    /// For each start, what holds of the states that it makes.
    starts: Vec<Case>,
    through: Vec<Rewriter>,
    /// For each rule instance, what makes a literal hold after it.
    images: FxHashMap<Literal, Vec<Bool>>,
    forecast: Forecast,
    decider: Decider,
}

impl<'a> System<'a> {
    /// Without hints it takes no shortcut.
    pub fn new(orbits: &'a Orbits<'a>, hints: Option<Hints>, budget: &'a Budget) -> Result<Self> {
        let model = orbits.model;
        let is_unsorted = hints.is_some() && orbits.has_unordered_bags();
        let (symmetric, bounds) = hints.map(|hints| (hints.symmetric, hints.bounds)).unzip();
        let bounds = bounds.unwrap_or_default();
        let mut ground = Ground::confined(model, !is_unsorted, &bounds.confinement(model), budget)?;
        let slice = Slice::new(model, &ground, ground.conjuncts.iter().copied());
        let mut symmetric = match symmetric {
            Some(types) => types,
            None => symmetric_everywhere(model, &mut ground, &slice, budget)?,
        };
        // The order of a bag's cells follows the values in them.
        let sorts_bags = !is_unsorted && !model.slots_of_sorted_bags().is_empty();
        let within_slice = orbits.types_within(&slice.slots);
        symmetric.retain(|&ty| within_slice.contains(&ty) && !(sorts_bags && model.types.orders_a_bag(ty)));
        if is_unsorted {
            let later = (0..model.instances.len()).filter(|&instance| model.takes_a_later_cell(instance));
            later.for_each(|instance| ground.rules[instance] = Transition::never());
        }
        let bounds = bounds.lemmas(orbits, &within_slice, &ground.stated_confinement());
        let mut through = ground.rules.iter().map(Rewriter::through).collect_vec();
        let mishaps = mishaps(&mut ground, &mut through, budget)?;
        let terms = &mut ground.terms;
        let starts = cases(ground.starts.iter().map(|start| made_by(terms, &slice, start)));
        let mut decider = Decider::new(terms, &slice, budget);
        let forecast = Forecast::new(terms, &slice, &orbits.channels);
        let both = [terms.and(ground.conjuncts.iter().copied()), terms.or(starts.iter().map(|start| start.term))];
        let [wanted, initial] = both.map(|term| decider.premise(terms, term));
        let images = FxHashMap::default();
        Ok(System {
            model,
            orbits,
            budget,
            ground,
            slice,
            symmetric,
            bounds,
            redundant: FixedBitSet::new(),
            wanted,
            initial,
            mishaps,
            starts,
            through,
            images,
            forecast,
            decider,
        })
    }

    pub fn terms(&mut self) -> &mut Terms {
        &mut self.ground.terms
    }

    pub fn premise(&mut self, term: Bool) -> PremiseId {
        self.decider.premise(&mut self.ground.terms, term)
    }

    /// The ways for a step to break a lemma with these copies, up to symmetry.
    pub fn breaches(&mut self, lemma: &Lemma, copies: &[Cube]) -> Vec<Case> {
        let (mut covered, mut cases) = (FxHashSet::default(), Vec::new());
        let alike = lemma.quantified.iter().copied().filter(|ty| self.symmetric.contains(ty)).collect_vec();
        for copy in copies {
            if !covered.contains(copy) {
                covered.extend(self.orbits.copies(copy, &alike));
                cases.extend(self.entrances(copy));
            }
        }
        cases
    }

    /// The ways for a step to enter the cube from outside.
    pub fn entrances(&mut self, cube: &Cube) -> Vec<Case> {
        let terms = &mut self.ground.terms;
        let (outside, mut before) =
            (!cube.term(terms), cube.literals().iter().map(|literal| literal.term(terms)).collect_vec());
        for (&literal, &term) in cube.literals().iter().zip(&before) {
            let images = || self.through.iter_mut().map(|through| through.bool(terms, term)).collect();
            self.images.entry(literal).or_insert_with(images);
        }
        let images = cube.literals().iter().map(|literal| &self.images[literal]).collect_vec();
        let (rosters, counts): (Vec<_>, Vec<_>) = cube.counts().iter().partition(|count| count.channel.is_roster());
        let rosters = rosters.into_iter().map(|count| count.term(terms, Variable::slot)).collect_vec();
        let counts = counts
            .into_iter()
            .map(|it| (it, it.term(terms, Variable::slot), self.forecast.term(terms, it)))
            .collect_vec();
        before.extend(&rosters);
        let mut found = Vec::new();
        for (position, rule) in self.ground.rules.iter().enumerate().filter(|it| !self.redundant.contains(it.0)) {
            let rosters = rosters.iter().map(|&term| self.through[position].bool(terms, term)).collect_vec();
            let after = images.iter().map(|images| images[position]).chain(rosters);
            if after.clone().any(|term| term == Bool::FALSE) {
                continue;
            }
            let changed = counts.iter().map(|(count, ..)| may_change(rule, count)).collect_vec();
            let changes_counts = changed.contains(&true);
            if !changes_counts && after.clone().eq(before.iter().copied()) {
                continue;
            }
            let counts =
                counts.iter().zip(changed).map(|(&(_, now, next), is_changed)| if is_changed { next } else { now });
            let term = terms.and(after.chain(counts).chain([rule.fires, outside]));
            if term != Bool::FALSE {
                let link = if changes_counts { self.forecast.link(terms, position, rule) } else { Bool::TRUE };
                found.push(Case { position, term, link });
            }
        }
        found
    }

    /// Some of the cases that can happen where the premises hold, if any can. `refuted` hears of each that is found
    /// not to, by its position, with premises that suffice for that.
    pub fn find_some(
        &mut self,
        premises: &[PremiseId],
        cases: &[Case],
        mut refuted: impl FnMut(usize, Vec<PremiseId>),
    ) -> Result<Vec<Move>, Stop> {
        self.budget.check_memory(self.ground.terms.bool_count() * BYTES_PER_TERM)?;
        let mut moves = Vec::new();
        for (number, decision) in self.decider.decide(&self.ground.terms, premises, cases)? {
            match decision {
                Decision::Impossible(support) => refuted(number, support),
                Decision::Possible(values) => {
                    let mut state = values[..self.model.slots.len()].to_vec();
                    self.model.normalize(&mut state);
                    moves.push(Move { case: cases[number], state, values });
                }
            }
        }
        Ok(moves)
    }

    /// The first of [`Self::find_some`].
    pub fn find(
        &mut self,
        premises: &[PremiseId],
        cases: &[Case],
        refuted: impl FnMut(usize, Vec<PremiseId>),
    ) -> Result<Option<Move>, Stop> {
        self.find_some(premises, cases, refuted).map(|moves| moves.into_iter().next())
    }

    pub fn limit_conflicts(&mut self, most: Option<u64>) {
        self.decider.most_conflicts = most;
    }

    pub fn effort(&self) -> usize {
        self.decider.effort()
    }

    /// Has moves resemble this state wherever they may.
    pub fn take_as_typical(&mut self, state: &[i64]) {
        self.decider.typical[..state.len()].copy_from_slice(state);
    }

    /// A cube of literals around the move's state, from all of which the same inputs make its case happen.
    pub fn lifted(&mut self, step: &Move) -> Cube {
        let (Case { position, term, link }, Ground { terms, rules, .. }) = (step.case, &mut self.ground);
        let term = if link == Bool::TRUE { term } else { self.forecast.resolved(terms, &rules[position], term) };
        lift(self.model, terms, term, &step.state, |variable| step.value(variable))
    }

    /// The state after a rule's move.
    pub fn successor(&self, step: &Move) -> Result<State, Stop> {
        let next = self.ground.rules[step.case.position].apply(&self.ground.terms, &step.state, |v| step.value(v));
        let mut next = next.ok_or_else(Stop::overflow)?;
        self.model.normalize(&mut next);
        Ok(next)
    }

    /// A start that makes a state in the cube.
    pub fn start_in(&mut self, cube: &Cube) -> Result<Option<Move>, Stop> {
        let inside = cube.term(self.terms());
        self.start_meeting(&[inside])
    }

    /// A start that makes the lemma false.
    pub fn start_against(&mut self, lemma: &Lemma) -> Result<Option<Move>, Stop> {
        let copies = self.orbits.copies(&lemma.cube, &lemma.quantified);
        let options = copies.iter().map(|copy| copy.term(self.terms())).collect_vec();
        self.start_meeting(&options)
    }

    fn start_meeting(&mut self, options: &[Bool]) -> Result<Option<Move>, Stop> {
        let terms = &mut self.ground.terms;
        let case = |(start, &option): (&Case, &Bool)| Case { term: terms.and([start.term, option]), ..*start };
        let cases = self.starts.iter().cartesian_product(options).map(case).collect_vec();
        self.find(&[], &cases, |_, _| {})
    }

    /// A start that fails a safety check, or that makes one of the user's conjuncts false.
    pub fn bad_start(&mut self) -> Result<Option<Move>, Stop> {
        match self.find(&[], &cases(self.ground.starts.iter().map(|start| start.faults)), |_, _| {})? {
            None => self.start_meeting(&self.ground.conjuncts.iter().map(|&conjunct| !conjunct).collect_vec()),
            fault => Ok(fault),
        }
    }

    /// Runs a start and then rule instances in the interpreter, which must confirm a violation.
    pub fn replay<'m>(&self, start: &Move, steps: impl Iterator<Item = &'m Move>) -> Result<Counterexample> {
        let (interpreter, terms) = (Interpreter::new(self.model), &self.ground.terms);
        let choices = self.ground.starts[start.case.position].choices(terms, &start.state, |v| start.value(v));
        let mut trace = Trace::start(&interpreter, start.case.position, &start.state, &choices)?;
        for step in steps {
            let choices = self.ground.rules[step.case.position].choices(terms, trace.last_state(), |v| step.value(v));
            trace.step(&interpreter, step.case.position, choices)?;
        }
        trace.into_counterexample(&interpreter, &super::properties_first(self.model))
    }
}

/// From a term for each start or rule instance.
fn cases(terms: impl Iterator<Item = Bool>) -> Vec<Case> {
    terms
        .enumerate()
        .filter(|(_, term)| *term != Bool::FALSE)
        .map(|(position, term)| Case { position, term, link: Bool::TRUE })
        .collect()
}

fn symmetric_everywhere(
    model: &Model,
    ground: &mut Ground,
    slice: &Slice,
    budget: &Budget,
) -> Result<Vec<TypeId>, Stop> {
    let goals = &ground.conjuncts.clone();
    Ok(Symmetry::check(model, ground, slice, Preserved { goals, ..Preserved::default() }, budget)?.types)
}

/// True of the states that a start makes. An `init` assigns every slot and reads none, and without one nothing is
/// assigned, so the slots' own variables can stand for the result.
fn made_by(terms: &mut Terms, slice: &Slice, start: &Transition) -> Bool {
    let mut facts = vec![start.fires];
    for &(slot, value) in start.updates.iter().filter(|(slot, _)| slice.contains(Variable::slot(*slot))) {
        let held = terms.read(Variable::slot(slot));
        facts.push(terms.equal(held, value));
    }
    terms.and(facts)
}

fn mishaps(ground: &mut Ground, through: &mut [Rewriter], budget: &Budget) -> Result<Vec<Case>, Stop> {
    let terms = &mut ground.terms;
    let parts = ground.conjuncts.iter().flat_map(|&conjunct| terms.factors(conjunct)).unique().collect_vec();
    let mut found = Vec::new();
    for part in parts {
        budget.check()?;
        found.extend(cases(ground.rules.iter().zip(&mut *through).map(
            |(rule, through)| match through.bool(terms, part) {
                after if after == part || after == Bool::TRUE => Bool::FALSE,
                after => terms.and([rule.fires, !after]),
            },
        )));
    }
    found.extend(cases(ground.rules.iter().map(|rule| rule.faults)));
    Ok(found)
}
