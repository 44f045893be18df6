//! Sets of the values of one slot.

use std::ops::{BitAnd, BitOr, BitXor, Sub};

use crate::lang::model::{Domain, Model, SlotId, Tags, Type, TypeId, Types};
use crate::semantics::symbolic::{Bool, MOST_LISTED, Terms, Variable};

const WORDS: usize = MOST_LISTED as usize / 64;

/// A bit for each value. The lowest value has bit 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Mask([u64; WORDS]);

/// The type under any options that share its tag.
pub fn innermost(types: &Types, ty: TypeId) -> TypeId {
    match types[ty] {
        Type::Option(content) if types.has_tag(content) => innermost(types, content),
        _ => ty,
    }
}

/// Whether conditions on the slot are masks. Those on a wide number are ranges, which say more in fewer words.
pub fn has_masks(model: &Model, slot: SlotId) -> bool {
    let (types, slot) = (&model.types, &model.slots[slot]);
    slot.domain.size() <= 64
        || slot.domain.size() <= MOST_LISTED && matches!(types[innermost(types, slot.ty)], Type::Enum { .. })
}

/// The positions of the bits that are set.
pub fn bits(word: u64) -> impl Iterator<Item = usize> + Clone {
    let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

impl Mask {
    pub const EMPTY: Mask = Mask([0; WORDS]);

    pub fn bit(bit: usize) -> Mask {
        let mut mask = Mask::EMPTY;
        mask.0[bit / 64] = 1 << (bit % 64);
        mask
    }

    pub fn only(domain: Domain, value: i64) -> Mask {
        Mask::bit((value - domain.low) as usize)
    }

    pub fn full(domain: Domain) -> Mask {
        let size = domain.size() as u32;
        let word = |position: usize| !u64::MAX.unbounded_shl(size.saturating_sub(64 * position as u32));
        Mask(std::array::from_fn(word))
    }

    pub fn of(domain: Domain, wanted: impl Fn(i64) -> bool) -> Mask {
        domain.values().filter(|&value| wanted(value)).map(|value| Mask::only(domain, value)).collect()
    }

    /// The other values of the domain.
    pub fn others(self, domain: Domain) -> Mask {
        Mask::full(domain) - self
    }

    pub fn has(self, bit: usize) -> bool {
        self.0[bit / 64] >> (bit % 64) & 1 == 1
    }

    pub fn contains(self, domain: Domain, value: i64) -> bool {
        self.has((value - domain.low) as usize)
    }

    pub fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn is_empty(self) -> bool {
        self == Mask::EMPTY
    }

    /// In ascending order.
    pub fn bits(self) -> impl Iterator<Item = usize> + Clone {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let position = rest.iter().position(|&word| word != 0)?;
            let bit = rest[position].trailing_zeros() as usize;
            rest[position] &= rest[position] - 1;
            Some(64 * position + bit)
        })
    }

    pub fn values(self, domain: Domain) -> impl Iterator<Item = i64> + Clone {
        self.bits().map(move |bit| domain.low + bit as i64)
    }

    /// That the variable has one of the values.
    pub fn term(self, terms: &mut Terms, variable: Variable) -> Bool {
        match terms.is_small(variable) {
            true => terms.literal(variable, self.0[0]),
            false => terms.variable_among(variable, &Tags::one_of(self.values(terms.domain(variable)))),
        }
    }

    fn combined(self, other: Mask, operation: impl Fn(u64, u64) -> u64) -> Mask {
        Mask(std::array::from_fn(|position| operation(self.0[position], other.0[position])))
    }
}

/// The values of a small variable.
impl From<u64> for Mask {
    fn from(word: u64) -> Mask {
        Mask(std::array::from_fn(|position| if position == 0 { word } else { 0 }))
    }
}

/// The union.
impl FromIterator<Mask> for Mask {
    fn from_iter<I: IntoIterator<Item = Mask>>(masks: I) -> Mask {
        masks.into_iter().fold(Mask::EMPTY, BitOr::bitor)
    }
}

impl BitAnd for Mask {
    type Output = Mask;

    fn bitand(self, other: Mask) -> Mask {
        self.combined(other, |a, b| a & b)
    }
}

impl BitOr for Mask {
    type Output = Mask;

    fn bitor(self, other: Mask) -> Mask {
        self.combined(other, |a, b| a | b)
    }
}

impl BitXor for Mask {
    type Output = Mask;

    fn bitxor(self, other: Mask) -> Mask {
        self.combined(other, |a, b| a ^ b)
    }
}

impl Sub for Mask {
    type Output = Mask;

    fn sub(self, other: Mask) -> Mask {
        self.combined(other, |a, b| a & !b)
    }
}
