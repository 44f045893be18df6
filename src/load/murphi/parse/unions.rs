//! CMurphi's unions of enums and scalarsets.

use super::types::Naming;
use super::{Parsed, Parser};
use crate::base::limits;
use crate::base::source::{Diagnostic, Span};
use crate::load::murphi::tree::{AsIndex, Expr, ExprKind, INTEGER, Member, Operator, Type, TypeId, TypeKind};

impl<'a> Parser<'a> {
    /// The members are in the order in which their types were declared, as that is how CMurphi loops over them.
    pub(super) fn union(&mut self, owner: &'a str, constants: &mut Vec<((&'a str, Span), String)>) -> Parsed<TypeKind> {
        self.expect("{")?;
        let mut members: Vec<(TypeId, Member)> = Vec::new();
        while members.is_empty() || self.eat(",") {
            let start = self.span();
            let (mut added, mut declared) = (Vec::new(), TypeId(self.program.types.len()));
            if self.at("enum") {
                for name in self.enum_constants()? {
                    let cxl_name = self.global_name(name.0);
                    added.push(Member::Constant(cxl_name.clone()));
                    constants.push((name, cxl_name));
                }
            } else {
                declared = self.type_expression(Naming::After(owner))?;
                added = self.program.members(declared);
            }
            if added.is_empty() || members.iter().any(|(_, member)| added.contains(member)) {
                return Err(Diagnostic::new(self.since(start), "a union is made of distinct enums and scalarsets"));
            }
            members.extend(added.into_iter().map(|member| (declared, member)));
        }
        self.expect("}")?;
        members.sort_by_key(|(declared, _)| *declared);
        let members = members.into_iter().map(|(_, member)| member).collect();
        Ok(TypeKind::Union { members, as_index: AsIndex::Unused })
    }

    /// Records that `ty` indexes an array.
    pub(super) fn use_as_index(&mut self, ty: TypeId, span: Span) -> Parsed<()> {
        let TypeKind::Union { members, as_index: AsIndex::Unused } = self.program.kind(ty).clone() else {
            return Ok(());
        };
        let (as_index, spelled_out) = match &members[..] {
            [other, Member::Scalarset(main)] if self.is_single(other) => (AsIndex::OptionOf(*main), &members[..1]),
            [Member::Scalarset(main), other] if self.is_single(other) => (AsIndex::OptionOf(*main), &members[1..]),
            _ => (AsIndex::Enumerated, &members[..]),
        };
        spelled_out.iter().try_for_each(|member| self.fix_size(member, span))?;
        self.program.types[ty.0].kind = TypeKind::Union { members, as_index };
        Ok(())
    }

    fn is_single(&self, member: &Member) -> bool {
        let Member::Scalarset(ty) = *member else { return true };
        matches!(self.program.kind(ty), TypeKind::Scalarset(size) if size.value == Some(1))
    }

    /// The size of a scalarset whose values are spelled out can no longer change.
    fn fix_size(&mut self, member: &Member, span: Span) -> Parsed<()> {
        if let Member::Scalarset(ty) = *member
            && let Type { kind: TypeKind::Scalarset(size), name: Some(name), .. } = &self.program.types[ty.0]
        {
            let size = size.value.unwrap_or_default();
            if size > limits::STATE_SLOTS as i64 {
                return Err(Diagnostic::new(span, format!("this union has more than {} values", limits::STATE_SLOTS)));
            }
            let named_size = Expr::new(ExprKind::Constant(name.clone()), INTEGER);
            self.rely_on(&named_size, Operator::Equal, &Expr::integer(size), span);
        }
        Ok(())
    }
}
