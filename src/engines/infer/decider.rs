//! Deciding terms under a changing set of premises: by backtracking where that is quick, and otherwise by Z3.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::backtrack::{Backtracker, Constraint, Outcome};
use crate::base::budget::{Budget, Stop};
use crate::lang::model::Domain;
use crate::semantics::solvers::{Answer, Solver};
use crate::semantics::symbolic::{Bool, Evaluator, Terms, Variable};

pub type PremiseId = usize;

struct Premise {
    term: Bool,
    constraints: Vec<Constraint>,
    /// Once Z3 knows the premise: the flag that makes it hold.
    switch: Option<Bool>,
}

/// A question that can hold, by its position, with a value for each variable.
pub type Witness = (usize, Vec<i64>);

pub struct Decider {
    premises: Vec<Premise>,
    solver: Option<Solver>,
    finite: bool,
    budget: Budget,
    /// The variables of the model, which come before any switch.
    variables: Vec<Variable>,
}

impl Decider {
    /// `finite` is as for [`Solver::new`].
    pub fn new(terms: &Terms, finite: bool, budget: &Budget) -> Self {
        Decider {
            premises: Vec::new(),
            solver: None,
            finite,
            budget: budget.clone(),
            variables: terms.variables().collect(),
        }
    }

    pub fn premise(&mut self, terms: &Terms, term: Bool) -> PremiseId {
        let id = self.premises.len();
        let constraints = terms.factors(term).iter().map(|&factor| Constraint::of(terms, factor, Some(id))).collect();
        self.premises.push(Premise { term, constraints, switch: None });
        id
    }

    /// Looks for one of `questions` that can hold with the premises. `refuted` hears of each that is found not to,
    /// with premises that suffice for that.
    pub fn witness(
        &mut self,
        terms: &mut Terms,
        premises: &[PremiseId],
        questions: &[Bool],
        mut refuted: impl FnMut(usize, Vec<PremiseId>),
    ) -> Result<Option<Witness>, Stop> {
        let constraints = premises.iter().flat_map(|&id| &self.premises[id].constraints).copied().collect();
        let (mut search, mut hard) = (Backtracker::new(terms, &self.variables, constraints), Vec::new());
        for (position, &question) in questions.iter().enumerate() {
            self.budget.check()?;
            match search.decide(question) {
                Outcome::Possible(allowed) => {
                    let value = |(&variable, mask): (&Variable, u64)| match mask {
                        0 => terms.domain(variable).default_value(),
                        _ => terms.domain(variable).low + i64::from(mask.trailing_zeros()),
                    };
                    return Ok(Some((position, self.variables.iter().zip(allowed).map(value).collect())));
                }
                Outcome::Impossible(support) => refuted(position, support),
                Outcome::Undecided => hard.push(position),
            }
        }
        if hard.is_empty() {
            return Ok(None);
        }
        let any = terms.or(hard.iter().map(|&position| questions[position]));
        match self.solve(terms, premises, any)? {
            Ok(values) => {
                let mut evaluator = Evaluator::new(terms, |variable| values.get(variable.index()).copied());
                let found = hard.into_iter().find(|&position| evaluator.truth(questions[position]) == Some(true));
                Ok(Some((found.ok_or_else(Stop::overflow)?, values)))
            }
            Err(support) => {
                hard.into_iter().for_each(|position| refuted(position, support.clone()));
                Ok(None)
            }
        }
    }

    /// Values under which the question holds, or else premises that rule it out.
    fn solve(
        &mut self,
        terms: &mut Terms,
        premises: &[PremiseId],
        question: Bool,
    ) -> Result<Result<Vec<i64>, Vec<PremiseId>>, Stop> {
        let solver = self.solver.get_or_insert_with(|| Solver::new(self.finite, &self.budget));
        let switch = |&id: &PremiseId| {
            let Premise { term, switch, .. } = &mut self.premises[id];
            *switch.get_or_insert_with(|| {
                let flag = terms.new_variable(Domain::BOOL);
                let switch = terms.literal(flag, 0b10);
                solver.assert_under(terms, switch, *term);
                switch
            })
        };
        let assumptions = premises.iter().map(switch).chain([question]).collect_vec();
        if solver.check(terms, &assumptions)? == Answer::Unsat {
            let core: FxHashSet<Bool> = solver.core()?.into_iter().collect();
            let needed = premises.iter().zip(&assumptions).filter(|(_, switch)| core.contains(switch));
            return Ok(Err(needed.map(|(id, _)| *id).collect()));
        }
        let values = solver.assignment(terms, self.variables.iter().copied())?;
        let value = |&variable: &Variable| values.get(variable).unwrap_or(terms.domain(variable).default_value());
        Ok(Ok(self.variables.iter().map(value).collect()))
    }
}
