//! A finite structure, given by tables of a few applications. Any other application of an unknown symbol has its default,
//! and any other quantifier or sum has the value that its definition gives it.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::logic::{Atom, Binder, Logic, Sort, Symbol};
use crate::lang::model::TypeId;
use crate::semantics::symbolic::{Bool, BoolNode, Int, IntNode, Variable};

/// A symbol, and the values of its arguments.
pub type Key = (Symbol, SmallVec<[i64; 3]>);

#[derive(Default)]
pub struct Structure {
    /// The value of an element is a number that only equal elements share.
    tables: FxHashMap<Key, i64>,
    /// For each index, its elements by their values, each with the first term that was listed for it.
    elements: FxHashMap<TypeId, IndexMap<i64, Variable>>,
    /// The values that the tables leave out, as far as they have been asked for.
    completed: FxHashMap<Key, i64>,
    atoms: FxHashMap<Variable, i64>,
    truths: FxHashMap<usize, bool>,
    values: FxHashMap<Int, i64>,
}

impl Structure {
    /// Each application comes after its arguments. Of several with one key, the first counts.
    pub fn new(logic: &mut Logic, applications: impl IntoIterator<Item = (Variable, i64)>) -> Structure {
        let mut structure = Structure::default();
        for (application, value) in applications {
            let key = structure.key(logic, application);
            let value = *structure.tables.entry(key).or_insert(value);
            structure.atoms.insert(application, value);
            if let Sort::Element(index) = logic.sort(application) {
                structure.elements.entry(index).or_default().entry(value).or_insert(application);
            }
        }
        structure
    }

    pub fn key(&mut self, logic: &mut Logic, application: Variable) -> Key {
        let Atom::Apply(symbol, arguments) = logic.atom(application).clone() else {
            unreachable!("a formula is closed")
        };
        (symbol, arguments.into_iter().map(|argument| self.atom(logic, argument)).collect())
    }

    pub fn is_listed(&mut self, logic: &mut Logic, application: Variable) -> bool {
        let key = self.key(logic, application);
        self.tables.contains_key(&key)
    }

    /// A term for each element. An index always has one.
    pub fn elements(&mut self, logic: &mut Logic, index: TypeId) -> Vec<Variable> {
        self.classes(logic, index).values().copied().collect()
    }

    fn classes(&mut self, logic: &mut Logic, index: TypeId) -> &IndexMap<i64, Variable> {
        self.elements.entry(index).or_insert_with(|| {
            let first = logic.first(index);
            logic.element(first).map(|first| (-1 - first.index() as i64, first)).into_iter().collect()
        })
    }

    pub fn most_elements(&self) -> usize {
        self.elements.values().map(IndexMap::len).max().unwrap_or(0)
    }

    pub fn atom(&mut self, logic: &mut Logic, atom: Variable) -> i64 {
        if let Some(&known) = self.atoms.get(&atom) {
            return known;
        }
        let value = match *logic.atom(atom) {
            Atom::Same(a, b) => (self.atom(logic, a) == self.atom(logic, b)).into(),
            _ => {
                let key = self.key(logic, atom);
                self.tables.get(&key).or(self.completed.get(&key)).copied().unwrap_or_else(|| {
                    let value = self.completion(logic, atom);
                    self.completed.insert(key, value);
                    value
                })
            }
        };
        self.atoms.insert(atom, value);
        value
    }

    fn completion(&mut self, logic: &mut Logic, application: Variable) -> i64 {
        let Some((binder, index)) = logic.definition(application).map(|(it, _)| (it.binder, it.index)) else {
            return match logic.sort(application) {
                Sort::Number(domain) => domain.default_value().min(domain.high),
                Sort::Element(index) => self.classes(logic, index).keys().next().copied().unwrap_or_default(),
            };
        };
        let mut terms =
            self.elements(logic, index).into_iter().map(|element| self.body_at(logic, application, element));
        match binder {
            Binder::Forall => terms.all(|term| term == 1).into(),
            Binder::Sum => terms.fold(0, i64::saturating_add),
        }
    }

    pub fn body_at(&mut self, logic: &mut Logic, atom: Variable, element: Variable) -> i64 {
        let body = logic.body_at(atom, element);
        self.value(logic, body)
    }

    pub fn truth(&mut self, logic: &mut Logic, formula: Bool) -> bool {
        let positive = self.truths.get(&formula.index()).copied().unwrap_or_else(|| {
            let truth = match logic.terms.node(formula).clone() {
                BoolNode::True => true,
                BoolNode::Among(atom, mask) => mask >> (self.atom(logic, atom) - logic.terms.domain(atom).low) & 1 == 1,
                BoolNode::Equal(a, b) => self.value(logic, a) == self.value(logic, b),
                BoolNode::AtMost(a, b) => self.value(logic, a) <= self.value(logic, b),
                BoolNode::And(operands) => operands.into_iter().all(|operand| self.truth(logic, operand)),
            };
            self.truths.insert(formula.index(), truth);
            truth
        });
        positive != formula.is_negated()
    }

    /// A number beyond 64 bits is read as 0. That can cost a proof, and never make one.
    pub fn value(&mut self, logic: &mut Logic, value: Int) -> i64 {
        if let Some(&known) = self.values.get(&value) {
            return known;
        }
        let number = match logic.terms.int_node(value) {
            IntNode::Constant(number) => return number,
            IntNode::Variable(atom) => return self.atom(logic, atom),
            IntNode::If(test, a, b) => {
                let branch = if self.truth(logic, test) { a } else { b };
                self.value(logic, branch)
            }
            IntNode::Arithmetic(operator, a, b) => {
                operator.apply(self.value(logic, a), self.value(logic, b)).unwrap_or(0)
            }
        };
        self.values.insert(value, number);
        number
    }
}
