//! Conflict-driven clause learning over variables of up to 64 values.
//!
//! A variable is an *input*, or else a *gate*, whose clauses make its literal false once the inputs make what it stands
//! for false. So the search ends when every input has a value, and it guesses a gate only if this question's conflicts
//! have met it.

use super::clauses::{ClauseId, Clauses, Premise};
use super::order::Order;
use super::resolvent::Resolvent;
use super::trail::{Lit, NONE, Trail, Var};
use crate::base::budget::{Budget, Stop};

const CONFLICTS_BETWEEN_RESTARTS: u64 = 100;
/// Beyond so many learnt clauses, half are forgotten. The limit rises during a hard question.
const MOST_LEARNT: usize = 1000;

pub enum Answer {
    Possible,
    /// With premises that suffice to show it.
    Impossible(Vec<Premise>),
}

#[derive(Clone, Copy)]
struct Habit {
    /// All its values.
    values: u64,
    /// The value that it had last, as a mask.
    last: u64,
    /// Whether it may be guessed.
    is_offered: bool,
}

#[derive(Default)]
pub struct Learner {
    pub clauses: Clauses,
    trail: Trail,
    order: Order,
    resolvent: Resolvent,
    habits: Vec<Habit>,
    /// With the value that each is given first.
    inputs: Vec<Lit>,
    offered_gates: Vec<Var>,
    conflicts: u32,
    /// How many narrowings have been undone.
    pub effort: usize,
    learnt: Vec<Lit>,
    support: Vec<Premise>,
}

impl Learner {
    pub fn variables(&self) -> usize {
        self.habits.len()
    }

    /// `typical` is a mask of one of the `values`.
    pub fn new_input(&mut self, values: u64, typical: u64) -> Var {
        let var = self.new_variable(Habit { values, last: typical, is_offered: true });
        self.inputs.push(Lit { var, mask: typical });
        var
    }

    /// It has two values.
    pub fn new_gate(&mut self) -> Var {
        self.new_variable(Habit { values: 0b11, last: 0b01, is_offered: false })
    }

    fn new_variable(&mut self, habit: Habit) -> Var {
        self.trail.add_variable(habit.values);
        self.clauses.add_variable();
        self.order.add_variable();
        self.resolvent.add_variable();
        self.habits.push(habit);
        self.habits.len() as Var - 1
    }

    /// Adds a clause, which may have several literals for a variable.
    pub fn add_clause(&mut self, lits: &mut Vec<Lit>, premise: Option<Premise>) {
        self.undo(0);
        lits.sort_unstable_by_key(|lit| std::cmp::Reverse(lit.var));
        lits.dedup_by(|next, kept| (next.var == kept.var).then(|| kept.mask |= next.mask).is_some());
        lits.iter_mut().for_each(|lit| lit.mask &= self.habits[lit.var as usize].values);
        lits.retain(|lit| lit.mask != 0);
        if !lits.iter().any(|&lit| self.trail.is_true(lit)) {
            self.clauses.add(if lits.is_empty() { &[Lit::FALSE] } else { lits }, premise.as_slice(), None);
        }
    }

    /// Comes before the checks for one question.
    pub fn start_afresh(&mut self) {
        self.offered_gates.drain(..).for_each(|gate| self.habits[gate as usize].is_offered = false);
        self.undo(0);
        self.order.clear();
        self.inputs.iter().for_each(|typical| self.habits[typical.var as usize].last = typical.mask);
    }

    /// After [`Answer::Possible`]: the position of an input's value.
    pub fn value(&self, input: Var) -> usize {
        self.trail.allowed[input as usize].trailing_zeros() as usize
    }

    /// Whether the clauses and the literals of the question can all hold.
    pub fn check(&mut self, question: &[Lit], most_conflicts: u64, budget: &Budget) -> Result<Answer, Stop> {
        let mut spent = 0;
        loop {
            self.undo(0);
            let most_learnt = MOST_LEARNT + spent as usize / 8;
            if self.clauses.learnt > most_learnt {
                self.clauses.forget(most_learnt / 2);
            }
            let conflicts =
                CONFLICTS_BETWEEN_RESTARTS << (spent / CONFLICTS_BETWEEN_RESTARTS + 1).trailing_zeros().min(4);
            if let Some(answer) = self.pose(question).or_else(|| self.search(conflicts)) {
                return Ok(answer);
            }
            spent += conflicts;
            budget.check()?;
            if spent >= most_conflicts {
                return Err(Stop::GaveUp("the SAT solver gave up".into()));
            }
        }
    }

    /// Narrows by the question and the clauses of one literal. Gives the answer if that fails.
    fn pose(&mut self, question: &[Lit]) -> Option<Answer> {
        for &lit in question {
            if self.trail.is_false(lit) {
                return Some(Answer::Impossible(Vec::new()));
            } else if !self.trail.is_true(lit) {
                self.trail.narrow(lit, NONE);
            }
        }
        self.inputs.iter().for_each(|input| self.order.offer(input.var));
        let conflict = self.clauses.enforce_units(&mut self.trail)?;
        Some(self.refutation(conflict))
    }

    fn search(&mut self, mut conflicts_left: u64) -> Option<Answer> {
        loop {
            match self.clauses.propagate(&mut self.trail) {
                Some(conflict) if self.trail.guesses.is_empty() => return Some(self.refutation(conflict)),
                Some(conflict) => {
                    self.learn_from(conflict);
                    conflicts_left = conflicts_left.checked_sub(1)?;
                }
                None if self.guess() => {}
                None => return Some(Answer::Possible),
            }
        }
    }

    /// False if there is nothing left to guess.
    fn guess(&mut self) -> bool {
        while let Some(var) = self.order.pop() {
            let allowed = self.trail.allowed[var as usize];
            if !allowed.is_power_of_two() {
                let last = allowed & self.habits[var as usize].last;
                self.trail.guesses.push(self.trail.steps.len());
                self.trail
                    .narrow(Lit { var, mask: if last != 0 { last } else { 1 << allowed.trailing_zeros() } }, NONE);
                return true;
            }
        }
        false
    }

    fn refutation(&mut self, conflict: ClauseId) -> Answer {
        self.resolvent.clear(&self.trail);
        self.resolvent.add_clause(&self.trail, &self.clauses, conflict);
        self.resolvent.refute(&self.trail, &self.clauses);
        self.note_resolvent();
        Answer::Impossible(self.support.clone())
    }

    /// Learns a clause, goes back to where it has one literal left, and enforces that.
    fn learn_from(&mut self, conflict: ClauseId) {
        self.resolvent.clear(&self.trail);
        self.resolvent.add_clause(&self.trail, &self.clauses, conflict);
        self.resolvent.learn(&self.trail, &self.clauses, &mut self.learnt);
        self.note_resolvent();
        let needed = self.learnt.get(1).map_or(0, |&second| self.trail.falsified_at(second) as usize + 1);
        self.undo(self.trail.guesses[self.trail.guesses.partition_point(|&guess| guess < needed)]);
        let id = self.clauses.add(&self.learnt, &self.support, Some(self.conflicts));
        self.trail.narrow(self.learnt[0], id);
    }

    fn note_resolvent(&mut self) {
        self.conflicts = self.conflicts.saturating_add(1);
        self.resolvent.support(&self.clauses, &mut self.support);
        self.resolvent.parents.iter().for_each(|&parent| self.clauses.note_use(parent, self.conflicts));
        for &var in &self.resolvent.met {
            self.order.bump(var);
            if !std::mem::replace(&mut self.habits[var as usize].is_offered, true) {
                self.offered_gates.push(var);
            }
        }
        self.order.decay();
    }

    fn undo(&mut self, length: usize) {
        self.trail.truncate(length, |step| {
            self.effort += 1;
            let habit = &mut self.habits[step.var as usize];
            if habit.is_offered && step.after.is_power_of_two() {
                habit.last = step.after;
                self.order.offer(step.var);
            }
        });
    }
}
