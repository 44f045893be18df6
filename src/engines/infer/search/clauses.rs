//! Clauses, each of which counts only while the premises that it rests on are assumed, and unit propagation.

use std::ops::Range;

use smallvec::SmallVec;

use super::trail::{Lit, Trail, Var};

pub type ClauseId = u32;
/// A premise, by its number in one search.
pub type Premise = u32;

struct Clause {
    /// The first two are watched.
    entries: Range<u32>,
    support: Range<u32>,
    /// How many of its premises are not assumed.
    missing: u32,
    /// For a learnt clause, the number of the latest conflict in which it had a part.
    used_at: Option<u32>,
}

/// A literal in a clause, with the number of the list of its watchers.
#[derive(Clone, Copy)]
struct Entry {
    lit: Lit,
    list: u32,
}

#[derive(Clone, Copy)]
struct Watcher {
    /// Another literal of the clause.
    other: Lit,
    /// With [`PLAIN_PAIR`] set if the clause is just these two literals, and rests on no premise.
    clause: ClauseId,
}

const PLAIN_PAIR: u32 = 1 << 31;

#[derive(Default)]
pub struct Clauses {
    clauses: Vec<Clause>,
    entries: Vec<Entry>,
    supports: Vec<Premise>,
    /// For each premise, whether it is assumed, and the clauses that rest on it.
    premises: Vec<(bool, Vec<ClauseId>)>,
    /// For each variable, its literals that are in a clause.
    lists: Vec<SmallVec<[Entry; 2]>>,
    watchers: Vec<Vec<Watcher>>,
    units: Vec<ClauseId>,
    pub learnt: usize,
}

fn span(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

impl Clauses {
    pub fn add_variable(&mut self) {
        self.lists.push(SmallVec::new());
    }

    fn entry(&mut self, lit: Lit) -> Entry {
        let known = &mut self.lists[lit.var as usize];
        known.iter().copied().find(|entry| entry.lit == lit).unwrap_or_else(|| {
            known.push(Entry { lit, list: self.watchers.len() as u32 });
            self.watchers.push(Vec::new());
            known[known.len() - 1]
        })
    }

    pub fn add_premise(&mut self) -> Premise {
        self.premises.push((true, Vec::new()));
        self.premises.len() as Premise - 1
    }

    /// The trail must be empty.
    pub fn assume(&mut self, premise: Premise, is_assumed: bool) {
        let (was_assumed, resting) = &mut self.premises[premise as usize];
        if std::mem::replace(was_assumed, is_assumed) != is_assumed {
            for &id in &*resting {
                let missing = &mut self.clauses[id as usize].missing;
                *missing = if is_assumed { *missing - 1 } else { *missing + 1 };
            }
        }
    }

    pub fn lits(&self, id: ClauseId) -> impl Iterator<Item = Lit> {
        self.entries[span(&self.clauses[id as usize].entries)].iter().map(|entry| entry.lit)
    }

    pub fn support(&self, id: ClauseId) -> &[Premise] {
        &self.supports[span(&self.clauses[id as usize].support)]
    }

    pub fn note_use(&mut self, id: ClauseId, conflict: u32) {
        self.clauses[id as usize].used_at.iter_mut().for_each(|used_at| *used_at = conflict);
    }

    /// There must be a literal, and at most one for each variable. `learnt_at` is the number of a conflict.
    pub fn add(&mut self, lits: &[Lit], support: &[Premise], learnt_at: Option<u32>) -> ClauseId {
        let (id, first_entry, first_premise) = (self.clauses.len() as u32, self.entries.len(), self.supports.len());
        for &lit in lits {
            let entry = self.entry(lit);
            self.entries.push(entry);
        }
        self.supports.extend_from_slice(support);
        support.iter().for_each(|&premise| self.premises[premise as usize].1.push(id));
        self.clauses.push(Clause {
            entries: first_entry as u32..self.entries.len() as u32,
            support: first_premise as u32..self.supports.len() as u32,
            missing: support.iter().filter(|&&premise| !self.premises[premise as usize].0).count() as u32,
            used_at: learnt_at,
        });
        self.learnt += usize::from(learnt_at.is_some());
        if let [first, second, ref rest @ ..] = self.entries[first_entry..] {
            let clause = if rest.is_empty() && support.is_empty() { id | PLAIN_PAIR } else { id };
            self.watchers[first.list as usize].push(Watcher { other: second.lit, clause });
            self.watchers[second.list as usize].push(Watcher { other: first.lit, clause });
        } else {
            self.units.push(id);
        }
        id
    }

    /// Keeps the `kept` learnt clauses that were used last. The trail must be empty.
    pub fn forget(&mut self, kept: usize) {
        let mut uses: Vec<u32> = self.clauses.iter().filter_map(|clause| clause.used_at).collect();
        uses.sort_unstable();
        let last_forgotten = uses.iter().rev().nth(kept).copied();
        let (clauses, entries, supports) =
            (std::mem::take(&mut self.clauses), std::mem::take(&mut self.entries), std::mem::take(&mut self.supports));
        self.watchers.clear();
        self.lists.iter_mut().for_each(SmallVec::clear);
        self.premises.iter_mut().for_each(|(_, resting)| resting.clear());
        self.units.clear();
        self.learnt = 0;
        for clause in clauses.iter().filter(|clause| clause.used_at.is_none() || clause.used_at > last_forgotten) {
            let lits: SmallVec<[Lit; 16]> = entries[span(&clause.entries)].iter().map(|entry| entry.lit).collect();
            self.add(&lits, &supports[span(&clause.support)], clause.used_at);
        }
    }

    /// Narrows by the clauses of one literal. Returns one that is false.
    pub fn enforce_units(&self, trail: &mut Trail) -> Option<ClauseId> {
        for &id in self.units.iter().filter(|&&id| self.clauses[id as usize].missing == 0) {
            match self.entries[self.clauses[id as usize].entries.start as usize].lit {
                lit if trail.is_false(lit) => return Some(id),
                lit if trail.is_true(lit) => {}
                lit => trail.narrow(lit, id),
            }
        }
        None
    }

    /// Narrows whatever a clause leaves no choice about. Returns a clause that is false.
    pub fn propagate(&mut self, trail: &mut Trail) -> Option<ClauseId> {
        while let Some(&step) = trail.steps.get(trail.done) {
            trail.done += 1;
            for position in 0..self.lists[step.var as usize].len() {
                let Entry { lit, list } = self.lists[step.var as usize][position];
                if lit.mask & step.after == 0 && lit.mask & step.before != 0 {
                    let mut watchers = std::mem::take(&mut self.watchers[list as usize]);
                    let conflict = self.visit(&mut watchers, step.var, trail);
                    self.watchers[list as usize] = watchers;
                    if conflict.is_some() {
                        return conflict;
                    }
                }
            }
        }
        None
    }

    /// Has each clause whose literal on `var` has just become false watch another, or else enforces it.
    #[inline]
    fn visit(&mut self, watchers: &mut Vec<Watcher>, var: Var, trail: &mut Trail) -> Option<ClauseId> {
        let mut next = 0;
        while let Some(watcher) = watchers.get_mut(next) {
            next += 1;
            if trail.is_true(watcher.other) {
                continue;
            }
            let id = watcher.clause & !PLAIN_PAIR;
            if id == watcher.clause {
                let clause = &self.clauses[id as usize];
                if clause.missing > 0 {
                    continue;
                }
                let entries = &mut self.entries[span(&clause.entries)];
                if entries[0].lit.var == var {
                    entries.swap(0, 1);
                }
                watcher.other = entries[0].lit;
                if trail.is_true(watcher.other) {
                    continue;
                } else if let Some(position) = entries[2..].iter().position(|entry| !trail.is_false(entry.lit)) {
                    entries.swap(1, position + 2);
                    self.watchers[entries[1].list as usize].push(*watcher);
                    next -= 1;
                    watchers.swap_remove(next);
                    continue;
                }
            }
            if trail.is_false(watcher.other) {
                return Some(id);
            }
            trail.narrow(watcher.other, id);
        }
        None
    }
}
