//! Decides formulas that have no variables. It knows nothing of a symbol's definition.
//!
//! The SAT solver gets the formulas as `clauses`, in which each comparison of elements or of integers is a Boolean. Of its
//! answer, only the `support` matters: what is enough to make the formulas true. If that breaks a law of `equality`,
//! or Z3 finds that its `arithmetic` has no solution, the SAT solver is told so and asked again. On these formulas that is
//! many times as fast as Z3 alone.

mod arithmetic;
mod clauses;
mod equality;
mod support;

use rustc_hash::FxHashMap;

use super::logic::Logic;
use super::structure::Structure;
use crate::base::budget::{Budget, Stop};
use crate::semantics::solvers::Answer;
use crate::semantics::symbolic::{Bool, Variable};
use arithmetic::Arithmetic;
use clauses::Clauses;
use equality::Equality;
use support::Support;

/// Z3's units of work, for one conflict of the SAT solver and for one call of it.
const WORK_OF_A_CONFLICT: u32 = 50;
const WORK_OF_A_CALL: u32 = 5000;

pub struct Solver<'a> {
    clauses: Clauses,
    equality: Equality,
    arithmetic: Arithmetic,
    asserted: Vec<Bool>,
    effort: u32,
    budget: &'a Budget,
}

impl<'a> Solver<'a> {
    /// `effort` bounds the work of one check. Unlike a time limit, it ends at the same point every time.
    pub fn new(effort: u32, budget: &'a Budget) -> Self {
        let (clauses, arithmetic) = (Clauses::new(budget), Arithmetic::new(effort));
        Solver { clauses, equality: Equality::default(), arithmetic, asserted: Vec::new(), effort, budget }
    }

    pub fn assert(&mut self, logic: &Logic, formula: Bool) {
        let literal = self.clauses.formula(logic, formula);
        self.clauses.add([literal]);
        self.asserted.push(formula);
    }

    /// A structure in which the assertions and one of the goals hold, if there is one.
    pub fn satisfy(&mut self, logic: &mut Logic, goals: &[Bool]) -> Result<Option<Structure>, Stop> {
        let some_goal = logic.terms.or(goals.iter().copied());
        let switch = self.clauses.formula(logic, some_goal);
        for _ in 0..self.effort / WORK_OF_A_CALL {
            self.budget.check()?;
            if self.clauses.solve(switch, (self.effort / WORK_OF_A_CONFLICT).into())? == Answer::Unsat {
                return Ok(None);
            }
            let mut support = Support::of(logic, &self.clauses, [some_goal].iter().chain(&self.asserted).copied());
            let Some(mut values) = self.equality.classes(logic, &mut self.clauses, &mut support) else { continue };
            let Some(numbers) = self.arithmetic.solve(logic, &mut self.clauses, &support, self.budget)? else {
                continue;
            };
            values.extend(numbers);
            return Ok(Some(self.structure(logic, &support, &values)));
        }
        Err(Stop::GaveUp("the solver gave up on the arithmetic or the equalities".into()))
    }

    /// `values` has those of the elements and the integers.
    fn structure(&self, logic: &mut Logic, support: &Support, values: &FxHashMap<Variable, i64>) -> Structure {
        let value = |atom| values.get(&atom).copied().unwrap_or_else(|| self.clauses.value(logic, atom));
        let applications: Vec<_> = support.applications.iter().map(|&atom| (atom, value(atom))).collect();
        Structure::new(logic, applications)
    }
}
