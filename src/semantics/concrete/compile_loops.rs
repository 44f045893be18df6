//! Compiles loops and quantifiers. Small ones are unrolled.

use super::code::{Action, Op, Rounds};
use super::compile::{Compiler, at, junction};
use super::compile_places::Home;
use crate::lang::model::{Expr, ExprKind, LocalId, Node, Quantifier, Stmt, StmtKind};

/// With more rounds than this, ending a loop early gains more than unrolling it.
const FEW_ROUNDS: u64 = 4;

/// Whether a condition that is false in one round is false in the later ones, if nothing is assigned in between.
fn stays_false(condition: &Expr, round: LocalId) -> bool {
    let is_round = |expr: &Expr| matches!(expr.kind, ExprKind::Local(local) if local == round);
    let is_choice = |node: Node| matches!(node, Node::Expr(Expr { kind: ExprKind::Any(_) | ExprKind::Default(_), .. }));
    let steady = match &condition.kind {
        ExprKind::AtMost(left, bound) | ExprKind::Less(left, bound) if is_round(left) => bound,
        _ => condition,
    };
    !steady.mentions(round) && !Node::Expr(steady).any(&mut { is_choice })
}

impl Compiler<'_> {
    /// Gives the variable of a loop a cell, unless the loop is to be unrolled.
    fn rounds(&mut self, local: LocalId, body: Node) -> Option<Rounds> {
        let domain = self.model.types.domain(self.model.locals[local].ty);
        let exhaustive = self.library.exhaustive.contains(&local);
        if !exhaustive && (self.unrolls_all || self.library.sizes.is_unrolled(self.model, domain.size(), body)) {
            return None;
        }
        Some(Rounds { cell: self.round_cell(local), domain, exhaustive })
    }

    fn round_cell(&mut self, local: LocalId) -> usize {
        let cell = self.allocate(1);
        self.locals.insert(local, Home::At(at(cell)));
        cell
    }

    /// A loop that is one `if` may stand for a `while`, or for a loop with a bound that is known only as it runs.
    fn as_while(&mut self, local: LocalId, body: &[Stmt]) -> Option<Action> {
        let [Stmt { kind: StmtKind::If(condition, then, otherwise), .. }] = body else { return None };
        let domain = self.model.types.domain(self.model.locals[local].ty);
        let may_end_early = otherwise.is_empty() && !self.library.exhaustive.contains(&local);
        (may_end_early && domain.size() > FEW_ROUNDS && stays_false(condition, local)).then(|| {
            let rounds = Rounds { cell: self.round_cell(local), domain, exhaustive: false };
            Action::While(rounds, self.scalar(condition), self.block(then))
        })
    }

    pub fn quantified(&mut self, quantifier: Quantifier, local: LocalId, body: &Expr) -> Op {
        if let Some(rounds) = self.rounds(local, Node::Expr(body)) {
            return Op::Quantified(quantifier, Box::new((rounds, self.scalar(body))));
        }
        let rounds = self.model.types.domain(self.model.locals[local].ty).values().map(|value| {
            self.locals.insert(local, Home::known(value));
            self.scalar(body)
        });
        junction(quantifier == Quantifier::Forall, rounds)
    }

    pub fn for_loop(&mut self, local: LocalId, body: &[Stmt], out: &mut Vec<Action>) {
        if let Some(action) = self.as_while(local, body) {
            return out.push(action);
        } else if let Some(rounds) = self.rounds(local, Node::Block(body)) {
            return out.push(Action::For(rounds, self.block(body)));
        }
        for value in self.model.types.domain(self.model.locals[local].ty).values() {
            self.locals.insert(local, Home::known(value));
            out.extend(self.block(body));
        }
    }
}
