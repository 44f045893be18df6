//! Finds the bounds on lengths that a formula implies. It may miss a bound, but never invents one.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::terms::{Node, Operator, PlaceId, Term, Terms};

/// The greatest length of each list that has one.
pub type Bounds = BTreeMap<PlaceId, usize>;

pub fn implied_by(terms: &Terms, formula: Term) -> Rc<Bounds> {
    Finder { terms, known: FxHashMap::default() }.when(formula, true)
}

struct Finder<'t> {
    terms: &'t Terms,
    known: FxHashMap<(Term, bool), Rc<Bounds>>,
}

impl Finder<'_> {
    /// The bounds that hold when `formula` has the truth value `value`.
    fn when(&mut self, formula: Term, value: bool) -> Rc<Bounds> {
        if let Some(known) = self.known.get(&(formula, value)) {
            return Rc::clone(known);
        }
        let bounds = Rc::new(match (self.terms.node(formula), value) {
            (&Node::Not(inner), _) => return self.when(inner, !value),
            (&Node::Empty(place), true) => Bounds::from([(place, 0)]),
            (&Node::AtMost(a, b) | &Node::Equal(a, b), true) => self.sum_at_most(a, b, 0),
            (&Node::AtMost(a, b), false) => self.sum_at_most(b, a, 1),
            (&Node::And(a, b), true) | (&Node::Or(a, b), false) => both(&self.when(a, value), &self.when(b, value)),
            (&Node::And(a, b), false) | (&Node::Or(a, b), true) => either(&self.when(a, value), &self.when(b, value)),
            (&Node::Implies(a, b), true) => either(&self.when(a, false), &self.when(b, true)),
            (&Node::Implies(a, b), false) => both(&self.when(a, true), &self.when(b, false)),
            (&Node::If(condition, yes, no), _) => {
                let yes = both(&self.when(condition, true), &self.when(yes, value));
                either(&yes, &both(&self.when(condition, false), &self.when(no, value)))
            }
            _ => Bounds::new(),
        });
        self.known.insert((formula, value), Rc::clone(&bounds));
        bounds
    }

    /// The bounds from `sum + margin ≤ limit`, if `sum` adds only lengths and natural numbers.
    fn sum_at_most(&self, sum: Term, limit: Term, margin: i64) -> Bounds {
        let (mut places, mut is_sum) = (Vec::new(), true);
        self.terms.walk([sum], |node| match node {
            Node::Length(place) => places.push(*place),
            Node::Arithmetic(Operator::Add, ..) | Node::Int(0..) => {}
            _ => is_sum = false,
        });
        match self.terms.node(limit) {
            Node::Int(limit) if is_sum => {
                let bound = usize::try_from(limit - margin).unwrap_or(0);
                places.into_iter().map(|place| (place, bound)).collect()
            }
            _ => Bounds::new(),
        }
    }
}

fn both(a: &Bounds, b: &Bounds) -> Bounds {
    let tightest = |(place, &bound): (&PlaceId, &usize)| (*place, bound.min(*a.get(place).unwrap_or(&bound)));
    a.clone().into_iter().chain(b.iter().map(tightest)).collect()
}

fn either(a: &Bounds, b: &Bounds) -> Bounds {
    a.iter().filter_map(|(place, bound)| Some((*place, *bound.max(b.get(place)?)))).collect()
}
