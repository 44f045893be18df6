//! Unions: enums whose fields all have simple types.

use itertools::Itertools;

use super::code::{bind, choose, equal};
use crate::base::source::Span;
use crate::lang::check::binders::Bound;
use crate::lang::check::{Checked, Checker};
use crate::lang::model::{Domain, Expr, ExprKind, LocalId, Tags, Type, TypeId, Written, owners};
use crate::lang::syntax::ast;

/// The values of one variant.
pub struct Case {
    /// One for each of its fields.
    pub locals: Vec<LocalId>,
    pub value: Expr,
}

impl Checker<'_> {
    /// A simple type or a union.
    pub(in crate::lang::check) fn finite_type(&mut self, written: &ast::Type) -> Checked<TypeId> {
        let ty = self.ty(written)?;
        if self.model.types.is_union(ty) { Ok(ty) } else { self.simple_type(written) }
    }

    /// Runs `value` through its union, by locals for the variant's number and for each field as an option. No index
    /// value is named, so the symmetry stays.
    pub(in crate::lang::check) fn union_value(&mut self, span: Span, value: LocalId) -> Bound {
        let (ty, name) = (self.model.locals[value].ty, self.model.locals[value].name.clone());
        let (variants, fields) = (self.model.types.variants(ty).to_vec(), self.model.types.fields(ty).to_vec());
        let numbers = self.model.types.intern(Type::Int(Domain { low: 0, high: variants.len() as i64 - 1 }));
        let mut locals = vec![self.new_local(&format!("the variant of {name}"), numbers)];
        for field in &fields {
            let option = self.model.types.intern(Type::Option(field.ty));
            locals.push(self.new_local(&format!("{name}.{}", field.name), option));
        }
        let (tag, field) = (self.local(span, locals[0]), |id: usize| self.local(span, locals[id + 1]));
        let is_given_if_owned = |id| equal(tag.clone().member(owners(&variants, id)), self.is_some(&field(id)));
        let mut entry: Vec<Expr> = (0..fields.len()).map(is_given_if_owned).collect();
        let construct = |variant: usize| {
            let values = variants[variant].fields.iter().map(|&id| (id, self.known_content(field(id))));
            Expr { ty, span, kind: ExprKind::Construct(Some(variant), values.collect()) }
        };
        let whole = (1..variants.len()).fold(construct(0), |otherwise, variant| {
            choose(tag.clone().member(Tags::OneOf(vec![variant as i64])), construct(variant), otherwise)
        });
        entry.push(bind(value, whole));
        let cases = (0..variants.len()).map(|variant| self.case(span, value, variant)).collect();
        Bound { locals, entry, cases, written: Written::Union(ty), ..Bound::simple(value) }
    }

    fn case(&mut self, span: Span, value: LocalId, variant: usize) -> Case {
        let (ty, mut locals, mut fields) = (self.model.locals[value].ty, Vec::new(), Vec::new());
        for id in self.model.types.variants(ty)[variant].fields.iter().copied().sorted() {
            let field = &self.model.types.fields(ty)[id];
            let local = self.new_local(&format!("{}.{}", self.model.locals[value].name, field.name), field.ty);
            locals.push(local);
            fields.push((id, self.local(span, local)));
        }
        Case { locals, value: Expr { ty, span, kind: ExprKind::Construct(Some(variant), fields) } }
    }
}
