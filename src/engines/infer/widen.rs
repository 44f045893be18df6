//! Growing a cube for as long as some test accepts it.

use super::cube::{Cube, Literal};
use crate::base::budget::Stop;
use crate::lang::model::Model;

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

    /// Lets each literal allow more values, taking the literals in the order of `likes`.
    pub fn add_values(&mut self, likes: &[Literal]) -> Result<(), Stop> {
        for &like in likes {
            for atom in like.atoms(self.model) {
                let Some(literal) = self.cube.literal_like(like) else { break };
                let mut others = literal.atoms(self.model);
                let Some(position) = others.iter().position(|other| *other == atom) else { continue };
                others.remove(position);
                // Losing the last atom is dropping the literal, and losing a guard loses the literals under it.
                let wider = self.cube.replacing(self.model, literal, others);
                if wider.literals().len() == self.cube.literals().len() {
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
