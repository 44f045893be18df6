//! A bounded backtracking search over sets of values.
//!
//! Nearly every question of inference is a guard and a few literals against short clauses, which a little propagation
//! settles in far less time than a call to a solver takes. Whatever needs arithmetic or more effort is left undecided.

use crate::semantics::symbolic::{Bool, BoolNode, Terms, Variable};

/// How many term nodes one question may visit.
const EFFORT: usize = 100_000;

/// A term that must hold, with the number of the premise that it is a part of.
#[derive(Clone, Copy)]
pub struct Constraint {
    pub term: Bool,
    pub signature: u128,
    pub premise: Option<usize>,
}

pub enum Outcome {
    /// The values that each variable may take, as a mask. Any choice among them meets every constraint.
    Possible(Vec<u64>),
    /// With premises that suffice to show it.
    Impossible(Vec<usize>),
    Undecided,
}

/// Why a branch of the search ended without values.
enum Failure {
    /// With the signature of the variables whose values are to blame.
    Conflict(u128),
    GaveUp,
}

struct Narrowing {
    variable: Variable,
    before: u64,
    /// `None` for a guess.
    cause: Option<Constraint>,
}

pub struct Backtracker<'a> {
    terms: &'a Terms,
    constraints: Vec<Constraint>,
    allowed: Vec<u64>,
    trail: Vec<Narrowing>,
    /// The signature of the variables narrowed since the constraints were last visited.
    changed: u128,
    used: Vec<usize>,
    effort: usize,
}

impl<'a> Backtracker<'a> {
    pub fn new(terms: &'a Terms, variables: &[Variable], constraints: Vec<Constraint>) -> Self {
        let all = |&variable| if terms.is_small(variable) { terms.full_mask(variable) } else { 0 };
        let allowed = variables.iter().map(all).collect();
        let mut search = Backtracker {
            terms,
            constraints,
            allowed,
            trail: Vec::new(),
            changed: u128::MAX,
            used: Vec::new(),
            effort: 0,
        };
        // What follows from the constraints alone is kept for every question. A conflict among them is left to the solver.
        if search.propagate().is_err() {
            search.undo(0);
        }
        search
    }

    /// Whether the constraints and `question` can all hold.
    pub fn decide(&mut self, question: Bool) -> Outcome {
        let (kept, start) = (self.constraints.len(), self.trail.len());
        self.constraints
            .extend(self.terms.factors(question).iter().map(|&term| Constraint::of(self.terms, term, None)));
        (self.effort, self.changed, self.used) = (0, 0, Vec::new());
        let asked = (kept..self.constraints.len()).try_for_each(|position| self.enforce(self.constraints[position]));
        let outcome = match asked.and_then(|()| self.search(self.constraints.len())) {
            Ok(()) => Outcome::Possible(self.allowed.clone()),
            Err(Failure::GaveUp) => Outcome::Undecided,
            Err(Failure::Conflict(blamed)) => {
                self.blame(0, blamed);
                self.used.sort_unstable();
                self.used.dedup();
                Outcome::Impossible(std::mem::take(&mut self.used))
            }
        };
        self.undo(start);
        self.constraints.truncate(kept);
        outcome
    }

    /// Makes the first `open` constraints true, from the last to the first.
    fn search(&mut self, open: usize) -> Result<(), Failure> {
        self.propagate()?;
        let Some(position) = (0..open).rfind(|&position| self.truth(self.constraints[position].term) != Some(true))
        else {
            return Ok(());
        };
        let (variable, mask) = self.open_literal(self.constraints[position].term).ok_or(Failure::GaveUp)?;
        self.guess(variable, mask, position + 1)
    }

    /// Tries the values in the mask, and then the others unless the guess had no part in the conflict.
    fn guess(&mut self, variable: Variable, mask: u64, open: usize) -> Result<(), Failure> {
        let (start, mut blamed) = (self.trail.len(), 0);
        for values in [mask, !mask] {
            self.narrow(variable, values, None);
            match self.search(open) {
                Err(Failure::Conflict(conflict)) => blamed |= self.blame(start, conflict),
                ending => return ending,
            }
            self.undo(start);
            if blamed & variable.signature() == 0 {
                break;
            }
        }
        Err(Failure::Conflict(blamed))
    }

    fn propagate(&mut self) -> Result<(), Failure> {
        while self.changed != 0 {
            let changed = std::mem::take(&mut self.changed);
            self.effort += self.constraints.len() / 8;
            for position in 0..self.constraints.len() {
                if self.constraints[position].signature & changed != 0 {
                    self.enforce(self.constraints[position])?;
                }
            }
        }
        Ok(())
    }

    /// Narrows whatever the constraint leaves no choice about.
    fn enforce(&mut self, constraint: Constraint) -> Result<(), Failure> {
        let is_possible = self.require(constraint.term, constraint);
        if self.effort > EFFORT {
            return Err(Failure::GaveUp);
        } else if !is_possible {
            self.used.extend(constraint.premise);
            return Err(Failure::Conflict(constraint.signature));
        }
        Ok(())
    }

    /// False if the term cannot hold.
    fn require(&mut self, term: Bool, cause: Constraint) -> bool {
        match self.terms.node(term) {
            &BoolNode::Among(variable, mask) => {
                self.narrow(variable, if term.is_negated() { !mask } else { mask }, Some(cause))
            }
            BoolNode::And(operands) if !term.is_negated() => {
                operands.iter().all(|&operand| self.require(operand, cause))
            }
            BoolNode::And(operands) => {
                let mut only_option = None;
                for &operand in operands {
                    match self.truth(!operand) {
                        Some(false) => {}
                        None if only_option.is_none() => only_option = Some(!operand),
                        _ => return true,
                    }
                }
                only_option.is_some_and(|option| self.require(option, cause))
            }
            _ => term != Bool::FALSE,
        }
    }

    fn narrow(&mut self, variable: Variable, mask: u64, cause: Option<Constraint>) -> bool {
        let before = self.allowed[variable.index()];
        if before & mask != 0 && before & !mask != 0 {
            self.allowed[variable.index()] = before & mask;
            self.trail.push(Narrowing { variable, before, cause });
            self.changed |= variable.signature();
        }
        before & mask != 0
    }

    /// `None` if the values left do not plainly decide it.
    fn truth(&mut self, term: Bool) -> Option<bool> {
        self.effort += 1;
        let truth = match self.terms.node(term) {
            BoolNode::True => true,
            &BoolNode::Among(variable, mask) => {
                let allowed = self.allowed[variable.index()];
                (allowed & mask == 0 || allowed & !mask == 0).then_some(allowed & mask != 0)?
            }
            BoolNode::And(operands) if self.effort <= EFFORT => {
                let mut all = Some(true);
                for &operand in operands {
                    match self.truth(operand) {
                        Some(false) => return Some(term.is_negated()),
                        Some(true) => {}
                        None => all = None,
                    }
                }
                all?
            }
            _ => return None,
        };
        Some(truth != term.is_negated())
    }

    /// An undecided literal that helps the term to hold.
    fn open_literal(&mut self, term: Bool) -> Option<(Variable, u64)> {
        match self.terms.node(term) {
            _ if self.truth(term).is_some() => None,
            BoolNode::And(operands) if self.effort <= EFFORT => {
                operands.iter().find_map(|operand| self.open_literal(operand.negated_if(term.is_negated())))
            }
            _ => self.terms.as_literal(term),
        }
    }

    /// Traces the blamed variables back through the trail as far as `start`, noting the premises on the way.
    fn blame(&mut self, start: usize, mut blamed: u128) -> u128 {
        for Narrowing { variable, cause, .. } in self.trail[start..].iter().rev() {
            if let Some(cause) = cause.filter(|_| blamed & variable.signature() != 0) {
                blamed |= cause.signature;
                self.used.extend(cause.premise);
            }
        }
        blamed
    }

    fn undo(&mut self, start: usize) {
        self.trail.drain(start..).rev().for_each(|undone| self.allowed[undone.variable.index()] = undone.before);
        self.changed = 0;
    }
}

impl Constraint {
    pub fn of(terms: &Terms, term: Bool, premise: Option<usize>) -> Self {
        Constraint { term, signature: terms.signature(term), premise }
    }
}
