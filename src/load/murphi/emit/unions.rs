//! Unions as enums. A scalarset becomes one variant with a field, or one variant for each value in an enumerated union.

use itertools::Itertools;

use super::{Emitter, Helper};
use crate::load::murphi::tree::{AsIndex, Expr, ExprKind, Member, TypeId, TypeKind};

impl Emitter<'_> {
    pub(super) fn variant(&mut self, ty: TypeId, name: &String) -> String {
        if self.shared_variants.contains(name) { format!("{}.{name}", self.type_name(ty)) } else { name.clone() }
    }

    fn is_enumerated(&self, ty: TypeId) -> bool {
        matches!(self.program.kind(ty), TypeKind::Union { as_index: AsIndex::Enumerated, .. })
    }

    /// The scalarset whose option stands for `ty` as the index of an array.
    fn optional_index(&self, ty: TypeId) -> Option<TypeId> {
        let TypeKind::Union { as_index: AsIndex::OptionOf(scalarset), .. } = self.program.kind(ty) else { return None };
        Some(*scalarset)
    }

    pub(super) fn index_type(&mut self, ty: TypeId) -> String {
        match self.optional_index(ty) {
            Some(scalarset) => format!("option<{}>", self.type_name(scalarset)),
            None => self.type_name(ty),
        }
    }

    /// `position` as a value of its [`Emitter::index_type`].
    pub(super) fn index(&mut self, position: &Expr) -> String {
        let Some(scalarset) = self.optional_index(position.ty) else { return self.expression(position) };
        match &*position.kind {
            ExprKind::Variant(_) => "none".to_owned(),
            ExprKind::Convert(member) if member.ty == scalarset => format!("some({})", self.expression(member)),
            _ => format!("{}({})", self.helper(Helper::Index(position.ty)), self.expression(position)),
        }
    }

    pub(super) fn define_index(&mut self, name: &str, union: TypeId) {
        let scalarset = self.optional_index(union).expect("only such a union gets this helper");
        let [value, member] = ["value", "member"].map(|wanted| self.names.fresh(wanted));
        let header = format!("fn {name}({value}: {}): {}", self.type_name(union), self.index_type(union));
        let variant = self.scalar_variant(union, scalarset, None);
        self.lines.push(format!("{header} = if {value} is {variant}({member}) then some({member}) else none"));
    }

    fn values(&self, scalarset: TypeId) -> std::ops::RangeInclusive<i64> {
        let TypeKind::Scalarset(size) = self.program.kind(scalarset) else { unreachable!("members are checked") };
        1..=size.value.unwrap_or_default()
    }

    /// The variant of `union` that holds a value of `scalarset`, or that is its value `number`.
    fn scalar_variant(&mut self, union: TypeId, scalarset: TypeId, number: Option<i64>) -> String {
        let name = self.type_name(scalarset);
        let wanted = number.map_or_else(|| format!("Is{name}"), |number| format!("{name}_{number}"));
        self.scalar_variants.entry((union, scalarset, number)).or_insert_with(|| self.names.fresh(&wanted)).clone()
    }

    /// The variants of `ty` that stand for `member`, each with the number of its value in an enumerated scalarset.
    fn variants_of(&mut self, ty: TypeId, member: &Member) -> Vec<(String, Option<i64>)> {
        match *member {
            Member::Constant(ref name) => vec![(name.clone(), None)],
            Member::Scalarset(scalarset) if self.is_enumerated(ty) => {
                self.values(scalarset).map(Some).map(|n| (self.scalar_variant(ty, scalarset, n), n)).collect()
            }
            Member::Scalarset(scalarset) => vec![(self.scalar_variant(ty, scalarset, None), None)],
        }
    }

    pub(super) fn union_variants(&mut self, union: TypeId) -> Vec<String> {
        let mut variants = Vec::new();
        for member in self.program.members(union) {
            for (name, number) in self.variants_of(union, &member) {
                variants.push(match (&member, number) {
                    (&Member::Scalarset(scalarset), None) => format!("{name}({0}: {0})", self.type_name(scalarset)),
                    _ => name,
                });
            }
        }
        variants
    }

    fn shared_members(&self, a: TypeId, b: TypeId) -> Vec<Member> {
        let theirs = self.program.members(b);
        self.program.members(a).into_iter().filter(|member| theirs.contains(member)).collect()
    }

    pub(super) fn membership(&mut self, value: &Expr, ty: TypeId) -> String {
        let members = self.shared_members(value.ty, ty);
        let pattern = match self.program.kind(value.ty) {
            TypeKind::Scalarset(_) => if self.may_be_none(value) { "some" } else { "_" }.to_owned(),
            _ => members.iter().flat_map(|member| self.variants_of(value.ty, member)).map(|(name, _)| name).join(" | "),
        };
        format!("{} is {pattern}", self.atom(value))
    }

    /// The atom `value` as a value of type `to`. It is a violation if `to` lacks that value.
    pub(super) fn convert(&mut self, value: String, from: TypeId, to: TypeId) -> String {
        match (self.program.kind(from), self.program.kind(to)) {
            _ if from == to || self.program.is_integer(to) => value,
            (TypeKind::Scalarset(_), _) if !self.is_enumerated(to) => {
                format!("{}({value})", self.scalar_variant(to, from, None))
            }
            (_, TypeKind::Scalarset(_)) if !self.is_enumerated(from) => format!("{value}.{}", self.type_name(to)),
            _ => format!("{}({value})", self.helper(Helper::Conversion { from, to })),
        }
    }

    pub(super) fn define_conversion(&mut self, name: &str, from: TypeId, to: TypeId) {
        let (value, from_name, to_name) = (self.names.fresh("value"), self.type_name(from), self.type_name(to));
        self.lines.open(format!("fn {name}({value}: {from_name}): {to_name} = match {value}"));
        for member in self.shared_members(from, to) {
            for (pattern, result) in self.conversion_arms(&member, &value, from, to) {
                self.lines.push(format!("{pattern} => {result},"));
            }
        }
        self.lines.close();
    }

    fn conversion_arms(&mut self, member: &Member, value: &str, from: TypeId, to: TypeId) -> Vec<(String, String)> {
        let scalarset = match member {
            Member::Constant(name) => return vec![(name.clone(), self.variant(to, name))],
            Member::Scalarset(scalarset) => *scalarset,
        };
        if from == scalarset {
            let variants = self.variants_of(to, member).into_iter().zip(1..);
            return variants.map(|((variant, _), number)| (number.to_string(), variant)).collect();
        }
        let arms = self.variants_of(from, member).into_iter().map(|(variant, number)| {
            let inner = number.map_or_else(|| format!("{value}.{}", self.type_name(scalarset)), |n| n.to_string());
            (variant, self.convert(inner, scalarset, to))
        });
        arms.collect()
    }
}
