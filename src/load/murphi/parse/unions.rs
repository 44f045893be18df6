//! CMurphi's unions of enums and scalarsets.

use super::types::Naming;
use super::{Parsed, Parser};
use crate::base::source::{Diagnostic, Span};
use crate::load::murphi::tree::{Member, TypeId, TypeKind};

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
        Ok(TypeKind::Union { members: members.into_iter().map(|(_, member)| member).collect() })
    }
}
