//! First-order formulas over the open indices.
//!
//! They are [`Terms`] whose variables stand for [`Atom`]s. A term for an index value, or for an option of one, is a
//! tree of `If` whose leaves are elements or the tags of `none`.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::base::limits;
use crate::lang::model::{Domain, TypeId};
use crate::semantics::symbolic::{Bool, Int, IntNode, Reach, Terms, Variable};

pub type Variables = SmallVec<[Variable; 2]>;

/// The values of a symbol or an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Number(Domain),
    Element(TypeId),
}

/// A function of elements, or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub usize);

#[derive(Clone, Debug)]
pub enum Meaning {
    Unknown(Unknown),
    Defined(Definition),
}

#[derive(Clone, Debug)]
pub struct Unknown {
    /// No other symbol has both. They do not depend on what else has been lowered, as far as that can be helped.
    pub origin: (String, usize),
    /// The least and the greatest value, where its sort does not give them.
    pub bounds: Option<[Int; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binder {
    /// The body and the result are 1 or 0.
    Forall,
    Sum,
}

/// The body names no element but through `bound` and `parameters`. All definitions draw these from one supply, so
/// two that are written alike are one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Definition {
    pub binder: Binder,
    pub index: TypeId,
    pub bound: Variable,
    pub parameters: Variables,
    pub body: Int,
}

struct Declaration {
    sort: Sort,
    meaning: Meaning,
    /// The unknown symbols that it rests on.
    unknowns: FxHashSet<Symbol>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    /// An element that a quantifier binds, or that stands for every position of an array.
    Bound(usize),
    /// A variable of definitions, by its index and its number.
    Hole(TypeId, usize),
    Apply(Symbol, Variables),
    Same(Variable, Variable),
}

struct Entry {
    atom: Atom,
    sort: Sort,
    /// The variables in it.
    free: Variables,
}

#[derive(Default)]
pub struct Logic {
    pub terms: Terms,
    symbols: Vec<Declaration>,
    /// What new unknown symbols are for, and how many there are for each purpose.
    pub purpose: String,
    unknown_counts: FxHashMap<String, usize>,
    defined: FxHashMap<Definition, Symbol>,
    /// One for each variable of `terms`.
    entries: Vec<Entry>,
    variables: FxHashMap<Atom, Variable>,
    /// What [`Self::body_at`] has given.
    pub(super) bodies: FxHashMap<(Variable, Variable), Int>,
    firsts: FxHashMap<TypeId, Int>,
    leaves: FxHashMap<Int, Vec<(Int, Bool)>>,
}

impl Logic {
    pub fn atom(&self, variable: Variable) -> &Atom {
        &self.entries[variable.index()].atom
    }

    pub fn sort(&self, variable: Variable) -> Sort {
        self.entries[variable.index()].sort
    }

    /// Whether the atom is a number with too many values to list.
    pub fn is_integer(&self, atom: Variable) -> bool {
        matches!(self.sort(atom), Sort::Number(_)) && !self.terms.is_small(atom)
    }

    pub fn has_integers(&self) -> bool {
        self.terms.variables().any(|atom| self.is_integer(atom))
    }

    pub fn size(&self) -> usize {
        self.terms.bool_count() + self.terms.int_count()
    }

    fn intern(&mut self, atom: Atom, sort: Sort) -> Variable {
        if let Some(&known) = self.variables.get(&atom) {
            return known;
        }
        let variable = self.terms.new_variable(match sort {
            Sort::Number(domain) => domain,
            // Too many values for `Terms` to enumerate, and none of them is the tag of a `none`.
            Sort::Element(_) => Domain { low: 1, high: limits::RANGE_BOUND },
        });
        let free = match &atom {
            Atom::Bound(_) | Atom::Hole(..) => Variables::from_slice(&[variable]),
            Atom::Apply(_, arguments) => self.free_among(arguments),
            Atom::Same(a, b) => self.free_among(&[*a, *b]),
        };
        self.variables.insert(atom.clone(), variable);
        self.entries.push(Entry { atom, sort, free });
        variable
    }

    fn proposition(&mut self, atom: Atom) -> Bool {
        let variable = self.intern(atom, Sort::Number(Domain::BOOL));
        self.truth(variable)
    }

    /// That a `Same` or a `Forall` holds.
    pub fn truth(&mut self, variable: Variable) -> Bool {
        self.terms.literal(variable, 0b10)
    }

    fn free_among(&self, atoms: &[Variable]) -> Variables {
        atoms.iter().flat_map(|atom| &self.entries[atom.index()].free).copied().sorted().dedup().collect()
    }

    /// The atoms of a formula, without those inside other atoms.
    pub fn atoms(&self, formula: Bool) -> Vec<Variable> {
        let mut reach = Reach::default();
        reach.bool(&self.terms, formula);
        reach.variables
    }

    pub(super) fn atoms_of_value(&self, value: Int) -> Vec<Variable> {
        let mut reach = Reach::default();
        reach.int(&self.terms, value);
        reach.variables
    }

    pub fn free(&self, formula: Bool) -> Variables {
        self.free_among(&self.atoms(formula))
    }

    pub(super) fn free_in_value(&self, value: Int) -> Variables {
        self.free_among(&self.atoms_of_value(value))
    }

    pub fn mentions(&self, value: Int, bound: Variable) -> bool {
        self.free_in_value(value).contains(&bound)
    }

    pub(super) fn atom_mentions(&self, atom: Variable, bound: Variable) -> bool {
        self.entries[atom.index()].free.contains(&bound)
    }

    pub fn meaning(&self, symbol: Symbol) -> &Meaning {
        &self.symbols[symbol.0].meaning
    }

    pub(super) fn result_sort(&self, symbol: Symbol) -> Sort {
        self.symbols[symbol.0].sort
    }

    /// The definition and the arguments, if the atom is a quantifier or a sum.
    pub fn definition(&self, atom: Variable) -> Option<(&Definition, &[Variable])> {
        let Atom::Apply(symbol, arguments) = self.atom(atom) else { return None };
        let Meaning::Defined(definition) = self.meaning(*symbol) else { return None };
        Some((definition, arguments))
    }

    pub fn binder(&self, atom: Variable) -> Option<Binder> {
        self.definition(atom).map(|(definition, _)| definition.binder)
    }

    /// The unknown symbols that a value rests on, also through definitions.
    pub fn unknowns(&self, value: Int) -> FxHashSet<Symbol> {
        let (mut pending, mut found) = (self.atoms_of_value(value), FxHashSet::default());
        while let Some(atom) = pending.pop() {
            match self.atom(atom) {
                Atom::Bound(_) | Atom::Hole(..) => {}
                Atom::Same(a, b) => pending.extend([a, b]),
                Atom::Apply(symbol, arguments) => {
                    found.extend(&self.symbols[symbol.0].unknowns);
                    pending.extend(arguments);
                }
            }
        }
        found
    }

    /// Whether the definitions of two atoms have an unknown symbol in common.
    pub(super) fn share_an_unknown(&self, a: Variable, b: Variable) -> bool {
        let (Atom::Apply(a, _), Atom::Apply(b, _)) = (self.atom(a), self.atom(b)) else { return false };
        !self.symbols[a.0].unknowns.is_disjoint(&self.symbols[b.0].unknowns)
    }

    /// A new, unknown function of `arguments`.
    pub fn unknown(&mut self, sort: Sort, arguments: &[Variable]) -> Int {
        self.unknown_within(sort, None, arguments)
    }

    pub fn unknown_within(&mut self, sort: Sort, bounds: Option<[Int; 2]>, arguments: &[Variable]) -> Int {
        let (symbol, count) =
            (Symbol(self.symbols.len()), self.unknown_counts.entry(self.purpose.clone()).or_default());
        let meaning = Meaning::Unknown(Unknown { origin: (self.purpose.clone(), *count), bounds });
        *count += 1;
        self.symbols.push(Declaration { sort, meaning, unknowns: FxHashSet::from_iter([symbol]) });
        self.application(symbol, arguments.into())
    }

    /// A new, unknown element.
    pub fn new_element(&mut self, index: TypeId) -> Variable {
        let element = self.unknown(Sort::Element(index), &[]);
        self.element(element).expect("an application is an atom")
    }

    pub(super) fn symbol_for(&mut self, definition: Definition, values: Domain) -> Symbol {
        if let Some(&known) = self.defined.get(&definition) {
            return known;
        }
        let (symbol, unknowns) = (Symbol(self.symbols.len()), self.unknowns(definition.body));
        self.defined.insert(definition.clone(), symbol);
        self.symbols.push(Declaration { sort: Sort::Number(values), meaning: Meaning::Defined(definition), unknowns });
        symbol
    }

    pub(super) fn application(&mut self, symbol: Symbol, arguments: Variables) -> Int {
        let variable = self.intern(Atom::Apply(symbol, arguments), self.result_sort(symbol));
        self.terms.read(variable)
    }

    pub(super) fn hole(&mut self, index: TypeId, number: usize) -> Variable {
        self.intern(Atom::Hole(index, number), Sort::Element(index))
    }

    pub fn new_bound(&mut self, sort: Sort) -> Variable {
        self.intern(Atom::Bound(self.entries.len()), sort)
    }

    /// The index's default. Nothing is known of it but that it is always the same element.
    pub fn first(&mut self, index: TypeId) -> Int {
        if !self.firsts.contains_key(&index) {
            let outer = std::mem::replace(&mut self.purpose, format!("first {index:?}"));
            let first = self.unknown(Sort::Element(index), &[]);
            self.purpose = outer;
            self.firsts.insert(index, first);
        }
        self.firsts[&index]
    }

    /// The leaves of an index term, each with the condition that picks it.
    pub(super) fn leaves(&mut self, term: Int) -> Vec<(Int, Bool)> {
        let IntNode::If(condition, then, otherwise) = self.terms.int_node(term) else {
            return vec![(term, Bool::TRUE)];
        };
        if let Some(known) = self.leaves.get(&term) {
            return known.clone();
        }
        let branches = [self.leaves(then), self.leaves(otherwise)];
        let picks = |branch: &[(Int, Bool)], leaf| branch.iter().find(|it| it.0 == leaf).map_or(Bool::FALSE, |it| it.1);
        let merged: Vec<_> = (branches.iter().flatten().map(|(leaf, _)| *leaf).unique())
            .map(|leaf| {
                (leaf, self.terms.if_then_else(condition, picks(&branches[0], leaf), picks(&branches[1], leaf)))
            })
            .collect();
        self.leaves.insert(term, merged.clone());
        merged
    }

    pub(super) fn element(&self, leaf: Int) -> Option<Variable> {
        let IntNode::Variable(atom) = self.terms.int_node(leaf) else { return None };
        matches!(self.sort(atom), Sort::Element(_)).then_some(atom)
    }

    /// Whether two index terms are equal.
    pub fn same(&mut self, a: Int, b: Int) -> Bool {
        if a == b {
            return Bool::TRUE;
        }
        let pairs = self.leaves(a).into_iter().cartesian_product(self.leaves(b));
        let case = |((a, a_picked), (b, b_picked))| {
            let same = match (self.element(a), self.element(b)) {
                (Some(a), Some(b)) if a != b => self.proposition(Atom::Same(a.min(b), a.max(b))),
                _ => Bool::of(a == b),
            };
            self.terms.and([a_picked, b_picked, same])
        };
        let cases: Vec<Bool> = pairs.map(case).collect();
        self.terms.or(cases)
    }
}
