//! The obligations of one step, as one question: can the premises hold together with one of the goals?

use super::effort::Effort;
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::base::source::Span;
use crate::lang::model::{ConjunctId, Model, Rule};
use crate::semantics::any_size::instances::Instances;
use crate::semantics::any_size::layout::Layout;
use crate::semantics::any_size::lower::{Faults, Lowering, Step, Theory};
use crate::semantics::any_size::solver::Solver;
use crate::semantics::symbolic::Bool;

/// What leads to the state in which the conjuncts must hold.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    /// From a state that meets every conjunct.
    Rule(&'a Rule),
    /// An `init`, or else the `initially` conditions alone.
    Start(Option<&'a Rule>),
}

pub struct Query {
    theory: Theory,
    premises: Vec<Bool>,
    /// Each is the failure of an obligation.
    goals: Vec<Bool>,
}

/// What came of a query.
#[derive(Default)]
pub struct Answer {
    /// The positions of the goals that are not ruled out.
    pub open: Vec<usize>,
    /// Why the search for a proof ended early. Without a reason, the formulas have a counterexample for each open goal.
    pub stop: Option<Stop>,
    /// It ended for want of more rounds.
    pub has_more_instances: bool,
    /// The premises cannot hold.
    pub vacuous: bool,
    /// A counterexample of the formulas needs no more elements of any index than this.
    pub elements: usize,
    pub approximations: Vec<Span>,
    pub solver_calls: usize,
}

pub struct Encoder<'a> {
    pub model: &'a Model,
    pub layout: &'a Layout,
    pub budget: &'a Budget,
}

impl Encoder<'_> {
    /// Whether the step can end in a state that breaks each of `conjuncts`.
    pub fn consecution(&self, subject: Subject, conjuncts: &[ConjunctId]) -> Result<Query> {
        let (mut lowering, mut premises, step) = self.step(subject, Faults::Certain);
        premises.push(step.fires);
        if let Subject::Start(_) = subject {
            premises.extend(self.model.initially.iter().map(|condition| lowering.holds(condition, Faults::Certain)));
        }
        let breaks = |&id: &ConjunctId| !lowering.holds(&self.model.conjuncts[id].condition, Faults::Possible);
        let goals = conjuncts.iter().map(breaks).collect();
        Ok(Query { theory: lowering.finish()?, premises, goals })
    }

    /// Whether the step can fail a safety check.
    pub fn safety(&self, subject: Subject) -> Result<Query> {
        let (lowering, premises, step) = self.step(subject, Faults::Possible);
        // Most rules have no check that can fail, whatever the state.
        let premises = if step.faults == Bool::FALSE { Vec::new() } else { premises };
        Ok(Query { theory: lowering.finish()?, premises, goals: vec![step.faults] })
    }

    fn step(&self, subject: Subject, reading: Faults) -> (Lowering<'_>, Vec<Bool>, Step) {
        let mut lowering = Lowering::new(self.model, self.layout, self.budget);
        let (assumed, rule) = match subject {
            Subject::Rule(rule) => (&self.model.conjuncts[..], Some(rule)),
            Subject::Start(init) => (&[][..], init),
        };
        let premises = assumed.iter().map(|conjunct| lowering.holds(&conjunct.condition, Faults::Certain)).collect();
        let step = rule.map_or(Step { fires: Bool::TRUE, faults: Bool::FALSE }, |rule| lowering.run(rule, reading));
        (lowering, premises, step)
    }
}

impl Query {
    /// With `test_premises`, also finds out whether the premises can hold at all.
    pub fn decide(self, effort: Effort, test_premises: bool, budget: &Budget) -> Answer {
        let mut answer = Answer {
            open: (0..self.goals.len()).filter(|&goal| self.goals[goal] != Bool::FALSE).collect(),
            stop: budget.check().err(),
            approximations: self.theory.approximations.clone(),
            ..Answer::default()
        };
        if answer.stop.is_none() && (test_premises || !answer.open.is_empty()) {
            let mut search = Search::new(self, effort, budget);
            answer.stop = search.run(&mut answer, effort.rounds, test_premises).err();
            answer.elements = search.instances.most_elements();
        }
        answer
    }
}

struct Search<'a> {
    query: Query,
    instances: Instances,
    solver: Solver,
    budget: &'a Budget,
}

impl<'a> Search<'a> {
    fn new(mut query: Query, effort: Effort, budget: &'a Budget) -> Self {
        let (mut instances, mut solver) = (Instances::at_most(effort.instances), Solver::new(effort.solver_work));
        let Theory { logic, facts, .. } = &mut query.theory;
        for goal in &mut query.goals {
            *goal = instances.skolemise(logic, *goal, 0);
            instances.add(logic, *goal);
        }
        for &premise in query.premises.iter().chain(&*facts) {
            instances.add(logic, premise);
            solver.assert(logic, premise);
        }
        Search { query, instances, solver, budget }
    }

    fn run(&mut self, answer: &mut Answer, rounds: usize, test_premises: bool) -> Result<(), Stop> {
        for round in 0..=rounds {
            let lemmas = self.instances.round(&mut self.query.theory.logic, self.budget)?;
            if round > 0 && lemmas.is_empty() {
                return Ok(());
            } else if round == rounds {
                break;
            }
            lemmas.into_iter().for_each(|lemma| self.solver.assert(&self.query.theory.logic, lemma));
            self.rule_out(answer)?;
            if answer.open.is_empty() {
                answer.solver_calls += usize::from(test_premises);
                answer.vacuous = test_premises && self.satisfy(&[Bool::TRUE])?.is_none();
                return Ok(());
            }
        }
        answer.has_more_instances = true;
        let reason = "the quantifiers are outside the decidable fragment, and their instances gave no proof";
        Err(Stop::GaveUp(reason.into()))
    }

    /// Asks about all open goals at once. Those that hold in the solver's answer are set aside, until none does.
    fn rule_out(&mut self, answer: &mut Answer) -> Result<(), Stop> {
        let mut batch = answer.open.clone();
        while !batch.is_empty() {
            answer.solver_calls += 1;
            let goals: Vec<Bool> = batch.iter().map(|&goal| self.query.goals[goal]).collect();
            let Some(holding) = self.satisfy(&goals)? else { break };
            if !holding.contains(&true) {
                return Err(Stop::GaveUp("Z3 gave a model that meets no goal".into()));
            }
            batch = batch.into_iter().zip(holding).filter(|(_, holds)| !holds).map(|(goal, _)| goal).collect();
        }
        answer.open.retain(|goal| batch.binary_search(goal).is_err());
        Ok(())
    }

    fn satisfy(&mut self, goals: &[Bool]) -> Result<Option<Vec<bool>>, Stop> {
        self.solver.satisfy(&self.query.theory.logic, goals, self.budget)
    }
}
