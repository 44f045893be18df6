//! What a piece of code reads and writes outside itself.
//!
//! The code is run on what is [`Known`] of each scalar, with its calls followed. So the variable of a loop is
//! recognised as an index after it has been put in a record and passed on.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::places::{Aliases, Known, Place, Root, Step};
use crate::lang::model::{Domain, Expr, ExprKind, LocalId, Model, Type, TypeId};

/// The work that one run may take. Past it, nothing is known of the code.
const MOST_WORK: usize = 2_000_000;

pub type Value = Vec<Known>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Effect {
    /// Of a value that may be from before the code.
    Read,
    Write,
    WriteConstant(Value),
    /// Adds a number that is not negative, and reads the old value for nothing else.
    Increase,
    Decrease,
    /// Puts an entry in a bag.
    Insert,
}

/// The slots of the locals, where the code has written them on every path.
pub type Written = FxHashMap<LocalId, Rc<[Option<Known>]>>;

#[derive(Clone)]
pub struct Located {
    pub place: Place,
    /// Within the root. Unless `is_exact`, the place is only somewhere in them.
    slots: Range<usize>,
    pub is_exact: bool,
}

impl Located {
    fn part(self, step: Step, offset: Option<usize>, width: usize) -> Located {
        let start = offset.filter(|_| self.is_exact).map(|offset| self.slots.start + offset);
        let slots = start.map_or(self.slots, |start| start..start + width);
        Located { place: self.place.extended(&[step]), slots, is_exact: start.is_some() }
    }
}

pub struct Footprint<'a> {
    pub model: &'a Model,
    aliases: &'a Aliases,
    /// The values of [`Known::Round`].
    pub rounds: Domain,
    pub accesses: FxHashSet<(Place, Effect)>,
    pub may_fail: bool,
    pub chooses: bool,
    /// `None` where the code cannot get.
    pub written: Option<Written>,
    /// The same where the current function has returned, and the value that it gave.
    pub returned: Option<(Written, Value)>,
    pub references: FxHashMap<LocalId, Located>,
    /// The locals that the code itself declares.
    own: FxHashSet<LocalId>,
    outer_written: FxHashSet<LocalId>,
    work: usize,
}

impl<'a> Footprint<'a> {
    pub fn new(model: &'a Model, aliases: &'a Aliases) -> Self {
        Footprint {
            model,
            aliases,
            rounds: Domain::INT,
            accesses: FxHashSet::default(),
            may_fail: false,
            chooses: false,
            written: Some(Written::default()),
            returned: None,
            references: FxHashMap::default(),
            own: FxHashSet::default(),
            outer_written: FxHashSet::default(),
            work: 0,
        }
    }

    pub fn spend(&mut self, work: usize) {
        self.work += work;
    }

    /// If not, the code was too large, and the rest says nothing.
    pub fn is_complete(&self) -> bool {
        self.work <= MOST_WORK
    }

    pub fn declare(&mut self, local: LocalId, value: Value) {
        self.own.insert(local);
        self.written
            .iter_mut()
            .for_each(|written| _ = written.insert(local, value.iter().copied().map(Some).collect()));
    }

    pub fn record(&mut self, at: &Located, effect: Effect) {
        if !matches!(at.place.root, Root::Local(local) if self.own.contains(&local)) {
            self.accesses.insert((at.place.clone(), effect));
        }
    }

    /// What the code has written there, if it has on every path.
    pub fn own_value(&self, at: &Located) -> Option<Value> {
        let Root::Local(local) = at.place.root else { return None };
        self.written.as_ref()?.get(&local)?[at.slots.clone()].iter().copied().collect()
    }

    pub fn read(&mut self, at: &Located, ty: TypeId) -> Value {
        let (types, own) = (&self.model.types, self.own_value(at));
        if own.is_none() && at.is_exact && matches!(types[ty], Type::Record { .. }) && self.has_written(at.place.root) {
            // Only some of the fields may be from before.
            let fields = types.fields(ty).iter().enumerate().flat_map(|(id, field)| {
                self.read(&at.clone().part(Step::Field(id), Some(field.offset), types.width(field.ty)), field.ty)
            });
            return fields.collect();
        } else if own.is_none() {
            self.record(at, Effect::Read);
        }
        own.filter(|_| at.is_exact).unwrap_or_else(|| vec![Known::Nothing; types.width(ty)])
    }

    fn has_written(&self, root: Root) -> bool {
        matches!(root, Root::Local(local) if self.outer_written.contains(&local))
    }

    /// Records a change. `value` replaces the whole of the place, if it is given.
    pub fn change(&mut self, at: &Located, effect: Effect, value: Option<&[Known]>) {
        self.record(at, effect);
        let Some(written) = &mut self.written else { return };
        let forget = |slots: &mut [Option<Known>]| slots.iter_mut().flatten().for_each(|slot| *slot = Known::Nothing);
        let is_own = matches!(at.place.root, Root::Local(local) if self.own.contains(&local));
        for &other in self.outer_written.iter().filter(|_| !is_own) {
            let whole = Place::whole(Root::Local(other));
            if whole.root != at.place.root && self.aliases.may_overlap(&whole, &at.place) {
                written.get_mut(&other).into_iter().for_each(|slots| forget(Rc::make_mut(slots)));
            }
        }
        let Root::Local(local) = at.place.root else { return };
        self.outer_written.extend((!is_own).then_some(local));
        let unwritten = || vec![None; self.model.types.width(self.model.locals[local].ty)].into();
        let slots = &mut Rc::make_mut(written.entry(local).or_insert_with(unwritten))[at.slots.clone()];
        match value.filter(|_| at.is_exact) {
            Some(value) => slots.iter_mut().zip(value).for_each(|(slot, &known)| *slot = Some(known)),
            None => forget(slots),
        }
    }

    pub fn locate(&mut self, expr: &Expr) -> Located {
        let (types, width) = (&self.model.types, self.model.types.width(expr.ty));
        let whole = |root| Located { place: Place::whole(root), slots: 0..width, is_exact: true };
        match &expr.kind {
            ExprKind::Var(var) => whole(Root::Var(*var)),
            ExprKind::Local(local) => self.references.get(local).cloned().unwrap_or(whole(Root::Local(*local))),
            ExprKind::Field(base, field) => {
                self.locate(base).part(Step::Field(*field), Some(types.fields(base.ty)[*field].offset), width)
            }
            ExprKind::Content(base) => {
                self.locate(base).part(Step::Content, Some(types.content_offset(base.ty)), width)
            }
            ExprKind::Require(base, tags, _) => {
                let at = self.locate(base);
                let tag = self.read(&at, base.ty)[0];
                self.may_fail |= self.is_among(tag, tags) != Known::Constant(1);
                at
            }
            ExprKind::Index(base, index) => {
                let (array, index) = (self.locate(base), self.scalar(index));
                let offset = match (&types[base.ty], index) {
                    (&Type::Array { index, .. }, Known::Constant(value)) if types.domain(index).contains(value) => {
                        Some((value - types.domain(index).low) as usize * width)
                    }
                    _ => None,
                };
                array.part(Step::Element(index), offset, width)
            }
            ExprKind::Entry(base, position) => {
                let (queue, _) = (self.locate(base), self.scalar(position));
                queue.part(Step::Element(Known::Nothing), None, width)
            }
            _ => {
                let (value, temporary) = (self.value(expr), self.model.locals.len() + self.own.len());
                self.declare(temporary, value);
                whole(Root::Local(temporary))
            }
        }
    }
}

/// What holds after either of two paths.
pub fn join(a: Option<Written>, b: Option<Written>) -> Option<Written> {
    let (mut a, b) = match (a, b) {
        (Some(a), Some(b)) => (a, b),
        (a, b) => return a.or(b),
    };
    a.retain(|local, slots| {
        let Some(others) = b.get(local) else { return false };
        if !Rc::ptr_eq(slots, others) {
            *slots = slots.iter().zip(others.iter()).map(|(&a, &b)| Some(a?.join(b?))).collect();
        }
        true
    });
    Some(a)
}
