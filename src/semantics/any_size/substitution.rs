//! Replacing elements by index terms.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::logic::{Atom, Logic, Symbol};
use crate::semantics::symbolic::{Bool, Int, Rewriter, Variable};

impl Logic {
    pub fn substitute(&mut self, formula: Bool, bound: Variable, by: Int) -> Bool {
        let atoms = self.atoms(formula);
        Substitution::of_variable(self, bound, by).rewriter(atoms).bool(&mut self.terms, formula)
    }

    pub fn substitute_in_value(&mut self, value: Int, bound: Variable, by: Int) -> Int {
        let atoms = self.atoms_of_value(value);
        Substitution::of_variable(self, bound, by).rewriter(atoms).int(&mut self.terms, value)
    }

    /// Replaces each first element by its second, all at once.
    pub(super) fn rename(&mut self, value: Int, pairs: impl IntoIterator<Item = (Variable, Variable)>) -> Int {
        let done = pairs.into_iter().map(|(old, new)| (old, self.terms.read(new))).collect();
        let atoms = self.atoms_of_value(value);
        Substitution { logic: self, only: None, done }.rewriter(atoms).int(&mut self.terms, value)
    }
}

struct Substitution<'a> {
    logic: &'a mut Logic,
    /// If present, no atom changes unless it has this variable.
    only: Option<Variable>,
    done: FxHashMap<Variable, Int>,
}

impl<'a> Substitution<'a> {
    fn of_variable(logic: &'a mut Logic, bound: Variable, by: Int) -> Self {
        Substitution { logic, only: Some(bound), done: FxHashMap::from_iter([(bound, by)]) }
    }

    fn rewriter(mut self, mut atoms: Vec<Variable>) -> Rewriter {
        atoms.retain(|&atom| self.may_change(atom));
        Rewriter::new(atoms.into_iter().map(|atom| (atom, self.atom(atom))))
    }

    fn may_change(&self, atom: Variable) -> bool {
        self.only.is_none_or(|bound| self.logic.atom_mentions(atom, bound))
    }

    fn atom(&mut self, variable: Variable) -> Int {
        if let Some(&known) = self.done.get(&variable) {
            return known;
        }
        let replaced = match self.logic.atom(variable).clone() {
            Atom::Apply(symbol, arguments) if self.may_change(variable) => self.apply(symbol, &arguments),
            Atom::Same(a, b) => {
                let (a, b) = (self.atom(a), self.atom(b));
                let same = self.logic.same(a, b);
                self.logic.terms.truth_value(same)
            }
            _ => self.logic.terms.read(variable),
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
        chain.unwrap_or_else(|| logic.unknown(logic.result_sort(symbol), &[]))
    }
}
