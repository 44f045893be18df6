//! Digests of formulas. Two formulas with one digest differ only in which symbol has which origin, whatever
//! [`Logic`] they are from.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::logic::{Atom, Logic, Meaning, Symbol};
use crate::semantics::symbolic::{Bool, BoolNode, Int, IntNode, Variable};

/// The lowest bit is for negation.
pub fn digest(kind: &str, parts: &[u128]) -> u128 {
    let mut hasher = blake3::Hasher::new();
    hasher.update(b"any size ").update(&kind.len().to_le_bytes()).update(kind.as_bytes());
    parts.iter().for_each(|part| _ = hasher.update(&part.to_le_bytes()));
    u128::from_le_bytes(*hasher.finalize().as_bytes().first_chunk().unwrap_or(&[0; 16])) & !1
}

pub struct Digester<'a> {
    logic: &'a Logic,
    formulas: FxHashMap<usize, u128>,
    values: FxHashMap<Int, u128>,
    atoms: FxHashMap<Variable, u128>,
    symbols: FxHashMap<Symbol, u128>,
}

impl<'a> Digester<'a> {
    pub fn new(logic: &'a Logic) -> Self {
        let (formulas, values, atoms, symbols) = Default::default();
        Digester { logic, formulas, values, atoms, symbols }
    }

    /// It must be closed.
    pub fn formula(&mut self, formula: Bool) -> u128 {
        let positive =
            self.formulas.get(&formula.index()).copied().unwrap_or_else(|| match *self.logic.terms.node(formula) {
                BoolNode::True => digest("true", &[]),
                BoolNode::Among(atom, mask) => digest("among", &[self.atom(atom), mask.into()]),
                BoolNode::And(ref operands) => {
                    digest("and", &operands.iter().map(|&it| self.formula(it)).sorted().collect_vec())
                }
                BoolNode::Equal(a, b) => digest("equal", &in_order([self.value(a), self.value(b)])),
                BoolNode::AtMost(a, b) => digest("at most", &[self.value(a), self.value(b)]),
            });
        self.formulas.insert(formula.index(), positive);
        positive | u128::from(formula.is_negated())
    }

    fn value(&mut self, value: Int) -> u128 {
        let result = self.values.get(&value).copied().unwrap_or_else(|| match self.logic.terms.int_node(value) {
            IntNode::Constant(number) => digest("number", &[number as u128]),
            IntNode::Variable(atom) => self.atom(atom),
            IntNode::If(test, a, b) => digest("if", &[self.formula(test), self.value(a), self.value(b)]),
            IntNode::Arithmetic(operator, a, b) => {
                digest("arithmetic", &[operator.symbol().into(), self.value(a), self.value(b)])
            }
        });
        self.values.insert(value, result);
        result
    }

    fn atom(&mut self, atom: Variable) -> u128 {
        let result = self.atoms.get(&atom).copied().unwrap_or_else(|| match self.logic.atom(atom) {
            Atom::Bound(_) => unreachable!("a closed formula has variables only in definitions"),
            &Atom::Hole(index, number) => digest(&format!("hole {index:?}"), &[number as u128]),
            &Atom::Same(a, b) => digest("same", &in_order([self.atom(a), self.atom(b)])),
            Atom::Apply(symbol, arguments) => {
                let symbol = self.symbol(*symbol);
                digest("apply", &[symbol].into_iter().chain(arguments.iter().map(|&it| self.atom(it))).collect_vec())
            }
        });
        self.atoms.insert(atom, result);
        result
    }

    fn symbol(&mut self, symbol: Symbol) -> u128 {
        let sort = self.logic.result_sort(symbol);
        let result = self.symbols.get(&symbol).copied().unwrap_or_else(|| match self.logic.meaning(symbol) {
            Meaning::Unknown(unknown) => {
                let bounds = unknown.bounds.iter().flatten().map(|&bound| self.value(bound)).collect_vec();
                digest(&format!("unknown {:?} {sort:?}", unknown.origin), &bounds)
            }
            Meaning::Defined(definition) => {
                let mut parts = vec![self.value(definition.body), self.atom(definition.bound)];
                parts.extend(definition.parameters.iter().map(|&parameter| self.atom(parameter)));
                digest(&format!("{:?} {sort:?}", definition.binder), &parts)
            }
        });
        self.symbols.insert(symbol, result);
        result
    }
}

fn in_order([a, b]: [u128; 2]) -> [u128; 2] {
    [a.min(b), a.max(b)]
}
