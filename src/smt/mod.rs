//! Deciding terms with Z3.
//!
//! A small variable is one-hot: a Boolean for each value. A wide one is a bit-vector, or an integer if any number in
//! the problem has no bound. Gates become clauses here, in only the direction in which they are used.

mod interrupter;
mod words;
mod z3_api;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Stop};
use crate::ground::{Bool, BoolNode, Terms, Variable};
use crate::model::{Model, State};
use words::Words;
use z3_api::{Engine, Literal, Z3Model};

pub use interrupter::interruptible;
pub use z3_api::{warm_up, z3_version};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    Unsat,
}

/// An incremental solver for the terms of one [`Terms`], which may grow between calls. It stays on its thread.
pub struct Solver {
    engine: Engine,
    budget: Budget,
    /// For each node: its literal, and whether the clauses for its being true and for its being false are there.
    gates: Vec<Option<(Literal, [bool; 2])>>,
    /// For each small variable, the literal for each value.
    one_hot: Vec<Vec<Literal>>,
    words: Words,
    /// The assumptions of the latest check.
    assumed: Vec<(Literal, Bool)>,
    /// Why the encoding is incomplete, after which nothing can be decided.
    failure: Option<Stop>,
    pub calls: usize,
}

impl Solver {
    /// `finite` promises that every number has bounds (see `Slice::is_finite`), which allows a faster engine.
    pub fn new(finite: bool, budget: &Budget) -> Solver {
        Solver {
            engine: Engine::new(finite),
            budget: budget.clone(),
            gates: Vec::new(),
            one_hot: Vec::new(),
            words: Words::new(finite),
            assumed: Vec::new(),
            failure: None,
            calls: 0,
        }
    }

    /// The number of Boolean variables that Z3 has been given.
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
        self.calls += 1;
        self.engine.check(self.assumed.iter().map(|(literal, _)| *literal), &self.budget)
    }

    /// After [`Answer::Unsat`]: assumptions that cannot all hold. The set need not be minimal.
    pub fn core(&self) -> Result<Vec<Bool>, Stop> {
        let core = self.engine.core()?;
        Ok(self.assumed.iter().filter(|(literal, _)| core.contains(literal)).map(|(_, term)| *term).collect())
    }

    /// After [`Answer::Sat`]: the values found for `variables`.
    pub fn assignment(&self, terms: &Terms, variables: impl IntoIterator<Item = Variable>) -> Result<Assignment, Stop> {
        let model = self.engine.model()?;
        let mut values = FxHashMap::default();
        for variable in variables {
            values.extend(self.value(terms, &model, variable)?.map(|value| (variable, value)));
        }
        Ok(Assignment(values))
    }

    fn value(&self, terms: &Terms, model: &Z3Model, variable: Variable) -> Result<Option<i64>, Stop> {
        match self.one_hot.get(variable.index()).filter(|literals| !literals.is_empty()) {
            Some(literals) => {
                Ok(terms.domain(variable).values().zip(literals).find(|(_, l)| model.holds(**l)).map(|(v, _)| v))
            }
            None => self.words.value(model, variable),
        }
    }

    /// A literal that implies `term`.
    fn literal(&mut self, terms: &Terms, term: Bool) -> Literal {
        if self.gates.len() <= term.index() {
            self.gates.resize(terms.bool_count(), None);
        }
        let (positive, mut defined) = self.gates[term.index()].unwrap_or_else(|| self.new_gate(terms, term));
        let literal = positive.negated_if(term.is_negated());
        let was_defined = std::mem::replace(&mut defined[usize::from(term.is_negated())], true);
        self.gates[term.index()] = Some((positive, defined));
        if !was_defined {
            self.define(terms, literal, term);
        }
        literal
    }

    fn new_gate(&mut self, terms: &Terms, term: Bool) -> (Literal, [bool; 2]) {
        if let BoolNode::Among(variable, mask) = *terms.node(term) {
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
                for (position, &first) in values.iter().enumerate() {
                    values[..position].iter().for_each(|&second| self.engine.add_clause(&[!first, !second]));
                }
            }
            self.one_hot[variable.index()] = values;
        }
        &self.one_hot[variable.index()]
    }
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
