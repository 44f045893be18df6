//! Expressions.

use smallvec::smallvec;

use super::Lowering;
use super::memory::Value;
use crate::base::source::Span;
use crate::lang::model::{Arithmetic, Expr, ExprKind, LocalId, Quantifier, TypeId};
use crate::semantics::any_size::layout::ANY_ELEMENT;
use crate::semantics::symbolic::{Bool, Int};

impl Lowering<'_> {
    pub(super) fn condition(&mut self, expr: &Expr) -> Bool {
        let value = self.scalar(expr);
        self.logic.terms.is(value, 1)
    }

    pub(super) fn scalar(&mut self, expr: &Expr) -> Int {
        self.value(expr)[0]
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Value {
        use ExprKind::*;
        let truth = match &expr.kind {
            Not(operand) => !self.condition(operand),
            And(operands) => self.until(false, operands, Self::condition),
            Or(operands) => self.until(true, operands, Self::condition),
            Quantified(quantifier, local, body) => self.quantified(expr.span, *quantifier, *local, body),
            Member(value, tags) => {
                let tag = self.scalar(value);
                self.logic.terms.among(tag, tags)
            }
            Equal(left, right) => {
                let sides = [left, right].map(|side| self.value(side));
                self.equal(left.ty, &sides[0], &sides[1])
            }
            AtMost(left, right) => self.at_most(left, right),
            Less(left, right) => !self.at_most(right, left),
            Bind(local, value) => {
                self.define(*local, value);
                Bool::TRUE
            }
            Var(_) | Local(_) | Field(..) | Index(..) | Content(_) | Require(..) => {
                let place = self.place(expr);
                return self.read(&place, self.types.width(expr.ty));
            }
            Constant(tag) => return self.assemble(expr.ty, Option::Some(*tag), &[]),
            Construct(tag, fields) => return self.assemble(expr.ty, tag.map(|tag| tag as i64), fields),
            Default(_) => return self.arbitrary(expr.ty, |shape| shape.in_stream),
            Any(_) => return self.arbitrary(expr.ty, |_| true),
            Some(content) => return self.wrapped(expr.ty, content),
            List(entries) => return self.list(expr.ty, entries),
            Entry(queue, position) => return self.entry(queue, position),
            Length(queue) => return smallvec![self.length(queue)],
            Arithmetic(operator, left, right, _) => return smallvec![self.arithmetic(*operator, left, right)],
            If(condition, then, otherwise) => return self.conditional(condition, then, otherwise),
            Let(local, value, body) => {
                self.define(*local, value);
                return self.value(body);
            }
            Call(function, arguments) => return self.call(*function, arguments),
            Restricted(_, call) => return self.value(call),
            Fail(_) => {
                self.fault_if(Bool::TRUE);
                return self.defaults(expr.ty);
            }
        };
        smallvec![self.logic.terms.truth_value(truth)]
    }

    pub(super) fn define(&mut self, local: LocalId, expr: &Expr) {
        let value = self.value(expr);
        self.bind(local, &value);
    }

    /// A disjunction if `decisive` is true, or else a conjunction. It stops at the first decisive operand.
    pub(super) fn until<T>(
        &mut self,
        decisive: bool,
        operands: impl IntoIterator<Item = T>,
        mut lower: impl FnMut(&mut Self, T) -> Bool,
    ) -> Bool {
        let mut undecided = Bool::TRUE;
        for operand in operands {
            let truth =
                if self.has_failed() { Bool::of(decisive) } else { self.when(undecided, |it| lower(it, operand)) };
            undecided = self.logic.terms.and([undecided, truth.negated_if(decisive)]);
            if undecided == Bool::FALSE {
                break;
            }
        }
        undecided.negated_if(decisive)
    }

    fn quantified(&mut self, span: Span, quantifier: Quantifier, local: LocalId, body: &Expr) -> Bool {
        let (ty, exists) = (self.model.locals[local].ty, quantifier == Quantifier::Exists);
        self.until(exists, self.types.domain(ty).values(), |this, tag| {
            let Some(index) = this.layout.open_index(ty).filter(|_| tag == ANY_ELEMENT) else {
                let tag = this.logic.terms.constant(tag);
                this.bind(local, &[tag]);
                return this.condition(body);
            };
            let (bound, truth, faults) = this.for_any_element(local, index, |this| this.condition(body));
            // If an element faults and the quantifier does not, an earlier one has decided it, and this agrees.
            let clean = this.logic.terms.and([truth, !faults]);
            let value = if exists { this.logic.exists(bound, clean) } else { this.logic.forall(bound, clean) };
            let faults = this.logic.exists(bound, faults);
            this.may_fault_if(faults, if exists { !value } else { Bool::FALSE }, span);
            value
        })
    }

    fn at_most(&mut self, low: &Expr, high: &Expr) -> Bool {
        let [low, high] = [low, high].map(|side| self.scalar(side));
        self.logic.terms.at_most(low, high)
    }

    fn arithmetic(&mut self, operator: Arithmetic, left: &Expr, right: &Expr) -> Int {
        let [left, right] = [left, right].map(|side| self.scalar(side));
        let by_zero = if operator.divides() { self.logic.terms.is(right, 0) } else { Bool::FALSE };
        self.fault_if(by_zero);
        self.logic.terms.arithmetic(operator, left, right)
    }

    /// A branch that is never taken is not lowered, since the names that its condition binds may have no value.
    fn conditional(&mut self, condition: &Expr, then: &Expr, otherwise: &Expr) -> Value {
        let condition = self.condition(condition);
        let [then, otherwise] = [(condition, then), (!condition, otherwise)].map(|(taken, branch)| match taken {
            Bool::FALSE => self.defaults(branch.ty),
            _ => self.when(taken, |this| this.value(branch)),
        });
        self.select(condition, &then, &otherwise)
    }

    fn assemble(&mut self, ty: TypeId, tag: Option<i64>, fields: &[(usize, Expr)]) -> Value {
        let mut whole = self.defaults(ty);
        let tag = tag.map(|tag| (0, smallvec![self.logic.terms.constant(tag)]));
        let fields = fields.iter().map(|(field, part)| (self.types.fields(ty)[*field].offset, self.value(part)));
        for (offset, part) in tag.into_iter().chain(fields) {
            whole[offset..offset + part.len()].copy_from_slice(&part);
        }
        whole
    }

    pub(super) fn wrapped(&mut self, option: TypeId, content: &Expr) -> Value {
        let flag = (self.types.content_offset(option) > 0).then(|| self.logic.terms.constant(0));
        flag.into_iter().chain(self.value(content)).collect()
    }

    fn list(&mut self, ty: TypeId, entries: &[Expr]) -> Value {
        let (cell, capacity) = self.types.cells(ty);
        let lower = |entry| if capacity > 0 { self.wrapped(cell, entry) } else { self.value(entry) };
        let mut list: Value = entries.iter().flat_map(lower).collect();
        list.extend_from_slice(&self.defaults(ty)[list.len()..]);
        list
    }

    fn entry(&mut self, queue: &Expr, position: &Expr) -> Value {
        let (place, position) = (self.place(queue), self.scalar(position));
        let (cell, capacity) = self.types.cells(queue.ty);
        let mut entry = self.defaults(cell);
        for number in 0..capacity {
            let picked = self.logic.terms.is(position, number as i64);
            if picked != Bool::FALSE {
                let here = self.read(&place.offset(number * entry.len()), entry.len());
                entry = self.select(picked, &here, &entry);
            }
        }
        entry
    }

    fn length(&mut self, queue: &Expr) -> Int {
        let (place, empty) = (self.place(queue), self.logic.terms.constant(0));
        (1..).zip(self.occupied(&place, queue.ty)).fold(empty, |shorter, (length, occupied)| {
            let length = self.logic.terms.constant(length);
            self.logic.terms.select(occupied, length, shorter)
        })
    }
}
