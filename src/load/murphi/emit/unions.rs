//! Unions as enums. A scalarset becomes one variant with a field.

use itertools::Itertools;

use super::{Emitter, Helper};
use crate::load::murphi::tree::{Expr, Member, TypeId, TypeKind};

impl Emitter<'_> {
    pub(super) fn variant(&mut self, ty: TypeId, name: &String) -> String {
        if self.shared_variants.contains(name) { format!("{}.{name}", self.type_name(ty)) } else { name.clone() }
    }

    /// The variant of `union` that holds a value of `scalarset`.
    fn scalar_variant(&mut self, union: TypeId, scalarset: TypeId) -> String {
        let wanted = format!("Is{}", self.type_name(scalarset));
        self.scalar_variants.entry((union, scalarset)).or_insert_with(|| self.names.fresh(&wanted)).clone()
    }

    /// The name of the variant of `ty` that stands for `member`.
    fn variant_of(&mut self, ty: TypeId, member: &Member) -> String {
        match *member {
            Member::Constant(ref name) => name.clone(),
            Member::Scalarset(scalarset) => self.scalar_variant(ty, scalarset),
        }
    }

    pub(super) fn union_variants(&mut self, union: TypeId) -> Vec<String> {
        let variants = self.program.members(union).into_iter().map(|member| match member {
            Member::Constant(name) => name,
            Member::Scalarset(ty) => format!("{}({1}: {1})", self.scalar_variant(union, ty), self.type_name(ty)),
        });
        variants.collect()
    }

    fn shared_members(&self, a: TypeId, b: TypeId) -> Vec<Member> {
        let theirs = self.program.members(b);
        self.program.members(a).into_iter().filter(|member| theirs.contains(member)).collect()
    }

    pub(super) fn membership(&mut self, value: &Expr, ty: TypeId) -> String {
        let members = self.shared_members(value.ty, ty);
        let pattern = match self.program.kind(value.ty) {
            TypeKind::Scalarset(_) => if self.may_be_none(value) { "some" } else { "_" }.to_owned(),
            _ => members.iter().map(|member| self.variant_of(value.ty, member)).join(" | "),
        };
        format!("{} is {pattern}", self.atom(value))
    }

    /// The atom `value` as a value of type `to`. It is a violation if `to` lacks that value.
    pub(super) fn convert(&mut self, value: String, from: TypeId, to: TypeId) -> String {
        match (self.program.kind(from), self.program.kind(to)) {
            _ if from == to || self.program.is_integer(to) => value,
            (TypeKind::Scalarset(_), _) => format!("{}({value})", self.scalar_variant(to, from)),
            (_, TypeKind::Scalarset(_)) => format!("{value}.{}", self.type_name(to)),
            _ => format!("{}({value})", self.helper(Helper::Conversion { from, to })),
        }
    }

    /// Converts between two types that are enums or unions.
    pub(super) fn define_conversion(&mut self, name: &str, from: TypeId, to: TypeId) {
        let (value, from_name, to_name) = (self.names.fresh("value"), self.type_name(from), self.type_name(to));
        self.lines.open(format!("fn {name}({value}: {from_name}): {to_name} = match {value}"));
        for member in self.shared_members(from, to) {
            let result = match member {
                Member::Constant(ref name) => self.variant(to, name),
                Member::Scalarset(ty) => format!("{}({value}.{})", self.scalar_variant(to, ty), self.type_name(ty)),
            };
            let arm = format!("{} => {result},", self.variant_of(from, &member));
            self.lines.push(arm);
        }
        self.lines.close();
    }
}
