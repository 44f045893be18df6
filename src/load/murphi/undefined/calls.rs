//! Follows a call into its routine, unless that can show nothing new.

use super::holes::Holes;
use super::{Analysis, Meaning, Progress};
use crate::load::murphi::tree::{Call, ExprKind, Role, VarId};

impl Analysis<'_> {
    pub(super) fn call(&mut self, call: &Call) -> Progress {
        let program = self.program;
        let routine = &program.routines[call.routine.0];
        let (mut meanings, mut passed) = (Vec::new(), routine.parameters.clone());
        for (&parameter, argument) in routine.parameters.iter().zip(&call.arguments) {
            meanings.push(match (&*argument.kind, program.variable(parameter).role) {
                (ExprKind::Copy(place), Role::VarParameter) => {
                    let region = self.region(place)?;
                    passed.push(region.start.root);
                    Meaning::Region(region)
                }
                _ => self.evaluate(argument).map(|()| self.symbol_of(argument))?,
            });
        }
        for (&parameter, argument) in routine.parameters.iter().zip(&call.arguments) {
            self.store(&self.whole(parameter), argument)?;
        }
        let is_reachable = |root: VarId| program.variable(root).role == Role::Global || passed.contains(&root);
        self.spend(self.holes.as_ref().map_or(0, Holes::size))?;
        let starts_defined = (self.holes.as_ref()).is_some_and(|holes| {
            holes.cells().all(|(root, cell)| !is_reachable(root) || self.optional.contains(&cell))
        });
        if self.recursing.contains(&call.routine) || starts_defined && self.harmless.contains(&call.routine) {
            return Ok(());
        }
        self.meanings.extend(routine.parameters.iter().copied().zip(meanings));
        if routine.depth_limit.is_some() {
            self.recursing.push(call.routine);
            self.make_optional(self.holes.iter().flat_map(Holes::cells).map(|(_, cell)| cell).collect());
        }
        // Functions without side effects are called from expressions, where they may be skipped.
        let skipped = if routine.writes.is_empty() { Some(self.snapshot()?) } else { None };
        let undone = self.undone.len();
        self.run_to_return(&routine.body)?;
        self.recursing.pop_if(|innermost| *innermost == call.routine);
        if starts_defined && !self.undone[undone..].iter().any(|(leaf, _)| is_reachable(leaf.root)) {
            self.harmless.insert(call.routine);
        }
        if let Some(before) = skipped {
            self.holes = before;
            self.undone.truncate(undone);
        }
        Ok(())
    }
}
