//! The laws of equality, for the cases in which an answer of the SAT solver calls on them: it is transitive, and a
//! function gives equal values for equal arguments.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::clauses::Clauses;
use super::support::Support;
use crate::semantics::any_size::logic::{Atom, Logic, Sort};
use crate::semantics::solvers::engine::Literal;
use crate::semantics::symbolic::{Bool, Variable};

/// The cases of the laws that the clauses have.
#[derive(Default)]
pub struct Equality {
    /// The two ends, and the element between them.
    triangles: FxHashSet<([Variable; 2], Variable)>,
    congruences: FxHashSet<[Variable; 2]>,
}

/// Elements that have been found equal.
#[derive(Default)]
struct Classes {
    neighbours: FxHashMap<Variable, SmallVec<[Variable; 4]>>,
    parents: FxHashMap<Variable, Variable>,
}

impl Classes {
    fn root(&self, element: Variable) -> Variable {
        std::iter::successors(Some(element), |child| self.parents.get(child).copied()).last().unwrap_or(element)
    }

    /// Returns whether they were apart.
    fn join(&mut self, pair @ [a, b]: [Variable; 2]) -> bool {
        self.neighbours.entry(a).or_default().push(b);
        self.neighbours.entry(b).or_default().push(a);
        let [older, younger] = in_order(pair.map(|element| self.root(element)));
        older != younger && self.parents.insert(younger, older).is_none()
    }

    /// A shortest chain of equations between two elements of one class.
    fn chain(&self, from: Variable, to: Variable) -> Vec<Variable> {
        let (mut towards, mut pending) = (FxHashMap::from_iter([(to, to)]), VecDeque::from([to]));
        while let Some(nearer) = pending.pop_front().filter(|_| !towards.contains_key(&from)) {
            for &further in self.neighbours.get(&nearer).into_iter().flatten() {
                if let Entry::Vacant(entry) = towards.entry(further) {
                    entry.insert(nearer);
                    pending.push_back(further);
                }
            }
        }
        std::iter::successors(Some(from), |element| (*element != to).then(|| towards[element])).collect()
    }
}

fn in_order([a, b]: [Variable; 2]) -> [Variable; 2] {
    [a.min(b), a.max(b)]
}

fn equation(logic: &mut Logic, pair: [Variable; 2]) -> Bool {
    let [a, b] = pair.map(|atom| logic.terms.read(atom));
    if let Sort::Element(_) = logic.sort(pair[0]) { logic.same(a, b) } else { logic.terms.equal(a, b) }
}

fn same(logic: &mut Logic, clauses: &mut Clauses, pair: [Variable; 2]) -> Literal {
    let equation = equation(logic, pair);
    clauses.formula(logic, equation)
}

impl Equality {
    /// The value of each element of the support, to which it adds the equations between integers that follow. `None`
    /// if the clauses lacked a law, which they now have.
    pub fn classes(
        &mut self,
        logic: &mut Logic,
        clauses: &mut Clauses,
        support: &mut Support,
    ) -> Option<FxHashMap<Variable, i64>> {
        let (known, mut classes) = (self.triangles.len() + self.congruences.len(), Classes::default());
        support.equations.iter().filter(|(_, is_same)| *is_same).for_each(|(pair, _)| _ = classes.join(*pair));
        let (elements, numbers): (Vec<_>, Vec<_>) =
            support.applications.iter().partition(|&&application| matches!(logic.sort(application), Sort::Element(_)));
        loop {
            let mut has_joined = false;
            for pair in congruent_pairs(logic, &classes, &elements) {
                if classes.root(pair[0]) != classes.root(pair[1]) {
                    self.congruence(logic, clauses, &classes, pair);
                    has_joined |= classes.join(pair);
                }
            }
            if !has_joined {
                break;
            }
        }
        for &([a, b], is_same) in &support.equations {
            if !is_same && classes.root(a) == classes.root(b) {
                self.transitivity(logic, clauses, &classes, [a, b]);
            }
        }
        let pairs = congruent_pairs(logic, &classes, &numbers);
        pairs.iter().for_each(|&pair| self.congruence(logic, clauses, &classes, pair));
        if self.triangles.len() + self.congruences.len() > known {
            return None;
        }
        for pair in pairs {
            if !logic.terms.is_small(pair[0]) {
                let equation = equation(logic, pair);
                support.add(logic, clauses, equation);
            }
        }
        Some(elements.into_iter().map(|element| (element, classes.root(element).index() as i64)).collect())
    }

    /// Makes the equation of two elements of one class follow from those that put them there.
    fn transitivity(&mut self, logic: &mut Logic, clauses: &mut Clauses, classes: &Classes, pair: [Variable; 2]) {
        let [first, last] = in_order(pair);
        for step in classes.chain(first, last)[1..].windows(2) {
            let [middle, end] = [step[0], step[1]];
            if self.triangles.insert((in_order([first, end]), middle)) {
                let [a, b, c] = [[first, middle], [middle, end], [first, end]].map(|pair| same(logic, clauses, pair));
                clauses.add([!a, !b, c]);
            }
        }
    }

    /// Makes two applications equal, whose arguments are in the same classes.
    fn congruence(&mut self, logic: &mut Logic, clauses: &mut Clauses, classes: &Classes, pair: [Variable; 2]) {
        let [Atom::Apply(_, left), Atom::Apply(_, right)] = pair.map(|it| logic.atom(it).clone()) else { return };
        let arguments: SmallVec<[[Variable; 2]; 2]> = std::iter::zip(left, right).map(|(a, b)| [a, b]).collect();
        arguments.iter().for_each(|&arguments| self.transitivity(logic, clauses, classes, arguments));
        if !self.congruences.insert(in_order(pair)) {
            return;
        }
        let differences: SmallVec<[Literal; 2]> = arguments.into_iter().map(|it| !same(logic, clauses, it)).collect();
        if logic.terms.is_small(pair[0]) {
            for (a, b) in std::iter::zip(clauses.one_hot(logic, pair[0]), clauses.one_hot(logic, pair[1])) {
                [[!a, b], [a, !b]].into_iter().for_each(|it| clauses.add(differences.iter().copied().chain(it)));
            }
        } else {
            let equal = same(logic, clauses, pair);
            clauses.add(differences.into_iter().chain([equal]));
        }
    }
}

/// Each application that has the symbol and the classes of arguments of an older one, after the oldest such.
fn congruent_pairs(logic: &Logic, classes: &Classes, applications: &[Variable]) -> Vec<[Variable; 2]> {
    let mut groups: FxHashMap<_, SmallVec<[Variable; 2]>> = FxHashMap::default();
    for &application in applications {
        let Atom::Apply(symbol, arguments) = logic.atom(application) else { continue };
        // Most elements are equal to no other.
        if arguments.iter().any(|argument| classes.neighbours.contains_key(argument)) {
            let roots: SmallVec<[Variable; 3]> = arguments.iter().map(|&argument| classes.root(argument)).collect();
            groups.entry((*symbol, roots)).or_default().push(application);
        }
    }
    let pairs = groups.into_values().flat_map(|mut group| {
        group.sort_unstable();
        let oldest = group[0];
        group.into_iter().skip(1).map(move |other| [oldest, other])
    });
    pairs.collect()
}
