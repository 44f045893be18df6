//! The lemmas that have been stated for a query, and the terms that they have brought.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::lemmas::Lemma;
use super::logic::{Atom, Binder, Logic, Sort};
use crate::lang::model::TypeId;
use crate::semantics::symbolic::{Bool, BoolNode, Variable};

/// How many lemmas lie between the query and a term for an element.
pub type Generation = u32;

#[derive(Default)]
pub struct Instances {
    generations: FxHashMap<Variable, Generation>,
    /// The elements that goals share, by index and depth.
    shared: FxHashMap<(TypeId, usize), Variable>,
    skolemised: FxHashMap<(Bool, usize), Bool>,
    /// Whether each had something to say.
    stated: FxHashMap<Lemma, bool>,
    /// Those that had, in the order stated.
    pub lemmas: Vec<(Lemma, Bool)>,
}

impl Instances {
    /// An atom that the solver does not have is as old as its youngest argument.
    pub(super) fn generation(&self, logic: &Logic, atom: Variable) -> Generation {
        self.generations.get(&atom).copied().unwrap_or_else(|| match logic.atom(atom) {
            Atom::Apply(_, arguments) => arguments.iter().map(|&it| self.generation(logic, it)).max().unwrap_or(0),
            _ => 0,
        })
    }

    pub(super) fn is_stated(&self, lemma: &Lemma) -> bool {
        self.stated.contains_key(lemma)
    }

    /// Whether the lemma has been stated, and had something to say.
    pub(super) fn says(&self, lemma: &Lemma) -> bool {
        self.stated.get(lemma) == Some(&true)
    }

    /// Names the outermost existential elements of a goal. Only one goal of a query needs to hold, so they all use
    /// the same names, which keeps the instances few.
    pub fn skolemise(&mut self, logic: &mut Logic, goal: Bool, depth: usize) -> Bool {
        if let Some(&known) = self.skolemised.get(&(goal, depth)) {
            return known;
        }
        let named = match logic.terms.node(goal).clone() {
            BoolNode::Among(atom, _) if goal.is_negated() => match logic.definition(atom) {
                Some((definition, _)) if definition.binder == Binder::Forall => {
                    let index = definition.index;
                    let element = *self.shared.entry((index, depth)).or_insert_with(|| logic.new_element(index));
                    let body = logic.body_at(atom, element);
                    let instance = !logic.terms.is(body, 1);
                    self.skolemise(logic, instance, depth + 1)
                }
                _ => goal,
            },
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

    /// Takes in a formula, whose new elements are of this generation, and states the lemmas that go with its atoms
    /// whatever their values.
    pub fn add(&mut self, logic: &mut Logic, formula: Bool, generation: Generation) {
        logic.atoms(formula).into_iter().for_each(|atom| self.add_atom(logic, atom, generation));
    }

    fn add_atom(&mut self, logic: &mut Logic, atom: Variable, of_new_elements: Generation) {
        if self.generations.contains_key(&atom) {
            return;
        }
        match logic.atom(atom).clone() {
            Atom::Apply(_, arguments) => arguments.into_iter().for_each(|it| self.add_atom(logic, it, of_new_elements)),
            Atom::Same(a, b) => [a, b].into_iter().for_each(|it| self.add_atom(logic, it, of_new_elements)),
            Atom::Bound(_) | Atom::Hole(..) => unreachable!("a formula is closed"),
        }
        let own = if let Sort::Element(_) = logic.sort(atom) { of_new_elements } else { 0 };
        self.generations.insert(atom, own.max(self.generation(logic, atom)));
        match (logic.sort(atom), logic.binder(atom)) {
            (_, Some(Binder::Sum)) => self.state(logic, Lemma::Update { sum: atom }, of_new_elements),
            (Sort::Number(values), None) if !values.is_bounded() => self.state(logic, Lemma::Bounds { value: atom }, 0),
            _ => {}
        }
    }

    /// New elements in it are of this generation.
    pub(super) fn state(&mut self, logic: &mut Logic, lemma: Lemma, generation: Generation) {
        let Entry::Vacant(entry) = self.stated.entry(lemma.clone()) else { return };
        let formula = lemma.state(logic);
        entry.insert(formula.is_some());
        if let Some(formula) = formula.filter(|&formula| formula != Bool::TRUE) {
            self.add(logic, formula, generation);
            self.lemmas.push((lemma, formula));
        }
    }
}
