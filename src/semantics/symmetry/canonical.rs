//! One exact representative for each class of symmetric states.
//!
//! Each point gets a colour from what the state says about it, in a way that no renaming changes, and the points of a
//! type are then put in the order of their colours. Points of one colour that can be swapped without changing the
//! state may go in any order. Otherwise each in turn is given a colour of its own, and the least of the resulting
//! states is taken.

use smallvec::SmallVec;

use super::group::{Contents, Group, Point};

type Colours = SmallVec<[u64; 16]>;

/// One thread's room for finding representatives.
pub struct Canonicalizer<'g> {
    group: &'g Group<'g>,
    contents: Contents,
    /// Whether `best` is of the current state yet.
    has_best: bool,
    best: Vec<u64>,
    best_ranks: Vec<u8>,
    candidate: Vec<u64>,
    /// The identity, between uses.
    swap: Vec<u8>,
}

impl<'g> Canonicalizer<'g> {
    pub fn new(group: &'g Group<'g>) -> Self {
        let (best_ranks, swap) = (group.identity.clone(), group.identity.clone());
        let (contents, best, candidate) = Default::default();
        Canonicalizer { group, contents, has_best: false, best, best_ranks, candidate, swap }
    }

    /// Replaces a packed state by its representative.
    pub fn canonicalize(&mut self, state: &mut [u64]) {
        self.has_best = false;
        self.best.resize(state.len(), 0);
        self.candidate.resize(state.len(), 0);
        // The model's own order may have rested on slots that are not packed.
        self.group.bags.sort(state);
        self.group.read(state, &mut self.contents);
        self.descend(state, &Colours::from_elem(0, self.swap.len()), true);
        if self.has_best {
            state.copy_from_slice(&self.best);
        }
    }

    /// The position that each point took in the latest representative.
    pub fn ranks(&self) -> &[u8] {
        &self.best_ranks
    }

    /// `is_only` says that no other order is being tried.
    fn descend(&mut self, state: &[u64], coarse: &Colours, is_only: bool) {
        let (group, mut colours) = (self.group, coarse.clone());
        group.refine(&self.contents, coarse, &mut colours);
        let mut order: SmallVec<[Point; 16]> = (0..colours.len()).collect();
        for (_, points) in &group.types {
            order[points.clone()].sort_by_key(|&point| colours[point]);
        }
        let cells = group.types.iter().map(|(_, points)| &order[points.clone()]);
        for cell in cells.flat_map(|points| points.chunk_by(|&a, &b| colours[a] == colours[b])) {
            if cell.len() == 1 {
                continue;
            }
            let mut distinct: SmallVec<[Point; 8]> = SmallVec::new();
            for &point in cell {
                if !distinct.iter().any(|&other| self.can_swap(state, point, other)) {
                    distinct.push(point);
                }
            }
            if distinct.len() > 1 {
                for point in distinct {
                    let mut split = colours.clone();
                    split[point] = !split[point];
                    self.descend(state, &split, false);
                }
                return;
            }
        }
        if is_only && order.is_sorted() {
            return self.best_ranks.copy_from_slice(&group.identity);
        }
        self.offer(state, &order);
    }

    fn can_swap(&mut self, state: &[u64], a: Point, b: Point) -> bool {
        self.swap.swap(a, b);
        let unchanged = self.group.fixes(state, &self.contents, &self.swap)
            || !self.group.bags.is_empty() && {
                self.group.permute(state, &self.contents, &self.swap, &mut self.candidate);
                self.candidate == state
            };
        self.swap.swap(a, b);
        unchanged
    }

    fn offer(&mut self, state: &[u64], order: &[Point]) {
        let mut ranks: SmallVec<[u8; 16]> = SmallVec::from_slice(&self.group.identity);
        order.iter().zip(&self.group.identity).for_each(|(&point, &rank)| ranks[point] = rank);
        self.group.permute(state, &self.contents, &ranks, &mut self.candidate);
        if !std::mem::replace(&mut self.has_best, true) || self.candidate < self.best {
            std::mem::swap(&mut self.best, &mut self.candidate);
            self.best_ranks.copy_from_slice(&ranks);
        }
    }
}
