//! Multisets as bags. Each bag is the field of a variant: `explore --deadlock` asks every other bag to become empty, and a
//! Murphi model has only the progress goals that it states.

use super::Emitter;
use crate::load::murphi::tree::{Expr, Place, Slot, TypeKind, VarId};

impl Emitter<'_> {
    pub(super) fn multiset_declaration(&mut self, name: &str, capacity: &Expr, element: Slot) -> String {
        format!("enum {name} {{ Multiset(entries: bag<{}, {}>) }}", self.slot_type(element), self.atom(capacity))
    }

    pub(super) fn entries(&mut self, multiset: &Place) -> String {
        self.place(multiset) + ".entries"
    }

    /// A call of `method` that adds or removes `value`.
    pub(super) fn with_entry(&mut self, multiset: &Place, method: &str, value: &Expr) -> String {
        let TypeKind::Multiset { element, .. } = self.program.kind(multiset.slot.ty) else {
            unreachable!("places are type-checked")
        };
        format!("{}.{method}({})", self.entries(multiset), self.stored(value, *element))
    }

    pub(super) fn remove_if(&mut self, multiset: &Place, entry: VarId, condition: &Expr) -> String {
        if condition.is_true() {
            return format!("{} = default", self.place(multiset));
        }
        let entry = &self.program.variable(entry).name;
        format!("{}.remove_if({entry} => {})", self.entries(multiset), self.expression(condition))
    }

    pub(super) fn count(&mut self, entry: VarId, multiset: &Expr, condition: &Expr) -> String {
        let (entry, multiset) = (&self.program.variable(entry).name, self.atom(multiset));
        if condition.is_true() {
            return format!("{multiset}.entries.len");
        }
        format!("(count {entry} in {multiset}.entries. {})", self.expression(condition))
    }

    pub(super) fn is_entry(&mut self, value: &Expr, multiset: &Expr) -> String {
        format!("{} in {}.entries", self.atom(value), self.atom(multiset))
    }
}
