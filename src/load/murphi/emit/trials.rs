//! Guards with side effects. A guard of `.cxl` has none, so it runs its routines on copies of what they may change.

use itertools::Itertools;

use super::{Emitter, Helper};
use crate::load::murphi::tree::{RoutineId, VarId};

impl<'a> Emitter<'a> {
    /// The global variables that the routine being printed takes as extra parameters.
    pub(super) fn copied_variables(&self) -> &'a [VarId] {
        self.trial.map_or(&[], |guard| &self.program.routines[guard.0].writes)
    }

    pub(super) fn variable_name(&mut self, id: VarId) -> String {
        let name = &self.program.variable(id).name;
        if !self.copied_variables().contains(&id) {
            return name.clone();
        }
        self.copy_names.entry(id).or_insert_with(|| self.names.fresh(&format!("{name}_copy"))).clone()
    }

    pub(super) fn define_trial(&mut self, name: &str, guard: RoutineId) {
        let program = self.program;
        let routine = &program.routines[guard.0];
        let parameters = routine.parameters.iter().map(|&id| self.typed_name(id)).join(", ");
        self.lines.open(format!("fn {name}({parameters}): bool"));
        self.trial = Some(guard);
        for &id in &routine.writes {
            let line = format!("var {} = {}", self.typed_name(id), program.variable(id).name);
            self.lines.push(line);
        }
        let result = routine.result.expect("a guard has a value");
        let (declared, callee) = (self.typed_name(result), self.helper(Helper::OnCopies { guard, routine: guard }));
        let arguments = routine.parameters.iter().chain([&result]).chain(&routine.writes);
        let arguments = arguments.map(|&id| self.variable_name(id)).join(", ");
        self.lines.push(format!("var {declared}; {callee}({arguments})"));
        self.lines.push(format!("return {}", program.variable(result).name));
        self.trial = None;
        self.lines.close();
    }

    pub(super) fn define_on_copies(&mut self, name: &str, guard: RoutineId, routine: RoutineId) {
        self.trial = Some(guard);
        self.routine(routine, name);
        self.trial = None;
    }
}
