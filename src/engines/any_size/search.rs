//! Rules out the goals of a query, with more and more lemmas.

use itertools::Itertools;

use super::effort::Effort;
use super::outcome::Doubt;
use super::query::Query;
use crate::base::budget::{Budget, Stop};
use crate::semantics::any_size::instances::Instances;
use crate::semantics::any_size::refine::{GENERATION_PRICE, Price, Refinement};
use crate::semantics::any_size::solver::Solver;
use crate::semantics::any_size::structure::Structure;
use crate::semantics::symbolic::Bool;

/// Bounds on the size up to which to look for a counterexample that the formulas are known to have. The model's own
/// may need more elements than theirs, if it rests on their order.
const LARGEST_SIZE: (usize, usize) = (4, 16);
/// The query's reserve comes before any lemma that costs more.
const RESERVE_PRICE: Price = GENERATION_PRICE + 1;
/// All the safety checks of a rule are one goal, which gets the rounds of so many cells.
const CELLS_FOR_SAFETY: usize = 4;

#[derive(Clone)]
pub enum Finding {
    Holds { is_cached: bool },
    Doubted(Doubt),
}

/// What is known of a query.
pub struct Answer {
    /// For each goal, once it has been looked at.
    pub findings: Vec<Option<Finding>>,
    /// Whether the step and the premises contradict each other, if that has been tested.
    pub is_vacuous: Option<bool>,
    pub solver_calls: usize,
}

impl Answer {
    pub fn new(query: &Query) -> Answer {
        Answer { findings: vec![None; query.goals.len()], is_vacuous: None, solver_calls: 0 }
    }

    pub fn is_open(&self, tests_vacuity: bool) -> bool {
        self.findings.iter().any(Option::is_none) || tests_vacuity && self.is_vacuous.is_none()
    }

    pub fn holds(&self, goal: usize) -> bool {
        matches!(self.findings[goal], Some(Finding::Holds { .. }))
    }
}

pub struct Search<'a> {
    /// Its goals get names for their outermost elements.
    query: &'a mut Query,
    answer: &'a mut Answer,
    pub instances: Instances,
    solver: Solver<'a>,
    /// How many of the lemmas the solver has.
    told: usize,
    effort: Effort,
    budget: &'a Budget,
}

impl<'a> Search<'a> {
    pub fn new(query: &'a mut Query, answer: &'a mut Answer, effort: Effort, budget: &'a Budget) -> Self {
        Search {
            query,
            answer,
            instances: Instances::default(),
            solver: Solver::new(effort.solver_work, budget),
            told: 0,
            effort,
            budget,
        }
    }

    /// Gives each goal a finding. With `tests_vacuity`, also finds out whether the step can happen at all.
    pub fn run(&mut self, tests_vacuity: bool) {
        for (goal, finding) in std::iter::zip(&self.query.goals, &mut self.answer.findings) {
            if finding.is_none() && self.query.is_trivial(goal) {
                *finding = Some(Finding::Holds { is_cached: false });
            }
        }
        if let Err(stop) = self.settle_all(tests_vacuity && self.answer.is_vacuous.is_none()) {
            let doubt = self.doubt(Some(stop), 0);
            self.open().into_iter().for_each(|goal| self.answer.findings[goal] = Some(Finding::Doubted(doubt.clone())));
        }
    }

    fn open(&self) -> Vec<usize> {
        self.answer.findings.iter().positions(Option::is_none).collect()
    }

    fn settle_all(&mut self, tests_vacuity: bool) -> Result<(), Stop> {
        if !self.answer.is_open(tests_vacuity) {
            return Ok(());
        }
        self.budget.check()?;
        self.start();
        // All open goals are asked about at once. One that holds in the solver's answer is then pursued.
        while let open @ [_, ..] = &self.open()[..] {
            let formulas = open.iter().map(|&goal| self.query.goals[goal].formula).collect_vec();
            let Some(mut structure) = self.check(&formulas)? else {
                open.iter().for_each(|&goal| self.answer.findings[goal] = Some(Finding::Holds { is_cached: false }));
                break;
            };
            let holding = formulas.iter().position(|&goal| structure.truth(&mut self.query.theory.logic, goal));
            let position =
                holding.ok_or_else(|| Stop::GaveUp("a counterexample needs a number beyond 64 bits".into()))?;
            let cells = if self.query.goals[open[position]].conjunct.is_some() { 1 } else { CELLS_FOR_SAFETY };
            let effort = Effort { rounds: cells * self.effort.rounds, ..self.effort };
            self.answer.findings[open[position]] = Some(self.pursue(formulas[position], structure, effort)?);
        }
        if tests_vacuity {
            let all_hold = (0..self.query.goals.len()).all(|goal| self.answer.holds(goal));
            self.answer.is_vacuous = Some(all_hold && self.is_vacuous()?);
        }
        Ok(())
    }

    fn is_vacuous(&mut self) -> Result<bool, Stop> {
        let Some(structure) = self.check(&[Bool::TRUE])? else { return Ok(true) };
        Ok(matches!(self.pursue(Bool::TRUE, structure, Effort::VACUITY)?, Finding::Holds { .. }))
    }

    fn start(&mut self) {
        let (open, logic) = (self.open(), &mut self.query.theory.logic);
        for goal in open {
            let formula = &mut self.query.goals[goal].formula;
            *formula = self.instances.skolemise(logic, *formula, 0);
            self.instances.add(logic, *formula, 0);
        }
        for &premise in [self.query.step].iter().chain(&self.query.premises) {
            self.instances.add(logic, premise, 0);
            self.solver.assert(logic, premise);
        }
    }

    /// Adds the lemmas that the solver's answers break, until the goal is ruled out. It holds in `structure`.
    fn pursue(&mut self, goal: Bool, mut structure: Structure, effort: Effort) -> Result<Finding, Stop> {
        for _ in 0..effort.rounds {
            let (query, instances) = (&mut *self.query, &mut self.instances);
            let (logic, step) = (&mut query.theory.logic, [goal, query.step]);
            let refinement = Refinement::find(logic, instances, structure, [&step, &query.premises], self.budget)?;
            match refinement.price {
                price if price.is_none_or(|it| it > RESERVE_PRICE) && !query.reserve.is_empty() => {
                    self.draw_on_reserve()
                }
                None => return Ok(Finding::Doubted(self.doubt(None, refinement.elements))),
                Some(price) if price > effort.price => break,
                Some(_) if instances.lemmas.len() > effort.lemmas => {
                    let reason = format!("the quantifiers need more than {} instances", effort.lemmas);
                    return Ok(Finding::Doubted(self.doubt(Some(Stop::GaveUp(reason)), 0)));
                }
                Some(_) => refinement.apply(logic, instances),
            }
            let Some(next) = self.check(&[goal])? else { return Ok(Finding::Holds { is_cached: false }) };
            structure = next;
        }
        let reason = "the quantifiers and counts are outside the decidable fragment, and their instances gave no proof";
        Ok(Finding::Doubted(self.doubt(Some(Stop::GaveUp(reason.into())), 0)))
    }

    fn draw_on_reserve(&mut self) {
        let logic = &mut self.query.theory.logic;
        for lemma in std::mem::take(&mut self.query.reserve) {
            self.instances.add(logic, lemma, 0);
            self.solver.assert(logic, lemma);
            self.query.premises.push(lemma);
        }
    }

    /// A structure in which one of the formulas holds, if there is one.
    fn check(&mut self, formulas: &[Bool]) -> Result<Option<Structure>, Stop> {
        let (logic, lemmas) = (&mut self.query.theory.logic, &self.instances.lemmas);
        lemmas[self.told..].iter().for_each(|(_, lemma)| self.solver.assert(logic, *lemma));
        self.told = lemmas.len();
        self.answer.solver_calls += 1;
        self.solver.satisfy(logic, formulas)
    }

    /// Without a reason to stop, the formulas have a counterexample with at most so many elements of each index.
    fn doubt(&self, stop: Option<Stop>, elements: usize) -> Doubt {
        let largest_size = match stop {
            None => elements.clamp(LARGEST_SIZE.0, LARGEST_SIZE.1),
            Some(Stop::GaveUp(_)) => self.effort.largest_guess,
            Some(_) => 0,
        };
        let approximations = self.query.theory.approximations.iter().copied().sorted().dedup().collect();
        Doubt { stop, largest_size: largest_size as i64, approximations }
    }
}
