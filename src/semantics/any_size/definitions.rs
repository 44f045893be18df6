//! Quantifiers and sums, each as a function of the elements that it names.

use std::iter::zip;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::logic::{Atom, Binder, Definition, Logic, Sort, Variables};
use crate::lang::model::{Arithmetic, Domain, TypeId};
use crate::semantics::symbolic::{Bool, Int, Rewriter, Variable};

impl Logic {
    pub fn index_of(&self, element: Variable) -> TypeId {
        let Sort::Element(index) = self.sort(element) else { unreachable!("only elements are arguments, or bound") };
        index
    }

    pub fn forall(&mut self, bound: Variable, body: Bool) -> Bool {
        // An index always has an element.
        if !self.free(body).contains(&bound) {
            return body;
        }
        let body = self.terms.truth_value(body);
        let all = self.define(Binder::Forall, bound, body, Domain::BOOL);
        self.terms.is(all, 1)
    }

    pub fn exists(&mut self, bound: Variable, body: Bool) -> Bool {
        !self.forall(bound, !body)
    }

    pub fn for_all_of(&mut self, variables: &[Variable], body: Bool) -> Bool {
        variables.iter().fold(body, |body, &variable| self.forall(variable, body))
    }

    pub(super) fn plus(&mut self, a: Int, b: Int) -> Int {
        match (self.terms.as_constant(a), self.terms.as_constant(b)) {
            (Some(0), _) => b,
            (_, Some(0)) => a,
            _ => self.terms.arithmetic(Arithmetic::Add, a, b),
        }
    }

    /// The sum of `body` over all elements.
    pub fn sum(&mut self, bound: Variable, body: Int) -> Int {
        let values = self.terms.possible_values(body).unwrap_or_default();
        match values[..] {
            [0] => body,
            [step] | [0, step] | [step, 0] => {
                let counts = self.terms.is(body, step);
                let count = self.count(bound, counts);
                let factor = self.terms.constant(step);
                if step == 1 { count } else { self.terms.arithmetic(Arithmetic::Multiply, factor, count) }
            }
            _ => {
                let values = if self.terms.range(body).low >= 0 { Domain::at_least(0) } else { Domain::INT };
                self.define(Binder::Sum, bound, body, values)
            }
        }
    }

    pub fn count(&mut self, bound: Variable, condition: Bool) -> Int {
        let body = self.terms.truth_value(condition);
        match condition {
            Bool::FALSE => body,
            _ => self.define(Binder::Sum, bound, body, Domain::at_least((condition == Bool::TRUE).into())),
        }
    }

    /// How many elements the index has.
    pub fn size_of(&mut self, index: TypeId) -> Int {
        let element = self.hole(index, 0);
        self.count(element, Bool::TRUE)
    }

    pub fn is_size(&self, atom: Variable) -> bool {
        self.definition(atom)
            .is_some_and(|(it, _)| it.binder == Binder::Sum && self.terms.as_constant(it.body) == Some(1))
    }

    fn define(&mut self, binder: Binder, element: Variable, body: Int, values: Domain) -> Int {
        let (index, arguments) = (self.index_of(element), self.elements_beside(body, element));
        let bound = self.hole(index, 0);
        let parameters: Variables =
            zip(1.., &arguments).map(|(number, &argument)| self.hole(self.index_of(argument), number)).collect();
        let body = self.rename(body, zip(arguments.clone(), parameters.clone()).chain([(element, bound)]));
        let symbol = self.symbol_for(Definition { binder, index, bound, parameters, body }, values);
        self.application(symbol, arguments)
    }

    /// The largest terms for elements in `body` that do not depend on `bound`.
    fn elements_beside(&self, body: Int, bound: Variable) -> Variables {
        let (mut pending, mut found) = (self.atoms_of_value(body), Variables::new());
        pending.reverse();
        while let Some(atom) = pending.pop() {
            match (self.atom(atom), self.sort(atom)) {
                (_, Sort::Element(_)) if !self.atom_mentions(atom, bound) => found.push(atom),
                (Atom::Apply(_, arguments), _) => pending.extend(arguments.iter().rev()),
                (Atom::Same(a, b), _) => pending.extend([b, a]),
                (Atom::Bound(_) | Atom::Hole(..), _) => {}
            }
        }
        found.into_iter().unique().collect()
    }

    /// The body of a quantifier or a sum, at one element.
    pub fn body_at(&mut self, atom: Variable, element: Variable) -> Int {
        if let Some(&known) = self.bodies.get(&(atom, element)) {
            return known;
        }
        let (definition, arguments) = self.definition(atom).expect("only a defined atom has a body");
        let pairs = zip(definition.parameters.clone(), arguments.to_vec()).chain([(definition.bound, element)]);
        let body = self.rename(definition.body, pairs);
        self.bodies.insert((atom, element), body);
        body
    }

    /// A sum like `atom`, whose body takes its variable to differ from each element that it is compared with. Those
    /// elements are added to `points`. The two bodies agree everywhere else.
    pub(super) fn sum_apart(&mut self, atom: Variable, points: &mut Vec<Variable>) -> Option<(Variable, Int)> {
        let element = self.new_bound(Sort::Element(self.definition(atom)?.0.index));
        let body = self.body_at(atom, element);
        let body = Apart { logic: self, element, bound: vec![element], points, done: FxHashMap::default() }.value(body);
        (!points.is_empty()).then_some((element, body))
    }
}

/// Rewrites what is said of `element` under the assumption that it is none of `points`.
struct Apart<'a> {
    logic: &'a mut Logic,
    element: Variable,
    /// A point cannot depend on these.
    bound: Vec<Variable>,
    points: &'a mut Vec<Variable>,
    done: FxHashMap<Variable, Int>,
}

impl Apart<'_> {
    fn value(&mut self, value: Int) -> Int {
        let atoms = self.logic.atoms_of_value(value);
        let replacements = atoms.into_iter().map(|atom| (atom, self.atom(atom))).collect_vec();
        Rewriter::new(replacements).int(&mut self.logic.terms, value)
    }

    fn atom(&mut self, atom: Variable) -> Int {
        if let Some(&known) = self.done.get(&atom) {
            return known;
        }
        let rewritten = self.compared_point(atom).map(|point| {
            self.points.extend((!self.points.contains(&point)).then_some(point));
            self.logic.terms.constant(0)
        });
        let rewritten = rewritten.or_else(|| self.inner(atom)).unwrap_or_else(|| self.logic.terms.read(atom));
        self.done.insert(atom, rewritten);
        rewritten
    }

    fn compared_point(&self, atom: Variable) -> Option<Variable> {
        let &Atom::Same(a, b) = self.logic.atom(atom) else { return None };
        let other = [(a, b), (b, a)].into_iter().find(|(one, _)| *one == self.element)?.1;
        self.bound.iter().all(|&bound| !self.logic.atom_mentions(other, bound)).then_some(other)
    }

    /// An inner quantifier or sum, if it changes.
    fn inner(&mut self, atom: Variable) -> Option<Int> {
        let (definition, _) = self.logic.definition(atom).filter(|(_, arguments)| arguments.contains(&self.element))?;
        let binder = definition.binder;
        let inner = self.logic.new_bound(Sort::Element(definition.index));
        self.bound.push(inner);
        let before = self.logic.body_at(atom, inner);
        let body = Some(self.value(before)).filter(|&after| after != before)?;
        Some(match binder {
            Binder::Sum => self.logic.sum(inner, body),
            Binder::Forall => {
                let holds = self.logic.terms.is(body, 1);
                let all = self.logic.forall(inner, holds);
                self.logic.terms.truth_value(all)
            }
        })
    }
}
