//! From a false clause to one that says why, by resolution with the reasons on the trail.
//!
//! The resolvent of `x ∈ A ∨ C` and `x ∈ B ∨ D` is `x ∈ A ∩ B ∨ C ∨ D`. It rests on the premises of both.

use fixedbitset::FixedBitSet;

use super::clauses::{ClauseId, Clauses, Premise};
use super::trail::{Lit, NONE, Narrowing, Trail, Var};

/// A clause that is false on the trail.
#[derive(Default)]
pub struct Resolvent {
    /// For each variable, the mask of its literal, and whether it is in `met`.
    masks: Vec<(u64, bool)>,
    /// The variables that have had a literal.
    pub met: Vec<Var>,
    /// The clauses that went into it.
    pub parents: Vec<ClauseId>,
    is_support: FixedBitSet,
    /// The positions of the steps that made its literals false, and of some that no longer matter.
    pending: FixedBitSet,
}

impl Resolvent {
    pub fn add_variable(&mut self) {
        self.masks.push((0, false));
    }

    /// Starts again with the empty clause.
    pub fn clear(&mut self, trail: &Trail) {
        self.met.drain(..).for_each(|var| self.masks[var as usize] = (0, false));
        self.parents.clear();
        self.pending.clear();
        self.pending.grow(trail.steps.len());
    }

    fn lit(&self, var: Var) -> Lit {
        Lit { var, mask: self.masks[var as usize].0 }
    }

    /// Gives a variable another literal. Only the step that made that false stays pending.
    fn replace(&mut self, trail: &Trail, new: Lit) {
        let old = self.lit(new.var);
        if old == new {
            return;
        }
        for (lit, is_pending) in [(old, false), (new, true)] {
            if lit.mask != 0 {
                self.pending.set(trail.falsified_at(lit) as usize, is_pending);
            }
        }
        if !std::mem::replace(&mut self.masks[new.var as usize], (new.mask, true)).1 {
            self.met.push(new.var);
        }
    }

    pub fn add_lit(&mut self, trail: &Trail, lit: Lit) {
        self.replace(trail, Lit { mask: lit.mask | self.lit(lit.var).mask, ..lit });
    }

    pub fn add_clause(&mut self, trail: &Trail, clauses: &Clauses, id: ClauseId) {
        self.parents.push(id);
        clauses.lits(id).for_each(|lit| self.add_lit(trail, lit));
    }

    /// Resolves with the reason for a step, or with the literal of a step that has none.
    fn resolve(&mut self, trail: &Trail, clauses: &Clauses, Narrowing { var, reason, after, before, .. }: Narrowing) {
        let mask = self.lit(var).mask;
        if reason == NONE {
            return self.replace(trail, Lit { var, mask: mask & (after | !before) });
        }
        self.parents.push(reason);
        for lit in clauses.lits(reason) {
            match lit.var == var {
                true => self.replace(trail, Lit { var, mask: mask & lit.mask }),
                false => self.add_lit(trail, lit),
            }
        }
    }

    /// The last pending step before `end`.
    fn last_before(&self, end: usize) -> Option<usize> {
        const BITS: usize = usize::BITS as usize;
        let (words, last) = (self.pending.as_slice(), end.checked_sub(1)?);
        (0..=last / BITS).rev().find_map(|index| {
            let word =
                if index == last / BITS { words[index] & usize::MAX >> (BITS - 1 - last % BITS) } else { words[index] };
            Some(index * BITS + word.checked_ilog2()? as usize)
        })
    }

    /// Resolves until no literal is left.
    pub fn refute(&mut self, trail: &Trail, clauses: &Clauses) {
        let mut end = trail.steps.len();
        while let Some(position) = self.last_before(end) {
            self.resolve(trail, clauses, trail.steps[position]);
            end = position;
        }
    }

    /// Resolves until just one literal has become false since the last guess, and then wherever that adds no literal.
    /// Gives the literals, from the last to become false to the first.
    pub fn learn(&mut self, trail: &Trail, clauses: &Clauses, lits: &mut Vec<Lit>) {
        let (guess, mut end) = (trail.guesses.last().copied().unwrap_or(0), trail.steps.len());
        lits.clear();
        while let Some(position) = self.last_before(end) {
            let step = trail.steps[position];
            let adds_nothing = |lit: Lit| lit.var == step.var || lit.mask & !self.lit(lit.var).mask == 0;
            let goes = match lits.is_empty() {
                true => self.last_before(position).is_some_and(|earlier| earlier >= guess),
                false => step.reason != NONE && clauses.lits(step.reason).all(adds_nothing),
            };
            if goes {
                self.resolve(trail, clauses, step)
            } else {
                lits.push(self.lit(step.var))
            }
            end = position;
        }
    }

    /// The premises that it rests on.
    pub fn support(&mut self, clauses: &Clauses, support: &mut Vec<Premise>) {
        support.clear();
        for &premise in self.parents.iter().flat_map(|&parent| clauses.support(parent)) {
            self.is_support.grow(premise as usize + 1);
            support.extend((!self.is_support.put(premise as usize)).then_some(premise));
        }
        support.iter().for_each(|&premise| self.is_support.remove(premise as usize));
    }
}
