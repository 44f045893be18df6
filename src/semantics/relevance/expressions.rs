//! What the value of an expression depends on.

use super::graph::{FIXED, Vertex};
use super::ranges::is_always_among;
use super::{Flows, Place, Value};
use crate::lang::model::{ChoiceId, Expr, ExprKind, LocalId, Type, TypeId};

impl Flows<'_> {
    /// The first slot of the value.
    pub(super) fn scalar(&mut self, expr: &Expr) -> Vertex {
        self.value(expr).first().copied().unwrap_or(FIXED)
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Value {
        use ExprKind::*;
        let (types, mut value) = (&self.model.types, vec![FIXED; self.strands.count(expr.ty)]);
        match &expr.kind {
            Constant(_) => {}
            Fail(_) => self.check(FIXED),
            Default(first) => return self.choose(expr.ty, *first, true),
            Any(first) => return self.choose(expr.ty, *first, false),
            Var(_) | Local(_) | Field(..) | Index(..) | Content(_) | Require(..) | Entry(..) => {
                let place = self.locate(expr);
                return place.read.iter().map(|&strand| self.graph.join([strand, place.picked_by])).collect();
            }
            Some(content) => return self.some(expr.ty, content),
            Construct(_, fields) => {
                for (field, content) in fields {
                    let (first, content) = (self.strands.of_field(types, expr.ty, *field), self.value(content));
                    value[first..][..content.len()].copy_from_slice(&content);
                }
            }
            List(entries) => {
                for entry in entries {
                    let entry = match types[expr.ty] {
                        Type::Queue { cell, .. } => self.some(cell, entry),
                        _ => self.value(entry),
                    };
                    value = self.merge(FIXED, &value, &entry);
                }
            }
            Length(operand) | Member(operand, _) | Not(operand) | Restricted(_, operand) => {
                value[0] = self.scalar(operand);
            }
            And(operands) | Or(operands) => {
                for operand in operands {
                    let truth = self.under(value[0], |flows| flows.scalar(operand));
                    value[0] = self.graph.join([value[0], truth]);
                }
            }
            Quantified(_, _, body) => {
                // Whether a round runs depends on those before it.
                value[0] = self.graph.vertex();
                let truth = self.under(value[0], |flows| flows.scalar(body));
                self.graph.depend(value[0], [truth]);
            }
            Equal(left, right) | AtMost(left, right) | Less(left, right) | Arithmetic(_, left, right, _) => {
                let (left, right) = (self.value(left), self.value(right));
                if matches!(expr.kind, Arithmetic(.., Option::Some(_))) {
                    self.check(right[0]);
                }
                value[0] = self.graph.join(left.into_iter().chain(right));
            }
            If(condition, then, otherwise) => {
                let condition = self.scalar(condition);
                let [then, otherwise] = self.under(condition, |flows| [flows.value(then), flows.value(otherwise)]);
                return self.merge(condition, &then, &otherwise);
            }
            Let(local, bound, body) => {
                self.define(*local, bound);
                return self.value(body);
            }
            Bind(local, bound) => self.define(*local, bound),
            Call(function, arguments) => return self.call(*function, arguments),
        }
        value
    }

    /// Walks code that runs only if `condition` lets it.
    fn under<T>(&mut self, condition: Vertex, walk: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.reached;
        self.reached = self.graph.join([outer, condition]);
        let result = walk(self);
        self.reached = outer;
        result
    }

    fn merge(&mut self, condition: Vertex, a: &[Vertex], b: &[Vertex]) -> Value {
        a.iter().zip(b).map(|(&a, &b)| self.graph.join([condition, a, b])).collect()
    }

    pub(super) fn some(&mut self, option: TypeId, content: &Expr) -> Value {
        let flag = std::iter::repeat_n(FIXED, self.model.types.content_offset(option));
        flag.chain(self.value(content)).collect()
    }

    fn choose(&mut self, ty: TypeId, first: ChoiceId, only_streams: bool) -> Value {
        let value = self.graph.vertices(self.strands.count(ty));
        let strands = self.strands.of_slots(ty);
        for (offset, shape) in self.model.types.layout(ty).iter().enumerate() {
            let vertex = value[strands[offset]];
            self.graph.depend(vertex, shape.parent.iter().map(|&(parent, _)| value[strands[parent]]));
            self.choices.extend((shape.in_stream || !only_streams).then_some((first + offset, vertex)));
        }
        value
    }

    /// The place of a local that has its own storage, unless it was made a reference before.
    pub(super) fn local(&mut self, local: LocalId) -> Place {
        let place = self.locals.entry(local).or_insert_with(|| {
            let read = self.graph.vertices(self.strands.count(self.model.locals[local].ty));
            Place { written: read.clone(), read, picked_by: FIXED, is_shared: false }
        });
        place.clone()
    }

    pub(super) fn define(&mut self, local: LocalId, value: &Expr) {
        let (value, place) = (self.value(value), self.local(local));
        place.written.iter().zip(value).for_each(|(&strand, source)| self.graph.depend(strand, [source]));
    }

    pub(super) fn locate(&mut self, expr: &Expr) -> Place {
        let (types, count) = (&self.model.types, self.strands.count(expr.ty));
        let part = |whole: Place, first: usize| Place {
            read: whole.read[first..][..count].to_vec(),
            written: whole.written[first..][..count].to_vec(),
            ..whole
        };
        match &expr.kind {
            ExprKind::Var(var) => {
                let read = self.vars[*var].clone();
                Place { written: read.clone(), read, picked_by: FIXED, is_shared: true }
            }
            ExprKind::Local(local) => self.local(*local),
            ExprKind::Field(base, field) => part(self.locate(base), self.strands.of_field(types, base.ty, *field)),
            ExprKind::Content(base) => part(self.locate(base), types.content_offset(base.ty)),
            ExprKind::Require(base, tags, _) if is_always_among(self.model, base, tags) => self.locate(base),
            ExprKind::Require(base, ..) => {
                let place = self.locate(base);
                self.check_tag(&place);
                place
            }
            ExprKind::Index(base, index) | ExprKind::Entry(base, index) => {
                let (place, index) = (self.locate(base), self.scalar(index));
                Place { picked_by: self.graph.join([place.picked_by, index]), ..place }
            }
            _ => Place {
                read: self.value(expr),
                written: self.graph.vertices(count),
                picked_by: FIXED,
                is_shared: false,
            },
        }
    }

    pub(super) fn check_tag(&mut self, place: &Place) {
        self.check(place.read[0]);
        self.check(place.picked_by);
    }
}
