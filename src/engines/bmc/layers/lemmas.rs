//! What a set of triples rules out, as few and wide clauses.

use super::atoms::{AtomSet, Atoms, Tracked};
use super::triples::Triples;
use crate::semantics::symbolic::{Bool, Terms};

struct Cover<'a> {
    terms: &'a mut Terms,
    atoms: &'a Atoms,
    triples: &'a Triples,
    possible: AtomSet,
    /// What `triples` allows or a lemma already rules out.
    settled: Triples,
    lemmas: Vec<Bool>,
}

pub fn lemmas(terms: &mut Terms, atoms: &Atoms, triples: &Triples) -> Vec<Bool> {
    let possible = triples.possible();
    let mut cover = Cover { terms, atoms, triples, possible, settled: triples.clone(), lemmas: Vec::new() };
    for (position, first) in atoms.slots.iter().enumerate() {
        cover.forbid(&[first.atoms & !possible]);
        for (offset, second) in atoms.slots[position + 1..].iter().enumerate() {
            cover.pairs(first, second);
            atoms.slots[position + offset + 2..].iter().for_each(|third| cover.triples(first, second, third));
        }
    }
    cover.lemmas
}

impl Cover<'_> {
    /// Adds the lemma that some slot has a value outside its part.
    fn forbid(&mut self, parts: &[AtomSet]) {
        let mut literals = Vec::new();
        for &part in parts {
            let Some(slot) = part.iter().next().map(|atom| self.atoms.slot_of(atom)) else { return };
            literals.push(self.terms.literal(slot.variable, slot.mask_of(part)));
        }
        self.lemmas.push(!self.terms.and(literals));
    }

    /// The possible values of `slot` that are not in `allowed`.
    fn outside(&self, slot: &Tracked, allowed: impl IntoIterator<Item = AtomSet>) -> AtomSet {
        slot.atoms & self.possible & !AtomSet::union(allowed)
    }

    fn pairs(&mut self, first: &Tracked, second: &Tracked) {
        let triples = self.triples;
        for a in (first.atoms & self.possible).iter() {
            if !self.outside(second, [self.settled.with(a, a)]).is_empty() {
                let seconds = self.outside(second, [triples.with(a, a)]);
                let firsts = self.outside(first, seconds.iter().map(|b| triples.with(b, b)));
                firsts.iter().for_each(|a| self.settled.insert(a, a, seconds));
                self.forbid(&[firsts, seconds]);
            }
        }
    }

    fn triples(&mut self, first: &Tracked, second: &Tracked, third: &Tracked) {
        let triples = self.triples;
        let rows = |xs: AtomSet, ys: AtomSet| xs.iter().flat_map(move |x| ys.iter().map(move |y| triples.with(x, y)));
        for a in (first.atoms & self.possible).iter() {
            for b in (second.atoms & triples.with(a, a)).iter() {
                let by_pairs = third.atoms & triples.with(a, a) & triples.with(b, b);
                if (by_pairs & !self.settled.with(a, b)).is_empty() {
                    continue;
                }
                let thirds = by_pairs & !triples.with(a, b);
                let seconds = self.outside(second, thirds.iter().map(|c| triples.with(a, c)));
                let firsts = self.outside(first, rows(seconds, thirds));
                let thirds = self.outside(third, rows(firsts, seconds));
                firsts.iter().for_each(|a| seconds.iter().for_each(|b| self.settled.insert(a, b, thirds)));
                self.forbid(&[firsts, seconds, thirds]);
            }
        }
    }
}
