//! Prints procedures and functions. `.cxl` has no recursion, so a recursive one is printed once for each level.

use super::Emitter;
use crate::load::murphi::tree::{Expr, Role, Routine, RoutineId, Stmt, StmtKind};

impl Routine {
    /// A function with side effects becomes a procedure, with one more parameter for its value.
    fn stays_function(&self) -> bool {
        self.result.is_some() && self.writes.is_empty()
    }
}

impl Emitter<'_> {
    pub(super) fn routine(&mut self, id: RoutineId, name: &str) {
        let routine = &self.program.routines[id.0];
        self.routine = Some(id);
        match &routine.depth_limit {
            None => self.definition(routine, name),
            Some(limit) => self.bounded_copies(routine, name, limit),
        }
        self.routine = None;
    }

    fn bounded_copies(&mut self, routine: &Routine, outermost: &str, limit: &str) {
        let mut name = outermost.to_owned();
        for depth in 1..=self.program.recursion_limit {
            self.inner_copy = self.names.fresh(&format!("{outermost}_depth_{}", depth + 1));
            self.definition(routine, &name);
            self.lines.push("");
            name.clone_from(&self.inner_copy);
        }
        let header = self.header(routine, &name);
        self.lines.open(header);
        self.lines.push(format!("error \"calls of {} nest deeper than {limit}; --set can raise that\"", routine.name));
        self.lines.close();
    }

    fn header(&mut self, routine: &Routine, name: &str) -> String {
        let result_parameter = routine.result.filter(|_| !routine.stays_function());
        let mut parameters = Vec::new();
        for &id in routine.parameters.iter().chain(&result_parameter).chain(&self.copied.clone()) {
            let is_place = match self.program.variable(id).role {
                Role::VarParameter | Role::Global => !routine.writes.is_empty(),
                _ => Some(id) == routine.result,
            };
            parameters.push(format!("{}{}", if is_place { "var " } else { "" }, self.typed_name(id)));
        }
        let signature = format!("{name}({})", parameters.join(", "));
        match routine.result {
            Some(result) if routine.stays_function() => {
                format!("fn {signature}: {}", self.slot_type(self.program.variable(result).slot))
            }
            _ => format!("proc {signature}"),
        }
    }

    fn definition(&mut self, routine: &Routine, name: &str) {
        let header = self.header(routine, name);
        if let ([Stmt { kind: StmtKind::Return(Some(value)), .. }], Some(result)) = (&routine.body[..], routine.result)
            && routine.stays_function()
        {
            let line = format!("{header} = {}", self.stored(value, self.program.variable(result).slot));
            return self.lines.push(line);
        }
        self.lines.open(header);
        self.block(&routine.body);
        let returns = matches!(routine.body.last(), Some(Stmt { kind: StmtKind::Return(_), .. }));
        if routine.result.is_some() && !routine.stays_function() && !returns {
            self.lines.push(format!("error \"{} ends without a value\"", routine.name));
        }
        self.lines.close();
    }

    pub(super) fn return_value(&mut self, value: &Expr) -> String {
        let program = self.program;
        let routine = &program.routines[self.routine.expect("only a function returns a value").0];
        let result = program.variable(routine.result.expect("only a function returns a value"));
        let value = self.stored(value, result.slot);
        if routine.stays_function() { format!("return {value}") } else { format!("{} = {value}; return", result.name) }
    }
}
