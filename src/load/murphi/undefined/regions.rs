//! What the analysis knows about places and their indices.

use super::holes::{Index, Leaf};
use super::{Analysis, Meaning, Progress, Region};
use crate::load::murphi::tree::{Expr, ExprKind, INTEGER, Place, Slot, Step, TypeKind, VarId};

impl Analysis<'_> {
    pub(super) fn whole(&self, root: VarId) -> Region {
        Region {
            start: Leaf { root, fields: Vec::new() },
            elements: Vec::new(),
            slot: self.program.variable(root).slot,
        }
    }

    pub(super) fn name_symbol(&mut self, variable: VarId) -> usize {
        self.symbols += 1;
        self.meanings.insert(variable, Meaning::Symbol(self.symbols, self.program.variable(variable).slot.ty));
        self.symbols
    }

    /// The symbol of a variable that cannot change, or else a new one.
    pub(super) fn symbol_of(&mut self, value: &Expr) -> Meaning {
        if let ExprKind::Read(place) | ExprKind::Copy(place) = &*value.kind
            && place.steps.is_empty()
            && let Some(symbol @ Meaning::Symbol(..)) = self.meanings.get(&place.root)
        {
            return symbol.clone();
        }
        self.symbols += 1;
        Meaning::Symbol(self.symbols, INTEGER)
    }

    /// Evaluates the indices of `place`.
    pub(super) fn region(&mut self, place: &Place) -> Progress<Region> {
        let mut region = match self.meanings.get(&place.root) {
            Some(Meaning::Region(region)) => region.clone(),
            _ => self.whole(place.root),
        };
        for step in &place.steps {
            match (step, self.program.kind(region.slot.ty)) {
                (Step::Field(position), _) => region.start.fields.push(*position),
                (Step::Index(position), &TypeKind::Array { index, .. }) => {
                    self.evaluate(position)?;
                    let Meaning::Symbol(symbol, ty) = self.symbol_of(position) else { unreachable!("it is a symbol") };
                    region.elements.push(Index::One { symbol, sweeps: self.program.same_values(ty, index) });
                }
                _ => unreachable!("places are type-checked"),
            }
            region.slot = self.program.part(region.slot.ty, step);
        }
        Ok(region)
    }

    fn leaves(&mut self, region: &Region) -> Progress<Vec<(Leaf, Slot)>> {
        let ty = &self.program.types[region.slot.ty.0];
        self.spend(ty.leaves * (ty.depth + 1))?;
        let (mut leaves, mut pending) = (Vec::new(), vec![(region.start.clone(), region.slot)]);
        while let Some((leaf, slot)) = pending.pop() {
            match self.program.kind(slot.ty) {
                TypeKind::Array { element, .. } => pending.push((leaf, *element)),
                TypeKind::Record(fields) => pending.extend(fields.iter().enumerate().map(|(position, field)| {
                    (Leaf { root: leaf.root, fields: [&leaf.fields[..], &[position]].concat() }, field.slot)
                })),
                // An undefined multiset is empty, and an entry is seen when it is added.
                TypeKind::Multiset { .. } => {}
                _ => leaves.push((leaf, slot)),
            }
        }
        Ok(leaves)
    }

    /// The leaves of `region`, or none if its whole variable is defined.
    fn doubtful_leaves(&mut self, region: &Region) -> Progress<Vec<(Leaf, Slot)>> {
        let has_holes = self.holes.as_ref().is_some_and(|holes| holes.has_any_in(region.start.root));
        if has_holes { self.leaves(region) } else { Ok(Vec::new()) }
    }

    pub(super) fn observe(&mut self, place: &Place) -> Progress {
        let region = self.region(place)?;
        for (leaf, Slot { cell, .. }) in self.doubtful_leaves(&region)? {
            if self.holes.as_ref().is_some_and(|holes| !holes.is_defined(&leaf, &region.elements)) {
                self.make_optional(vec![cell]);
            }
        }
        Ok(())
    }

    pub(super) fn store(&mut self, region: &Region, value: &Expr) -> Progress {
        if *value.kind == ExprKind::Undefined { self.undefine(region) } else { self.define(region) }
    }

    pub(super) fn define(&mut self, region: &Region) -> Progress {
        for (leaf, _) in self.doubtful_leaves(region)? {
            self.holes.iter_mut().for_each(|holes| holes.define(&leaf, region.elements.clone()));
        }
        Ok(())
    }

    pub(super) fn undefine(&mut self, region: &Region) -> Progress {
        for (leaf, Slot { ty, cell }) in self.leaves(region)? {
            let hides_symmetry = self.has_multiset && self.program.is_unchecked_in_cmurphi(ty);
            if hides_symmetry || !self.recursing.is_empty() {
                self.make_optional(vec![cell]);
            } else if !self.optional.contains(&cell) {
                self.holes.iter_mut().for_each(|holes| holes.undefine(leaf.clone(), cell, region.elements.clone()));
                self.undone.push((leaf, region.elements.clone()));
            }
        }
        Ok(())
    }
}
