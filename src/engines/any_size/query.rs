//! The obligations of one step, as one question: can the step and the premises hold together with one of the goals?

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::lang::model::{ConjunctId, Model, Rule};
use crate::semantics::any_size::layout::Layout;
use crate::semantics::any_size::lower::{Faults, Lowering, Step, Theory};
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
    pub theory: Theory,
    /// That the step happens, or for the safety checks that it faults.
    pub step: Bool,
    /// The theory's facts are among them.
    pub premises: Vec<Bool>,
    /// Each is the failure of an obligation.
    pub goals: Vec<Goal>,
    /// Lemmas that are seldom needed.
    pub reserve: Vec<Bool>,
}

#[derive(Clone, Copy)]
pub struct Goal {
    /// `None` for the safety checks.
    pub conjunct: Option<ConjunctId>,
    pub formula: Bool,
}

pub struct Encoder<'a> {
    /// The open model.
    pub model: &'a Model,
    pub layout: &'a Layout,
    pub budget: &'a Budget,
}

impl Encoder<'_> {
    /// Whether the step can end in a state that breaks each of `conjuncts`.
    pub fn consecution(&self, subject: Subject, conjuncts: &[ConjunctId]) -> Result<Query> {
        let mut lowering = Lowering::new(self.model, self.layout, self.budget);
        let (mut premises, step) = self.step(&mut lowering, subject, Faults::Certain);
        if let Subject::Start(_) = subject {
            premises.extend(self.model.initially.iter().map(|condition| lowering.holds(condition, Faults::Certain)));
        }
        let breaks = |&id: &ConjunctId| {
            let conjunct = &self.model.conjuncts[id];
            lowering.logic.purpose = format!("{} after", conjunct.header.name);
            Goal { conjunct: Some(id), formula: !lowering.holds(&conjunct.condition, Faults::Possible) }
        };
        let goals = conjuncts.iter().map(breaks).collect();
        Query::new(lowering, step.fires, premises, goals, Vec::new())
    }

    /// Whether the step can fail a safety check.
    pub fn safety(&self, subject: Subject) -> Result<Query> {
        let mut lowering = Lowering::new(self.model, self.layout, self.budget);
        let reserve = lowering.partitions_of_bags();
        let (premises, step) = self.step(&mut lowering, subject, Faults::Possible);
        Query::new(lowering, step.faults, premises, vec![Goal { conjunct: None, formula: Bool::TRUE }], reserve)
    }

    fn step(&self, lowering: &mut Lowering, subject: Subject, reading: Faults) -> (Vec<Bool>, Step) {
        let (assumed, rule) = match subject {
            Subject::Rule(rule) => (&self.model.conjuncts[..], Some(rule)),
            Subject::Start(init) => (&[][..], init),
        };
        let premises = assumed.iter().map(|conjunct| {
            lowering.logic.purpose = format!("{} before", conjunct.header.name);
            lowering.holds(&conjunct.condition, Faults::Certain)
        });
        let premises = premises.collect();
        lowering.logic.purpose = "step".into();
        (premises, rule.map_or(Step { fires: Bool::TRUE, faults: Bool::FALSE }, |rule| lowering.run(rule, reading)))
    }
}

impl Query {
    fn new(
        lowering: Lowering,
        step: Bool,
        mut premises: Vec<Bool>,
        goals: Vec<Goal>,
        reserve: Vec<Bool>,
    ) -> Result<Query> {
        let mut theory = lowering.finish()?;
        theory.logic.purpose = "lemma".into();
        premises.extend(&theory.facts);
        Ok(Query { theory, step, premises, goals, reserve })
    }

    /// Whether the goal can be ruled out by its form, as when the step leaves all that a conjunct reads alone.
    pub fn is_trivial(&self, goal: &Goal) -> bool {
        self.step == Bool::FALSE || goal.formula == Bool::FALSE || self.premises.contains(&!goal.formula)
    }
}
