//! Lemmas for each depth, from an over-approximation of the states within so many steps.
//!
//! A layer records which values of up to three slots may occur together, as in a planning graph. Each follows from the
//! one before by abstract interpretation of the rules, at a cost that does not depend on the number of states.

mod atoms;
mod cases;
mod lemmas;
mod triples;

use crate::base::budget::{Budget, Stop};
use crate::semantics::symbolic::{Bool, Slice, Terms, Transition, Variable};
use atoms::Atoms;
use cases::Case;
use triples::Triples;

/// What a state within the layer might do wrong.
#[derive(Clone, Copy)]
pub enum Target {
    /// Make a goal false.
    Violation,
    /// Let a rule fail a safety check.
    Fault,
}

pub struct Layers {
    atoms: Atoms,
    /// For each rule instance.
    cases: Vec<Vec<Case>>,
    /// For each [`Target`].
    targets: [Vec<Case>; 2],
    reached: Triples,
    /// They hold in every state that the steps so far can reach.
    pub lemmas: Vec<Bool>,
    /// For each rule instance, whether it may be the latest step.
    pub may_fire: Vec<bool>,
    /// No further step changes the lemmas.
    pub settled: bool,
}

impl Layers {
    /// The layer of the initial states.
    pub fn new(
        terms: &mut Terms,
        slice: &Slice,
        [starts, rules]: [&[Transition]; 2],
        wanted: Bool,
        budget: &Budget,
    ) -> Result<Layers, Stop> {
        let atoms = Atoms::new(terms, slice.slots.iter().map(|&slot| Variable::slot(slot)));
        let mut reached = Triples::none(&atoms);
        for start in starts {
            budget.check()?;
            cases::of_transition(terms, &atoms, start).iter().for_each(|case| reached.add_start(&atoms, case));
        }
        let cases = rules.iter().map(|rule| budget.check().map(|()| cases::of_transition(terms, &atoms, rule)));
        let cases = cases.collect::<Result<_, _>>()?;
        let faults = terms.or(rules.iter().map(|rule| rule.faults));
        let targets = [!wanted, faults].map(|condition| cases::of_condition(terms, &atoms, condition));
        let lemmas = lemmas::lemmas(terms, &atoms, &reached);
        Ok(Layers { atoms, cases, targets, reached, lemmas, may_fire: vec![false; rules.len()], settled: false })
    }

    /// False if no state that the steps so far can reach is a target.
    pub fn allows(&self, target: Target) -> bool {
        let possible = self.reached.possible();
        self.targets[target as usize].iter().any(|case| self.reached.allows(&self.atoms, possible, case))
    }

    /// Allows one more step.
    pub fn advance(&mut self, terms: &mut Terms, budget: &Budget) -> Result<(), Stop> {
        if self.settled {
            return Ok(());
        }
        let (earlier, possible) = (self.reached.clone(), self.reached.possible());
        for (cases, may_fire) in self.cases.iter().zip(&mut self.may_fire) {
            budget.check()?;
            for case in cases {
                *may_fire |= self.reached.add_successors(&self.atoms, &earlier, possible, case);
            }
        }
        self.settled = self.reached == earlier;
        self.lemmas = lemmas::lemmas(terms, &self.atoms, &self.reached);
        Ok(())
    }
}
