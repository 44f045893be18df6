//! What grows with an *open* index, one that is checked for every size. Only `Design::open_model` has any of it.
//!
//! | written | type |
//! | --- | --- |
//! | a range with a bound that grows | an integer without that bound. Each conversion to it is checked in plain code. |
//! | a bag whose capacity grows | an array of optional messages over an open index of its own, the *cells* |

use itertools::Itertools;

use super::{Arithmetic, Domain, Type, TypeId, Types};

const GREAT_SIZE: i64 = 1 << 20;
const MOST_CORNERS: usize = 256;

/// A number that is fixed by the sizes of the open indices.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Extent {
    Number(i64),
    Size(TypeId),
    Arithmetic(Arithmetic, Box<Extent>, Box<Extent>),
}

impl Extent {
    pub fn as_number(&self) -> Option<i64> {
        if let Extent::Number(number) = *self { Some(number) } else { None }
    }
}

#[derive(Clone, Debug)]
pub struct OpenIndex {
    pub ty: TypeId,
    /// Its size, if that follows from those of other indices.
    pub size: Option<Extent>,
    pub is_cells: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Growth {
    pub indices: Vec<OpenIndex>,
    /// The least and the greatest value of each range that grows.
    pub ranges: Vec<(TypeId, [Extent; 2])>,
}

impl Types {
    pub fn open_index(&self, ty: TypeId) -> Option<&OpenIndex> {
        self.growth.indices.iter().find(|index| index.ty == ty)
    }

    pub fn growing_range(&self, ty: TypeId) -> Option<&[Extent; 2]> {
        self.growth.ranges.iter().find(|(range, _)| *range == ty).map(|(_, bounds)| bounds)
    }

    pub fn intern_growing_range(&mut self, bounds: [Extent; 2]) -> TypeId {
        if let Some((known, _)) = self.growth.ranges.iter().find(|(_, known)| *known == bounds) {
            return *known;
        }
        let [low, high] = bounds.each_ref().map(Extent::as_number);
        let id = self.add(Type::Int(Domain { low: low.unwrap_or(i64::MIN), high: high.unwrap_or(i64::MAX) }));
        self.growth.ranges.push((id, bounds));
        id
    }

    /// The index of the cells and the type of the messages, if `ty` is a bag that grows.
    pub fn growing_bag(&self, ty: TypeId) -> Option<(TypeId, TypeId)> {
        let Type::Array { index, element } = self[ty] else { return None };
        let Type::Option(message) = self[element] else { return None };
        self.open_index(index)?.is_cells.then_some((index, message))
    }

    pub fn intern_growing_bag(&mut self, message: TypeId, capacity: Extent) -> TypeId {
        let name = format!("bag<{}, {}>", self.name(message), self.show_extent(&capacity));
        let index = self.intern(Type::Index { name, size: 1 });
        if self.open_index(index).is_none() {
            self.growth.indices.push(OpenIndex { ty: index, size: Some(capacity), is_cells: true });
        }
        let element = self.intern(Type::Option(message));
        self.intern(Type::Array { index, element })
    }

    /// What must hold for the model to be well-formed, and does not at each size. It looks at the least size and at a great one.
    pub fn conditions_on_sizes(&self) -> Vec<String> {
        let least = self.growth.indices.iter().filter_map(|index| Some([&Extent::Number(1), index.size.as_ref()?]));
        let pairs = least.chain(self.growth.ranges.iter().map(|(_, bounds)| bounds.each_ref()));
        let free = self.growth.indices.iter().filter(|index| index.size.is_none()).map(|index| index.ty).collect_vec();
        let corners = free
            .iter()
            .map(|&index| [(index, 1), (index, GREAT_SIZE)])
            .multi_cartesian_product()
            .take(MOST_CORNERS)
            .collect_vec();
        let may_fail = |[low, high]: &[&Extent; 2]| {
            !corners.iter().all(|sizes| {
                self.extent_at(low, sizes).zip(self.extent_at(high, sizes)).is_some_and(|(low, high)| low <= high)
            })
        };
        pairs
            .filter(may_fail)
            .map(|[low, high]| format!("{} <= {}", self.show_extent(low), self.show_extent(high)))
            .unique()
            .collect()
    }

    fn extent_at(&self, extent: &Extent, sizes: &[(TypeId, i64)]) -> Option<i64> {
        match extent {
            Extent::Number(number) => Some(*number),
            Extent::Size(index) => match &self.open_index(*index)?.size {
                Some(derived) => self.extent_at(derived, sizes),
                None => sizes.iter().find(|(own, _)| own == index).map(|(_, size)| *size),
            },
            Extent::Arithmetic(operator, a, b) => operator.apply(self.extent_at(a, sizes)?, self.extent_at(b, sizes)?),
        }
    }

    /// Extents that differ are shown differently.
    pub(super) fn show_extent(&self, extent: &Extent) -> String {
        let operand = |operand: &Extent| match operand {
            Extent::Arithmetic(..) => format!("({})", self.show_extent(operand)),
            _ => self.show_extent(operand),
        };
        match extent {
            Extent::Number(number) => number.to_string(),
            Extent::Size(index) => self.name(*index),
            Extent::Arithmetic(operator, a, b) => format!("{} {} {}", operand(a), operator.symbol(), operand(b)),
        }
    }
}
