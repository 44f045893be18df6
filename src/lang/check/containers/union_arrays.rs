//! Arrays over a union.
//!
//! `[Agent]T` is a record with a field for each variant: a `T`, inside an array for each of the variant's fields. An
//! element is a *choice of places*, `let u = index; if u is Home then a.Home else a.Cache[u.id]`, and so is each part
//! of it: the `let`s name every index that could change, and the `if`s end in whole places. That can be read as it is.
//! `single_places` deals with the statements that need one place.

use super::code::choose;
use crate::base::source::Span;
use crate::lang::check::expressions::let_in;
use crate::lang::check::{Checked, Checker};
use crate::lang::model::{Expr, ExprKind, LocalId, Tags, Type, TypeId};
use crate::lang::syntax::ast;

/// Locals and their values, in the order in which they are evaluated.
pub(super) type Named = Vec<(LocalId, Expr)>;

fn under(named: Named, body: Expr) -> Expr {
    named.into_iter().rev().fold(body, |body, (local, value)| let_in(body.span, local, value, body))
}

impl Checker<'_> {
    pub(in crate::lang::check) fn union_array(
        &mut self,
        span: Span,
        union: TypeId,
        element: TypeId,
    ) -> Checked<TypeId> {
        let mut fields = Vec::new();
        for variant in self.model.types.variants(union).to_vec() {
            let mut part = element;
            for &field in variant.fields.iter().rev() {
                let index = self.model.types.fields(union)[field].ty;
                self.limit_width(span, self.model.types.domain(index).size(), part)?;
                part = self.model.types.intern(Type::Array { index, element: part });
            }
            self.add_field(&mut fields, 0, &ast::Name { text: variant.name, span }, part)?;
        }
        let name = format!("[{}]{}", self.type_name(union), self.type_name(element));
        let ty = self.model.types.intern(Type::Record { name, fields });
        self.containers.union_arrays.insert(ty, union);
        Ok(ty)
    }

    /// The union that indexes this type, if it is such an array.
    pub(in crate::lang::check) fn indexing_union(&self, array: TypeId) -> Option<TypeId> {
        self.containers.union_arrays.get(&array).copied()
    }

    pub(in crate::lang::check) fn union_element(&mut self, span: Span, array: Expr, index: Expr) -> Expr {
        let (variant, fields) = match index.kind {
            ExprKind::Constant(variant) => (variant as usize, Vec::new()),
            ExprKind::Construct(Some(variant), fields) => (variant, fields),
            _ => return self.element_of_any_variant(span, array, index),
        };
        let part = self.distributed(Expr { span, ..self.known_field(array, variant) });
        fields.into_iter().fold(part, |part, (_, index)| self.distributed(self.at(part, index)))
    }

    fn element_of_any_variant(&mut self, span: Span, array: Expr, index: Expr) -> Expr {
        let mut named = Named::new();
        let array = self.settled(array, &mut named);
        let index = self.name_for(index, &mut named);
        let variants = self.model.types.variants(index.ty);
        let element = |array: &Expr, variant: usize| {
            let fields = variants[variant].fields.iter().map(|&field| self.known_field(index.clone(), field));
            Expr { span, ..fields.fold(self.known_field(array.clone(), variant), |part, field| self.at(part, field)) }
        };
        let places = self.at_each_place(span, array, &|array| {
            (1..variants.len()).fold(element(&array, 0), |otherwise, variant| {
                let test = index.clone().member(Tags::OneOf(vec![variant as i64]));
                Expr { span, ..choose(test, element(&array, variant), otherwise) }
            })
        });
        under(named, places)
    }

    /// A field or an element of a choice of places, as a choice of places. Anything else stays as it is.
    pub(in crate::lang::check) fn distributed(&mut self, step: Expr) -> Expr {
        let (ty, span, mut named) = (step.ty, step.span, Named::new());
        let places = match step.kind {
            ExprKind::Field(base, field) if self.is_choice(&base) => {
                let base = self.settled(*base, &mut named);
                self.at_each_place(span, base, &|base| Expr { ty, span, kind: ExprKind::Field(base.into(), field) })
            }
            ExprKind::Index(base, index) if self.is_choice(&base) => {
                let (base, index) = (self.settled(*base, &mut named), Box::new(self.settled_index(*index, &mut named)));
                let element = |base: Expr| Expr { ty, span, kind: ExprKind::Index(base.into(), index.clone()) };
                self.at_each_place(span, base, &element)
            }
            kind => Expr { ty, span, kind },
        };
        under(named, places)
    }

    fn at_each_place(&self, span: Span, places: Expr, step: &impl Fn(Expr) -> Expr) -> Expr {
        match places.kind {
            ExprKind::If(test, first, others) if self.tested_variant(&test).is_some() => {
                let [first, others] = [first, others].map(|places| self.at_each_place(span, *places, step));
                Expr { span, ..choose(*test, first, others) }
            }
            _ => step(places),
        }
    }

    /// An expression for the same place that is short, and that names it whatever is assigned after `named`.
    pub(super) fn settled(&mut self, place: Expr, named: &mut Named) -> Expr {
        let (ty, span, is_choice) = (place.ty, place.span, self.is_choice(&place));
        let mut settled = |base: Box<Expr>| Box::new(self.settled(*base, named));
        let kind = match place.kind {
            ExprKind::Var(_) | ExprKind::Local(_) => place.kind,
            ExprKind::If(..) if is_choice => place.kind,
            ExprKind::Let(local, value, places) if is_choice => {
                named.push((local, *value));
                return self.settled(*places, named);
            }
            ExprKind::Field(base, field) => ExprKind::Field(settled(base), field),
            ExprKind::Content(base) => ExprKind::Content(settled(base)),
            ExprKind::Require(base, tags, check) => ExprKind::Require(settled(base), tags, check),
            ExprKind::Index(base, index) => ExprKind::Index(settled(base), self.settled_index(*index, named).into()),
            _ => return self.name_for(place, named),
        };
        Expr { ty, span, kind }
    }

    fn settled_index(&mut self, index: Expr, named: &mut Named) -> Expr {
        let mut whole = &index;
        while let ExprKind::Field(base, _) = &whole.kind {
            whole = base;
        }
        match whole.kind {
            ExprKind::Constant(_) => index,
            ExprKind::Local(local) if !self.model.locals[local].mutable => index,
            _ => self.name_for(index, named),
        }
    }

    fn name_for(&mut self, value: Expr, named: &mut Named) -> Expr {
        let (span, local) = (value.span, self.new_local("index", value.ty));
        self.containers.choice_locals.insert(local);
        named.push((local, value));
        self.local(span, local)
    }

    /// The index and its variant, if this is a test in a choice of places.
    pub(super) fn tested_variant(&self, test: &Expr) -> Option<(LocalId, i64)> {
        let ExprKind::Member(index, Tags::OneOf(tags)) = &test.kind else { return None };
        let ExprKind::Local(local) = index.kind else { return None };
        self.containers.choice_locals.contains(&local).then(|| (local, tags[0]))
    }

    /// What is next on the way to the first place, if this is a choice of places.
    fn first_alternative<'e>(&self, choice: &'e Expr) -> Option<&'e Expr> {
        match &choice.kind {
            ExprKind::Let(local, _, places) if self.containers.choice_locals.contains(local) => Some(places),
            ExprKind::If(test, first, _) if self.tested_variant(test).is_some() => Some(first),
            _ => None,
        }
    }

    pub(super) fn is_choice(&self, expr: &Expr) -> bool {
        self.first_alternative(expr).is_some()
    }

    /// The steps of a place from the outside in, through the first alternative of each choice of places.
    pub(in crate::lang::check) fn place_steps<'e>(&self, place: &'e Expr) -> Vec<&'e Expr> {
        let parts = std::iter::successors(Some(place), |part| part.base().or_else(|| self.first_alternative(part)));
        parts.filter(|part| !self.is_choice(part)).collect()
    }

    pub(in crate::lang::check) fn place_root<'e>(&self, place: &'e Expr) -> &'e Expr {
        self.place_steps(place).pop().unwrap_or(place)
    }
}
