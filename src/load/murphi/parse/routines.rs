//! Procedures and functions. Each may call itself, but no later one.

use itertools::Itertools;

use super::types::Naming;
use super::{Parsed, Parser, Symbol};
use crate::base::source::{Diagnostic, Span};
use crate::load::murphi::tree::{Expr, Item, Operator, Role, Routine, RoutineId, Stmt, StmtKind, VarId};

/// Open calls of one routine beyond which a further one is a violation, unless `--set RECURSION_LIMIT` says otherwise.
const RECURSION_LIMIT: i64 = 12;
/// The most that it can be set to, as each level is a copy of the routine.
const DEEPEST_RECURSION: i64 = 256;

impl Parser<'_> {
    pub(super) fn routine(&mut self) -> Parsed<()> {
        let name = self.name()?;
        let (id, cxl_name) = (RoutineId(self.program.routines.len()), self.global_name(name.0));
        self.declare(name, Symbol::Routine(id))?;
        self.scoped(|parser| {
            let parameters = parser.parameter_list()?;
            if parser.eat(":") {
                let ty = parser.type_expression(Naming::After(name.0))?;
                parser.result = Some(parser.temporary(&format!("{}_result", name.0), ty));
            }
            parser.skip_semicolons();
            let (result, body, writes) = (parser.result, Vec::new(), Vec::new());
            let routine = Routine { name: cxl_name, parameters, result, body, writes, depth_limit: None };
            parser.program.routines.push(routine);
            parser.routine = Some(id);
            parser.routine_body(id)
        })?;
        (self.routine, self.result) = (None, None);
        self.program.items.push((Item::Routine(id), name.1));
        if self.eat("endfunction") { Ok(()) } else { self.expect_end("endprocedure") }
    }

    fn parameter_list(&mut self) -> Parsed<Vec<VarId>> {
        self.expect("(")?;
        let mut parameters = Vec::new();
        while !self.eat(")") {
            let role = if self.eat("var") { Role::VarParameter } else { Role::ValueParameter };
            parameters.extend(self.variable_declaration(role)?.into_iter().map(|(id, _)| id));
            self.skip_semicolons();
        }
        Ok(parameters)
    }

    /// How a call is read depends on what the callee changes. So a recursive body is read until no more of that is found.
    fn routine_body(&mut self, id: RoutineId) -> Parsed<()> {
        let start = self.position;
        loop {
            self.writes.clear();
            let body = self.body()?;
            let outlives_call = |id: &VarId| self.program.variable(*id).role != Role::Local;
            let writes = self.writes.iter().copied().filter(outlives_call).unique().collect_vec();
            let routine = &mut self.program.routines[id.0];
            let is_settled = routine.depth_limit.is_none() || writes.len() == routine.writes.len();
            (routine.body, routine.writes) = (body, writes);
            if is_settled {
                return Ok(());
            }
            self.position = start;
        }
    }

    /// Local declarations and statements.
    pub(super) fn body(&mut self) -> Parsed<Vec<Stmt>> {
        self.scoped(|parser| {
            let locals = parser.declarations(Role::Local)?;
            parser.eat("begin");
            let mut body =
                locals.into_iter().map(|(id, span)| Stmt { kind: StmtKind::Declare(id), span }).collect_vec();
            body.extend(parser.block()?);
            parser.sequence_effects(&mut body);
            Ok(body)
        })
    }

    /// Records a call of `callee` at `span`, which may be a recursive one.
    pub(super) fn note_call(&mut self, callee: RoutineId, span: Span) -> Parsed<()> {
        if callee.0 == self.program.routines.len() {
            return Err(Diagnostic::new(span, "a routine cannot be called in its own heading"));
        }
        if self.routine == Some(callee) {
            self.program.routines[callee.0].depth_limit = Some(self.recursion_limit(span)?);
        }
        Ok(())
    }

    /// The name of the constant that bounds recursion.
    fn recursion_limit(&mut self, span: Span) -> Parsed<String> {
        if let Some(name) = &self.recursion_limit {
            return Ok(name.clone());
        }
        let name = self.program.names.fresh("RECURSION_LIMIT");
        let constant = self.add_constant(name.clone(), Expr::integer(RECURSION_LIMIT), span);
        let Some(limit @ 1..=DEEPEST_RECURSION) = constant.value else {
            return Err(Diagnostic::new(span, format!("`{name}` must be from 1 to {DEEPEST_RECURSION}")));
        };
        self.rely_on(&constant, Operator::Equal, &Expr::integer(limit), span);
        self.program.recursion_limit = limit as usize;
        Ok(self.recursion_limit.insert(name).clone())
    }
}
