//! What the solver is told of quantifiers and sums.
//!
//! Each lemma holds in every finite structure, once its new element is chosen well. So leaving some out can lose a
//! proof, and never make one. Those on sums follow von Gleissenthall, Bjørner and Rybalchenko, "Cardinalities and
//! Universal Quantifiers for Verifying Parameterized Systems", PLDI 2016.

use super::logic::{Atom, Logic, Meaning, Sort, Unknown};
use crate::lang::model::TypeId;
use crate::semantics::symbolic::{Bool, Int, Variable};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Lemma {
    /// If the quantifier is true, so is its body at the element.
    Instance { quantifier: Variable, element: Variable },
    /// If the quantifier is false, its body is false at a new element.
    Witness { quantifier: Variable },
    /// A value lies in its range.
    Bounds { value: Variable },
    /// A sum whose body singles out some elements is one that does not, corrected at those. That relates a count after
    /// a step to the count before it.
    Update { sum: Variable },
    /// A sum that has no negative term is at least its terms at these elements.
    AtLeast { sum: Variable, elements: Vec<Variable> },
    /// Where one sum differs from the total of some others, outside of the elements `apart`, so do their terms at a new
    /// element.
    Difference { sum: Variable, others: Vec<Variable>, apart: Vec<Variable>, direction: Direction },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Greater,
    Less,
    Either,
}

impl Lemma {
    /// The quantifiers, sums and other values that it is about, and the elements at which it looks at them.
    pub fn subjects(&self) -> impl Iterator<Item = Variable> {
        let (first, rest) = match self {
            Lemma::Instance { quantifier, element } => (quantifier, std::slice::from_ref(element)),
            Lemma::Witness { quantifier: only } | Lemma::Bounds { value: only } | Lemma::Update { sum: only } => {
                (only, &[][..])
            }
            Lemma::AtLeast { sum, elements: rest } | Lemma::Difference { sum, others: rest, .. } => (sum, &rest[..]),
        };
        [first].into_iter().chain(rest).copied()
    }

    /// `None` if it has nothing to say of its atom. Each call makes its own new element.
    pub fn state(&self, logic: &mut Logic) -> Option<Bool> {
        match *self {
            Lemma::Instance { quantifier, element } => {
                let cases = [!logic.truth(quantifier), holds_at(logic, quantifier, element)];
                Some(logic.terms.or(cases))
            }
            Lemma::Witness { quantifier } => {
                let element = logic.new_element(logic.definition(quantifier)?.0.index);
                let cases = [logic.truth(quantifier), !holds_at(logic, quantifier, element)];
                Some(logic.terms.or(cases))
            }
            Lemma::Bounds { value } => bounds(logic, value),
            Lemma::Update { sum } => update(logic, sum),
            Lemma::AtLeast { sum, ref elements } => (logic.terms.domain(sum).low >= 0).then(|| {
                let known = total_over(logic, elements, |logic, element| logic.body_at(sum, element));
                let whole = logic.terms.read(sum);
                logic.terms.at_most(known, whole)
            }),
            Lemma::Difference { sum, ref others, ref apart, direction } => {
                difference(logic, sum, others, apart, direction)
            }
        }
    }
}

/// Each `element` has one `key`, which is a term for an element of `index`. So there are as many as all keys have.
pub fn partition(logic: &mut Logic, element: Variable, key: Int, index: TypeId) -> Bool {
    let class = logic.new_bound(Sort::Element(index));
    let named = logic.terms.read(class);
    let is_member = logic.same(key, named);
    let members = logic.count(element, is_member);
    let (total, size) = (logic.sum(class, members), logic.size_of(logic.index_of(element)));
    logic.terms.equal(total, size)
}

fn bounds(logic: &mut Logic, value: Variable) -> Option<Bool> {
    let &Atom::Apply(symbol, _) = logic.atom(value) else { return None };
    let &Meaning::Unknown(Unknown { bounds: Some([low, high]), .. }) = logic.meaning(symbol) else { return None };
    let (value, terms) = (logic.terms.read(value), &mut logic.terms);
    let within = [terms.at_most(low, value), terms.at_most(value, high)];
    Some(terms.and(within))
}

fn holds_at(logic: &mut Logic, quantifier: Variable, element: Variable) -> Bool {
    let body = logic.body_at(quantifier, element);
    logic.terms.is(body, 1)
}

fn is_none_of(logic: &mut Logic, element: Variable, others: &[Variable]) -> Bool {
    let differs = |&other: &Variable| {
        let [a, b] = [element, other].map(|it| logic.terms.read(it));
        !logic.same(a, b)
    };
    let differences: Vec<Bool> = others.iter().map(differs).collect();
    logic.terms.and(differences)
}

/// Adds up `term` over a set, which may name an element more than once.
fn total_over(logic: &mut Logic, elements: &[Variable], mut term: impl FnMut(&mut Logic, Variable) -> Int) -> Int {
    let zero = logic.terms.constant(0);
    elements.iter().enumerate().fold(zero, |total, (position, &element)| {
        let (is_new, term) = (is_none_of(logic, element, &elements[..position]), term(logic, element));
        let once = logic.terms.select(is_new, term, zero);
        logic.plus(total, once)
    })
}

fn update(logic: &mut Logic, sum: Variable) -> Option<Bool> {
    let mut points = Vec::new();
    let (bound, plain) = logic.sum_apart(sum, &mut points)?;
    let own_terms = total_over(logic, &points, |logic, point| logic.body_at(sum, point));
    let plain_terms = total_over(logic, &points, |logic, point| logic.rename(plain, [(bound, point)]));
    let (own, plain) = (logic.terms.read(sum), logic.sum(bound, plain));
    let (left, right) = (logic.plus(own, plain_terms), logic.plus(plain, own_terms));
    Some(logic.terms.equal(left, right))
}

fn difference(
    logic: &mut Logic,
    sum: Variable,
    others: &[Variable],
    apart: &[Variable],
    direction: Direction,
) -> Option<Bool> {
    let witness = logic.new_element(logic.definition(sum)?.0.index);
    let zero = logic.terms.constant(0);
    let of_others = |logic: &mut Logic, part: &dyn Fn(&mut Logic, Variable) -> Int| {
        others.iter().fold(zero, |total, &other| {
            let part = part(logic, other);
            logic.plus(total, part)
        })
    };
    let others_at = |logic: &mut Logic, element| of_others(logic, &|logic, other| logic.body_at(other, element));
    // Each side has the other's terms at `apart` added, in place of its own taken off.
    let (own, own_apart) =
        (logic.terms.read(sum), total_over(logic, apart, |logic, element| logic.body_at(sum, element)));
    let (theirs, theirs_apart) =
        (of_others(logic, &|logic, other| logic.terms.read(other)), total_over(logic, apart, others_at));
    let totals = [logic.plus(own, theirs_apart), logic.plus(theirs, own_apart)];
    let terms = [logic.body_at(sum, witness), others_at(logic, witness)];
    let is_new = is_none_of(logic, witness, apart);
    let mut exceeds = |larger: usize, smaller: usize| {
        let terms_exceed = !logic.terms.at_most(terms[larger], terms[smaller]);
        let cases = [logic.terms.at_most(totals[larger], totals[smaller]), logic.terms.and([is_new, terms_exceed])];
        logic.terms.or(cases)
    };
    let claims = match direction {
        Direction::Greater => vec![exceeds(0, 1)],
        Direction::Less => vec![exceeds(1, 0)],
        Direction::Either => vec![exceeds(0, 1), exceeds(1, 0)],
    };
    Some(logic.terms.and(claims))
}
