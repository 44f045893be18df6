//! Places whose indices are known only in part, and which of them may be the same.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::lang::model::{Expr, ExprKind, LocalId, VarId};

/// What is known of a scalar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Known {
    Nothing,
    Constant(i64),
    /// It is the variable of the loop in question.
    Round,
}

impl Known {
    pub fn join(self, other: Known) -> Known {
        if self == other { self } else { Known::Nothing }
    }

    pub fn is_constant(&self) -> bool {
        matches!(self, Known::Constant(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Root {
    Var(VarId),
    Local(LocalId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Field(usize),
    Content,
    Element(Known),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub root: Root,
    pub path: SmallVec<[Step; 4]>,
}

impl Place {
    pub fn whole(root: Root) -> Place {
        Place { root, path: SmallVec::new() }
    }

    /// Knows no index. `None` if the expression is not a place.
    pub fn of(expr: &Expr) -> Option<Place> {
        let (base, step) = match &expr.kind {
            ExprKind::Var(var) => return Some(Place::whole(Root::Var(*var))),
            ExprKind::Local(local) => return Some(Place::whole(Root::Local(*local))),
            ExprKind::Require(base, ..) => return Place::of(base),
            ExprKind::Field(base, field) => (base, Step::Field(*field)),
            ExprKind::Content(base) => (base, Step::Content),
            ExprKind::Index(base, _) | ExprKind::Entry(base, _) => (base, Step::Element(Known::Nothing)),
            _ => return None,
        };
        Some(Place::of(base)?.extended(&[step]))
    }

    pub fn extended(&self, steps: &[Step]) -> Place {
        Place { root: self.root, path: self.path.iter().chain(steps).copied().collect() }
    }

    fn meets(&self, other: &Place) -> bool {
        let part_ways = |steps| match steps {
            (&Step::Field(a), &Step::Field(b)) => a != b,
            (&Step::Element(Known::Constant(a)), &Step::Element(Known::Constant(b))) => a != b,
            (&Step::Element(Known::Round), &Step::Element(Known::Round)) => true,
            _ => false,
        };
        self.root == other.root && !self.path.iter().zip(&other.path).any(part_ways)
    }
}

/// For each `ref` and each `var` parameter, the places that it may stand for. None of those starts at a reference.
#[derive(Default)]
pub struct Aliases(FxHashMap<LocalId, FxHashSet<Place>>);

impl Aliases {
    /// A reference that `place` starts at must have all its own places by now.
    pub fn add(&mut self, reference: LocalId, place: &Place) {
        let places = self.resolve(place);
        self.0.entry(reference).or_default().extend(places);
    }

    fn resolve(&self, place: &Place) -> SmallVec<[Place; 1]> {
        match place.root {
            Root::Local(local) if self.0.contains_key(&local) => {
                self.0[&local].iter().map(|target| target.extended(&place.path)).collect()
            }
            _ => [place.clone()].into(),
        }
    }

    fn is_reference(&self, root: Root) -> bool {
        matches!(root, Root::Local(local) if self.0.contains_key(&local))
    }

    /// Whether two places, each in a different round, may have a slot in common.
    pub fn may_overlap(&self, a: &Place, b: &Place) -> bool {
        if a.root == b.root || !self.is_reference(a.root) && !self.is_reference(b.root) {
            return a.meets(b);
        }
        let others = self.resolve(b);
        self.resolve(a).iter().any(|a| others.iter().any(|b| a.meets(b)))
    }
}
