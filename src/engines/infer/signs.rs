//! Lemmas that can hold at every size, although some numbers grow with it. Of such a number they say only whether it is
//! below, at or above 0, and they count messages only up to two. The rest is for `laws` to say.

use itertools::Itertools;

use super::count::{Bound, Count};
use super::cube::{Cube, Literal};
use super::mask::{Mask, innermost};
use crate::lang::model::{Model, PathPart, Slot, SlotId, Type};
use crate::semantics::relevance::{Observed, Relevance};

const MOST_COUNTED: usize = 2;

/// The slots of one instance that matter, and whose ranges grow or have no end.
pub struct Counters(Vec<SlotId>);

fn fields(slot: &Slot) -> impl Iterator<Item = &PathPart> {
    slot.path.iter().filter(|part| matches!(part, PathPart::Field(_)))
}

impl Counters {
    pub fn new(model: &Model, open_model: &Model) -> Counters {
        let unbounded = open_model.slots.iter().filter(|slot| !slot.domain.is_bounded()).collect_vec();
        let is_counter = |slot: &Slot| {
            matches!(model.types[innermost(&model.types, slot.ty)], Type::Int(_))
                && unbounded.iter().any(|other| other.var == slot.var && fields(other).eq(fields(slot)))
        };
        let mut counters = model.slots.iter().positions(is_counter).collect_vec();
        if !counters.is_empty() {
            let conditions = model.conjuncts.iter().map(|conjunct| &conjunct.condition).collect();
            let relevance = Relevance::of(model, &Observed { conditions, ..Observed::default() });
            counters.retain(|slot| relevance.slots.binary_search(slot).is_ok());
        }
        Counters(counters)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, slot: SlotId) -> bool {
        self.0.binary_search(&slot).is_ok()
    }

    /// All values that have the sign of one in the mask. The tags of `none` stay as they are.
    fn by_sign(&self, model: &Model, slot: SlotId, mask: Mask) -> Mask {
        let Slot { domain, ty, .. } = model.slots[slot];
        let least = model.types.domain(innermost(&model.types, ty)).low;
        let class = |value: i64| if value < least { Err(value) } else { Ok(value.signum()) };
        if self.has(slot) {
            Mask::of(domain, |value| mask.values(domain).any(|it| class(it) == class(value)))
        } else {
            mask
        }
    }

    fn literal(&self, model: &Model, literal: Literal) -> Option<Literal> {
        match literal {
            _ if !literal.slots().into_iter().any(|slot| self.has(slot)) => Some(literal),
            Literal::Among(slot, mask) => Some(Literal::Among(slot, self.by_sign(model, slot, mask))),
            Literal::Within(slot, low, high) => {
                let domain = model.slots[slot].domain;
                Some(Literal::Within(
                    slot,
                    if low < 0 { domain.low } else { low.min(1) },
                    if high > 0 { domain.high } else { high.max(-1) },
                ))
            }
            Literal::Compare(..) => None,
        }
    }

    fn count(&self, model: &Model, count: &Count) -> Option<Count> {
        let tests = count.pattern().iter().map(|&(slot, mask)| {
            let domain = model.slots[slot].domain;
            match count.bound {
                Bound::AtLeast(_) => (slot, self.by_sign(model, slot, mask)),
                Bound::AtMost(_) => (slot, self.by_sign(model, slot, mask.others(domain)).others(domain)),
            }
        });
        let tests = tests.collect_vec();
        let bound = match count.bound {
            Bound::AtLeast(least) => Bound::AtLeast(least.min(MOST_COUNTED)),
            Bound::AtMost(most) if most >= MOST_COUNTED || tests.iter().any(|(_, mask)| mask.is_empty()) => {
                return None;
            }
            bound => bound,
        };
        Some(Count::new(model, count.channel, bound, tests))
    }

    /// The least cube of this kind around a cube.
    pub fn coarsened(&self, model: &Model, cube: &Cube) -> Cube {
        let literals = cube.literals().iter().filter_map(|&literal| self.literal(model, literal));
        Cube::new(model, literals).with_counts(cube.counts().iter().filter_map(|count| self.count(model, count)))
    }

    pub fn is_coarse(&self, model: &Model, cube: &Cube) -> bool {
        self.coarsened(model, cube) == *cube
    }
}
