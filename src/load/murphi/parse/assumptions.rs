//! Rumur's `assume` statement, which discards the step or the start state that fails it.
//!
//! It counts as a write to a flag. So a function that has one is called from a statement, in its turn, and the caller can
//! leave at once. A rule is enabled only if a trial of its body leaves the flag alone.

use itertools::Itertools;

use super::{Parsed, Parser};
use crate::base::source::Span;
use crate::load::murphi::Dialect;
use crate::load::murphi::tree::{
    BOOLEAN, Call, Expr, ExprKind, Item, Role, Routine, RoutineId, Rule, RuleKind, RuleParameter, Stmt, StmtKind, VarId,
};

impl Parser<'_> {
    /// `assume` or `cover`, and a condition with a label on either side.
    pub(super) fn labelled_condition(&mut self) -> Parsed<(Expr, Option<String>)> {
        self.clues.only_in(Dialect::Rumur);
        self.advance();
        let label = self.text();
        Ok((self.expression_of(BOOLEAN)?, label.or_else(|| self.text())))
    }

    pub(super) fn assume_statement(&mut self) -> Parsed<StmtKind> {
        let start = self.span();
        let (condition, label) = self.labelled_condition()?;
        let flag = self.discarded_flag(start);
        self.writes.push(flag);
        self.assume_statements.insert(self.since(start), label);
        Ok(StmtKind::Assume(condition))
    }

    fn discarded_flag(&mut self, span: Span) -> VarId {
        self.program.discarded.unwrap_or_else(|| {
            let (name, slot) = (self.program.names.fresh("discarded"), self.new_slot(BOOLEAN));
            let flag = self.add_variable(name, slot, Role::Global);
            self.program.items.push((Item::Variable(flag), span));
            *self.program.discarded.insert(flag)
        })
    }

    /// A rule whose `body` may set the flag. The writes of both start at `first_write`.
    pub(super) fn unless_discarded(
        &mut self,
        guard: Option<Expr>,
        body: Vec<Stmt>,
        first_write: usize,
        span: Span,
    ) -> RuleKind {
        let parameters = self.parameters.iter().map(RuleParameter::variable).collect_vec();
        let is_global = |id: &VarId| self.program.variable(*id).role == Role::Global;
        let writes = self.writes[first_write..].iter().copied().filter(is_global).unique().collect_vec();
        let arguments = parameters.iter().map(|&parameter| Expr::copy(self.whole(parameter))).collect();
        let call = Call { routine: RoutineId(self.program.routines.len()), arguments, is_copied: false };
        self.program.items.push((Item::Routine(call.routine), span));
        self.program.routines.push(Routine {
            name: self.program.names.fresh("step"),
            parameters: parameters.clone(),
            result: None,
            body,
            writes: writes.clone(),
            depth_limit: None,
        });
        let step = || Stmt { kind: StmtKind::Call(call.clone(), None), span };
        let success = Stmt { kind: StmtKind::Return(Some(Expr::literal(1, BOOLEAN))), span };
        let trial = self.predicate("completes", parameters, vec![step(), success], writes, span);
        let conditions = guard.into_iter().chain([Expr::new(ExprKind::Trial(trial), BOOLEAN)]);
        RuleKind::Step(Some(Expr::all(conditions.collect())), vec![step()])
    }

    /// Gives each statement an assumption that the flag is not set. That discards start states, and names the statement
    /// in every verdict. They come first, since a discarded start state is not fit for the model's own assumptions.
    pub(super) fn declare_assume_statements(&mut self) {
        let Some(flag) = self.program.discarded else { return };
        let declarations = std::mem::take(&mut self.assume_statements).into_iter().map(|(span, label)| {
            let kind = RuleKind::Assumption(self.read(flag).not());
            (Item::Rule(Rule { label, parameters: Vec::new(), aliases: Vec::new(), kind }), span)
        });
        let declarations = declarations.collect_vec();
        let is_declared =
            |(item, _): &(Item, Span)| matches!(item, Item::Rule(Rule { kind: RuleKind::Assumption(_), .. }));
        let first = self.program.items.iter().position(is_declared).unwrap_or(self.program.items.len());
        self.program.items.splice(first..first, declarations);
    }
}
