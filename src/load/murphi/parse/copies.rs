//! Where an undefined scalar is passed on rather than read, which the two tools decide differently.

use super::{Parsed, Parser};
use crate::base::source::Span;
use crate::load::murphi::dialect::{Dialect, Difference, Matters};
use crate::load::murphi::tree::{
    Binding, Call, Expr, ExprKind, Member, Place, Role, Slot, Step, Stmt, StmtKind, TypeId, TypeKind, VarId,
};

/// How a value gets into a variable.
#[derive(Clone, Copy, PartialEq)]
pub enum Transfer {
    Assignment,
    Argument,
    Return,
    /// `MultiSetAdd`
    Addition,
}

impl<'a> Parser<'a> {
    /// A value to store in `target`.
    pub(super) fn value_for(&mut self, target: Slot, transfer: Transfer) -> Parsed<Expr> {
        if self.at_undeclared("undefined") && transfer != Transfer::Return {
            self.advance();
            self.clues.only_in(Dialect::Cmurphi);
            return Ok(Expr::new(ExprKind::Undefined, target.ty));
        }
        let has_sign = self.is_before_plus_sign();
        let (value, span) = self.spanned_expression()?;
        if has_sign && transfer == Transfer::Assignment {
            return self.coerce(value, target.ty, span);
        }
        self.transferred(value, span, target, transfer)
    }

    /// `value` as it is stored in `target`.
    pub(super) fn transferred(
        &mut self,
        mut value: Expr,
        span: Span,
        target: Slot,
        transfer: Transfer,
    ) -> Parsed<Expr> {
        if let ExprKind::Read(place) = &*value.kind
            && self.program.is_scalar(target.ty)
        {
            let cmurphi_copies = self.cmurphi_copies(place, target.ty, transfer);
            let (rumur_copies, difference) = match transfer {
                Transfer::Assignment | Transfer::Return | Transfer::Addition => (false, Difference::UndefinedAssigned),
                Transfer::Argument => (true, Difference::UndefinedPassed),
            };
            if rumur_copies != cmurphi_copies {
                self.clues.differs(difference, span, Matters::IfUndefined(place.slot.cell));
            }
            let copies = if self.is_cmurphi() { cmurphi_copies } else { rumur_copies };
            if copies {
                self.program.flows.push((place.slot.cell, target.cell));
                *value.kind = ExprKind::Copy(place.clone());
            }
        }
        if let (true, ExprKind::Call(call)) = (self.is_unchecked(value.ty), &mut *value.kind) {
            self.program.flows.extend(self.program.result_of(call).map(|result| (result.cell, target.cell)));
            call.is_copied = true;
        }
        self.coerce(value, target.ty, span)
    }

    /// Whether a value of this type is used without asking whether it is defined.
    pub(super) fn is_unchecked(&self, ty: TypeId) -> bool {
        self.is_cmurphi() && self.program.is_unchecked_in_cmurphi(ty)
    }

    /// If `value` is a call that may give an unchecked undefined value, names it in `bindings` and reads that name.
    pub(super) fn name_unchecked_call(&mut self, mut value: Expr, bindings: &mut Vec<Binding>) -> Expr {
        let (true, ExprKind::Call(call)) = (self.is_unchecked(value.ty), &mut *value.kind) else { return value };
        let Some(variable) = self.result_variable("result", call) else { return value };
        call.is_copied = true;
        bindings.push(Binding { variable, value });
        self.read(variable)
    }

    /// A new name for the value of `call`, if it has one.
    pub(super) fn result_variable(&mut self, name: &str, call: &Call) -> Option<VarId> {
        let (slot, name) = (self.program.result_of(call)?, self.program.names.fresh(name));
        Some(self.add_variable(name, slot, Role::Bound))
    }

    /// A new name for `place`, and what binds it.
    pub(super) fn reference(&mut self, name: &str, place: Place) -> Binding {
        let (name, slot) = (self.program.names.fresh(name), place.slot);
        let variable = self.add_variable(name, slot, Role::Alias(self.program.storage(place.root)));
        Binding { variable, value: Expr::copy(place) }
    }

    fn cmurphi_copies(&self, source: &Place, target: TypeId, transfer: Transfer) -> bool {
        let is_same_type = source.slot.ty == target;
        let is_enum = matches!(self.program.kind(target), TypeKind::Enum(_));
        let is_whole_variable = source.slot == self.program.variable(self.program.storage(source.root)).slot;
        self.program.is_unchecked_in_cmurphi(source.slot.ty)
            || match transfer {
                Transfer::Assignment => is_whole_variable || is_same_type && is_enum,
                Transfer::Argument => is_same_type,
                Transfer::Return => false,
                Transfer::Addition => is_same_type && is_enum,
            }
    }

    /// Whether `place` is a scalar of a parameter without `var`. To CMurphi that is a value, and no place.
    fn is_parameter_scalar(&self, place: &Place) -> bool {
        let root = self.program.variable(self.program.storage(place.root));
        root.role == Role::ValueParameter && self.program.is_scalar(place.slot.ty)
    }

    /// Whether an `alias` or a `put` of `place` reads it, as only CMurphi does.
    fn cmurphi_reads(&mut self, place: &Place, span: Span) -> bool {
        let is_checked = !self.program.is_unchecked_in_cmurphi(place.slot.ty);
        if is_checked {
            self.clues.differs(Difference::UndefinedPassed, span, Matters::IfUndefined(place.slot.cell));
        }
        is_checked && self.is_cmurphi()
    }

    pub(super) fn put_reads(&mut self, place: &Place, span: Span) -> bool {
        place.steps.is_empty() && self.is_parameter_scalar(place) && self.cmurphi_reads(place, span)
    }

    /// Declares the alias `name`. One that must keep a value that may be undefined is a [`Role::Local`].
    pub(super) fn alias(&mut self, name: (&'a str, Span), mut value: Expr) -> Parsed<Binding> {
        let Some(place) = value.place().filter(|place| self.is_parameter_scalar(place)).cloned() else {
            return self.bind(name, value);
        };
        let is_read = self.cmurphi_reads(&place, name.1);
        if !self.is_cmurphi() {
            return self.bind(name, value);
        }
        let slot = self.new_slot(value.ty);
        if !is_read {
            self.program.flows.push((place.slot.cell, slot.cell));
            *value.kind = ExprKind::Copy(place);
        }
        let variable = self.declare_variable(name, slot, if is_read { Role::Bound } else { Role::Local })?;
        Ok(Binding { variable, value })
    }

    /// A new local variable that `block` fills with the content of `place`, defined or not.
    pub(super) fn snapshot(&mut self, name: &str, place: Place, span: Span, block: &mut Vec<Stmt>) -> Place {
        let name = self.program.names.fresh(name);
        let copy = self.add_variable(name, place.slot, Role::Local);
        let statements = [StmtKind::Declare(copy), StmtKind::Assign(self.whole(copy), Expr::copy(place))];
        block.extend(statements.map(|kind| Stmt { kind, span }));
        self.whole(copy)
    }

    /// The statements that start an alias.
    pub(super) fn alias_statements(&self, alias: Binding) -> Vec<StmtKind> {
        if self.program.variable(alias.variable).role == Role::Local {
            vec![StmtKind::Declare(alias.variable), StmtKind::Assign(self.whole(alias.variable), alias.value)]
        } else {
            vec![StmtKind::Bind(alias)]
        }
    }

    /// `clear`. CMurphi gives a union of enums a value that is none of its members, so here it becomes undefined.
    pub(super) fn clear(&mut self, place: Place, span: Span) -> Vec<Stmt> {
        let statement = |kind| Stmt { kind, span };
        if !self.has_enum_union(place.slot.ty) {
            return vec![statement(StmtKind::Clear(place))];
        }
        let Binding { variable, value } = self.reference("cleared", place.clone());
        let part = |parser: &Self, step: Step| {
            let slot = parser.program.part(place.slot.ty, &step);
            Place { root: variable, steps: vec![step], slot }
        };
        let mut block = vec![statement(StmtKind::Bind(Binding { variable, value }))];
        match *self.program.kind(place.slot.ty) {
            TypeKind::Array { index, .. } => {
                let each = self.temporary("each", index);
                let body = self.clear(part(self, Step::Index(self.read(each))), span);
                block.push(statement(StmtKind::For(each, body)));
            }
            TypeKind::Record(ref fields) => {
                for position in 0..fields.len() {
                    block.extend(self.clear(part(self, Step::Field(position)), span));
                }
            }
            _ => {
                let undefined = Expr::new(ExprKind::Undefined, place.slot.ty);
                return vec![statement(StmtKind::Assign(place, undefined))];
            }
        }
        block
    }

    fn has_enum_union(&self, ty: TypeId) -> bool {
        match self.program.kind(ty) {
            TypeKind::Union { members, .. } => members.iter().all(|member| matches!(member, Member::Constant(_))),
            TypeKind::Array { element, .. } => self.has_enum_union(element.ty),
            TypeKind::Record(fields) => fields.iter().any(|field| self.has_enum_union(field.slot.ty)),
            _ => false,
        }
    }
}
