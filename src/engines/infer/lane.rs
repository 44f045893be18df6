//! One solver for the questions about some rules. It is given a premise's factor only once an answer has broken it.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::decider::{Case, Decision, Premise, PremiseId};
use super::search::Search;
use crate::base::budget::{Budget, Stop};
use crate::semantics::solvers::{Answer, Solver};
use crate::semantics::symbolic::{Bool, Evaluator, Terms, Variable};

const FACTORS_AT_ONCE: usize = 32;

/// What all lanes read.
pub struct Shared<'a> {
    pub terms: &'a Terms,
    pub premises: &'a [Premise],
    /// Those that hold.
    pub assumed: &'a FixedBitSet,
    /// For each variable, the value that it gets if nothing constrains it.
    pub typical: &'a [i64],
    /// As for [`Solver::new`].
    pub finite: bool,
    pub most_conflicts: Option<u64>,
    pub budget: &'a Budget,
}

enum Backend {
    Search(Box<Search>),
    /// For arithmetic.
    Solver(Box<Solver>),
}

#[derive(Default)]
pub struct Lane {
    backend: Option<Backend>,
    needs_arithmetic: bool,
    /// About how many values its solvers have given to variables.
    pub effort: usize,
    most_gates: Option<usize>,
    /// The factors that the solver has, in ascending order.
    loaded: Vec<(PremiseId, Bool)>,
}

impl Lane {
    pub fn decide(&mut self, shared: &Shared, case: Case) -> Result<Decision, Stop> {
        if self.backend.as_ref().zip(self.most_gates).is_some_and(|(backend, most)| backend.size() > most) {
            (self.backend, self.most_gates) = (None, None);
        }
        let backend = self.backend.get_or_insert_with(|| {
            let mut backend = Backend::new(shared, self.needs_arithmetic);
            self.loaded.retain(|&(id, _)| shared.is_assumed(id));
            backend.load(shared, &self.loaded);
            backend
        });
        if let Backend::Search(search) = backend {
            search.ask(shared.terms, &[case.link, case.term], |id| shared.is_assumed(id));
        }
        let decision = loop {
            if matches!(backend, Backend::Search(search) if search.has_met_arithmetic) {
                (self.backend, self.needs_arithmetic) = (None, true);
                return self.decide(shared, case);
            }
            let decision = backend.decide(shared, case, &self.loaded);
            self.effort += backend.effort_of_check();
            let values = match decision? {
                Decision::Possible(values) => values,
                impossible => break impossible,
            };
            let mut evaluator = Evaluator::new(shared.terms, |variable| values.get(variable.index()).copied());
            let factors = shared.assumed.ones().flat_map(|id| shared.premises[id].factors().map(move |it| (id, it)));
            let broken =
                factors.filter(|it| evaluator.truth(it.1) != Some(true) && self.loaded.binary_search(it).is_err());
            let broken = broken.take(FACTORS_AT_ONCE).collect_vec();
            if broken.is_empty() {
                break Decision::Possible(values);
            }
            backend.load(shared, &broken);
            self.loaded.extend(broken);
            self.loaded.sort();
        };
        self.most_gates.get_or_insert(backend.most_gates());
        Ok(decision)
    }
}

impl Backend {
    fn new(shared: &Shared, needs_arithmetic: bool) -> Backend {
        match needs_arithmetic {
            true => Backend::Solver(Box::new(Solver::new(shared.finite, shared.budget))),
            false => Backend::Search(Box::new(Search::new(shared.terms, shared.typical))),
        }
    }

    fn size(&self) -> usize {
        match self {
            Backend::Search(search) => search.size(),
            Backend::Solver(solver) => solver.size(),
        }
    }

    /// The size at which the gates of later questions will have slowed it down by more than replacing it costs.
    fn most_gates(&self) -> usize {
        match self {
            Backend::Search(search) => search.size() * 7 / 6 + 300,
            Backend::Solver(solver) => solver.size() * 3 / 2 + 800,
        }
    }

    fn effort_of_check(&mut self) -> usize {
        match self {
            Backend::Search(search) => search.take_effort(),
            Backend::Solver(solver) => solver.size(),
        }
    }

    fn load(&mut self, shared: &Shared, factors: &[(PremiseId, Bool)]) {
        for &(id, factor) in factors {
            match self {
                Backend::Search(search) => search.assert_under(shared.terms, id, factor),
                Backend::Solver(solver) => solver.assert_under(shared.terms, shared.premises[id].switch, factor),
            }
        }
    }

    /// Decides a case under just the factors that are `loaded`.
    fn decide(&mut self, shared: &Shared, case: Case, loaded: &[(PremiseId, Bool)]) -> Result<Decision, Stop> {
        let Shared { terms, premises, .. } = *shared;
        match self {
            Backend::Search(search) => Ok(match search.refute(shared.most_conflicts, shared.budget)? {
                Some(support) => Decision::Impossible(support),
                None => shared.completed(|variable| search.value(terms, variable)),
            }),
            Backend::Solver(solver) => {
                let mut known =
                    loaded.iter().map(|&(id, _)| id).dedup().filter(|&id| shared.is_assumed(id)).collect_vec();
                let switches = known.iter().map(|&id| premises[id].switch);
                solver.most_conflicts = shared.most_conflicts;
                if solver.check(terms, &switches.chain([case.link, case.term]).collect_vec())? == Answer::Sat {
                    let found = solver.assignment(terms, terms.variables().take(shared.typical.len()))?;
                    return Ok(shared.completed(|variable| found.get(variable)));
                }
                let core: FxHashSet<Bool> = solver.core()?.into_iter().collect();
                known.retain(|&id| core.contains(&premises[id].switch));
                Ok(Decision::Impossible(known))
            }
        }
    }
}

impl Shared<'_> {
    fn is_assumed(&self, id: PremiseId) -> bool {
        self.assumed.contains(id)
    }

    /// The values that were found, and typical ones for the other variables.
    fn completed(&self, found: impl Fn(Variable) -> Option<i64>) -> Decision {
        let values = self.terms.variables().zip(self.typical).map(|(it, &typical)| found(it).unwrap_or(typical));
        Decision::Possible(values.collect())
    }
}
