//! The SAT solver, BatSat. Unlike Z3's, two of them share no lock, and a check costs almost nothing to start.

use std::cell::Cell;

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, Var, lbool};
use rustc_hash::FxHashSet;

use super::Answer;
use super::engine::Literal;
use crate::base::budget::{Budget, Stop};

const DECISIONS_BETWEEN_POLLS: u32 = 1024;

struct Watch {
    budget: Budget,
    decisions: Cell<u32>,
    conflicts_left: u64,
}

impl Callbacks for Watch {
    fn on_new_clause(&mut self, _: &[Lit], _: ClauseKind) {
        self.conflicts_left = self.conflicts_left.saturating_sub(1);
    }

    /// Once it is true it stays true, since the count then stays where it is.
    fn stop(&self) -> bool {
        let is_spent = self.decisions.get().is_multiple_of(DECISIONS_BETWEEN_POLLS) && self.budget.check().is_err();
        self.decisions.set(self.decisions.get().wrapping_add(u32::from(!is_spent)));
        is_spent || self.conflicts_left == 0
    }
}

pub struct SatEngine {
    solver: batsat::Solver<Watch>,
    /// The clauses as they were given, one after another, and where each ends.
    literals: Vec<Literal>,
    ends: Vec<usize>,
    scratch: Vec<Lit>,
}

fn lit(Literal(code): Literal) -> Lit {
    Lit::new(Var::unsafe_from_idx(code / 2), code % 2 == 0)
}

impl SatEngine {
    pub fn new(budget: &Budget) -> SatEngine {
        let watch = Watch { budget: budget.clone(), decisions: Cell::new(1), conflicts_left: u64::MAX };
        let solver = batsat::Solver::new(SolverOpts::default(), watch);
        SatEngine { solver, literals: Vec::new(), ends: Vec::new(), scratch: Vec::new() }
    }

    pub fn add_variable(&mut self) {
        self.solver.new_var_default();
    }

    pub fn add_clause(&mut self, clause: &[Literal]) {
        self.literals.extend_from_slice(clause);
        self.ends.push(self.literals.len());
        self.translate(clause);
        self.solver.add_clause_reuse(&mut self.scratch);
    }

    fn translate(&mut self, literals: &[Literal]) {
        self.scratch.clear();
        self.scratch.extend(literals.iter().copied().map(lit));
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[Literal]> {
        std::iter::once(&0).chain(&self.ends).zip(&self.ends).map(|(&start, &end)| &self.literals[start..end])
    }

    pub fn check(&mut self, assumptions: &[Literal], most_conflicts: u64, budget: &Budget) -> Result<Answer, Stop> {
        self.solver.cb_mut().conflicts_left = most_conflicts;
        self.translate(assumptions);
        match self.solver.solve_limited(&self.scratch) {
            answer if answer == lbool::TRUE => Ok(Answer::Sat),
            answer if answer == lbool::FALSE => Ok(Answer::Unsat),
            _ => budget.check().and(Err(Stop::GaveUp("the SAT solver gave up".into()))),
        }
    }

    pub fn conflicts(&self) -> u64 {
        self.solver.num_conflicts()
    }

    pub fn core(&self) -> FxHashSet<Literal> {
        // The solver gives a clause: one of these is true.
        self.solver.unsat_core().iter().map(|lit| Literal(2 * lit.var().idx()).negated_if(lit.sign())).collect()
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.solver.value_lit(lit(literal)) == lbool::TRUE
    }
}
