//! Compiles the way to a value: to its address, unless the value itself is known by then.

use smallvec::{SmallVec, smallvec};

use super::addresses::{at, element, load, offset};
use super::code::{Action, Op};
use super::compile::{Compiler, member, without_actions};
use crate::lang::model::{Body, Domain, Expr, ExprKind, LocalId, Tags, Type};

/// A wider value is kept in memory even if it is known, so that its uses do not each write it out.
const MOST_KNOWN_SLOTS: usize = 16;

type Slots = SmallVec<[i64; 4]>;

#[derive(Clone)]
pub(super) enum Home {
    Known(Slots),
    /// An address that has no effects, and stays the same while the value is in use.
    At(Op),
}

impl Home {
    pub fn known(value: i64) -> Home {
        Home::Known(smallvec![value])
    }

    pub fn slot(&self, slot: usize) -> Op {
        match self {
            Home::Known(slots) => Op::Constant(slots[slot]),
            Home::At(address) => load(offset(address.clone(), slot)),
        }
    }

    fn part(self, first: usize, width: usize) -> Home {
        match self {
            Home::Known(slots) => Home::Known(slots[first..][..width].into()),
            Home::At(address) => Home::At(offset(address, first)),
        }
    }
}

/// What `actions` put in so many cells from `first`, if they write constants to all of those and do nothing else.
fn constants_written(actions: &[Action], first: usize, width: usize) -> Option<Slots> {
    let mut slots: SmallVec<[Option<i64>; MOST_KNOWN_SLOTS]> = smallvec![None; width];
    for action in actions {
        let (to, values) = match action {
            Action::Set(to, Op::Constant(value)) => (*to, std::slice::from_ref(value)),
            Action::Fill { to: Op::Constant(to), values } => (*to as usize, &values[..]),
            _ => return None,
        };
        for (position, &value) in values.iter().enumerate() {
            *slots.get_mut(to.checked_sub(first)? + position)? = Some(value);
        }
    }
    slots.into_iter().collect()
}

/// Whether the value is in memory already, whichever way its conditions go.
fn is_stored(expr: &Expr) -> bool {
    match &expr.root().kind {
        ExprKind::If(_, then, otherwise) => is_stored(then) && is_stored(otherwise),
        kind => matches!(kind, ExprKind::Var(_) | ExprKind::Local(_)),
    }
}

impl Compiler<'_> {
    /// The value's address. A value that is not in a place is put in one.
    pub fn locate(&mut self, expr: &Expr, out: &mut Vec<Action>) -> Op {
        let home = self.find(expr, out);
        self.address(home, out)
    }

    fn address(&mut self, home: Home, out: &mut Vec<Action>) -> Op {
        match home {
            Home::At(address) => address,
            Home::Known(slots) => {
                let to = at(self.allocate(slots.len()));
                out.push(Action::Fill { to: to.clone(), values: slots.into_vec() });
                to
            }
        }
    }

    /// Where the value is, without a copy if it is in a place.
    pub fn find(&mut self, expr: &Expr, out: &mut Vec<Action>) -> Home {
        let (types, width) = (&self.model.types, self.width(expr.ty));
        match &expr.kind {
            ExprKind::Var(var) => Home::At(at(self.model.vars[*var].first_slot)),
            ExprKind::Local(local) => self.home_of(*local),
            ExprKind::Field(base, field) => self.find(base, out).part(types.fields(base.ty)[*field].offset, width),
            ExprKind::Content(base) => self.find(base, out).part(types.content_offset(base.ty), width),
            ExprKind::Require(base, tags, check) => {
                let home = self.find(base, out);
                self.require(member(home.slot(0), types.domain(base.ty), tags), *check, out);
                home
            }
            ExprKind::Index(array, index) => self.find_element(array, index, width, out),
            ExprKind::Entry(queue, position) => Home::At(self.locate_entry(expr, queue, position, out)),
            ExprKind::Let(local, value, body) => {
                self.define_view(*local, value, out);
                self.find(body, out)
            }
            ExprKind::If(condition, then, otherwise) if width > 1 && is_stored(expr) => {
                let condition = without_actions(self.scalar(condition), out);
                if let Op::Constant(truth) = condition {
                    return self.find(if truth != 0 { then } else { otherwise }, out);
                }
                let cell = self.allocate(1);
                self.branch(condition, [then, otherwise], out, |compiler, place, out| {
                    let address = compiler.locate(place, out);
                    out.push(Action::Set(cell, address));
                });
                Home::At(Op::Load(cell))
            }
            ExprKind::Call(function, arguments) => match &self.model.functions[*function].body {
                Body::Expr(body) if self.is_inlined(*function) => {
                    self.pass_arguments(*function, arguments, out);
                    self.find(body, out)
                }
                _ => self.own_copy(expr, out),
            },
            _ => self.own_copy(expr, out),
        }
    }

    /// A name whose `Bind` was folded away is read only by code that never runs, so any memory will do for it.
    fn home_of(&mut self, local: LocalId) -> Home {
        let known = self.locals.get(&local).cloned();
        known.unwrap_or_else(|| Home::At(at(self.allocate(self.width(self.model.locals[local].ty)))))
    }

    fn find_element(&mut self, array: &Expr, index: &Expr, width: usize, out: &mut Vec<Action>) -> Home {
        let types = &self.model.types;
        let Type::Array { index: index_type, .. } = types[array.ty] else { unreachable!("places are type-checked") };
        let (home, domain) = (self.find(array, out), types.domain(index_type));
        match without_actions(self.scalar(index), out) {
            Op::Constant(index) if domain.contains(index) => home.part((index - domain.low) as usize * width, width),
            index if domain.size() == 1 => {
                if index.may_halt() {
                    self.pinned(index, out);
                }
                home
            }
            index => {
                let first = self.address(home, out);
                Home::At(self.pinned(element(first, index, domain.low, width), out))
            }
        }
    }

    fn locate_entry(&mut self, entry: &Expr, queue: &Expr, position: &Expr, out: &mut Vec<Action>) -> Op {
        let types = &self.model.types;
        let positions = Domain { low: 0, high: types.cells(queue.ty).1 as i64 - 1 };
        let declared = match position.kind {
            ExprKind::Local(local) => types.domain(self.model.locals[local].ty),
            _ => Domain::INT,
        };
        let (address, position) = (self.locate(queue, out), self.scalar(position));
        let position = self.pinned(position, out);
        let inside = match position {
            Op::Load(_) if declared == positions => Op::Constant(1),
            _ => member(position.clone(), Domain::INT, &Tags::Range(positions)),
        };
        match (inside, element(address, position, 0, self.width(entry.ty))) {
            (Op::Constant(1), found @ (Op::Address { .. } | Op::Arithmetic(..))) => self.pinned(found, out),
            (Op::Constant(1), found) => found,
            (inside, found) => {
                let none = self.allocate(self.width(entry.ty));
                out.push(Action::Fill { to: at(none), values: types.defaults(entry.ty).collect() });
                self.pinned(Op::If(Box::new([inside, found, at(none)])), out)
            }
        }
    }

    /// The value as it is now, whatever is assigned later.
    fn own_copy(&mut self, expr: &Expr, out: &mut Vec<Action>) -> Home {
        let (start, width) = (out.len(), self.width(expr.ty));
        let first = self.copy_of(expr, out);
        match (width <= MOST_KNOWN_SLOTS).then(|| constants_written(&out[start..], first, width)).flatten() {
            Some(slots) => {
                out.truncate(start);
                Home::Known(slots)
            }
            None => Home::At(at(first)),
        }
    }

    /// Evaluates the value of a local.
    pub fn home(&mut self, local: LocalId, value: &Expr, out: &mut Vec<Action>) -> Home {
        if self.model.locals[local].mutable {
            return Home::At(at(self.copy_of(value, out)));
        } else if self.width(value.ty) != 1 {
            return self.own_copy(value, out);
        }
        let value = self.scalar(value);
        self.scalar_home(value, out)
    }

    fn scalar_home(&mut self, value: Op, out: &mut Vec<Action>) -> Home {
        match self.pinned(value, out) {
            Op::Constant(known) => Home::known(known),
            Op::Load(cell) => Home::At(at(cell)),
            _ => unreachable!("a pinned value is a constant or a cell"),
        }
    }

    /// The same for a local that lives only within an expression. That assigns nothing, so a place needs no copy.
    pub fn view(&mut self, local: LocalId, value: &Expr, out: &mut Vec<Action>) -> Home {
        if self.model.locals[local].mutable {
            return self.home(local, value, out);
        } else if self.width(value.ty) != 1 {
            return self.find(value, out);
        }
        match without_actions(self.scalar(value), out) {
            Op::Load(cell) => Home::At(at(cell)),
            value => self.scalar_home(value, out),
        }
    }

    pub fn define(&mut self, local: LocalId, value: &Expr, out: &mut Vec<Action>) {
        let home = self.home(local, value, out);
        self.locals.insert(local, home);
    }

    pub fn define_view(&mut self, local: LocalId, value: &Expr, out: &mut Vec<Action>) {
        let home = self.view(local, value, out);
        self.locals.insert(local, home);
    }
}
