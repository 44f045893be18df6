//! A solver for the many small questions of inference, where no arithmetic is involved. Like the rest, it is not trusted.
//!
//! Unlike a SAT solver, it takes a literal such as `line ∈ {I, S}` as it is, with no Boolean for each value or set, and a
//! premise costs it nothing to assume. This file turns terms into clauses for `learner`.

mod clauses;
mod learner;
mod order;
mod resolvent;
#[cfg(test)]
mod tests;
mod trail;

use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Stop};
use crate::semantics::symbolic::{Bool, BoolNode, Terms, Variable};
use clauses::Premise;
use learner::{Answer, Learner};
use trail::{Lit, Var};

/// A variable that is not small is several inputs. Each has so many of its values, and a first value for "elsewhere".
const BLOCK: usize = 63;

pub struct Search {
    learner: Learner,
    /// For each variable, the position of the value that it gets if nothing constrains it.
    typical: Vec<usize>,
    /// For each variable, its first input.
    inputs: FxHashMap<Variable, Var>,
    /// For each `And`: its gate, and whether the clauses for its being true and for its being false are there.
    gates: FxHashMap<u32, (Var, [bool; 2])>,
    /// The caller's number for each premise, and the other way round.
    names: Vec<usize>,
    premises: FxHashMap<usize, Premise>,
    question: Vec<Lit>,
    /// It has been given a term that it cannot read, and its answers mean nothing.
    pub has_met_arithmetic: bool,
}

impl Search {
    /// `typical` has a value for each of the first variables.
    pub fn new(terms: &Terms, typical: &[i64]) -> Search {
        let mut learner = Learner::default();
        // The variable of `Lit::TRUE` and `Lit::FALSE`.
        learner.new_input(1, 1);
        let position = |(variable, value): (Variable, &i64)| value.abs_diff(terms.domain(variable).low) as usize;
        Search {
            learner,
            typical: terms.variables().zip(typical).map(position).collect(),
            inputs: FxHashMap::default(),
            gates: FxHashMap::default(),
            names: Vec::new(),
            premises: FxHashMap::default(),
            question: Vec::new(),
            has_met_arithmetic: false,
        }
    }

    /// The number of its variables.
    pub fn size(&self) -> usize {
        self.learner.variables()
    }

    /// A measure of the work since this was last asked, which is the same on every run.
    pub fn take_effort(&mut self) -> usize {
        std::mem::take(&mut self.learner.effort)
    }

    /// Asserts the term for whenever the premise is assumed, as it must be now.
    pub fn assert_under(&mut self, terms: &Terms, name: usize, term: Bool) {
        let premise = *self.premises.entry(name).or_insert_with(|| {
            self.names.push(name);
            self.learner.clauses.add_premise()
        });
        terms.factors(term).into_iter().for_each(|factor| self.assert_unless(terms, Lit::FALSE, factor, Some(premise)));
    }

    /// Sets the terms and the premises of the next checks.
    pub fn ask(&mut self, terms: &Terms, question: &[Bool], is_assumed: impl Fn(usize) -> bool) {
        self.learner.start_afresh();
        (0..).zip(&self.names).for_each(|(premise, &name)| self.learner.clauses.assume(premise, is_assumed(name)));
        self.question = question.iter().map(|&term| self.literal(terms, term)).collect();
    }

    /// Premises that rule the question out, unless it can hold.
    pub fn refute(&mut self, most_conflicts: Option<u64>, budget: &Budget) -> Result<Option<Vec<usize>>, Stop> {
        Ok(match self.learner.check(&self.question, most_conflicts.unwrap_or(u64::MAX), budget)? {
            Answer::Possible => None,
            Answer::Impossible(support) => Some(support.iter().map(|&premise| self.names[premise as usize]).collect()),
        })
    }

    /// After [`Self::refute`] has failed: the variable's value, if any clause reads it.
    pub fn value(&self, terms: &Terms, variable: Variable) -> Option<i64> {
        let first = *self.inputs.get(&variable)?;
        let position = match terms.is_small(variable) {
            true => self.learner.value(first),
            false => (0..blocks(terms, variable))
                .find_map(|block| Some(block * BLOCK + self.learner.value(first + block as Var).checked_sub(1)?))?,
        };
        Some(terms.domain(variable).low + position as i64)
    }

    fn assert_unless(&mut self, terms: &Terms, escape: Lit, factor: Bool, premise: Option<Premise>) {
        let mut clause = vec![escape];
        match terms.node(factor) {
            BoolNode::And(operands) if factor.is_negated() => {
                clause.extend(operands.iter().map(|&operand| self.literal(terms, !operand)))
            }
            _ => clause.push(self.literal(terms, factor)),
        }
        self.learner.add_clause(&mut clause, premise);
    }

    /// A literal that implies the term.
    fn literal(&mut self, terms: &Terms, term: Bool) -> Lit {
        let Lit { var, mask } = match *terms.node(term) {
            BoolNode::True => Lit::TRUE,
            BoolNode::Among(variable, mask) => Lit { var: self.input(terms, variable), mask },
            BoolNode::And(_) => Lit { var: self.gate(terms, term), mask: 0b10 },
            BoolNode::Equal(..) | BoolNode::AtMost(..) => match terms.as_equation(term) {
                Some((variable, position)) => {
                    Lit { var: self.input(terms, variable) + (position / BLOCK) as Var, mask: 2 << (position % BLOCK) }
                }
                None => {
                    self.has_met_arithmetic = true;
                    Lit::TRUE
                }
            },
        };
        Lit { var, mask: if term.is_negated() { !mask } else { mask } }
    }

    fn gate(&mut self, terms: &Terms, term: Bool) -> Var {
        let (gate, defined) =
            self.gates.entry(term.index() as u32).or_insert_with(|| (self.learner.new_gate(), [false; 2]));
        let gate = *gate;
        if !std::mem::replace(&mut defined[usize::from(term.is_negated())], true) {
            let escape = Lit { var: gate, mask: if term.is_negated() { 0b10 } else { 0b01 } };
            self.define(terms, escape, term);
        }
        gate
    }

    /// Adds the clauses by which the term holds unless `escape` does.
    fn define(&mut self, terms: &Terms, escape: Lit, term: Bool) {
        let mut lits = Vec::new();
        for factor in terms.factors(term) {
            match terms.node(factor) {
                BoolNode::And(_) => self.assert_unless(terms, escape, factor, None),
                _ => lits.push(self.literal(terms, factor)),
            }
        }
        lits.sort_unstable_by_key(|lit| lit.var);
        lits.dedup_by(|next, kept| (next.var == kept.var).then(|| kept.mask &= next.mask).is_some());
        lits.into_iter().for_each(|lit| self.learner.add_clause(&mut vec![escape, lit], None));
    }

    fn input(&mut self, terms: &Terms, variable: Variable) -> Var {
        if let Some(&known) = self.inputs.get(&variable) {
            return known;
        }
        let (first, typical) = (self.size() as Var, self.typical.get(variable.index()).copied().unwrap_or(0));
        if terms.is_small(variable) {
            self.learner.new_input(terms.full_mask(variable), 1 << typical);
        } else {
            let mut somewhere = Vec::new();
            for block in 0..blocks(terms, variable) {
                let size = BLOCK.min(terms.domain(variable).size() as usize - block * BLOCK);
                let typical = if typical / BLOCK == block { 2 << (typical % BLOCK) } else { 1 };
                let var = self.learner.new_input(u64::MAX >> (BLOCK - size), typical);
                for earlier in first..var {
                    self.learner.add_clause(&mut [earlier, var].map(|var| Lit { var, mask: 1 }).to_vec(), None);
                }
                somewhere.push(Lit { var, mask: !1 });
            }
            self.learner.add_clause(&mut somewhere, None);
        }
        self.inputs.insert(variable, first);
        first
    }
}

fn blocks(terms: &Terms, variable: Variable) -> usize {
    (terms.domain(variable).size() as usize).div_ceil(BLOCK)
}
