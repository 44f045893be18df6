//! Guards with side effects. A guard of `.cxl` has none, so it runs its routines on copies of what they may change.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Emitter, Helper};
use crate::load::murphi::tree::{Program, Role, RoutineId, StmtKind, VarId};

/// The global variables that `guard` may change, or pass as `var` to a routine that changes something.
fn copied_by(program: &Program, guard: RoutineId) -> Vec<VarId> {
    let mut copied = program.routines[guard.0].writes.clone();
    let (mut statements, mut seen) = (program.routines[guard.0].body.iter().collect_vec(), FxHashSet::default());
    while let Some(statement) = statements.pop() {
        statements.extend(statement.kind.blocks().into_iter().flatten());
        // Writing a chosen entry back is among no routine's `writes`.
        copied.extend(statement.kind.target().map(|place| program.storage(place.root)));
        let StmtKind::Call(call, _) = &statement.kind else { continue };
        let callee = &program.routines[call.routine.0];
        for (&parameter, argument) in callee.parameters.iter().zip(&call.arguments) {
            if program.variable(parameter).role == Role::VarParameter && !callee.writes.is_empty() {
                copied.extend(argument.place().map(|place| program.storage(place.root)));
            }
        }
        if seen.insert(call.routine) {
            statements.extend(&callee.body);
        }
    }
    copied.into_iter().filter(|&id| program.variable(id).role == Role::Global).unique().collect()
}

impl Emitter<'_> {
    /// Until the next call, routines take the variables that `guard` copies as extra parameters.
    fn print_for(&mut self, guard: Option<RoutineId>) {
        self.trial = guard;
        self.copied = guard.map(|guard| copied_by(self.program, guard)).unwrap_or_default();
    }

    pub(super) fn variable_name(&mut self, id: VarId) -> String {
        let name = &self.program.variable(id).name;
        if !self.copied.contains(&id) {
            return name.clone();
        }
        self.copy_names.entry(id).or_insert_with(|| self.names.fresh(&format!("{name}_copy"))).clone()
    }

    pub(super) fn define_trial(&mut self, name: &str, guard: RoutineId) {
        let program = self.program;
        let routine = &program.routines[guard.0];
        let parameters = routine.parameters.iter().map(|&id| self.typed_name(id)).join(", ");
        self.lines.open(format!("fn {name}({parameters}): bool"));
        self.print_for(Some(guard));
        let copied = self.copied.clone();
        for &id in &copied {
            let line = format!("var {} = {}", self.typed_name(id), program.variable(id).name);
            self.lines.push(line);
        }
        let result = routine.result.expect("a guard has a value");
        let (declared, callee) = (self.typed_name(result), self.helper(Helper::OnCopies { guard, routine: guard }));
        let arguments = routine.parameters.iter().chain([&result]).chain(&copied);
        let arguments = arguments.map(|&id| self.variable_name(id)).join(", ");
        self.lines.push(format!("var {declared}; {callee}({arguments})"));
        self.lines.push(format!("return {}", program.variable(result).name));
        self.print_for(None);
        self.lines.close();
    }

    pub(super) fn define_on_copies(&mut self, name: &str, guard: RoutineId, routine: RoutineId) {
        self.print_for(Some(guard));
        self.routine(routine, name);
        self.print_for(None);
    }
}
