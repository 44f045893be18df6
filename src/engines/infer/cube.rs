//! Cubes: sets of states, each given by a few conditions that all hold. A learnt conjunct forbids one.

use std::cmp::Ordering;

use itertools::{Either, Itertools};

use super::count::Count;
use super::mask::{Mask, bits, has_masks};
use crate::lang::model::{Domain, Model, SlotId, Tags, Type};
use crate::semantics::symbolic::{Bool, Terms, Variable};

/// The outcomes of a comparison, as bits.
pub const LESS: u64 = 1;
pub const EQUAL: u64 = 2;
pub const GREATER: u64 = 4;
pub const UNEQUAL: u64 = LESS | GREATER;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Literal {
    /// A slot that [`has_masks`] holds one of these values.
    Among(SlotId, Mask),
    /// A wider slot lies between two bounds, both included.
    Within(SlotId, i64, i64),
    /// Comparing a slot with a later one has one of these outcomes.
    Compare(SlotId, SlotId, u64),
}

pub fn outcome(a: i64, b: i64) -> u64 {
    match a.cmp(&b) {
        Ordering::Less => LESS,
        Ordering::Equal => EQUAL,
        Ordering::Greater => GREATER,
    }
}

/// Whether `<` applies to both slots.
pub fn are_ordered(model: &Model, a: SlotId, b: SlotId) -> bool {
    [a, b].iter().all(|&slot| matches!(model.types[model.slots[slot].ty], Type::Int(_)))
}

impl Literal {
    /// Holds for just this value of the slot.
    pub fn exactly(model: &Model, slot: SlotId, value: i64) -> Literal {
        if has_masks(model, slot) {
            Literal::Among(slot, Mask::only(model.slots[slot].domain, value))
        } else {
            Literal::Within(slot, value, value)
        }
    }

    pub fn as_among(self) -> Option<(SlotId, Mask)> {
        if let Literal::Among(slot, mask) = self { Some((slot, mask)) } else { None }
    }

    /// The slots that it reads, which may be the same one twice.
    pub fn slots(self) -> [SlotId; 2] {
        match self {
            Literal::Among(slot, _) | Literal::Within(slot, ..) => [slot, slot],
            Literal::Compare(a, b, _) => [a, b],
        }
    }

    pub fn holds(self, model: &Model, state: &[i64]) -> bool {
        match self {
            Literal::Among(slot, mask) => mask.contains(model.slots[slot].domain, state[slot]),
            Literal::Within(slot, low, high) => (low..=high).contains(&state[slot]),
            Literal::Compare(a, b, outcomes) => outcomes & outcome(state[a], state[b]) != 0,
        }
    }

    pub fn term(self, terms: &mut Terms) -> Bool {
        match self {
            Literal::Among(slot, mask) => mask.term(terms, Variable::slot(slot)),
            Literal::Within(slot, low, high) => {
                terms.variable_among(Variable::slot(slot), &Tags::Range(Domain { low, high }))
            }
            Literal::Compare(a, b, outcomes) => {
                let [a, b] = [a, b].map(|slot| terms.read(Variable::slot(slot)));
                match outcomes {
                    EQUAL | UNEQUAL => terms.equal(a, b).negated_if(outcomes == UNEQUAL),
                    LESS => !terms.at_most(b, a),
                    GREATER => !terms.at_most(a, b),
                    _ if outcomes & LESS != 0 => terms.at_most(a, b),
                    _ => terms.at_most(b, a),
                }
            }
        }
    }

    /// The weakest literals that together say the same. Each excludes one value, one side or one outcome.
    pub fn atoms(self, model: &Model) -> Vec<Literal> {
        match self {
            Literal::Among(slot, mask) => {
                let all = Mask::full(model.slots[slot].domain);
                (all - mask).bits().map(|bit| Literal::Among(slot, all - Mask::bit(bit))).collect()
            }
            Literal::Within(slot, low, high) => {
                let all = model.slots[slot].domain;
                let sides = [(low, all.high), (all.low, high)].into_iter().filter(|&side| side != (all.low, all.high));
                sides.map(|(low, high)| Literal::Within(slot, low, high)).collect()
            }
            Literal::Compare(a, b, outcomes) if are_ordered(model, a, b) => {
                let all = EQUAL | UNEQUAL;
                bits(all & !outcomes).map(|bit| Literal::Compare(a, b, all & !(1 << bit))).collect()
            }
            Literal::Compare(..) => vec![self],
        }
    }

    /// Literals that together say what its atoms other than `atom` say.
    pub fn without(self, model: &Model, atom: Literal) -> Vec<Literal> {
        match (self, atom) {
            (Literal::Among(slot, mask), Literal::Among(_, allowed)) => {
                vec![Literal::Among(slot, mask | allowed.others(model.slots[slot].domain))]
            }
            _ => self.atoms(model).into_iter().filter(|other| *other != atom).collect(),
        }
    }

    /// The share of all values that it allows, roughly.
    pub fn share(self, model: &Model) -> f64 {
        match self {
            Literal::Among(slot, mask) => mask.len() as f64 / model.slots[slot].domain.size() as f64,
            Literal::Within(_, low, high) => {
                if low == high {
                    0.01
                } else {
                    0.3
                }
            }
            Literal::Compare(_, _, outcomes) => {
                if outcomes == EQUAL {
                    0.5
                } else {
                    0.7
                }
            }
        }
    }

    /// Both literals as one, if they are about the same thing.
    fn intersection(self, other: Literal) -> Option<Literal> {
        use Literal::*;
        match (self, other) {
            _ if self.slots() != other.slots() => None,
            (Among(slot, one), Among(_, other)) => Some(Among(slot, one & other)),
            (Within(slot, a, b), Within(_, c, d)) => Some(Within(slot, a.max(c), b.min(d))),
            (Compare(a, b, one), Compare(_, _, other)) => Some(Compare(a, b, one & other)),
            _ => None,
        }
    }

    /// Whether every value that it allows for `slot` is one of the tags.
    pub fn confines(self, model: &Model, slot: SlotId, tags: &Tags) -> bool {
        match (self, tags) {
            _ if self.slots() != [slot, slot] => false,
            (Literal::Among(_, mask), _) => mask.values(model.slots[slot].domain).all(|value| tags.contains(value)),
            (Literal::Within(_, low, high), Tags::Range(range)) => range.includes(Domain { low, high }),
            (Literal::Within(_, low, high), _) => (low..=high).all(|value| tags.contains(value)),
            (Literal::Compare(..), _) => false,
        }
    }
}

/// One of the conditions of a cube.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Part {
    Count(Count),
    Literal(Literal),
}

impl Part {
    /// Whether it holds in a state, and reads no absent slot there.
    pub fn holds(&self, model: &Model, state: &[i64]) -> bool {
        match self {
            Part::Literal(it) => it.holds(model, state) && it.slots().iter().all(|&slot| model.is_present(slot, state)),
            Part::Count(count) => count.holds(model, state),
        }
    }

    /// Whether `inner` reads a slot that is present only for some values of what this reads.
    pub fn guards(&self, model: &Model, inner: &Part) -> bool {
        let (Part::Literal(outer), Part::Literal(inner)) = (self, inner) else { return false };
        let mut ancestors = inner.slots().into_iter().flat_map(|slot| model.ancestors(slot));
        ancestors.any(|&(ancestor, _)| outer.slots() == [ancestor; 2])
    }
}

/// Literals in order of their slots, with at most one about each thing, and counts of messages in ascending order.
///
/// A cube reads a slot only if its earlier literals show that the slot is present. So it does not depend on absent
/// slots, and its text, read from left to right, fails no safety check.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cube {
    literals: Vec<Literal>,
    counts: Vec<Count>,
}

impl Cube {
    /// Leaves out the literals that say nothing, and those on slots that the others do not show to be present.
    pub fn new(model: &Model, literals: impl IntoIterator<Item = Literal>) -> Cube {
        let mut literals: Vec<Literal> = literals.into_iter().collect();
        literals.sort_unstable_by_key(|literal| (matches!(literal, Literal::Compare(..)), literal.slots()));
        literals.dedup_by(|next, kept| kept.intersection(*next).map(|both| *kept = both).is_some());
        let mut cube = Cube { literals: Vec::with_capacity(literals.len()), counts: Vec::new() };
        for literal in literals {
            let says_nothing = match literal {
                Literal::Among(slot, mask) => mask == Mask::full(model.slots[slot].domain),
                Literal::Within(slot, low, high) => Domain { low, high }.includes(model.slots[slot].domain),
                Literal::Compare(_, _, outcomes) => outcomes == EQUAL | UNEQUAL,
            };
            if !says_nothing && literal.slots().iter().all(|&slot| cube.shows_present(model, slot)) {
                cube.literals.push(literal);
            }
        }
        cube
    }

    pub fn of_parts<'p>(model: &Model, parts: impl IntoIterator<Item = &'p Part>) -> Cube {
        let (literals, counts): (Vec<_>, Vec<_>) = parts.into_iter().partition_map(|part| match part {
            Part::Literal(literal) => Either::Left(*literal),
            Part::Count(count) => Either::Right(count.clone()),
        });
        Cube::new(model, literals).with_counts(counts)
    }

    /// The literals, with these counts in place of its own.
    pub fn with_counts(&self, counts: impl IntoIterator<Item = Count>) -> Cube {
        Cube { literals: self.literals.clone(), counts: counts.into_iter().sorted().dedup().collect() }
    }

    pub fn counts(&self) -> &[Count] {
        &self.counts
    }

    pub fn parts(&self) -> Vec<Part> {
        self.counts.iter().cloned().map(Part::Count).chain(self.literals.iter().copied().map(Part::Literal)).collect()
    }

    fn shows_present(&self, model: &Model, slot: SlotId) -> bool {
        model.slots[slot].parent.as_ref().is_none_or(|(parent, tags)| {
            let always = has_masks(model, *parent) && model.slots[*parent].domain.values().all(|v| tags.contains(v));
            (always && self.shows_present(model, *parent))
                || self.literals.iter().any(|literal| literal.confines(model, *parent, tags))
        })
    }

    pub fn literals(&self) -> &[Literal] {
        &self.literals
    }

    pub fn contains(&self, model: &Model, state: &[i64]) -> bool {
        self.literals.iter().all(|literal| literal.holds(model, state))
            && self.counts.iter().all(|count| count.holds(model, state))
    }

    /// Whether each of its literals follows from one of `other`'s.
    pub fn includes(&self, other: &Cube) -> bool {
        self.literals.iter().all(|wide| other.literals.iter().any(|&narrow| wide.intersection(narrow) == Some(narrow)))
            && self.counts.iter().all(|count| other.counts.contains(count))
    }

    pub fn term(&self, terms: &mut Terms) -> Bool {
        let mut parts: Vec<Bool> = self.literals.iter().map(|literal| literal.term(terms)).collect();
        parts.extend(self.counts.iter().map(|count| count.term(terms, Variable::slot)));
        terms.and(parts)
    }

    /// True outside all the cubes.
    pub fn none_of(cubes: &[Cube], terms: &mut Terms) -> Bool {
        let clauses: Vec<Bool> = cubes.iter().map(|cube| !cube.term(terms)).collect();
        terms.and(clauses)
    }

    /// The share of all states that it contains, roughly.
    pub fn share(&self, model: &Model) -> f64 {
        self.literals
            .iter()
            .map(|literal| literal.share(model))
            .chain(self.counts.iter().map(|count| count.share(model)))
            .product()
    }

    /// The cube with `old` replaced by `new`.
    pub fn replacing(&self, model: &Model, old: Literal, new: impl IntoIterator<Item = Literal>) -> Cube {
        let literals = self.literals.iter().copied().filter(|literal| *literal != old).chain(new);
        Cube { counts: self.counts.clone(), ..Cube::new(model, literals) }
    }

    pub fn replacing_count(&self, old: &Count, new: Option<Count>) -> Cube {
        self.with_counts(self.counts.iter().filter(|count| *count != old).cloned().chain(new))
    }

    /// Its literal about the same thing as `like`.
    pub fn literal_like(&self, like: Literal) -> Option<Literal> {
        self.literals.iter().copied().find(|literal| literal.slots() == like.slots())
    }
}
