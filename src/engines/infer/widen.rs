//! Growing a cube for as long as some test accepts it.

use super::count::{Bound, Count};
use super::cube::{Cube, Literal};
use super::mask::Mask;
use crate::base::budget::Stop;
use crate::lang::model::{Model, SlotId};

pub struct Widener<'a, J> {
    model: &'a Model,
    judge: J,
    pub cube: Cube,
}

impl<'a, J: FnMut(&Cube) -> Result<bool, Stop>> Widener<'a, J> {
    /// The judge must accept `cube`.
    pub fn new(model: &'a Model, cube: Cube, judge: J) -> Self {
        Widener { model, judge, cube }
    }

    fn attempt(&mut self, wider: Cube) -> Result<bool, Stop> {
        let accepted = (self.judge)(&wider)?;
        if accepted {
            self.cube = wider;
        }
        Ok(accepted)
    }

    /// Drops whole literals. Comparisons go last, since one of them stands for many pairs of values.
    pub fn drop_literals(&mut self) -> Result<(), Stop> {
        let mut literals = self.cube.literals().to_vec();
        literals.sort_by_key(|literal| (matches!(literal, Literal::Compare(..)), std::cmp::Reverse(literal.slots())));
        for like in literals {
            if let Some(literal) = self.cube.literal_like(like) {
                self.attempt(self.cube.replacing(self.model, literal, None))?;
            }
        }
        Ok(())
    }

    pub fn drop_counts(&mut self) -> Result<(), Stop> {
        self.cube
            .counts()
            .to_vec()
            .iter()
            .rev()
            .try_for_each(|count| self.attempt(self.cube.replacing_count(count, None)).map(drop))
    }

    /// Makes `count` the weaker one, if the judge accepts that.
    fn attempt_count(&mut self, count: &mut Count, weaker: Count) -> Result<bool, Stop> {
        let accepted = weaker != *count && self.attempt(self.cube.replacing_count(count, Some(weaker.clone())))?;
        if accepted {
            *count = weaker;
        }
        Ok(accepted)
    }

    /// Drops tests from the patterns of which there must be messages, and moves each bound outwards.
    pub fn loosen_counts(&mut self) -> Result<(), Stop> {
        for mut count in self.cube.counts().to_vec() {
            let droppable = if count.bound.is_upper() { Vec::new() } else { count.pattern().to_vec() };
            for (slot, _) in droppable.into_iter().rev() {
                let weaker = count.with_mask(self.model, slot, Mask::full(self.model.slots[slot].domain));
                self.attempt_count(&mut count, weaker)?;
            }
            loop {
                let weaker = match count.bound {
                    Bound::AtLeast(least @ 2..) => count.with_bound(Bound::AtLeast(least - 1)),
                    Bound::AtMost(most) if most < count.channel.capacity => count.with_bound(Bound::AtMost(most + 1)),
                    _ => break,
                };
                if !self.attempt_count(&mut count, weaker)? {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Lets a pattern match more messages, or under an upper bound fewer.
    pub fn reshape_patterns(&mut self) -> Result<(), Stop> {
        for mut count in self.cube.counts().to_vec() {
            for (slot, mut mask) in count.pattern().to_vec() {
                let others = mask.others(self.model.slots[slot].domain);
                for value in if count.bound.is_upper() { mask } else { others }.bits().map(Mask::bit) {
                    let weaker = count.with_mask(self.model, slot, mask ^ value);
                    // Losing a guard loses the tests under it.
                    let is_alike = mask != value && weaker.pattern().len() == count.pattern().len();
                    if is_alike && self.attempt_count(&mut count, weaker)? {
                        mask = mask ^ value;
                    }
                }
            }
        }
        Ok(())
    }

    /// Lets each literal allow all its slot's `likely` values at once, if that is accepted.
    pub fn add_likely_values(&mut self, likely: impl Fn(SlotId) -> Mask) -> Result<(), Stop> {
        for literal in self.cube.literals().to_vec() {
            let Some((slot, mask)) = literal.as_among().filter(|&(slot, mask)| (likely(slot) - mask).len() > 1) else {
                continue;
            };
            let wider = self.cube.replacing(self.model, literal, [Literal::Among(slot, mask | likely(slot))]);
            if wider.literals().len() == self.cube.literals().len() {
                self.attempt(wider)?;
            }
        }
        Ok(())
    }

    /// Lets each literal allow more values, taking the literals in the order of `likes`.
    pub fn add_values(&mut self, likes: &[Literal]) -> Result<(), Stop> {
        for &like in likes {
            for atom in like.atoms(self.model) {
                let Some(literal) = self.cube.literal_like(like) else { break };
                let others = literal.without(self.model, atom);
                // Losing the last atom is dropping the literal, and losing a guard loses the literals under it.
                let wider = self.cube.replacing(self.model, literal, others);
                if wider != self.cube && wider.literals().len() == self.cube.literals().len() {
                    self.attempt(wider)?;
                }
            }
            [false, true].into_iter().try_for_each(|upwards| self.move_bound(like, upwards))?;
        }
        Ok(())
    }

    /// Moves one end of a range outwards, in steps that double and then halve.
    fn move_bound(&mut self, like: Literal, upwards: bool) -> Result<(), Stop> {
        let (mut step, mut growing) = (1i64, true);
        while let Some(literal @ Literal::Within(slot, low, high)) = self.cube.literal_like(like).filter(|_| step > 0) {
            let all = self.model.slots[slot].domain;
            let moved = match upwards {
                true => Literal::Within(slot, low, high.saturating_add(step).min(all.high)),
                false => Literal::Within(slot, low.saturating_sub(step).max(all.low), high),
            };
            if moved == literal || step > crate::base::limits::RANGE_BOUND {
                break;
            }
            growing &= self.attempt(self.cube.replacing(self.model, literal, Some(moved)))?;
            step = if growing { step * 2 } else { step / 2 };
        }
        Ok(())
    }
}
