//! A guard as a list of conditions, each with its truth in a state.

use super::FalsePart;
use super::context::{Claim, Context};
use crate::lang::model::{Expr, ExprKind, InstanceId, Model, Written};

/// The operands of a guard's `&&`, as far as they have a meaning. Those after a pattern that fails have none.
pub struct Clauses {
    /// Those that hold, as conditions without free names.
    pub held: Vec<Expr>,
    pub failed: usize,
    /// The guard with `true` for those that fail, unless one of them binds a name.
    pub waived: Option<Expr>,
}

impl Clauses {
    /// `None` if the instance stands for nothing in this state, as when its message's cell is empty.
    pub fn of(model: &Model, instance: InstanceId, state: &[i64]) -> Option<Clauses> {
        let (mut context, entry, guard) = enter(model, instance, state)?;
        let mut clauses = Clauses { held: Vec::new(), failed: 0, waived: None };
        let waived = context.each_clause(guard, &mut |context, claim, holds| match holds {
            true => clauses.held.push(context.closed(claim)),
            false => clauses.failed += 1,
        });
        let whole = |rest| Expr::boolean(guard.span, ExprKind::And(entry.iter().cloned().chain([rest]).collect()));
        Some(Clauses { waived: waived.map(whole), ..clauses })
    }
}

/// What is false in the first of a guard's clauses that fails. Its path leaves out the rule's parameters.
pub fn blocking_part(model: &Model, instance: InstanceId, state: &[i64]) -> Option<FalsePart> {
    let ((mut context, _, guard), mut found) = (enter(model, instance, state)?, None);
    context.each_clause(guard, &mut |context, claim, holds| {
        if !holds && found.is_none() {
            let depth = context.depth();
            found = Some(context.false_part(claim, state));
            context.leave_to(depth);
        }
    });
    found.map(|part| FalsePart { path: part.path[model.instances[instance].arguments.len()..].to_vec(), ..part })
}

/// The context of the guard as it is written, the conditions before it that give the parameters their values, and it.
fn enter<'m>(model: &'m Model, instance: InstanceId, state: &'m [i64]) -> Option<(Context<'m>, &'m [Expr], &'m Expr)> {
    let (mut context, rule) = (Context::of_instance(model, instance, state), model.rule_of(instance));
    let has_entry = rule.parameters.written.iter().any(|written| !matches!(written, Written::Simple));
    let own = match &rule.guard.kind {
        // The assumptions come before the rule's own guard.
        ExprKind::And(operands) if model.assumed.is_some() => operands.last()?,
        _ => &rule.guard,
    };
    let (guard, entry) = match &own.kind {
        ExprKind::And(operands) if has_entry => operands.split_last()?,
        _ => (own, &[][..]),
    };
    entry.iter().all(|condition| context.assume_as_it_is(condition) == Some(true)).then_some((context, entry, guard))
}

impl<'m> Context<'m> {
    /// Visits each clause with its truth, and returns [`Clauses::waived`].
    fn each_clause(&mut self, guard: &'m Expr, visit: &mut impl FnMut(&mut Self, Claim<'m>, bool)) -> Option<Expr> {
        let is_bind = |operand: &Expr| matches!(operand.kind, ExprKind::Bind(..));
        let kind = match &guard.kind {
            // The steps of a pattern rely on one another.
            ExprKind::And(operands) if !operands.iter().any(is_bind) => {
                ExprKind::And(operands.iter().map(|operand| self.each_clause(operand, visit)).collect::<Option<_>>()?)
            }
            ExprKind::Let(local, value, body) => {
                self.define(*local, value)?;
                ExprKind::Let(*local, value.clone(), Box::new(self.each_clause(body, visit)?))
            }
            _ => {
                let claim = Claim::that(guard);
                let holds = !self.refutes(claim);
                visit(self, claim, holds);
                match (holds, guard.binds()) {
                    (false, true) => return None,
                    (false, false) => return Some(Expr::truth(guard.span, true)),
                    (true, true) => self.assume(claim),
                    (true, false) => {}
                }
                return Some(guard.clone());
            }
        };
        Some(Expr::boolean(guard.span, kind))
    }
}
