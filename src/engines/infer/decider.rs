//! Deciding terms under a changing set of premises: by backtracking where that is quick, and otherwise by solvers that
//! work side by side. What each is asked does not depend on the number of threads.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rayon::prelude::*;

use super::backtrack::{Backtracker, Constraint, Outcome};
use super::lane::{Lane, Shared};
use crate::base::budget::{Budget, Stop};
use crate::lang::model::Domain;
use crate::semantics::symbolic::{Bool, Slice, Terms, Variable};

const LANES: usize = 256;

pub type PremiseId = usize;

pub struct Premise {
    constraints: Vec<Constraint>,
    /// The flag that makes it hold in a solver.
    pub switch: Bool,
}

impl Premise {
    pub fn factors(&self) -> impl Iterator<Item = Bool> {
        self.constraints.iter().map(|constraint| constraint.term)
    }
}

/// One way for something to happen.
#[derive(Clone, Copy)]
pub struct Case {
    /// A start or a rule instance.
    pub position: usize,
    /// What must hold of the state before it, of its inputs, and of channels after it.
    pub term: Bool,
    /// What ties those channels to the state before, if the term speaks of any.
    pub link: Bool,
}

pub enum Decision {
    /// With a value for each variable.
    Possible(Vec<i64>),
    /// With premises that suffice to show it.
    Impossible(Vec<PremiseId>),
}

pub struct Decider {
    premises: Vec<Premise>,
    /// By the position of a case, modulo `most_lanes`.
    lanes: Vec<Lane>,
    most_lanes: usize,
    /// The positions of which some case was too much for backtracking.
    hard: FixedBitSet,
    /// For one check of a solver.
    pub most_conflicts: Option<u64>,
    finite: bool,
    budget: Budget,
    /// The variables of the model, which come before any switch.
    variables: Vec<Variable>,
    /// For each of them. The nearer these are to a reachable state, the fewer premises a solver needs to be told.
    pub typical: Vec<i64>,
}

impl Decider {
    pub fn new(terms: &Terms, slice: &Slice, budget: &Budget) -> Self {
        // Wide numbers take Z3, whose solvers are large and wait for each other.
        let is_one_hot = terms.variables().all(|variable| terms.is_listed(variable) || !slice.contains(variable));
        Decider {
            premises: Vec::new(),
            lanes: Vec::new(),
            most_lanes: if is_one_hot { LANES } else { 1 },
            hard: FixedBitSet::new(),
            most_conflicts: None,
            finite: slice.is_finite(),
            budget: budget.clone(),
            variables: terms.variables().collect(),
            typical: terms.variables().map(|variable| terms.domain(variable).default_value()).collect(),
        }
    }

    /// The work of the solvers so far. See [`Lane::effort`].
    pub fn effort(&self) -> usize {
        self.lanes.iter().map(|lane| lane.effort).sum()
    }

    pub fn premise(&mut self, terms: &mut Terms, term: Bool) -> PremiseId {
        let (id, flag) = (self.premises.len(), terms.new_variable(Domain::BOOL));
        let constraints = terms.factors(term).iter().map(|&factor| Constraint::of(terms, factor, Some(id))).collect();
        self.premises.push(Premise { constraints, switch: terms.literal(flag, 0b10) });
        id
    }

    /// Decisions on cases, by their positions in `cases`. Some may be left out if one is possible.
    pub fn decide(
        &mut self,
        terms: &Terms,
        premises: &[PremiseId],
        cases: &[Case],
    ) -> Result<Vec<(usize, Decision)>, Stop> {
        let (mut decisions, mut left, mut search) = (Vec::new(), Vec::new(), None);
        for (number, case) in cases.iter().enumerate() {
            self.budget.check()?;
            let constraints = || premises.iter().flat_map(|&id| &self.premises[id].constraints).copied().collect();
            let outcome = match case.link == Bool::TRUE && !self.hard.contains(case.position) {
                true => search
                    .get_or_insert_with(|| Backtracker::new(terms, &self.variables, constraints()))
                    .decide(case.term),
                false => Outcome::Undecided,
            };
            match outcome {
                Outcome::Possible(allowed) => {
                    let value = |(&variable, mask): (&Variable, u64)| match mask {
                        0 => terms.domain(variable).default_value(),
                        _ => terms.domain(variable).low + i64::from(mask.trailing_zeros()),
                    };
                    decisions
                        .push((number, Decision::Possible(self.variables.iter().zip(allowed).map(value).collect())));
                    return Ok(decisions);
                }
                Outcome::Impossible(support) => decisions.push((number, Decision::Impossible(support))),
                Outcome::Undecided => {
                    self.hard.grow_and_insert(case.position);
                    let lane = case.position % self.most_lanes;
                    left.resize(left.len().max(lane + 1), Vec::new());
                    left[lane].push(number);
                }
            }
        }
        if !left.is_empty() {
            decisions.extend(self.solve(terms, premises, cases, left)?);
        }
        Ok(decisions)
    }

    /// Has each lane decide the cases that are `left` for it, up to the first that is possible.
    fn solve(
        &mut self,
        terms: &Terms,
        premises: &[PremiseId],
        cases: &[Case],
        left: Vec<Vec<usize>>,
    ) -> Result<Vec<(usize, Decision)>, Stop> {
        let assumed = &premises.iter().copied().collect();
        self.lanes.resize_with(self.lanes.len().max(left.len()), Lane::default);
        let Decider { premises, typical, budget, finite, most_conflicts, lanes, .. } = self;
        let shared =
            Shared { terms, premises, assumed, typical, finite: *finite, most_conflicts: *most_conflicts, budget };
        let work = |(lane, numbers): (&mut Lane, Vec<usize>)| {
            let mut decisions = Vec::new();
            for number in numbers {
                decisions.push((number, lane.decide(&shared, cases[number])?));
                if let Some((_, Decision::Possible(_))) = decisions.last() {
                    break;
                }
            }
            Ok(decisions)
        };
        let busy = lanes.iter_mut().zip(left).filter(|(_, numbers)| !numbers.is_empty()).collect_vec();
        // Each lane does its work even if another gives up.
        let solved: Vec<Result<_, Stop>> = busy.into_par_iter().with_max_len(1).map(work).collect();
        solved.into_iter().flatten_ok().collect()
    }
}
