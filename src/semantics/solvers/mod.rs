//! Deciding terms.
//!
//! A listed variable is one-hot: a Boolean for each value. A wide one is a bit-vector, or an integer if any number in
//! the problem has no bound. Gates become clauses here, in only the direction in which they are used.

mod cases;
pub mod cvc5;
pub(super) mod engine;
mod interrupter;
pub mod isolated;
mod sat;
mod words;
mod z3_api;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::budget::{Budget, Stop};
use crate::lang::model::{Model, State};
use crate::semantics::symbolic::{Bool, BoolNode, Terms, Variable};
use engine::{Engine, Literal, Solution};
use words::Words;

pub use cases::follow_one_by_one;
pub use z3_api::z3_version;

/// After a check with more conflicts than this, confirming its core would cost about as much again, so none is claimed.
const MOST_CONFLICTS_FOR_A_CORE: u64 = 20_000;
/// Up to so many values of a variable exclude each other by a clause for each pair.
const MOST_PAIRWISE: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    Unsat,
}

/// An incremental solver for the terms of one [`Terms`], which may grow between calls.
pub struct Solver {
    engine: Engine,
    budget: Budget,
    /// For each node: its literal, and whether the clauses for its being true and for its being false are there.
    gates: FxHashMap<u32, (Literal, [bool; 2])>,
    /// For each listed variable, the literal for each value.
    one_hot: Vec<Vec<Literal>>,
    words: Words,
    /// The assumptions of the latest check.
    assumed: Vec<(Literal, Bool)>,
    conflicts_before_check: u64,
    /// Why the encoding is incomplete, after which nothing can be decided.
    failure: Option<Stop>,
    pub calls: usize,
    /// Makes a check give up, at the same point every time. Z3 does not heed it.
    pub most_conflicts: Option<u64>,
}

impl Solver {
    /// `finite` promises that every number has bounds (see `Slice::is_finite`), which allows a faster engine.
    pub fn new(finite: bool, budget: &Budget) -> Solver {
        Solver {
            engine: Engine::new(finite, budget),
            budget: budget.clone(),
            gates: FxHashMap::default(),
            one_hot: Vec::new(),
            words: Words::new(finite),
            assumed: Vec::new(),
            conflicts_before_check: 0,
            failure: None,
            calls: 0,
            most_conflicts: None,
        }
    }

    /// The number of Boolean variables that the solver has been given.
    pub fn size(&self) -> usize {
        self.engine.variables()
    }

    pub fn assert(&mut self, terms: &Terms, term: Bool) {
        terms.factors(term).into_iter().for_each(|factor| self.assert_unless(terms, None, factor));
    }

    /// Asserts `term` for the checks that assume `switch`, which is best a fresh variable.
    pub fn assert_under(&mut self, terms: &Terms, switch: Bool, term: Bool) {
        let off = self.literal(terms, !switch);
        terms.factors(term).into_iter().for_each(|factor| self.assert_unless(terms, Some(off), factor));
    }

    fn assert_unless(&mut self, terms: &Terms, escape: Option<Literal>, factor: Bool) {
        let options = terms.factors(!factor).into_iter().map(|option| self.literal(terms, !option));
        let clause: Vec<Literal> = options.chain(escape).collect();
        self.engine.add_clause(&clause);
    }

    /// Whether the assertions and the assumptions can all hold.
    pub fn check(&mut self, terms: &Terms, assumptions: &[Bool]) -> Result<Answer, Stop> {
        self.budget.check()?;
        self.assumed = assumptions.iter().map(|&term| (self.literal(terms, term), term)).collect();
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        self.conflicts_before_check = self.engine.conflicts();
        self.decide(&self.assumed.iter().map(|(literal, _)| *literal).collect_vec())
    }

    fn decide(&mut self, assumptions: &[Literal]) -> Result<Answer, Stop> {
        if opposed(assumptions).is_some() {
            return Ok(Answer::Unsat);
        }
        self.calls += 1;
        self.engine.check(assumptions, self.most_conflicts.unwrap_or(u64::MAX))
    }

    /// After [`Answer::Unsat`]: assumptions that are known not to hold together. The set need not be minimal.
    pub fn core(&mut self) -> Result<Vec<Bool>, Stop> {
        if self.engine.conflicts().saturating_sub(self.conflicts_before_check) > MOST_CONFLICTS_FOR_A_CORE {
            return Ok(self.assumed.iter().map(|(_, term)| *term).collect());
        }
        let claimed = match opposed(&self.assumed.iter().map(|(literal, _)| *literal).collect_vec()) {
            Some(literal) => FxHashSet::from_iter([literal, !literal]),
            None => self.engine.core(),
        };
        self.confirm_core(&claimed)
    }

    /// The assumptions in `claimed`, if a check of those alone refutes them, and otherwise all.
    fn confirm_core(&mut self, claimed: &FxHashSet<Literal>) -> Result<Vec<Bool>, Stop> {
        let (literals, core): (Vec<Literal>, Vec<Bool>) =
            self.assumed.iter().copied().filter(|(literal, _)| claimed.contains(literal)).unzip();
        if core.len() == self.assumed.len() || self.decide(&literals)? == Answer::Unsat {
            return Ok(core);
        }
        Ok(self.assumed.iter().map(|(_, term)| *term).collect())
    }

    /// After [`Answer::Sat`]: the values found for `variables`.
    pub fn assignment(&self, terms: &Terms, variables: impl IntoIterator<Item = Variable>) -> Result<Assignment, Stop> {
        let solution = self.engine.solution()?;
        let mut values = FxHashMap::default();
        for variable in variables {
            values.extend(self.value(terms, &solution, variable)?.map(|value| (variable, value)));
        }
        Ok(Assignment(values))
    }

    fn value(&self, terms: &Terms, solution: &Solution, variable: Variable) -> Result<Option<i64>, Stop> {
        match self.one_hot.get(variable.index()).filter(|literals| !literals.is_empty()) {
            Some(literals) => {
                Ok(terms.domain(variable).values().zip(literals).find(|(_, l)| solution.holds(**l)).map(|(v, _)| v))
            }
            None => self.words.value(solution, variable),
        }
    }

    /// A literal that implies `term`.
    fn literal(&mut self, terms: &Terms, term: Bool) -> Literal {
        let node = term.index() as u32;
        let known = self.gates.get(&node).copied();
        let (positive, mut defined) = known.unwrap_or_else(|| self.new_gate(terms, term));
        let literal = positive.negated_if(term.is_negated());
        let was_defined = std::mem::replace(&mut defined[usize::from(term.is_negated())], true);
        if known.is_none() || !was_defined {
            self.gates.insert(node, (positive, defined));
        }
        if !was_defined {
            self.define(terms, literal, term);
        }
        literal
    }

    fn new_gate(&mut self, terms: &Terms, term: Bool) -> (Literal, [bool; 2]) {
        if let Some((variable, position)) = terms.as_equation(term) {
            return (self.one_hot(terms, variable)[position], [true; 2]);
        } else if let BoolNode::Among(variable, mask) = *terms.node(term) {
            let others = !mask & terms.full_mask(variable);
            if let Some(single) = [mask, others].into_iter().find(|values| values.count_ones() == 1) {
                let literal = self.one_hot(terms, variable)[single.trailing_zeros() as usize];
                return (literal.negated_if(single != mask), [true; 2]);
            }
        }
        (self.engine.new_literal(), [false; 2])
    }

    /// Adds the clauses by which `literal` implies `term`.
    fn define(&mut self, terms: &Terms, literal: Literal, term: Bool) {
        if let Some((variable, mask)) = terms.as_literal(term) {
            let values = self.one_hot(terms, variable).to_vec();
            let (mut allowed, mut excluded) = (vec![!literal], Vec::new());
            for (bit, value) in values.into_iter().enumerate() {
                if mask >> bit & 1 == 1 { allowed.push(value) } else { excluded.push(value) }
            }
            self.engine.add_clause(&allowed);
            excluded.into_iter().for_each(|value| self.engine.add_clause(&[!literal, !value]));
            return;
        }
        match terms.node(term) {
            BoolNode::And(_) => {
                terms.factors(term).into_iter().for_each(|factor| self.assert_unless(terms, Some(!literal), factor))
            }
            BoolNode::Equal(..) | BoolNode::AtMost(..) => self.define_comparison(terms, literal, term),
            _ => self.engine.add_clause(&[literal.negated_if(term.is_negated())]),
        }
    }

    fn one_hot(&mut self, terms: &Terms, variable: Variable) -> &[Literal] {
        if self.one_hot.len() <= variable.index() {
            self.one_hot.resize(terms.variables().len(), Vec::new());
        }
        if self.one_hot[variable.index()].is_empty() {
            let size = terms.domain(variable).size();
            let mut values = vec![self.engine.new_literal()];
            if size == 2 {
                values.push(!values[0]);
            } else {
                values.extend((1..size).map(|_| self.engine.new_literal()));
                self.engine.add_clause(&values);
                self.at_most_one(&values);
            }
            self.one_hot[variable.index()] = values;
        }
        &self.one_hot[variable.index()]
    }

    /// Many literals are laid out in a grid, of which at most one row and one column have a true one.
    fn at_most_one(&mut self, literals: &[Literal]) {
        if literals.len() <= MOST_PAIRWISE {
            for (position, &first) in literals.iter().enumerate() {
                literals[..position].iter().for_each(|&second| self.engine.add_clause(&[!first, !second]));
            }
            return;
        }
        let side = literals.len().isqrt() + 1;
        let [rows, columns] = [(); 2].map(|()| (0..side).map(|_| self.engine.new_literal()).collect_vec());
        for (position, &literal) in literals.iter().enumerate() {
            self.engine.add_clause(&[!literal, rows[position / side]]);
            self.engine.add_clause(&[!literal, columns[position % side]]);
        }
        self.at_most_one(&rows);
        self.at_most_one(&columns);
    }
}

/// A literal that is assumed together with its negation. Z3 4.8.12 can give an empty core for such a pair.
fn opposed(assumptions: &[Literal]) -> Option<Literal> {
    let ordered = assumptions.iter().copied().sorted_unstable();
    ordered.tuple_windows().find(|&(first, second)| first == !second).map(|(first, _)| first)
}

/// Values for variables. One that no clause mentions has none, and any value will do for it.
#[derive(Clone, Debug, Default)]
pub struct Assignment(FxHashMap<Variable, i64>);

impl Assignment {
    pub fn get(&self, variable: Variable) -> Option<i64> {
        self.0.get(&variable).copied()
    }

    /// The state that the slots' own variables spell.
    pub fn state(&self, model: &Model) -> State {
        let slots = model.slots.iter().enumerate();
        let mut state: State =
            slots.map(|(id, slot)| self.get(Variable::slot(id)).unwrap_or(slot.domain.default_value())).collect();
        model.normalize(&mut state);
        state
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lang::model::Domain;

    #[test]
    fn a_valid_assumption_and_its_negation_are_both_in_the_core() {
        let mut solver = Solver::new(true, &Budget::default());
        assert_eq!(solver.check(&Terms::default(), &[Bool::TRUE, Bool::FALSE]), Ok(Answer::Unsat));
        assert_eq!(solver.core(), Ok(vec![Bool::TRUE, Bool::FALSE]));
    }

    #[test]
    fn a_wrong_core_is_not_believed() {
        let (mut terms, mut solver) = (Terms::default(), Solver::new(true, &Budget::default()));
        let [a, b, idle] = [(); 3].map(|()| {
            let variable = terms.new_variable(Domain::BOOL);
            terms.literal(variable, 0b10)
        });
        let assumptions = [a, terms.or([!a, b]), !b, idle];
        assert_eq!(solver.check(&terms, &assumptions), Ok(Answer::Unsat));
        let first = |count: usize| solver.assumed[..count].iter().map(|(literal, _)| *literal).collect();
        let (none, too_few, enough) = (first(0), first(2), first(3));
        assert_eq!(solver.confirm_core(&none).unwrap(), assumptions);
        assert_eq!(solver.confirm_core(&too_few).unwrap(), assumptions);
        assert_eq!(solver.confirm_core(&enough).unwrap(), assumptions[..3]);
    }
}
