//! One exact representative for each class of symmetric states.
//!
//! Each point gets a colour from what the state says about it, in a way that no renaming changes, and the points of a
//! type are then put in the order of their colours. Points of one colour that can be swapped without changing the
//! state may go in any order. Otherwise each in turn is given a colour of its own, and the least of the resulting
//! states is taken. As in McKay's nauty, a branch is left as soon as it turns out to mirror an earlier one.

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
    /// The points that have been given colours of their own, for now and on the way to `best`.
    path: Vec<Point>,
    best_path: Vec<Point>,
    candidate: Vec<u64>,
    /// The identity, between uses.
    swap: Vec<u8>,
}

impl<'g> Canonicalizer<'g> {
    pub fn new(group: &'g Group<'g>) -> Self {
        let (best_ranks, swap) = (group.identity.clone(), group.identity.clone());
        let (contents, best, path, best_path, candidate) = Default::default();
        Canonicalizer { group, contents, has_best: false, best, best_ranks, path, best_path, candidate, swap }
    }

    /// Replaces a packed state by its representative.
    pub fn canonicalize(&mut self, state: &mut [u64]) {
        self.has_best = false;
        self.best.resize(state.len(), 0);
        self.candidate.resize(state.len(), 0);
        // The model's own order may have rested on slots that are not packed.
        self.group.bags.sort(state);
        self.group.read(state, &mut self.contents);
        self.descend(state, &Colours::from_elem(0, self.swap.len()));
        if self.has_best {
            state.copy_from_slice(&self.best);
        }
    }

    /// The position that each point took in the latest representative.
    pub fn ranks(&self) -> &[u8] {
        &self.best_ranks
    }

    /// Gives the position in the path of a point whose branch has nothing new, if it finds one.
    fn descend(&mut self, state: &[u64], coarse: &Colours) -> Option<usize> {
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
                return self.try_each(state, &colours, &distinct);
            }
        }
        if self.path.is_empty() && order.is_sorted() {
            self.best_ranks.copy_from_slice(&group.identity);
            return None;
        }
        self.offer(state, &order)
    }

    fn try_each(&mut self, state: &[u64], colours: &Colours, points: &[Point]) -> Option<usize> {
        points.iter().find_map(|&point| {
            let mut split = colours.clone();
            split[point] = !split[point];
            self.path.push(point);
            let mirrored = self.descend(state, &split);
            self.path.pop();
            mirrored.filter(|&position| position < self.path.len())
        })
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

    fn offer(&mut self, state: &[u64], order: &[Point]) -> Option<usize> {
        let mut ranks: SmallVec<[u8; 16]> = SmallVec::from_slice(&self.group.identity);
        order.iter().zip(&self.group.identity).for_each(|(&point, &rank)| ranks[point] = rank);
        self.group.permute(state, &self.contents, &ranks, &mut self.candidate);
        if !std::mem::replace(&mut self.has_best, true) || self.candidate < self.best {
            std::mem::swap(&mut self.best, &mut self.candidate);
            self.best_ranks.copy_from_slice(&ranks);
            self.best_path.clone_from(&self.path);
            return None;
        }
        // Two renamings with one result differ by a symmetry of the state. If that maps the start of one path to the
        // start of the other, it does the same for all that follows.
        let steps = || self.path.iter().zip(&self.best_path);
        let fork = steps().position(|(point, earlier)| point != earlier)?;
        let mirrors = steps().take(fork + 1).all(|(&point, &earlier)| ranks[point] == self.best_ranks[earlier]);
        (mirrors && self.candidate == self.best).then_some(fork)
    }
}
