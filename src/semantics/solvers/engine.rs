//! Where clauses go: to a SAT solver, and from the first wide number on to Z3.

use std::ops::Not;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::Answer;
use super::sat::SatEngine;
use super::z3_api::{Z3Engine, Z3Model};
use crate::base::budget::{Budget, Stop};

/// A Boolean variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(pub(super) u32);

impl Literal {
    pub fn variable(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn negated_if(self, negate: bool) -> Literal {
        Literal(self.0 ^ u32::from(negate))
    }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        self.negated_if(true)
    }
}

enum Backend {
    Sat(Box<SatEngine>),
    Z3(Z3Engine),
}

pub struct Engine {
    backend: Backend,
    /// As for [`Z3Engine::new`].
    finite: bool,
    variables: u32,
    budget: Budget,
}

/// What the latest check found to meet the clauses.
pub enum Solution<'a> {
    Sat(&'a SatEngine),
    Z3(Z3Model<'a>),
}

impl Solution<'_> {
    pub fn holds(&self, literal: Literal) -> bool {
        match self {
            Solution::Sat(sat) => sat.holds(literal),
            Solution::Z3(model) => model.holds(literal),
        }
    }
}

impl Engine {
    pub fn new(finite: bool, budget: &Budget) -> Engine {
        Engine { backend: Backend::Sat(Box::new(SatEngine::new(budget))), finite, variables: 0, budget: budget.clone() }
    }

    /// Moves the clauses to Z3, unless they are there.
    pub fn z3(&mut self) -> &mut Z3Engine {
        if let Backend::Sat(sat) = &self.backend {
            let mut z3 = Z3Engine::new(self.finite);
            (0..self.variables).for_each(|_| z3.add_variable());
            sat.clauses().for_each(|clause| z3.add_clause(clause));
            self.backend = Backend::Z3(z3);
        }
        let Backend::Z3(z3) = &mut self.backend else { unreachable!("the clauses have just been moved") };
        z3
    }

    pub fn variables(&self) -> usize {
        self.variables as usize
    }

    pub fn new_literal(&mut self) -> Literal {
        match &mut self.backend {
            Backend::Sat(sat) => sat.add_variable(),
            Backend::Z3(z3) => z3.add_variable(),
        }
        self.variables += 1;
        Literal(2 * (self.variables - 1))
    }

    pub fn add_clause(&mut self, clause: &[Literal]) {
        match &mut self.backend {
            Backend::Sat(sat) => sat.add_clause(clause),
            Backend::Z3(z3) => z3.add_clause(clause),
        }
    }

    pub fn check(&mut self, assumptions: &[Literal], most_conflicts: u64) -> Result<Answer, Stop> {
        match &mut self.backend {
            Backend::Sat(sat) => sat.check(assumptions, most_conflicts, &self.budget),
            Backend::Z3(z3) => z3.check(assumptions.iter().copied(), &self.budget),
        }
    }

    /// In all checks so far. Those of Z3 are not counted.
    pub fn conflicts(&self) -> u64 {
        if let Backend::Sat(sat) = &self.backend { sat.conflicts() } else { 0 }
    }

    /// The assumptions that the latest check claims to have needed.
    pub fn core(&self) -> FxHashSet<Literal> {
        match &self.backend {
            Backend::Sat(sat) => sat.core(),
            Backend::Z3(z3) => z3.core(),
        }
    }

    /// Those of [`Self::solution`], for use after more clauses have been added.
    pub fn true_variables(&self) -> Result<FixedBitSet, Stop> {
        let (solution, mut variables) = (self.solution()?, FixedBitSet::with_capacity(self.variables()));
        variables.extend((0..self.variables).filter(|&it| solution.holds(Literal(2 * it))).map(|it| it as usize));
        Ok(variables)
    }

    pub fn solution(&self) -> Result<Solution<'_>, Stop> {
        match &self.backend {
            Backend::Sat(sat) => Ok(Solution::Sat(sat)),
            Backend::Z3(z3) => z3.model().map(Solution::Z3),
        }
    }
}
