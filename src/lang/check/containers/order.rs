//! The order in which a bag keeps its messages: that of their slots, as `Model::sort_bags` has it.

use super::code::{all, any_of, choose, equal, for_each, give, integer, less, when};
use super::generated::Purpose;
use crate::base::source::Span;
use crate::lang::check::{Checked, Checker};
use crate::lang::model::{Body, Domain, Expr, Stmt, Tags, Type, TypeId, Types, owners};

/// The most values of an index in a message. Comparing two takes code in proportion.
const MOST_VALUES: i64 = 4096;

impl Checker<'_> {
    pub(in crate::lang::check) fn require_sortable(&mut self, span: Span, ty: TypeId) -> Checked<()> {
        let types = &self.model.types;
        if types.any_part(ty, &|part| matches!(types[part], Type::Index { size, .. } if size > MOST_VALUES)) {
            return self.fail(span, format!("a bag cannot hold an index of more than {MOST_VALUES} values"));
        }
        Ok(())
    }

    /// Whether the slots of `left` come before those of `right`.
    pub(super) fn before(&mut self, left: Expr, right: Expr) -> Expr {
        if matches!(self.model.types[left.ty], Type::Int(_)) {
            return less(left, right);
        }
        self.call_generated(Purpose::Before, [left, right], Types::BOOL, Self::before_parts)
    }

    fn before_parts(&mut self, [left, right]: [Expr; 2]) -> Body {
        let (span, ty) = (left.span, left.ty);
        let field = |checker: &mut Self, field| {
            checker.decide_by([&left, &right].map(|side| checker.known_field(side.clone(), field)))
        };
        let mut steps = match self.model.types[ty].clone() {
            Type::Option(_) => {
                let (lacks_left, has_right) = (self.is_some(&left).negated(), self.is_some(&right));
                let contents = self.before(self.known_content(left), self.known_content(right));
                return Body::Expr(all(span, vec![has_right, any_of(span, vec![lacks_left, contents])]));
            }
            Type::Array { index, .. } => {
                let local = self.new_local("index", index);
                let elements = [left, right].map(|side| self.at(side, self.local(span, local)));
                vec![for_each(span, local, vec![self.decide_by(elements)])]
            }
            Type::Queue { .. } => {
                let position = self.new_position("cell", ty);
                let cells = [left, right].map(|side| self.entry(span, side, integer(self.local(span, position))));
                vec![for_each(span, position, vec![self.decide_by(cells)])]
            }
            Type::Record { fields, .. } => (0..fields.len()).map(|id| field(self, id)).collect(),
            Type::Enum { variants, fields, .. } if !fields.is_empty() => {
                let tags = self.model.types.domain(ty);
                let mut steps = vec![
                    when(tag_before(&left, &right, tags), vec![give(Expr::truth(span, true))]),
                    when(tag_before(&right, &left, tags), vec![give(Expr::truth(span, false))]),
                ];
                let if_present = |id| when(left.clone().member(owners(&variants, id)), vec![field(self, id)]);
                steps.extend((0..fields.len()).map(if_present));
                steps
            }
            _ => return Body::Expr(tag_before(&left, &right, self.model.types.domain(ty))),
        };
        steps.push(give(Expr::truth(span, false)));
        Body::Block(steps)
    }

    /// Returns the order of two parts, unless they have the same slots.
    fn decide_by(&mut self, [left, right]: [Expr; 2]) -> Stmt {
        when(equal(left.clone(), right.clone()).negated(), vec![give(self.before(left, right))])
    }
}

/// Compares two tags that lie in `range`, by halving it.
fn tag_before(left: &Expr, right: &Expr, range: Domain) -> Expr {
    let span = left.span;
    if range.low == range.high {
        return Expr::truth(span, false);
    }
    let middle = range.low + (range.high - range.low) / 2;
    let (lower, upper) = (Domain { high: middle, ..range }, Domain { low: middle + 1, ..range });
    let is_upper = |side: &Expr| side.clone().member(Tags::Range(upper));
    let if_upper = all(span, vec![is_upper(right), tag_before(left, right, upper)]);
    choose(is_upper(left), if_upper, any_of(span, vec![is_upper(right), tag_before(left, right, lower)]))
}
