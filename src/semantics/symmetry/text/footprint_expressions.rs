//! What is known of the value of an expression.

use super::footprint::{Footprint, Value};
use super::places::Known;
use crate::lang::model::{Expr, ExprKind, Tags};

fn truth(holds: bool) -> Known {
    Known::Constant(holds.into())
}

pub fn join_values(a: &[Known], b: &[Known]) -> Value {
    a.iter().zip(b).map(|(a, &b)| a.join(b)).collect()
}

impl Footprint<'_> {
    /// The first slot of the value.
    pub fn scalar(&mut self, expr: &Expr) -> Known {
        self.value(expr).first().copied().unwrap_or(Known::Nothing)
    }

    pub fn is_among(&self, tag: Known, tags: &Tags) -> Known {
        match tag {
            Known::Constant(value) => truth(tags.contains(value)),
            Known::Round => {
                self.rounds.values().map(|value| truth(tags.contains(value))).reduce(Known::join).unwrap_or(tag)
            }
            Known::Nothing => tag,
        }
    }

    pub fn value(&mut self, expr: &Expr) -> Value {
        use ExprKind::*;
        let (types, width) = (&self.model.types, self.model.types.width(expr.ty));
        let unknown = || vec![Known::Nothing; width];
        self.spend(1 + width / 8);
        if !self.is_complete() {
            return unknown();
        }
        match &expr.kind {
            Constant(tag) => self.construct(expr, Option::Some(*tag), &[]),
            Construct(tag, fields) => self.construct(expr, tag.map(|tag| tag as i64), fields),
            Default(_) if !types.layout(expr.ty).iter().any(|shape| shape.in_stream) => self.construct(expr, None, &[]),
            Default(_) | Any(_) => {
                self.chooses = true;
                unknown()
            }
            Fail(_) => {
                self.may_fail = true;
                unknown()
            }
            Var(_) | Local(_) | Field(..) | Index(..) | Content(_) | Require(..) | Entry(..) => {
                let at = self.locate(expr);
                self.read(&at, expr.ty)
            }
            Some(content) => {
                let flag = std::iter::repeat_n(Known::Constant(0), types.content_offset(expr.ty));
                flag.chain(self.value(content)).collect()
            }
            Member(value, tags) => {
                let tag = self.scalar(value);
                vec![self.is_among(tag, tags)]
            }
            Not(operand) => match self.scalar(operand) {
                Known::Constant(value) => vec![truth(value == 0)],
                _ => unknown(),
            },
            And(operands) => vec![self.junction(operands, false)],
            Or(operands) => vec![self.junction(operands, true)],
            If(condition, then, otherwise) => match self.scalar(condition) {
                Known::Constant(value) => self.value(if value != 0 { then } else { otherwise }),
                _ => join_values(&self.value(then), &self.value(otherwise)),
            },
            Let(local, value, body) => {
                let value = self.value(value);
                self.declare(*local, value);
                self.value(body)
            }
            Bind(local, value) => {
                // Another alternative of the same pattern may have bound it already.
                let value = self.value(value);
                let earlier = self.written.as_ref().and_then(|written| written.get(local));
                let earlier = earlier.map(|slots| slots.iter().map(|slot| slot.unwrap_or(Known::Nothing)).collect());
                self.declare(*local, join_values(&earlier.unwrap_or(value.clone()), &value));
                vec![truth(true)]
            }
            Quantified(_, local, body) => {
                self.declare(*local, vec![Known::Nothing; types.width(self.model.locals[*local].ty)]);
                self.value(body);
                unknown()
            }
            Call(function, arguments) => {
                // A function changes only its own locals, and the caller may not have reached it.
                let parameters = self.arguments(*function, arguments);
                let before = self.written.clone();
                let result = self.call(*function, parameters);
                self.written = before;
                result.unwrap_or_else(unknown)
            }
            Restricted(_, call) => self.value(call),
            Length(queue) => {
                self.value(queue);
                unknown()
            }
            List(entries) => {
                entries.iter().for_each(|entry| _ = self.value(entry));
                unknown()
            }
            Equal(left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                if left.iter().chain(&right).all(Known::is_constant) { vec![truth(left == right)] } else { unknown() }
            }
            AtMost(left, right) | Less(left, right) | Arithmetic(_, left, right, _) => {
                let (_, right) = (self.value(left), self.scalar(right));
                let divides = matches!(expr.kind, Arithmetic(.., Option::Some(_)));
                self.may_fail |= divides && !matches!(right, Known::Constant(divisor) if divisor != 0);
                unknown()
            }
        }
    }

    fn construct(&mut self, expr: &Expr, tag: Option<i64>, fields: &[(usize, Expr)]) -> Value {
        let types = &self.model.types;
        let slots = tag.into_iter().chain(types.defaults(expr.ty).skip(tag.iter().count()));
        let mut value: Value = slots.map(Known::Constant).collect();
        for (field, content) in fields {
            let content = self.value(content);
            value[types.fields(expr.ty)[*field].offset..][..content.len()].copy_from_slice(&content);
        }
        value
    }

    /// Stops at an operand that is known to be `decisive`.
    fn junction(&mut self, operands: &[Expr], decisive: bool) -> Known {
        let mut result = truth(!decisive);
        for operand in operands {
            match self.scalar(operand) {
                known if known == truth(decisive) => return known,
                known => result = result.join(known),
            }
        }
        result
    }
}
