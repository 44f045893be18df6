//! Resolving types.

use super::names::{Meaning, Namespace};
use super::{Checked, Checker, Reported};
use crate::base::limits;
use crate::base::source::Span;
use crate::lang::model::{Domain, Extent, Field, Order, Type, TypeId, Types, Variant};
use crate::lang::syntax::ast::{self, TypeKind};

impl Checker<'_> {
    pub(super) fn ty(&mut self, ty: &ast::Type) -> Checked<TypeId> {
        self.scoped(ty.span, |checker| checker.type_kind(ty))
    }

    fn type_kind(&mut self, ty: &ast::Type) -> Checked<TypeId> {
        let resolved = match &ty.kind {
            TypeKind::Named(name) => return self.named_type(name, ty.span),
            TypeKind::Bool => Type::Bool,
            TypeKind::Int => Type::Int(Domain::INT),
            TypeKind::Nat => Type::Int(Domain::at_least(0)),
            TypeKind::Range(low, high) => {
                let bounds = [self.written_extent(low)?, self.written_extent(high)?];
                let [Extent::Number(low), Extent::Number(high)] = bounds else {
                    return Ok(self.model.types.intern_growing_range(bounds));
                };
                if low > high {
                    return self.fail(ty.span, format!("the range {low}..{high} is empty"));
                } else if low < -limits::RANGE_BOUND || high > limits::RANGE_BOUND {
                    return self.fail_with_help(ty.span, "a range must lie within ±2^40", "use `nat` or `int`");
                }
                Type::Int(Domain { low, high })
            }
            TypeKind::Array(index, element) => {
                let (index, element) = (self.finite_type(index)?, self.ty(element)?);
                if self.model.types.is_union(index) {
                    return self.union_array(ty.span, index, element);
                }
                self.limit_width(ty.span, self.model.types.domain(index).size(), element)?;
                Type::Array { index, element }
            }
            TypeKind::Option(content) => Type::Option(self.streamless_type(content)?),
            TypeKind::Queue(element, capacity) => {
                return self.channel(ty.span, element, capacity, Order::FirstInFirstOut);
            }
            TypeKind::Bag(element, capacity) => return self.channel(ty.span, element, capacity, Order::Unordered),
            TypeKind::Set(member) => {
                let member = self.simple_type(member)?;
                self.limit_width(ty.span, self.model.types.domain(member).size(), Types::BOOL)?;
                return Ok(self.model.types.intern_set(member));
            }
            TypeKind::Stream(element) => {
                self.bagless_type(element, "a stream cannot hold")?;
                match (self.streamless_type(element)?, self.script_length) {
                    (element, Some(length)) => {
                        let cell = self.cell_type(ty.span, element, length as u64)?;
                        Type::Queue { element, cell, capacity: length, scripted: true, order: Order::FirstInFirstOut }
                    }
                    (element, None) => Type::Stream(element),
                }
            }
        };
        Ok(self.model.types.intern(resolved))
    }

    pub(super) fn named_type(&mut self, name: &str, span: Span) -> Checked<TypeId> {
        match self.require_declared(Namespace::Type, "type", name, span)? {
            Meaning::Type(ty) => Ok(ty),
            _ => Err(Reported),
        }
    }

    /// A type that an array, a quantifier, a loop or a parameter ranges over.
    pub(super) fn simple_type(&mut self, ty: &ast::Type) -> Checked<TypeId> {
        let resolved = self.ty(ty)?;
        if self.model.types.is_simple(resolved) {
            return Ok(resolved);
        }
        let types = &self.model.types;
        let help = match types.any_part(resolved, &|part| types.growing_range(part).is_some()) {
            true => "range over the index itself, or use `any` to choose a number",
            false => "use bool, a range, an index, an enum without fields, or an option of one of these",
        };
        self.fail_with_help(ty.span, format!("cannot range over `{}`", self.type_name(resolved)), help)
    }

    pub(super) fn has_stream(&self, ty: TypeId) -> bool {
        self.model.types.layout(ty).iter().any(|shape| shape.in_stream)
    }

    fn streamless_type(&mut self, ty: &ast::Type) -> Checked<TypeId> {
        match self.ty(ty)? {
            resolved if self.has_stream(resolved) => self.fail(ty.span, "only records and arrays can hold a stream"),
            resolved => Ok(resolved),
        }
    }

    /// A type whose values are chosen freely, which would leave a bag unsorted.
    pub(super) fn bagless_type(&mut self, ty: &ast::Type, refusal: &str) -> Checked<TypeId> {
        match self.ty(ty)? {
            resolved if self.model.types.has_bag(resolved) => self.fail(ty.span, format!("{refusal} a bag")),
            resolved => Ok(resolved),
        }
    }

    fn channel(&mut self, span: Span, element: &ast::Type, written: &ast::Expr, order: Order) -> Checked<TypeId> {
        let element = self.streamless_type(element)?;
        let capacity = match self.written_extent(written)? {
            Extent::Number(capacity) => capacity,
            growing if order == Order::Unordered => return Ok(self.model.types.intern_growing_bag(element, growing)),
            _ => return self.fail_with_help(written.span, "a queue's capacity cannot grow", "that of a bag can"),
        };
        if capacity < 1 {
            let kind = if order == Order::Unordered { "bag" } else { "queue" };
            return self.fail(written.span, format!("a {kind}'s capacity must be at least 1"));
        } else if order == Order::Unordered {
            self.require_sortable(span, element)?;
        }
        let cell = self.cell_type(span, element, capacity as u64)?;
        Ok(self.model.types.intern(Type::Queue { element, cell, capacity: capacity as usize, scripted: false, order }))
    }

    fn cell_type(&mut self, span: Span, element: TypeId, capacity: u64) -> Checked<TypeId> {
        let cell = self.model.types.intern(Type::Option(element));
        self.limit_width(span, capacity, cell).map(|()| cell)
    }

    pub(super) fn limit_width(&mut self, span: Span, copies: u64, ty: TypeId) -> Checked<()> {
        self.limit_slots(span, copies.saturating_mul(self.model.types.width(ty) as u64))
    }

    pub(super) fn limit_slots(&mut self, span: Span, slots: u64) -> Checked<()> {
        if slots > limits::STATE_SLOTS as u64 {
            return self
                .fail(span, format!("this needs {slots} scalar components; the limit is {}", limits::STATE_SLOTS));
        }
        Ok(())
    }

    pub(super) fn record_type(&mut self, name: &ast::Name, written: &[ast::Field]) -> Checked<Meaning> {
        if written.is_empty() {
            return self.fail(name.span, "a record needs at least one field");
        }
        self.require_unique(written.iter().map(|field| &field.name))?;
        let types = self.each(written, |checker, field| checker.ty(&field.ty))?;
        let mut fields = Vec::new();
        for (field, ty) in written.iter().zip(types) {
            self.add_field(&mut fields, 0, &field.name, ty)?;
        }
        Ok(Meaning::Type(self.model.types.intern(Type::Record { name: name.text.clone(), fields })))
    }

    pub(super) fn enum_type(&mut self, name: &ast::Name, written: &[ast::Variant]) -> Checked<Meaning> {
        if written.is_empty() {
            return self.fail(name.span, "an enum needs at least one variant");
        }
        self.require_unique(written.iter().map(|variant| &variant.name))?;
        let mut fields = Vec::new();
        let variants = self.each(written, |checker, variant| {
            checker.require_unique(variant.fields.iter().map(|field| &field.name))?;
            let own = checker.each(&variant.fields, |checker, field| checker.variant_field(&mut fields, field))?;
            Ok(Variant { name: variant.name.text.clone(), fields: own })
        })?;
        Ok(Meaning::Type(self.model.types.intern(Type::Enum { name: name.text.clone(), variants, fields })))
    }

    /// Variants share the fields that they name alike.
    fn variant_field(&mut self, fields: &mut Vec<Field>, field: &ast::Field) -> Checked<usize> {
        let ty = self.streamless_type(&field.ty)?;
        match fields.iter().position(|known| known.name == field.name.text) {
            Some(shared) if fields[shared].ty == ty => Ok(shared),
            Some(shared) => {
                let other = self.type_name(fields[shared].ty);
                self.fail(field.ty.span, format!("`{}` has the type `{other}` in another variant", field.name.text))
            }
            None => self.add_field(fields, 1, &field.name, ty),
        }
    }

    pub(super) fn add_field(
        &mut self,
        fields: &mut Vec<Field>,
        first_offset: usize,
        name: &ast::Name,
        ty: TypeId,
    ) -> Checked<usize> {
        let offset = fields.last().map_or(first_offset, |last| last.offset + self.model.types.width(last.ty));
        self.limit_slots(name.span, (offset + self.model.types.width(ty)) as u64)?;
        fields.push(Field { name: name.text.clone(), ty, offset });
        Ok(fields.len() - 1)
    }
}
