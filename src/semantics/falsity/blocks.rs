//! Follows a function's statements to the `return` that it takes.

use super::context::{Claim, Context};
use crate::lang::model::{Expr, ExprKind, Stmt, StmtKind};

enum Flow<'m> {
    Continues,
    Returns {
        value: &'m Expr,
        /// The innermost condition around the `return`, as it is in the state.
        because: Option<Claim<'m>>,
    },
}

impl<'m> Context<'m> {
    /// What keeps a function from returning `truth`. `None` if it assigns to a local on the way.
    pub(super) fn returned(&mut self, block: &'m [Stmt], truth: bool) -> Option<Claim<'m>> {
        match self.follow(block)? {
            Flow::Returns { value: Expr { kind: ExprKind::Constant(_), .. }, because } => {
                // The condition is now the claim, and no longer its premise.
                because.map(|condition| self.withdraw(condition).opposite())
            }
            Flow::Returns { value, .. } => Some(Claim { expr: value, truth }),
            Flow::Continues => None,
        }
    }

    fn follow(&mut self, block: &'m [Stmt]) -> Option<Flow<'m>> {
        for stmt in block {
            let depth = self.depth();
            let flow = match &stmt.kind {
                StmtKind::Let(local, value) | StmtKind::Ref(local, value) => {
                    self.define(*local, value)?;
                    continue;
                }
                StmtKind::Return(value) => Flow::Returns { value: value.as_ref()?, because: None },
                StmtKind::If(expr, then, otherwise) => {
                    let truth = self.assume_as_it_is(expr)?;
                    match self.follow(if truth { then } else { otherwise })? {
                        Flow::Returns { value, because: None } => {
                            Flow::Returns { value, because: Some(Claim { expr, truth }) }
                        }
                        flow => flow,
                    }
                }
                StmtKind::For(local, body) => {
                    let mut rounds = self.values_of(*local).map(|value| {
                        self.leave_to(depth);
                        self.fix(*local, value);
                        self.follow(body)
                    });
                    rounds.find(|flow| !matches!(flow, Some(Flow::Continues))).unwrap_or(Some(Flow::Continues))?
                }
                _ => return None,
            };
            match flow {
                Flow::Continues => self.leave_to(depth),
                returns => return Some(returns),
            }
        }
        Some(Flow::Continues)
    }
}
