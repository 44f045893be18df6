//! Statements that need one place, and are given a choice of places in an array over a union.
//!
//! Such a statement is written out for each place. A reference is not, since all of its scope would have to be: its
//! indices are evaluated where it is made, and each use of its name becomes the choice.

use super::MOST_COPIED;
use super::code::branch;
use super::union_arrays::Named;
use crate::lang::check::{Checked, Checker};
use crate::lang::model::{Expr, ExprKind, LocalId, Node, Stmt, StmtKind};

fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::truth(expr.span, true))
}

impl Checker<'_> {
    /// The same block, in which whatever is assigned or referred to is one place.
    pub(in crate::lang::check) fn with_single_places(&mut self, block: Vec<Stmt>) -> Checked<Vec<Stmt>> {
        if self.containers.choice_locals.is_empty() {
            return Ok(block);
        }
        let (mut done, mut rest) = (Vec::with_capacity(block.len()), block.into_iter());
        while let Some(mut stmt) = rest.next() {
            if let StmtKind::If(_, block, _) | StmtKind::For(_, block) = &mut stmt.kind {
                *block = self.with_single_places(std::mem::take(block))?;
            }
            if let StmtKind::If(_, _, block) = &mut stmt.kind {
                *block = self.with_single_places(std::mem::take(block))?;
            }
            let Some(place) = self.choice_in(&mut stmt) else {
                done.push(stmt);
                continue;
            };
            let (span, mut named) = (place.span, Named::new());
            *place = self.settled(take(place), &mut named);
            done.extend(named.into_iter().map(|(local, value)| Stmt { span, kind: StmtKind::Let(local, value) }));
            match stmt.kind {
                StmtKind::Ref(name, place) if self.model.locals[name].mutable => {
                    self.replace_reference(name, &place, rest.as_mut_slice())?;
                }
                // What cannot change may as well be copied.
                StmtKind::Ref(name, place) => done.push(Stmt { span, kind: StmtKind::Let(name, place) }),
                _ => done.extend(self.for_each_place(stmt)?),
            }
        }
        Ok(done)
    }

    fn replace_reference(&mut self, name: LocalId, place: &Expr, scope: &mut [Stmt]) -> Checked<()> {
        let mut uses = 0;
        Node::Block(scope).any(&mut |node| {
            uses += usize::from(matches!(node, Node::Expr(&Expr { kind: ExprKind::Local(it), .. }) if it == name));
            false
        });
        if uses > 0 && Node::Expr(place).has_more_parts_than(MOST_COPIED / uses) {
            return self.fail(place.span, "this reference into an array over a union is used too often");
        }
        scope.iter_mut().for_each(|stmt| stmt.for_each_expression_mut(&mut |expr| self.replace(expr, name, place)));
        Ok(())
    }

    fn replace(&mut self, expr: &mut Expr, name: LocalId, place: &Expr) {
        expr.for_each_operand_mut(|operand| self.replace(operand, name, place));
        match expr.kind {
            ExprKind::Local(local) if local == name => expr.kind = place.kind.clone(),
            ExprKind::Field(..) | ExprKind::Index(..) => *expr = self.distributed(take(expr)),
            _ => {}
        }
    }

    /// Writes a statement out for both answers to the first test that picks its place.
    fn for_each_place(&mut self, mut stmt: Stmt) -> Checked<Vec<Stmt>> {
        let span = stmt.span;
        let Some(ExprKind::If(test, ..)) = self.choice_in(&mut stmt).map(|place| &place.root().kind) else {
            return self.with_single_places(vec![stmt]);
        };
        let test = Expr::clone(test);
        let mut given = |mut stmt: Stmt, holds| {
            stmt.for_each_expression_mut(&mut |expr| self.decide(expr, &test, holds));
            self.with_single_places(vec![stmt])
        };
        let (first, others) = (given(stmt.clone(), true)?, given(stmt, false)?);
        let both = branch(test, first, others);
        if Node::Stmt(&both).has_more_parts_than(MOST_COPIED) {
            return self.fail(span, "this statement has too many places in arrays over unions");
        }
        Ok(vec![both])
    }

    /// Drops from each choice of places the alternatives that the answer to `test` rules out.
    fn decide(&self, expr: &mut Expr, test: &Expr, holds: bool) {
        if let ExprKind::If(own, first, others) = &mut expr.kind
            && self.tested_variant(own) == self.tested_variant(test)
        {
            expr.kind = take(if holds { first } else { others }).kind;
        }
        expr.for_each_operand_mut(|operand| self.decide(operand, test, holds));
    }

    /// The first place that the statement needs, of those that start at a choice of places.
    fn choice_in<'s>(&self, stmt: &'s mut Stmt) -> Option<&'s mut Expr> {
        let is_chosen = |place: &&mut Expr| self.is_choice(place.root());
        match &mut stmt.kind {
            StmtKind::Assign(place, _) | StmtKind::Push(place, ..) => Some(place).filter(is_chosen),
            StmtKind::Pop(place, _) | StmtKind::Ref(_, place) => Some(place).filter(is_chosen),
            StmtKind::Call(procedure, arguments) => {
                let arguments = self.model.functions[*procedure].parameters.iter().zip(arguments);
                arguments.filter(|(parameter, _)| parameter.by_reference).map(|(_, place)| place).find(is_chosen)
            }
            _ => None,
        }
    }
}
