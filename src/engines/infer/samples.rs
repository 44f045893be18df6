//! Reachable states, stored so that a cube is tested against 64 of them at a time.

use super::count::Count;
use super::cube::{Cube, Literal, outcome};
use super::mask::{Mask, bits, has_masks};
use super::orbits::{Orbits, Renaming};
use crate::lang::model::{Model, SlotId, State, TypeId};

/// Words of 64 states that are tested together.
const CHUNK: usize = 32;

enum Column {
    /// A slot that does not matter.
    Unused,
    /// For each value that some state has, a bit for each state.
    Small {
        seen: Mask,
        planes: Vec<Vec<u64>>,
    },
    Wide(Vec<i64>),
}

pub struct Samples<'a> {
    model: &'a Model,
    columns: Vec<Column>,
    count: usize,
    /// The index types whose renamings keep every slot that matters among those that do.
    closed: Vec<TypeId>,
}

impl<'a> Samples<'a> {
    /// Only `slots`, which are in ascending order, are stored.
    pub fn new(orbits: &Orbits<'a>, slots: &[SlotId]) -> Self {
        let (model, closed) = (orbits.model, orbits.types_within(slots));
        let mut columns: Vec<Column> = model.slots.iter().map(|_| Column::Unused).collect();
        for &slot in slots {
            let domain = model.slots[slot].domain;
            columns[slot] = match has_masks(model, slot) {
                true => Column::Small { seen: Mask::EMPTY, planes: vec![Vec::new(); domain.size() as usize] },
                false => Column::Wide(Vec::new()),
            };
        }
        Samples { model, columns, count: 0, closed }
    }

    pub fn add(&mut self, state: &[i64]) {
        let (word, bit) = (self.count / 64, self.count % 64);
        for ((column, slot), &value) in self.columns.iter_mut().zip(&self.model.slots).zip(state) {
            match column {
                Column::Unused => {}
                Column::Small { seen, planes } => {
                    if bit == 0 || !seen.contains(slot.domain, value) {
                        *seen = *seen | Mask::only(slot.domain, value);
                        seen.bits().for_each(|plane| planes[plane].resize(word + 1, 0));
                    }
                    planes[(value - slot.domain.low) as usize][word] |= 1 << bit;
                }
                Column::Wide(values) => values.push(value),
            }
        }
        self.count += 1;
    }

    pub fn bytes(&self) -> usize {
        let bits = |column: &Column| match column {
            Column::Unused => 0,
            Column::Small { seen, .. } => seen.len(),
            Column::Wide(_) => 64,
        };
        self.count * self.columns.iter().map(bits).sum::<usize>() / 8
    }

    pub fn has(&self, slot: SlotId) -> bool {
        !matches!(self.columns[slot], Column::Unused)
    }

    /// The values that no sample has in a slot with masks.
    pub fn unseen(&self, slot: SlotId) -> Mask {
        match self.columns[slot] {
            Column::Small { seen, .. } => seen.others(self.model.slots[slot].domain),
            _ => Mask::EMPTY,
        }
    }

    /// Whether the cube has few enough copies under renamings of `types`, and each reads only slots that are stored.
    pub fn can_test(&self, orbits: &Orbits, cube: &Cube, types: &[TypeId]) -> bool {
        let slots = cube.literals().iter().flat_map(|literal| literal.slots());
        slots.chain(cube.counts().iter().flat_map(Count::slots)).all(|slot| self.has(slot))
            && types.iter().all(|ty| self.closed.contains(ty))
            && orbits.can_quantify(cube, types)
    }

    /// A state in a cube that can be tested, which is a sample up to a renaming of the values of `types`.
    pub fn find(&self, orbits: &Orbits, cube: &Cube, types: &[TypeId]) -> Option<State> {
        orbits.renamings(cube, types).iter().find_map(|renaming| {
            let row = self.row_in(orbits, cube, renaming)?;
            Some(orbits.undo(renaming, &(0..self.columns.len()).map(|slot| self.value(slot, row)).collect::<State>()))
        })
    }

    /// Whether the cube can be tested, and [`Self::find`] would find nothing.
    pub fn avoid(&self, orbits: &Orbits, cube: &Cube, types: &[TypeId]) -> bool {
        self.can_test(orbits, cube, types)
            && orbits.renamings(cube, types).iter().all(|renaming| self.row_in(orbits, cube, renaming).is_none())
    }

    /// Whether the cube can be tested, and [`Self::find`] would find something.
    pub fn meet(&self, orbits: &Orbits, cube: &Cube, types: &[TypeId]) -> bool {
        self.can_test(orbits, cube, types) && !self.avoid(orbits, cube, types)
    }

    fn row_in(&self, orbits: &Orbits, cube: &Cube, renaming: &Renaming) -> Option<usize> {
        let literals: Vec<Literal> = cube.literals().iter().map(|&literal| orbits.literal(renaming, literal)).collect();
        let counts: Vec<Count> = cube.counts().iter().map(|count| orbits.count(renaming, count)).collect();
        let words = self.count.div_ceil(64);
        (0..words).step_by(CHUNK).find_map(|start| {
            let rows = &mut [u64::MAX; CHUNK][..CHUNK.min(words - start)];
            if start + rows.len() == words {
                rows[words - start - 1] >>= words * 64 - self.count;
            }
            for &literal in &literals {
                self.restrict(literal, start, rows);
                rows.iter().find(|&&word| word != 0)?;
            }
            for count in &counts {
                self.restrict_by_count(count, start, rows);
                rows.iter().find(|&&word| word != 0)?;
            }
            let word = rows.iter().position(|&word| word != 0)?;
            Some((start + word) * 64 + rows[word].trailing_zeros() as usize)
        })
    }

    /// As [`Self::restrict`].
    fn restrict_by_count(&self, count: &Count, start: usize, rows: &mut [u64]) {
        let (channel, length) = (count.channel, rows.len());
        // For each number from 1, the states with at least so many matches.
        let mut at_least: smallvec::SmallVec<[[u64; CHUNK]; 2]> =
            smallvec::smallvec![[0; CHUNK]; count.bound.threshold()];
        for cell in 0..channel.capacity {
            let matching = &mut [0; CHUNK][..length];
            matching.copy_from_slice(rows);
            let is_filled = channel.counter().map(|counter| {
                (counter, Mask::of(self.model.slots[counter].domain, |messages| messages > cell as i64))
            });
            let tests = count.pattern().iter().map(|&(slot, mask)| (slot + cell * channel.width, mask));
            let has_match = is_filled.into_iter().chain(tests).all(|(slot, mask)| {
                self.restrict(Literal::Among(slot, mask), start, matching);
                matching.iter().any(|&word| word != 0)
            });
            for number in (0..at_least.len()).rev().filter(|_| has_match) {
                let one_less = number.checked_sub(1).map_or([u64::MAX; CHUNK], |less| at_least[less]);
                for (word, (less, new)) in at_least[number].iter_mut().zip(one_less.iter().zip(&*matching)) {
                    *word |= less & new;
                }
            }
        }
        let flipped = if count.bound.is_upper() { u64::MAX } else { 0 };
        rows.iter_mut().zip(&at_least[at_least.len() - 1]).for_each(|(word, enough)| *word &= enough ^ flipped);
    }

    /// Clears the bits of the states in which the literal is false. `rows` starts at word `start`.
    fn restrict(&self, literal: Literal, start: usize, rows: &mut [u64]) {
        let ([a, b], domain) = (literal.slots(), |slot: SlotId| self.model.slots[slot].domain);
        match (literal, &self.columns[a], &self.columns[b]) {
            (Literal::Among(_, mask), &Column::Small { seen, ref planes }, _) => {
                let (inside, outside) = (seen & mask, seen - mask);
                if outside.len() <= inside.len() {
                    for excluded in outside.bits() {
                        rows.iter_mut().zip(&planes[excluded][start..]).for_each(|(word, plane)| *word &= !plane);
                    }
                } else {
                    let allowed = &mut [0; CHUNK][..rows.len()];
                    for value in inside.bits() {
                        allowed.iter_mut().zip(&planes[value][start..]).for_each(|(word, plane)| *word |= plane);
                    }
                    rows.iter_mut().zip(allowed).for_each(|(word, allowed)| *word &= *allowed);
                }
            }
            (
                Literal::Compare(_, _, outcomes),
                Column::Small { planes: left, .. },
                Column::Small { planes: right, .. },
            ) => {
                let [left, right] = [(a, left), (b, right)]
                    .map(|(slot, planes)| (domain(slot).low..).zip(planes).filter(|it| !it.1.is_empty()));
                let pairs = itertools::iproduct!(left, right);
                for ((_, left), (_, right)) in pairs.filter(|((x, _), (y, _))| outcomes & outcome(*x, *y) == 0) {
                    let both = left[start..].iter().zip(&right[start..]);
                    rows.iter_mut().zip(both).for_each(|(word, (left, right))| *word &= !(left & right));
                }
            }
            _ => {
                let holds = |row| match literal {
                    Literal::Among(_, mask) => mask.contains(domain(a), self.value(a, row)),
                    Literal::Within(_, low, high) => (low..=high).contains(&self.value(a, row)),
                    Literal::Compare(_, _, outcomes) => outcomes & outcome(self.value(a, row), self.value(b, row)) != 0,
                };
                for (position, word) in (start..).zip(rows) {
                    *word = bits(*word).filter(|bit| holds(position * 64 + bit)).map(|bit| 1 << bit).sum();
                }
            }
        }
    }

    fn value(&self, slot: SlotId, row: usize) -> i64 {
        let domain = self.model.slots[slot].domain;
        match &self.columns[slot] {
            Column::Unused => domain.default_value(),
            Column::Small { seen, planes } => {
                domain.low
                    + seen.bits().find(|&plane| planes[plane][row / 64] >> (row % 64) & 1 == 1).unwrap_or(0) as i64
            }
            Column::Wide(values) => values[row],
        }
    }
}
