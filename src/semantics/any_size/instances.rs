//! Replaces quantifiers by their instances.
//!
//! The solver takes a `Forall` for an opaque Boolean, and learns of it through lemmas: if it is true, so is its body
//! for each element that the formulas name; if it is false, its body is false for a new element. The lemmas hold in
//! every structure, once the new elements are chosen well, so leaving some out can lose a proof but never make one.
//! If a round adds no lemma the formulas are in the decidable fragment, and nothing has been lost.

use rustc_hash::{FxHashMap, FxHashSet};

use super::logic::{Atom, Logic, Sort};
use crate::base::budget::{Budget, Stop};
use crate::lang::model::TypeId;
use crate::semantics::symbolic::{Bool, BoolNode, Int, IntNode, Variable};

#[derive(Default)]
pub struct Instances {
    seen: FxHashSet<Bool>,
    seen_values: FxHashSet<Int>,
    /// The elements that the formulas name, in the order found.
    elements: FxHashMap<TypeId, Vec<Int>>,
    /// The quantifiers that may need to be true, and for how many of the elements each has its lemma.
    universal: Vec<(Variable, usize)>,
    /// The quantifiers that may need to be false, and have no lemma yet.
    existential: Vec<Variable>,
    /// The elements that goals share, by index and depth.
    shared: FxHashMap<(TypeId, usize), Int>,
    skolemised: FxHashMap<(Bool, usize), Bool>,
    lemmas: usize,
    most_lemmas: usize,
}

/// The bound variable, its index and the body, if the atom is a quantifier.
fn quantifier(logic: &Logic, atom: Variable) -> Option<(Variable, TypeId, Bool)> {
    let &Atom::Forall(bound, body) = logic.atom(atom) else { return None };
    let Sort::Element(index) = logic.sort(bound) else { return None };
    Some((bound, index, body))
}

impl Instances {
    pub fn at_most(most_lemmas: usize) -> Instances {
        Instances { most_lemmas, ..Instances::default() }
    }

    /// The most elements that the formulas name of any one index.
    pub fn most_elements(&self) -> usize {
        self.elements.values().map(Vec::len).max().unwrap_or(0)
    }

    /// Names the outermost existential elements of a goal. Only one goal of a query needs to hold, so they all use
    /// the same names, which keeps the instances few.
    pub fn skolemise(&mut self, logic: &mut Logic, goal: Bool, depth: usize) -> Bool {
        if let Some(&known) = self.skolemised.get(&(goal, depth)) {
            return known;
        }
        let named = match logic.terms.node(goal).clone() {
            BoolNode::Among(atom, _) if goal.is_negated() => {
                quantifier(logic, atom).map_or(goal, |(bound, index, body)| {
                    let new = || logic.unknown(Sort::Element(index), &[]);
                    let element = *self.shared.entry((index, depth)).or_insert_with(new);
                    let instance = logic.substitute(!body, bound, element);
                    self.skolemise(logic, instance, depth + 1)
                })
            }
            BoolNode::And(operands) if goal.is_negated() => {
                let options: Vec<Bool> = operands.iter().map(|&option| self.skolemise(logic, !option, depth)).collect();
                logic.terms.or(options)
            }
            // Two factors may need different elements, so only one can use the names.
            BoolNode::And(mut factors) => {
                for factor in factors.iter_mut().rev() {
                    let named = self.skolemise(logic, *factor, depth);
                    if std::mem::replace(factor, named) != named {
                        break;
                    }
                }
                logic.terms.and(factors)
            }
            _ => goal,
        };
        self.skolemised.insert((goal, depth), named);
        named
    }

    /// Notes the elements and the quantifiers of a formula that may need to be true.
    pub fn add(&mut self, logic: &mut Logic, formula: Bool) {
        if !self.seen.insert(formula) {
            return;
        }
        match logic.terms.node(formula).clone() {
            BoolNode::True => {}
            BoolNode::And(operands) => {
                operands.iter().for_each(|operand| self.add(logic, operand.negated_if(formula.is_negated())));
            }
            BoolNode::Equal(a, b) | BoolNode::AtMost(a, b) => {
                [a, b].into_iter().for_each(|it| self.add_value(logic, it))
            }
            BoolNode::Among(atom, _) => match logic.atom(atom) {
                Atom::Forall(..) if formula.is_negated() => self.existential.push(atom),
                Atom::Forall(..) => self.universal.push((atom, 0)),
                _ => self.add_atom(logic, atom),
            },
        }
    }

    fn add_atom(&mut self, logic: &mut Logic, atom: Variable) {
        let value = logic.terms.read(atom);
        self.add_value(logic, value);
    }

    fn add_value(&mut self, logic: &mut Logic, value: Int) {
        if !self.seen_values.insert(value) {
            return;
        }
        match logic.terms.int_node(value) {
            IntNode::Constant(_) => {}
            IntNode::If(condition, a, b) => {
                [condition, !condition].into_iter().for_each(|it| self.add(logic, it));
                [a, b].into_iter().for_each(|it| self.add_value(logic, it));
            }
            IntNode::Arithmetic(_, a, b) => [a, b].into_iter().for_each(|it| self.add_value(logic, it)),
            IntNode::Variable(atom) => {
                match logic.atom(atom).clone() {
                    Atom::Apply(_, arguments) => arguments.into_iter().for_each(|it| self.add_atom(logic, it)),
                    Atom::Same(a, b) => [a, b].into_iter().for_each(|it| self.add_atom(logic, it)),
                    Atom::Bound(_) | Atom::Forall(..) => unreachable!("a formula is closed, and tests its quantifiers"),
                }
                if let Sort::Element(index) = logic.sort(atom) {
                    self.elements.entry(index).or_default().push(value);
                }
            }
        }
    }

    /// The lemmas for the elements known so far. Elements that these lemmas name wait for the next round.
    pub fn round(&mut self, logic: &mut Logic, budget: &Budget) -> Result<Vec<Bool>, Stop> {
        let mut lemmas = Vec::new();
        while let Some(atom) = self.existential.pop() {
            let Some((_, index, _)) = quantifier(logic, atom) else { continue };
            let element = logic.unknown(Sort::Element(index), &[]);
            lemmas.push(self.lemma(logic, atom, element, false, budget)?);
        }
        let mut known: FxHashMap<TypeId, usize> =
            self.elements.iter().map(|(index, all)| (*index, all.len())).collect();
        let mut next = 0;
        while let Some(&(atom, done)) = self.universal.get(next) {
            if let Some((_, index, _)) = quantifier(logic, atom) {
                // An index always has an element.
                let count = *known.entry(index).or_insert_with(|| {
                    let first = logic.first(index);
                    self.add_value(logic, first);
                    1
                });
                for number in done..count {
                    lemmas.push(self.lemma(logic, atom, self.elements[&index][number], true, budget)?);
                }
                self.universal[next].1 = count;
            }
            next += 1;
        }
        Ok(lemmas)
    }

    /// If the quantifier has this truth value, so has its body at `element`.
    fn lemma(
        &mut self,
        logic: &mut Logic,
        atom: Variable,
        element: Int,
        truth: bool,
        budget: &Budget,
    ) -> Result<Bool, Stop> {
        budget.check()?;
        self.lemmas += 1;
        let Some((bound, _, body)) = quantifier(logic, atom).filter(|_| self.lemmas <= self.most_lemmas) else {
            return Err(Stop::GaveUp(format!("the quantifiers need more than {} instances", self.most_lemmas)));
        };
        let instance = logic.substitute(body, bound, element).negated_if(!truth);
        self.add(logic, instance);
        let premise = logic.truth(atom).negated_if(!truth);
        Ok(logic.terms.or([!premise, instance]))
    }
}
