//! One solver for the questions about some rules. It is given a premise's factor only once an answer has broken it.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::decider::{Case, Decision, Premise, PremiseId};
use crate::base::budget::{Budget, Stop};
use crate::semantics::solvers::{Answer, Solver};
use crate::semantics::symbolic::{Bool, Evaluator, Terms};

const FACTORS_AT_ONCE: usize = 32;
/// The solver is replaced once the gates of old questions have grown it by half, and by this many more.
const SPARE_GATES: usize = 800;

/// What all lanes read.
pub struct Shared<'a> {
    pub terms: &'a Terms,
    pub premises: &'a [Premise],
    /// Those that hold, in ascending order.
    pub assumed: &'a [PremiseId],
    /// For each variable, the value that it gets if nothing constrains it.
    pub typical: &'a [i64],
    /// As for [`Solver::new`].
    pub finite: bool,
    pub most_conflicts: Option<u64>,
    pub budget: &'a Budget,
}

#[derive(Default)]
pub struct Lane {
    solver: Option<Solver>,
    most_gates: Option<usize>,
    /// The factors that the solver has, in ascending order.
    loaded: Vec<(PremiseId, Bool)>,
}

impl Lane {
    pub fn decide(&mut self, shared: &Shared, case: Case) -> Result<Decision, Stop> {
        let Shared { terms, premises, .. } = *shared;
        let is_assumed = |id: &PremiseId| shared.assumed.binary_search(id).is_ok();
        if self.solver.as_ref().zip(self.most_gates).is_some_and(|(solver, most)| solver.size() > most) {
            (self.solver, self.most_gates) = (None, None);
            self.loaded.retain(|(id, _)| is_assumed(id));
        }
        let solver = self.solver.get_or_insert_with(|| {
            let mut solver = Solver::new(shared.finite, shared.budget);
            self.loaded.iter().for_each(|&(id, factor)| solver.assert_under(terms, premises[id].switch, factor));
            solver
        });
        solver.most_conflicts = shared.most_conflicts;
        let decision = loop {
            let known = self.loaded.iter().map(|&(id, _)| id).dedup().filter(is_assumed).collect_vec();
            let switches = known.iter().map(|&id| premises[id].switch);
            if solver.check(terms, &switches.chain([case.link, case.term]).collect_vec())? == Answer::Unsat {
                let core: FxHashSet<Bool> = solver.core()?.into_iter().collect();
                break Decision::Impossible(
                    known.into_iter().filter(|&id| core.contains(&premises[id].switch)).collect(),
                );
            }
            let found = solver.assignment(terms, terms.variables().take(shared.typical.len()))?;
            let values = terms.variables().zip(shared.typical).map(|(it, &typical)| found.get(it).unwrap_or(typical));
            let values = values.collect_vec();
            let mut evaluator = Evaluator::new(terms, |variable| values.get(variable.index()).copied());
            let factors = shared.assumed.iter().flat_map(|&id| premises[id].factors().map(move |factor| (id, factor)));
            let broken =
                factors.filter(|it| evaluator.truth(it.1) != Some(true) && self.loaded.binary_search(it).is_err());
            let broken = broken.take(FACTORS_AT_ONCE).collect_vec();
            if broken.is_empty() {
                break Decision::Possible(values);
            }
            broken.iter().for_each(|&(id, factor)| solver.assert_under(terms, premises[id].switch, factor));
            self.loaded.extend(broken);
            self.loaded.sort();
        };
        self.most_gates.get_or_insert(solver.size() * 3 / 2 + SPARE_GATES);
        Ok(decision)
    }
}
