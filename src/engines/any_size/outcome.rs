//! What a check for any size found.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::columns::Column;
use super::search::Finding;
use crate::base::budget::Stop;
use crate::base::source::Span;
use crate::engines::matrix::{self, Counts, Verdict};
use crate::lang::model::{ConjunctId, InstanceId, Model, RuleId};
use crate::semantics::any_size::logic::Logic;
use crate::semantics::symbolic::Bool;
use crate::semantics::trace::Trace;

/// One cell of the matrix, or one safety check, for all arguments and all sizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Obligation {
    /// `None` for the initial states.
    pub rule: Option<RuleId>,
    /// `None` for the safety checks.
    pub conjunct: Option<ConjunctId>,
}

impl Obligation {
    /// "swmr after ISDData"
    pub fn name(self, model: &Model) -> String {
        let conjunct = self.conjunct.map(|id| model.conjuncts[id].header.title());
        match (conjunct, self.rule.map(|id| model.rules[id].header.title())) {
            (Some(conjunct), Some(rule)) => format!("{conjunct} after {rule}"),
            (Some(conjunct), None) => format!("{conjunct} in the initial states"),
            (None, rule) => format!("the safety checks of {}", rule.as_deref().unwrap_or("the initial states")),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Status {
    Holds { is_cached: bool },
    Fails(Failure),
    Unknown(Doubt),
}

/// A counterexample from the finite engine, at the smallest sizes that have one.
#[derive(Clone, Debug)]
pub struct Failure {
    /// One for each of [`Outcome::indices`].
    pub sizes: Vec<i64>,
    /// The model at those sizes.
    pub model: Arc<Model>,
    pub instance: Option<InstanceId>,
    pub witness: Trace,
}

impl Failure {
    pub fn at_its_size(&self, obligation: Obligation) -> matrix::Failure<'_> {
        matrix::Failure { instance: self.instance, conjunct: obligation.conjunct, witness: &self.witness }
    }
}

/// Why an obligation has no proof.
#[derive(Clone, Debug)]
pub struct Doubt {
    /// Without a reason to stop, the first-order formulas have a counterexample.
    pub stop: Option<Stop>,
    /// The largest size worth searching for a counterexample.
    pub largest_size: i64,
    /// Code whose dependence on the order of the elements was over-approximated.
    pub approximations: Vec<Span>,
}

/// The formulas that the solver had for one step. None has a quantifier.
pub struct Argument {
    pub logic: Logic,
    pub step: Bool,
    pub premises: Vec<Bool>,
    pub lemmas: Vec<Bool>,
    /// The failure of each obligation, and whether the other formulas were found to rule it out.
    pub goals: Vec<(Obligation, Bool, bool)>,
}

pub struct Outcome {
    /// At the sizes that the files declare. Rules and conjuncts have the same ids at every size.
    pub model: Model,
    pub indices: Vec<String>,
    /// The model is refused at sizes that do not meet these.
    pub conditions: Vec<String>,
    /// The selected obligations.
    pub(super) obligations: BTreeMap<Obligation, Status>,
    /// Rules that cannot fire in any state that meets the invariant, at any size.
    pub blocked_rules: Vec<RuleId>,
    /// The selection left something out.
    pub partial: bool,
    /// The sizes that the search for counterexamples has dealt with, and whether the doubts were all seen to hold there.
    pub(super) searched: Vec<(Vec<i64>, bool)>,
    /// Why that search, or a later attempt at a proof, ended early.
    pub replay_stop: Option<Stop>,
    pub solver_calls: usize,
    /// Those of every attempt, if they were asked for.
    pub arguments: Vec<Argument>,
}

impl Outcome {
    pub(super) fn new(model: Model, indices: Vec<String>, conditions: Vec<String>, partial: bool) -> Outcome {
        let (obligations, blocked_rules, searched, arguments) = Default::default();
        Outcome {
            model,
            indices,
            conditions,
            obligations,
            blocked_rules,
            searched,
            arguments,
            partial,
            replay_stop: None,
            solver_calls: 0,
        }
    }

    /// Each `init` has a column, and an obligation of the initial states holds only if it does in all of them.
    pub(super) fn record(&mut self, mut columns: Vec<Column>) {
        self.arguments.extend(columns.iter_mut().flat_map(|column| column.arguments.drain(..)));
        self.solver_calls += columns.iter().map(|column| column.solver_calls).sum::<usize>();
        for (obligation, findings) in columns.into_iter().flat_map(|column| column.findings).into_group_map() {
            let is_cached = findings.iter().all(|finding| matches!(finding, Finding::Holds { is_cached: true }));
            let doubts =
                findings.into_iter().filter_map(|it| if let Finding::Doubted(doubt) = it { Some(doubt) } else { None });
            let widest = doubts.max_by_key(|doubt| doubt.largest_size);
            // An attempt that was cut short says less than the one before it.
            if widest.as_ref().is_some_and(|doubt| doubt.largest_size == 0)
                && self.obligations.contains_key(&obligation)
            {
                continue;
            }
            self.obligations.insert(obligation, widest.map_or(Status::Holds { is_cached }, Status::Unknown));
        }
    }

    pub fn verdict(&self) -> Verdict {
        match self.counts(|_| true) {
            Counts { fails: 1.., .. } => Verdict::Failed,
            Counts { unknown: 0, .. } if !self.partial => Verdict::Proved,
            _ => Verdict::Unknown,
        }
    }

    pub fn holds(&self, obligation: Obligation) -> bool {
        matches!(self.obligations.get(&obligation), Some(Status::Holds { .. }))
    }

    pub fn counts(&self, wanted: impl Fn(Obligation) -> bool) -> Counts {
        let mut counts = Counts::default();
        for (_, status) in self.obligations.iter().filter(|(obligation, _)| wanted(**obligation)) {
            counts.total += 1;
            counts.cached += usize::from(matches!(status, Status::Holds { is_cached: true }));
            *match status {
                Status::Holds { .. } => &mut counts.holds,
                Status::Fails(_) => &mut counts.fails,
                Status::Unknown(_) => &mut counts.unknown,
            } += 1;
        }
        counts
    }

    /// Those at the smallest sizes come first.
    pub fn failures(&self) -> impl Iterator<Item = (Obligation, &Failure)> {
        let failures = self.obligations.iter().filter_map(|(obligation, status)| match status {
            Status::Fails(failure) => Some((*obligation, failure)),
            _ => None,
        });
        failures.sorted_by_key(|&(_, failure)| (failure.sizes.iter().sum::<i64>(), &failure.sizes))
    }

    pub fn doubts(&self) -> impl Iterator<Item = (Obligation, &Doubt)> {
        self.obligations.iter().filter_map(|(obligation, status)| match status {
            Status::Unknown(doubt) => Some((*obligation, doubt)),
            _ => None,
        })
    }

    /// Sizes at which the finite engine has proved all that is in doubt, if nothing fails. Each has one for each index.
    pub fn sizes_that_hold(&self) -> impl Iterator<Item = &[i64]> {
        let is_in_doubt = self.failures().next().is_none() && self.doubts().next().is_some();
        self.searched.iter().filter(move |(_, holds)| *holds && is_in_doubt).map(|(sizes, _)| &sizes[..])
    }

    /// Why something that was selected is undecided.
    pub fn stop(&self) -> Option<Stop> {
        let unconfirmed =
            || Stop::GaveUp("there is no proof for every size, and no size tried has a counterexample".into());
        let stops =
            self.doubts().map(|(_, doubt)| self.replay_stop.clone().or(doubt.stop.clone()).unwrap_or_else(unconfirmed));
        stops.min_by_key(|stop| *stop != Stop::Interrupted)
    }
}
