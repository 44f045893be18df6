//! First-order formulas over the open indices.
//!
//! They are [`Terms`] whose variables stand for [`Atom`]s. A term for an index value, or for an option of one, is a
//! tree of `If` whose leaves are elements or the tags of `none`.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::base::limits;
use crate::lang::model::{Domain, TypeId};
use crate::semantics::symbolic::{Bool, Int, IntNode, Reach, Rewriter, Terms, Variable};

pub type Variables = SmallVec<[Variable; 2]>;

/// The values of a symbol or an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Number(Domain),
    Element(TypeId),
}

/// An uninterpreted function of elements, or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    /// An element that a quantifier binds, or that stands for every position of an array.
    Bound(usize),
    Apply(Symbol, Variables),
    Same(Variable, Variable),
    Forall(Variable, Bool),
}

struct Meaning {
    atom: Atom,
    sort: Sort,
    /// The `Bound` atoms in it that no quantifier binds.
    free: Variables,
}

#[derive(Default)]
pub struct Logic {
    pub terms: Terms,
    symbols: Vec<Sort>,
    /// One for each variable of `terms`.
    meanings: Vec<Meaning>,
    variables: FxHashMap<Atom, Variable>,
    firsts: FxHashMap<TypeId, Int>,
    leaves: FxHashMap<Int, Vec<(Int, Bool)>>,
}

impl Logic {
    pub fn atom(&self, variable: Variable) -> &Atom {
        &self.meanings[variable.index()].atom
    }

    pub fn sort(&self, variable: Variable) -> Sort {
        self.meanings[variable.index()].sort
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
            Atom::Bound(_) => Variables::from_slice(&[variable]),
            Atom::Apply(_, arguments) => self.free_among(arguments),
            Atom::Same(a, b) => self.free_among(&[*a, *b]),
            Atom::Forall(bound, body) => self.free(*body).into_iter().filter(|free| free != bound).collect(),
        };
        self.variables.insert(atom.clone(), variable);
        self.meanings.push(Meaning { atom, sort, free });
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
        atoms.iter().flat_map(|atom| &self.meanings[atom.index()].free).copied().sorted().dedup().collect()
    }

    /// The atoms of a formula, without those inside other atoms.
    pub fn atoms(&self, formula: Bool) -> Vec<Variable> {
        let mut reach = Reach::default();
        reach.bool(&self.terms, formula);
        reach.variables
    }

    fn atoms_of_value(&self, value: Int) -> Vec<Variable> {
        let mut reach = Reach::default();
        reach.int(&self.terms, value);
        reach.variables
    }

    pub fn free(&self, formula: Bool) -> Variables {
        self.free_among(&self.atoms(formula))
    }

    pub fn mentions(&self, value: Int, bound: Variable) -> bool {
        self.free_among(&self.atoms_of_value(value)).contains(&bound)
    }

    pub fn new_symbol(&mut self, sort: Sort) -> Symbol {
        self.symbols.push(sort);
        Symbol(self.symbols.len() - 1)
    }

    /// A new, unknown function of `arguments`.
    pub fn unknown(&mut self, sort: Sort, arguments: &[Variable]) -> Int {
        let symbol = self.new_symbol(sort);
        self.application(symbol, arguments.into())
    }

    fn application(&mut self, symbol: Symbol, arguments: Variables) -> Int {
        let variable = self.intern(Atom::Apply(symbol, arguments), self.symbols[symbol.0]);
        self.terms.read(variable)
    }

    pub fn new_bound(&mut self, sort: Sort) -> Variable {
        self.intern(Atom::Bound(self.meanings.len()), sort)
    }

    /// The index's default. Nothing is known of it but that it is always the same element.
    pub fn first(&mut self, index: TypeId) -> Int {
        if !self.firsts.contains_key(&index) {
            let first = self.unknown(Sort::Element(index), &[]);
            self.firsts.insert(index, first);
        }
        self.firsts[&index]
    }

    /// The leaves of an index term, each with the condition that picks it.
    fn leaves(&mut self, term: Int) -> Vec<(Int, Bool)> {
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

    fn element(&self, leaf: Int) -> Option<Variable> {
        if let IntNode::Variable(element) = self.terms.int_node(leaf) { Some(element) } else { None }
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

    /// `bound` must not be used outside `body` afterwards, so that no substitution can capture it.
    pub fn forall(&mut self, bound: Variable, body: Bool) -> Bool {
        // An index always has an element.
        if self.free(body).contains(&bound) { self.proposition(Atom::Forall(bound, body)) } else { body }
    }

    pub fn exists(&mut self, bound: Variable, body: Bool) -> Bool {
        !self.forall(bound, !body)
    }

    /// Quantifies over variables that stay in use.
    pub fn for_all_of(&mut self, variables: &[Variable], body: Bool) -> Bool {
        variables.iter().fold(body, |body, &variable| {
            let bound = self.new_bound(self.sort(variable));
            let renamed = self.terms.read(bound);
            let body = self.substitute(body, variable, renamed);
            self.forall(bound, body)
        })
    }

    pub fn substitute(&mut self, formula: Bool, bound: Variable, by: Int) -> Bool {
        Substitution { logic: self, bound, by, done: FxHashMap::default() }.formula(formula)
    }

    pub fn substitute_in_value(&mut self, value: Int, bound: Variable, by: Int) -> Int {
        let atoms = self.atoms_of_value(value);
        let mut rewriter = Substitution { logic: self, bound, by, done: FxHashMap::default() }.rewriter(atoms);
        rewriter.int(&mut self.terms, value)
    }
}

struct Substitution<'a> {
    logic: &'a mut Logic,
    bound: Variable,
    by: Int,
    done: FxHashMap<Variable, Int>,
}

impl Substitution<'_> {
    fn rewriter(&mut self, mut atoms: Vec<Variable>) -> Rewriter {
        atoms.retain(|&atom| self.affects(atom));
        Rewriter::new(atoms.into_iter().map(|atom| (atom, self.atom(atom))))
    }

    fn affects(&self, atom: Variable) -> bool {
        self.logic.meanings[atom.index()].free.contains(&self.bound)
    }

    fn formula(&mut self, formula: Bool) -> Bool {
        self.rewriter(self.logic.atoms(formula)).bool(&mut self.logic.terms, formula)
    }

    fn atom(&mut self, variable: Variable) -> Int {
        if !self.affects(variable) {
            return self.logic.terms.read(variable);
        } else if let Some(&known) = self.done.get(&variable) {
            return known;
        }
        let replaced = match self.logic.atom(variable).clone() {
            Atom::Bound(_) => self.by,
            Atom::Apply(symbol, arguments) => self.apply(symbol, &arguments),
            Atom::Same(a, b) => {
                let (a, b) = (self.atom(a), self.atom(b));
                let same = self.logic.same(a, b);
                self.logic.terms.truth_value(same)
            }
            Atom::Forall(bound, body) => {
                let body = self.formula(body);
                let all = self.logic.forall(bound, body);
                self.logic.terms.truth_value(all)
            }
        };
        self.done.insert(variable, replaced);
        replaced
    }

    /// An argument is `none` only where the result is not used, and there any result will do.
    fn apply(&mut self, symbol: Symbol, arguments: &[Variable]) -> Int {
        let mut cases = |&argument: &Variable| -> Vec<(Variable, Bool)> {
            let replaced = self.atom(argument);
            let leaves = self.logic.leaves(replaced).into_iter();
            leaves.filter_map(|(leaf, picked)| Some((self.logic.element(leaf)?, picked))).collect()
        };
        let choices: Vec<_> = arguments.iter().map(&mut cases).collect();
        let logic = &mut *self.logic;
        let chain = choices.into_iter().multi_cartesian_product().fold(None, |otherwise, case| {
            let value = logic.application(symbol, case.iter().map(|(element, _)| *element).collect());
            let picked = logic.terms.and(case.iter().map(|(_, picked)| *picked));
            Some(otherwise.map_or(value, |otherwise| logic.terms.select(picked, value, otherwise)))
        });
        chain.unwrap_or_else(|| logic.unknown(logic.symbols[symbol.0], &[]))
    }
}
