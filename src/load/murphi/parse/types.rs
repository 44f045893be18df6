//! Type expressions, and which types may meet.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Parsed, Parser, Symbol};
use crate::base::limits;
use crate::base::source::{Diagnostic, Span};
use crate::load::murphi::Dialect;
use crate::load::murphi::lexer::Token;
use crate::load::murphi::tree::{
    BOOLEAN, Expr, ExprKind, Field, Item, Member, Names, Operator, Slot, Type, TypeId, TypeKind,
};

/// What to call a type that is being read.
#[derive(Clone, Copy)]
pub enum Naming<'a> {
    /// It is declared under this name.
    Declared(&'a str),
    /// It is written in place, as the type of this thing.
    After(&'a str),
}

impl<'a> Parser<'a> {
    pub(super) fn type_expression(&mut self, naming: Naming<'a>) -> Parsed<TypeId> {
        let start = self.span();
        if self.eat("boolean") {
            return Ok(BOOLEAN);
        }
        if let Token::Name(name) = self.peek()
            && let Some(ty) = self.named_type(name)
        {
            self.advance();
            return Ok(ty);
        }
        let constants = if self.at("enum") { self.enum_constants()? } else { Vec::new() };
        let mut own_constants = constants.iter().map(|&name| (name, self.global_name(name.0))).collect_vec();
        let kind = self.nested(|parser| parser.type_kind(naming, &mut own_constants))?;
        let name = match (naming, &kind) {
            (Naming::Declared(name), _) => Some(self.global_name(name)),
            (Naming::After(_), TypeKind::Range(..) | TypeKind::Array { .. }) => None,
            (Naming::After(owner), _) => Some(self.program.names.fresh(&format!("{owner}_type"))),
        };
        let is_named = name.is_some();
        let ty = self.add_type(kind, name)?;
        if is_named {
            self.program.items.push((Item::Type(ty), start));
        }
        for (name, cxl_name) in own_constants {
            self.declare(name, Symbol::Constant(Expr::new(ExprKind::Variant(cxl_name), ty)))?;
        }
        Ok(ty)
    }

    /// A variable hides no type here, since it could not start a range.
    fn named_type(&self, name: &str) -> Option<TypeId> {
        let mut meanings = self.scopes.iter().rev().filter_map(|scope| scope.get(name));
        match meanings.find(|symbol| !matches!(symbol, Symbol::Variable(_)))? {
            Symbol::Type(ty) => Some(*ty),
            _ => None,
        }
    }

    /// `constants` are those that the type itself declares, with their `.cxl` names.
    fn type_kind(&mut self, naming: Naming<'a>, constants: &mut Vec<((&'a str, Span), String)>) -> Parsed<TypeKind> {
        let (Naming::Declared(owner) | Naming::After(owner)) = naming;
        let start = self.span();
        if !constants.is_empty() {
            Ok(TypeKind::Enum(constants.iter().map(|(_, name)| name.clone()).collect()))
        } else if self.eat("union") {
            self.union(owner, constants)
        } else if self.eat("record") {
            self.record()
        } else if self.eat("array") {
            self.expect("[")?;
            let index = self.finite_type(owner)?;
            self.expect("]")?;
            self.expect("of")?;
            let element = self.type_expression(Naming::After(owner))?;
            Ok(TypeKind::Array { index, element: self.new_slot(element) })
        } else if self.at_undeclared("multiset") {
            self.multiset_type(owner)
        } else if self.eat("scalarset") {
            self.expect("(")?;
            let size = self.constant_integer()?;
            self.expect(")")?;
            let size = if let Naming::Declared(name) = naming { self.with_setting(name, size) } else { size };
            if size.value < Some(1) {
                return Err(Diagnostic::new(self.since(start), "a scalarset needs at least one value"));
            }
            Ok(TypeKind::Scalarset(size))
        } else {
            let low = self.constant_integer()?;
            self.expect("..")?;
            let high = self.constant_integer()?;
            if low.value > high.value {
                return Err(Diagnostic::new(self.since(start), "this range is empty"));
            }
            Ok(TypeKind::Range(low, high))
        }
    }

    pub(super) fn enum_constants(&mut self) -> Parsed<Vec<(&'a str, Span)>> {
        self.expect("enum")?;
        self.expect("{")?;
        let names = self.name_list()?;
        self.expect("}")?;
        Ok(names)
    }

    fn record(&mut self) -> Parsed<TypeKind> {
        let (mut fields, mut seen, mut names) = (Vec::new(), FxHashSet::default(), Names::default());
        while matches!(self.peek(), Token::Name(_)) {
            let (declared, ty) = self.typed_names()?;
            for (name, span) in declared {
                if !seen.insert(name) {
                    return Err(Diagnostic::new(span, format!("the field `{name}` is declared twice")));
                }
                fields.push(Field { murphi_name: name.to_owned(), name: names.fresh(name), slot: self.new_slot(ty) });
            }
            self.skip_semicolons();
        }
        self.expect_end("endrecord")?;
        Ok(TypeKind::Record(fields))
    }

    /// A type whose values can be listed, as an array's index or a quantifier needs.
    pub(super) fn finite_type(&mut self, owner: &'a str) -> Parsed<TypeId> {
        let start = self.span();
        let ty = self.type_expression(Naming::After(owner))?;
        if !self.program.is_scalar(ty) {
            return Err(Diagnostic::new(self.since(start), "expected a simple type, found a record or an array"));
        }
        Ok(ty)
    }

    pub(super) fn add_type(&mut self, kind: TypeKind, name: Option<String>) -> Parsed<TypeId> {
        let parts = match &kind {
            TypeKind::Array { element, .. } | TypeKind::Multiset { element, .. } => {
                vec![&self.program.types[element.ty.0]]
            }
            TypeKind::Record(fields) => fields.iter().map(|field| &self.program.types[field.slot.ty.0]).collect(),
            _ => Vec::new(),
        };
        let depth = parts.iter().map(|part| part.depth + 1).max().unwrap_or(0);
        let leaves = parts.iter().map(|part| part.leaves).sum::<usize>().max(1);
        if depth > limits::NESTING || leaves > limits::STATE_SLOTS {
            return Err(Diagnostic::new(self.since(self.span()), "the type that ends here is too large"));
        }
        self.program.types.push(Type { name, kind, depth, leaves });
        Ok(TypeId(self.program.types.len() - 1))
    }

    /// `value` as a value of type `wanted`.
    pub(super) fn coerce(&mut self, value: Expr, wanted: TypeId, span: Span) -> Parsed<Expr> {
        let program = &self.program;
        if program.is_integer(value.ty) && program.is_integer(wanted) || self.unify(value.ty, wanted, span) {
            return Ok(value);
        }
        let members = self.program.members(wanted);
        match &*value.kind {
            ExprKind::Variant(name) if members.contains(&Member::Constant(name.clone())) => {
                Ok(Expr { ty: wanted, ..value })
            }
            _ if self.program.members(value.ty).iter().any(|member| members.contains(member)) => {
                Ok(Expr::new(ExprKind::Convert(value), wanted))
            }
            _ => Err(self.mismatch(wanted, value.ty, span)),
        }
    }

    /// Brings two values to the type that holds both.
    pub(super) fn balance(&mut self, left: Expr, right: Expr, span: Span) -> Parsed<(Expr, Expr)> {
        let is_scalarset = matches!(self.program.kind(left.ty), TypeKind::Scalarset(_));
        if left.ty == right.ty || is_scalarset && self.unify(left.ty, right.ty, span) {
            return Ok((left, right));
        }
        let (left_members, right_members) = (self.program.members(left.ty), self.program.members(right.ty));
        let covers = |all: &[Member], part: &Expr, members: &[Member]| match &*part.kind {
            ExprKind::Variant(name) => all.contains(&Member::Constant(name.clone())),
            _ => members.iter().all(|member| all.contains(member)),
        };
        if covers(&left_members, &right, &right_members) {
            let right = self.coerce(right, left.ty, span)?;
            Ok((left, right))
        } else if covers(&right_members, &left, &left_members) {
            Ok((self.coerce(left, right.ty, span)?, right))
        } else {
            Err(self.mismatch(left.ty, right.ty, span))
        }
    }

    /// Whether two types have the same shape. If so they become one `.cxl` type, with options in the same places.
    pub(super) fn unify(&mut self, a: TypeId, b: TypeId, span: Span) -> bool {
        let (a, b) = (self.program.original(a), self.program.original(b));
        if a == b {
            return true;
        }
        match (self.program.kind(a).clone(), self.program.kind(b).clone()) {
            (TypeKind::Range(a_low, a_high), TypeKind::Range(b_low, b_high)) => {
                self.rely_on(&a_low, Operator::Equal, &b_low, span);
                self.rely_on(&a_high, Operator::Equal, &b_high, span);
                a_low.value == b_low.value && a_high.value == b_high.value
            }
            // Rumur tells scalarsets apart only by their sizes.
            (TypeKind::Scalarset(a_size), TypeKind::Scalarset(b_size))
                if a_size.value == b_size.value && !self.is_cmurphi() && !self.clues.needs_cmurphi() =>
            {
                self.clues.only_in(Dialect::Rumur);
                self.rely_on(&a_size, Operator::Equal, &b_size, span);
                self.merge(a, b)
            }
            (TypeKind::Array { index: i, element: x }, TypeKind::Array { index: j, element: y }) => {
                self.unify(i, j, span) && self.unify_slots(x, y, span)
            }
            (TypeKind::Multiset { capacity: m, element: x }, TypeKind::Multiset { capacity: n, element: y }) => {
                self.rely_on(&m, Operator::Equal, &n, span);
                m.value == n.value && self.unify_slots(x, y, span) && self.merge(a, b)
            }
            (TypeKind::Record(xs), TypeKind::Record(ys)) => {
                let same = xs.len() == ys.len()
                    && xs.iter().zip(&ys).all(|(x, y)| x.name == y.name && self.unify_slots(x.slot, y.slot, span));
                same && self.merge(a, b)
            }
            _ => false,
        }
    }

    /// Makes the later of two types another name for the earlier, so that they now unify.
    fn merge(&mut self, a: TypeId, b: TypeId) -> bool {
        self.program.types[a.max(b).0].kind = TypeKind::SameAs(a.min(b));
        true
    }

    pub(super) fn unify_slots(&mut self, a: Slot, b: Slot, span: Span) -> bool {
        self.program.flows.extend([(a.cell, b.cell), (b.cell, a.cell)]);
        self.unify(a.ty, b.ty, span)
    }

    pub(super) fn mismatch(&self, wanted: TypeId, found: TypeId, span: Span) -> Diagnostic {
        Diagnostic::new(span, format!("expected {}, found {}", self.describe(wanted), self.describe(found)))
    }

    pub(super) fn describe(&self, ty: TypeId) -> String {
        match (&self.program.types[ty.0].name, self.program.kind(ty)) {
            (_, TypeKind::Boolean) => "a boolean".to_owned(),
            (_, TypeKind::Integer) => "an integer".to_owned(),
            (Some(name), _) => format!("a value of type `{name}`"),
            (None, TypeKind::Range(low, high)) => {
                format!("a value of type `{}..{}`", low.value.unwrap_or_default(), high.value.unwrap_or_default())
            }
            (None, _) => "an array".to_owned(),
        }
    }
}
