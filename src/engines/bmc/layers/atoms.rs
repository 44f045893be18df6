//! Atoms, the facts `slot = value`, and sets of them.

use std::ops::{BitAnd, BitOr, Not, Range};

use crate::semantics::symbolic::{Terms, Variable};

const WORDS: usize = 6;

/// Time and memory grow with the cube of the number of atoms, so slots past this many are not tracked.
const MOST_ATOMS: usize = 64 * WORDS;

pub type Atom = usize;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct AtomSet([u64; WORDS]);

impl AtomSet {
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, BitOr::bitor) == 0
    }

    pub fn contains(&self, atom: Atom) -> bool {
        self.0[atom / 64] >> (atom % 64) & 1 == 1
    }

    pub fn insert(&mut self, atom: Atom) {
        self.0[atom / 64] |= 1 << (atom % 64);
    }

    pub fn iter(self) -> impl Iterator<Item = Atom> {
        let (mut words, mut word) = (self.0, 0);
        std::iter::from_fn(move || {
            while *words.get(word)? == 0 {
                word += 1;
            }
            let bit = words[word].trailing_zeros() as usize;
            words[word] &= words[word] - 1;
            Some(64 * word + bit)
        })
    }

    pub fn union(sets: impl IntoIterator<Item = AtomSet>) -> AtomSet {
        sets.into_iter().fold(AtomSet::default(), BitOr::bitor)
    }
}

impl FromIterator<Atom> for AtomSet {
    fn from_iter<I: IntoIterator<Item = Atom>>(atoms: I) -> Self {
        let mut set = AtomSet::default();
        atoms.into_iter().for_each(|atom| set.insert(atom));
        set
    }
}

impl BitAnd for AtomSet {
    type Output = AtomSet;

    fn bitand(self, other: AtomSet) -> AtomSet {
        AtomSet(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl BitOr for AtomSet {
    type Output = AtomSet;

    fn bitor(self, other: AtomSet) -> AtomSet {
        AtomSet(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl Not for AtomSet {
    type Output = AtomSet;

    fn not(self) -> AtomSet {
        AtomSet(self.0.map(Not::not))
    }
}

/// A tracked slot, with an atom for each of its values.
pub struct Tracked {
    pub variable: Variable,
    pub range: Range<Atom>,
    pub atoms: AtomSet,
}

impl Tracked {
    pub fn atoms_in(&self, mask: u64) -> AtomSet {
        self.range.clone().filter(|atom| mask >> (atom - self.range.start) & 1 == 1).collect()
    }

    pub fn mask_of(&self, atoms: AtomSet) -> u64 {
        (atoms & self.atoms).iter().map(|atom| 1 << (atom - self.range.start)).sum()
    }
}

#[derive(Default)]
pub struct Atoms {
    pub slots: Vec<Tracked>,
    /// For each atom, its position in `slots`.
    owners: Vec<usize>,
}

impl Atoms {
    /// Tracks as many of the small `variables` as fit, the first ones first.
    pub fn new(terms: &Terms, variables: impl IntoIterator<Item = Variable>) -> Atoms {
        let mut atoms = Atoms::default();
        for variable in variables.into_iter().filter(|&variable| terms.is_small(variable)) {
            let range = atoms.count()..atoms.count() + terms.domain(variable).values().count();
            if range.len() > 1 && range.end <= MOST_ATOMS {
                atoms.owners.resize(range.end, atoms.slots.len());
                atoms.slots.push(Tracked { variable, atoms: range.clone().collect(), range });
            }
        }
        atoms
    }

    pub fn count(&self) -> usize {
        self.owners.len()
    }

    pub fn all(&self) -> AtomSet {
        (0..self.count()).collect()
    }

    pub fn slot_of(&self, atom: Atom) -> &Tracked {
        &self.slots[self.owners[atom]]
    }

    pub fn find(&self, variable: Variable) -> Option<&Tracked> {
        self.slots.iter().find(|slot| slot.variable == variable)
    }

    /// `set`, with `atom` as the only value of its slot.
    pub fn fixing(&self, set: AtomSet, atom: Atom) -> AtomSet {
        let mut fixed = set & !self.slot_of(atom).atoms;
        fixed.insert(atom);
        fixed
    }

    pub fn has_value_for_every_slot(&self, set: AtomSet) -> bool {
        self.slots.iter().all(|slot| !(set & slot.atoms).is_empty())
    }
}
