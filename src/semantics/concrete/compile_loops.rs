//! Compiles loops and quantifiers. Small ones are unrolled.

use super::addresses::at;
use super::code::{Action, Op, Rounds};
use super::compile::{Compiler, junction};
use super::compile_places::Home;
use crate::lang::model::{Expr, ExprKind, LocalId, Node, Quantifier, Stmt, StmtKind};

/// A loop that ends early is unrolled to conditions within each other, up to this depth.
const MOST_NESTED_ROUNDS: u64 = 16;

/// The body of a loop that is one `if`, where no round does anything once the first test has failed.
struct EndsEarly<'b> {
    first_test: &'b Expr,
    other_tests: Vec<&'b Expr>,
    then: &'b [Stmt],
}

fn conjuncts(condition: &Expr) -> Vec<&Expr> {
    match &condition.kind {
        ExprKind::And(operands) => operands.iter().flat_map(conjuncts).collect(),
        _ => vec![condition],
    }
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

    /// Whether a condition that is false in one round is false in the later ones, if nothing is assigned in between.
    fn stays_false(&self, condition: &Expr, round: LocalId) -> bool {
        let types = &self.model.types;
        let is_round = |expr: &Expr| matches!(expr.kind, ExprKind::Local(local) if local == round);
        let is_choice =
            |node: Node| matches!(node, Node::Expr(Expr { kind: ExprKind::Any(_) | ExprKind::Default(_), .. }));
        let steady = match &condition.kind {
            ExprKind::AtMost(left, bound) | ExprKind::Less(left, bound) if is_round(left) => bound,
            // The filled cells of a queue are those from 0 up to its length.
            ExprKind::Member(entry, tags) => match &entry.kind {
                ExprKind::Entry(queue, position)
                    if is_round(position)
                        && types.domain(self.model.locals[round].ty).low >= 0
                        && *tags == types.present(entry.ty) =>
                {
                    queue
                }
                _ => condition,
            },
            _ => condition,
        };
        !steady.mentions(round) && !Node::Expr(steady).any(&mut { is_choice })
    }

    /// Such a loop may stand for a `while`, for one with a bound that is known only as it runs, or for one over messages.
    fn ends_early<'b>(&self, local: LocalId, body: &'b [Stmt]) -> Option<EndsEarly<'b>> {
        let [Stmt { kind: StmtKind::If(condition, then, otherwise), .. }] = body else { return None };
        let tests = conjuncts(condition);
        let (&first_test, other_tests) = tests.split_first()?;
        (otherwise.is_empty() && !self.library.exhaustive.contains(&local) && self.stays_false(first_test, local))
            .then(|| EndsEarly { first_test, other_tests: other_tests.to_vec(), then })
    }

    /// What follows the first test in one round.
    fn rest_of_round(&mut self, body: &EndsEarly, out: &mut Vec<Action>) {
        let condition = junction(true, body.other_tests.iter().map(|test| self.scalar(test)));
        self.branch(condition, [body.then, &[]], out, |compiler, block, out| out.extend(compiler.block(block)));
    }

    fn nested_rounds(&mut self, local: LocalId, values: &[i64], body: &EndsEarly, out: &mut Vec<Action>) {
        let Some((&value, later)) = values.split_first() else { return };
        self.locals.insert(local, Home::known(value));
        let condition = self.scalar(body.first_test);
        self.branch(condition, [true, false], out, |compiler, holds, out| {
            if holds {
                compiler.rest_of_round(body, out);
                compiler.nested_rounds(local, later, body, out);
            }
        });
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
        let domain = self.model.types.domain(self.model.locals[local].ty);
        if let Some(parts) = self.ends_early(local, body) {
            let is_small = self.library.sizes.is_unrolled(self.model, domain.size(), Node::Block(body));
            if domain.size() <= MOST_NESTED_ROUNDS && (is_small || self.unrolls_all) {
                return self.nested_rounds(local, &domain.values().collect::<Vec<_>>(), &parts, out);
            }
            let rounds = Rounds { cell: self.round_cell(local), domain, exhaustive: false };
            let (condition, mut rest) = (self.scalar(parts.first_test), Vec::new());
            self.rest_of_round(&parts, &mut rest);
            return out.push(Action::While(rounds, condition, rest));
        } else if let Some(rounds) = self.rounds(local, Node::Block(body)) {
            return out.push(Action::For(rounds, self.block(body)));
        }
        for value in domain.values() {
            self.locals.insert(local, Home::known(value));
            out.extend(self.block(body));
        }
    }
}
