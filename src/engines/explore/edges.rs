//! What the check for starvation needs of a search: the targets that each state meets, and where it leads.

use rustc_hash::FxHashMap;

use super::StateId;
use super::cursor::Move;
use super::store::Located;
use super::targets::{Target, Targets};
use crate::semantics::concrete::Memory;

/// For each state, the targets that it has not met, one to a bit.
#[derive(Clone, Default)]
pub struct Wants {
    bits: Vec<u8>,
    /// Bytes for each state.
    stride: usize,
}

impl Wants {
    fn push_all(&mut self, targets: usize) {
        self.stride = targets.div_ceil(8);
        self.bits.extend((0..self.stride).map(|byte| u8::MAX >> (8 - (targets - byte * 8).min(8))));
    }

    fn remove(&mut self, id: StateId, target: usize) {
        self.bits[id * self.stride + target / 8] &= !(1 << (target % 8));
    }

    pub fn contains(&self, id: StateId, target: usize) -> bool {
        self.bits[id * self.stride + target / 8] >> (target % 8) & 1 == 1
    }

    #[inline]
    pub fn any(&self, id: StateId) -> bool {
        self.bits[id * self.stride..][..self.stride].iter().any(|&byte| byte != 0)
    }

    /// Lets `from` meet each target whose image `to` meets, and says whether that is news.
    #[inline]
    pub fn inherit(&mut self, from: StateId, to: StateId, images: Option<&[usize]>) -> bool {
        let (stride, mut is_news) = (self.stride, false);
        if let Some(images) = images.filter(|_| self.any(to)) {
            for (target, &image) in images.iter().enumerate() {
                if self.contains(from, target) && !self.contains(to, image) {
                    self.remove(from, target);
                    is_news = true;
                }
            }
            return is_news;
        }
        for byte in 0..stride {
            let met = self.bits[from * stride + byte] & !self.bits[to * stride + byte];
            self.bits[from * stride + byte] &= !met;
            is_news |= met != 0;
        }
        is_news
    }
}

/// The edges of some consecutive states, before their successors are stored.
#[derive(Default)]
pub struct Survey {
    wants: Wants,
    degrees: Vec<u32>,
    successors: Vec<Located>,
    /// For each move, the renaming of its successor, if the targets are renamed.
    ranks: Vec<u8>,
    has_overflowed: bool,
}

impl Survey {
    pub fn begin_state(&mut self, targets: &Targets, state: &mut Memory) {
        self.wants.push_all(targets.list.len());
        for target in 0..targets.list.len() {
            match targets.is_met(target, state) {
                Ok(true) => self.wants.remove(self.degrees.len(), target),
                Ok(false) => {}
                Err(_) => self.has_overflowed = true,
            }
        }
        self.degrees.push(0);
    }

    /// A move of the latest state. [`Self::locate_move`] must follow, now or later.
    pub fn add_move(&mut self, targets: &Targets, step: &Move) {
        let latest = self.degrees.len() - 1;
        self.degrees[latest] = self.degrees[latest].saturating_add(1);
        self.has_overflowed |= self.degrees[latest] == u32::MAX;
        let popped = step.advanced.iter().filter_map(|&stream| targets.position(&Target::Advance(stream)));
        popped.for_each(|target| self.wants.remove(latest, target));
        if targets.are_renamed() {
            self.ranks.extend_from_slice(step.ranks);
        }
    }

    pub fn locate_move(&mut self, successor: Located) {
        self.successors.push(successor);
    }

    pub fn memory(&self) -> usize {
        size_of_val(&self.successors[..])
    }
}

/// One move.
#[derive(Clone, Copy)]
pub struct Edge<'e> {
    pub to: StateId,
    /// What each target becomes on the way, if that is not itself.
    pub images: Option<&'e [usize]>,
}

/// Those of the first states of a search. A state that meets every target needs none.
#[derive(Default)]
pub struct Edges {
    pub wants: Wants,
    /// For each state, how many edges it has.
    pub degrees: Vec<u32>,
    /// The edges, state by state.
    successors: Vec<u32>,
    /// If the targets are renamed, for each edge a position in `renamings`.
    labels: Vec<u32>,
    renamings: Vec<Vec<usize>>,
    label_of_ranks: FxHashMap<Vec<u8>, u32>,
    /// Some number did not fit, so the edges are not to be trusted.
    pub has_overflowed: bool,
}

impl Edges {
    /// The number of states that are covered.
    pub fn len(&self) -> usize {
        self.degrees.len()
    }

    /// The number of edges.
    pub fn count(&self) -> usize {
        self.successors.len()
    }

    pub fn memory(&self) -> usize {
        self.wants.bits.len() + size_of::<u32>() * (self.len() + self.successors.len() + self.labels.len())
    }

    #[inline]
    pub fn edge(&self, position: usize) -> Edge<'_> {
        let images = self.labels.get(position).map(|&label| &self.renamings[label as usize][..]);
        Edge { to: self.successors[position] as usize, images }
    }

    /// Appends the next states. `unseen` has the numbers of the successors that were [`Located::Unseen`].
    pub fn record(&mut self, survey: &Survey, unseen: &[u32], targets: &Targets) {
        self.has_overflowed |= survey.has_overflowed;
        self.wants.stride = survey.wants.stride;
        self.wants.bits.extend_from_slice(&survey.wants.bits);
        let (points, mut first) = (survey.ranks.len() / survey.successors.len().max(1), 0);
        for (state, &degree) in survey.degrees.iter().enumerate() {
            let kept = if survey.wants.any(state) { degree } else { 0 };
            self.degrees.push(kept);
            for position in first..first + kept as usize {
                self.successors.push(match survey.successors[position] {
                    Located::Stored(id) => id,
                    Located::Unseen(key) => unseen[key as usize],
                });
                if targets.are_renamed() {
                    self.push_label(&survey.ranks[position * points..][..points], targets);
                }
            }
            first += degree as usize;
        }
    }

    fn push_label(&mut self, ranks: &[u8], targets: &Targets) {
        self.labels.push(self.label_of_ranks.get(ranks).copied().unwrap_or_else(|| {
            self.label_of_ranks.insert(ranks.to_vec(), self.renamings.len() as u32);
            self.renamings.push(targets.renaming(ranks));
            self.renamings.len() as u32 - 1
        }));
    }
}
