//! The combinations of up to three atoms that may hold together.

use super::atoms::{Atom, AtomSet, Atoms};
use super::cases::Case;

/// Stands for all states whose every three atoms, equal or not, are in it.
#[derive(Clone, PartialEq, Eq)]
pub struct Triples {
    atoms: usize,
    rows: Vec<AtomSet>,
}

impl Triples {
    pub fn none(atoms: &Atoms) -> Triples {
        Triples { atoms: atoms.count(), rows: vec![AtomSet::default(); atoms.count().pow(2)] }
    }

    /// The atoms that may hold together with both of these.
    pub fn with(&self, a: Atom, b: Atom) -> AtomSet {
        self.rows[a * self.atoms + b]
    }

    /// The atoms that may hold at all.
    pub fn possible(&self) -> AtomSet {
        (0..self.atoms).filter(|&atom| self.with(atom, atom).contains(atom)).collect()
    }

    pub fn insert(&mut self, a: Atom, b: Atom, thirds: AtomSet) {
        for c in (thirds & !self.with(a, b)).iter() {
            for [x, y, z] in [[a, b, c], [b, a, c], [a, c, b], [c, a, b], [b, c, a], [c, b, a]] {
                self.rows[x * self.atoms + y].insert(z);
            }
        }
    }

    /// Adds all states that `case` can make of any state.
    pub fn add_start(&mut self, atoms: &Atoms, case: &Case) {
        let after = case.before & !case.written | case.effects;
        for a in after.iter() {
            let with_a = atoms.fixing(after, a);
            // This visits each triple in every order, so it can set whole rows.
            with_a.iter().for_each(|b| self.rows[a * self.atoms + b] = self.with(a, b) | atoms.fixing(with_a, b));
        }
    }

    /// Adds what `case` can make of the states of `earlier`, which this must already include. So only triples with an
    /// effect in them are new. Returns whether the case can fire at all.
    pub fn add_successors(&mut self, atoms: &Atoms, earlier: &Triples, possible: AtomSet, case: &Case) -> bool {
        let Some(before) = earlier.narrowed(atoms, case.before & possible, case) else { return false };
        let mut kept = AtomSet::default();
        for atom in (before & !case.written).iter() {
            let Some(beside) = earlier.narrowed_by(atoms, before, atom, case) else { continue };
            kept.insert(atom);
            let after = beside & !case.written | case.effects;
            case.effects.iter().for_each(|effect| self.insert(effect, atom, atoms.fixing(after, effect)));
        }
        for first in case.effects.iter() {
            let others = atoms.fixing(case.effects, first);
            others.iter().for_each(|second| self.insert(first, second, atoms.fixing(others, second) | kept));
        }
        true
    }

    pub fn allows(&self, atoms: &Atoms, possible: AtomSet, case: &Case) -> bool {
        self.narrowed(atoms, case.before & possible, case).is_some()
    }

    /// Drops the atoms that go with no values of some two tested slots. `None` if no state is left.
    fn narrowed(&self, atoms: &Atoms, mut set: AtomSet, case: &Case) -> Option<AtomSet> {
        for (position, &first) in case.tested.iter().enumerate() {
            for &second in &case.tested[position..] {
                let pairs = (set & first).iter().flat_map(|a| (set & second).iter().map(move |b| self.with(a, b)));
                set = AtomSet::union(pairs) & set;
            }
        }
        atoms.has_value_for_every_slot(set).then_some(set)
    }

    /// The same, for the states in which `atom` holds.
    fn narrowed_by(&self, atoms: &Atoms, set: AtomSet, atom: Atom, case: &Case) -> Option<AtomSet> {
        let mut set = set & self.with(atom, atom);
        for &tested in &case.tested {
            set = AtomSet::union((set & tested).iter().map(|value| self.with(atom, value))) & set;
        }
        atoms.has_value_for_every_slot(set).then_some(set)
    }
}
