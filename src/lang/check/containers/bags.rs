//! Adding to a bag, and removing from it. No result depends on the order of the cells, and sorted cells stay sorted.

use super::code::{all, any_of, assign, bind, branch, for_each, give, length, less, quantify, sequence, when};
use super::generated::Purpose;
use crate::base::source::Span;
use crate::lang::check::expressions::let_in;
use crate::lang::check::parts::number;
use crate::lang::check::{Checked, Checker, Storage};
use crate::lang::model::{
    Arithmetic, Body, Expr, ExprKind, Function, FunctionId, Parameter, Quantifier, Stmt, StmtKind, TypeId, Types,
};
use crate::lang::syntax::ast;

impl Checker<'_> {
    pub(super) fn add_to_bag(&mut self, span: Span, bag: Expr, message: Expr) -> StmtKind {
        if let Some((cells, _)) = self.model.types.growing_bag(bag.ty) {
            return self.add_to_growing_bag(span, bag, message, cells);
        }
        let mut steps = Vec::new();
        let bag = self.pinned(bag, &mut steps);
        let check = self.new_check(span, "an addition to a full bag");
        steps.push(Stmt { span, kind: StmtKind::Push(bag.clone(), message, check) });
        if self.model.types.cells(bag.ty).1 > 1 {
            steps.push(Stmt { span, kind: StmtKind::Call(self.sorter(span, bag.ty), vec![bag]) });
        }
        sequence(span, steps)
    }

    pub(in crate::lang::check) fn bag_literal(&mut self, span: Span, ty: TypeId, messages: Vec<Expr>) -> Expr {
        self.filled_with(span, ty, messages, |checker, bag, message| checker.add_to_bag(span, bag, message))
    }

    /// The procedure that moves the last message of a bag to its place among the others.
    fn sorter(&mut self, span: Span, ty: TypeId) -> FunctionId {
        if let Some(&known) = self.containers.generated.get(&(Purpose::Sort, ty)) {
            return known;
        }
        let (parameter, position) = (self.new_local("bag", ty), self.new_position("cell", ty));
        self.model.locals[parameter].mutable = true;
        let (bag, empty, mut steps) = (self.local(span, parameter), self.empty(span, ty), Vec::new());
        let sorted = self.assigned("sorted", empty, &mut steps);
        let last = ExprKind::Arithmetic(Arithmetic::Subtract, length(bag.clone()).into(), number(span, 1).into(), None);
        let last = self.named("last", Expr { ty: Types::INT, span, kind: last }, &mut steps);
        let newest = self.known_content(self.entry(span, bag.clone(), last.clone()));
        let carried = self.assigned("carried", newest, &mut steps);

        // Each cell gets the smaller of its own message and the carried one, and the other is carried on.
        let (mut round, (is_filled, content)) = (Vec::new(), self.cell(span, &bag, position));
        let message = self.assigned("message", content.clone(), &mut round);
        let is_last = less(self.local(span, position), last).negated();
        let exchanges = any_of(span, vec![is_last, self.before(carried.clone(), message.clone())]);
        round.push(when(exchanges, vec![assign(message.clone(), carried.clone()), assign(carried, content)]));
        round.push(self.append(&sorted, message));
        steps.extend([for_each(span, position, vec![when(is_filled, round)]), assign(bag, sorted)]);

        let parameters = vec![Parameter { local: parameter, by_reference: true }];
        let procedure = Function { parameters, result: None, body: Body::Block(steps), sorts_a_bag: true };
        let procedure = self.add_function(procedure, false);
        self.containers.generated.insert((Purpose::Sort, ty), procedure);
        procedure
    }

    /// Removes one copy of the message.
    pub(super) fn remove_from_bag(&mut self, span: Span, bag: Expr, message: Expr) -> StmtKind {
        if let Some((cells, _)) = self.model.types.growing_bag(bag.ty) {
            return self.remove_from_growing_bag(span, bag, message, cells);
        }
        let mut steps = Vec::new();
        let bag = self.pinned(bag, &mut steps);
        let message = self.named("message", message, &mut steps);
        let position = self.new_position("cell", bag.ty);
        let (is_filled, content) = self.cell(span, &bag, position);
        let is_here = all(span, vec![is_filled, self.same(span, content, message.clone())]);
        let check = self.new_check(span, "a removal of a message that is not in the bag");
        let is_absent = quantify(span, Quantifier::Exists, position, is_here).negated();
        steps.push(when(is_absent, vec![Stmt { span, kind: StmtKind::Fail(check) }]));
        let rest = self.call_generated(Purpose::Without, [bag.clone(), message], bag.ty, Self::without);
        steps.push(assign(bag, rest));
        sequence(span, steps)
    }

    fn without(&mut self, [bag, message]: [Expr; 2]) -> Body {
        let (span, position, mut steps) = (bag.span, self.new_position("cell", bag.ty), Vec::new());
        let empty = self.empty(span, bag.ty);
        let kept = self.assigned("kept", empty, &mut steps);
        let found = self.assigned("found", Expr::truth(span, false), &mut steps);
        let (is_filled, content) = self.cell(span, &bag, position);
        let is_first_copy = all(span, vec![found.clone().negated(), self.same(span, content.clone(), message)]);
        let round =
            branch(is_first_copy, vec![assign(found, Expr::truth(span, true))], vec![self.append(&kept, content)]);
        steps.extend([for_each(span, position, vec![when(is_filled, vec![round])]), give(kept)]);
        Body::Block(steps)
    }

    /// `bag.remove_if(name => test)`. The test sees the bag as it was.
    pub(super) fn remove_if(
        &mut self,
        span: Span,
        bag: Expr,
        (name, element): (&ast::Name, TypeId),
        test: &ast::Expr,
    ) -> Checked<StmtKind> {
        let message = self.bind(&name.text, Ok(element), Storage::ReadOnly)?;
        let test = self.without_effects(|checker| checker.expect(test, Types::BOOL))?;
        let (position, empty, mut steps) = (self.new_position("cell", bag.ty), self.empty(span, bag.ty), Vec::new());
        let bag = self.pinned(bag, &mut steps);
        let kept = self.assigned("kept", empty, &mut steps);
        let (is_filled, content) = self.cell(span, &bag, position);
        let stays = all(span, vec![is_filled, bind(message, content), test.negated()]);
        let keep = match self.model.types.growing_bag(bag.ty) {
            Some(_) => assign(self.at(kept.clone(), self.local(span, position)), self.wrap(self.local(span, message))),
            None => self.append(&kept, self.local(span, message)),
        };
        steps.extend([for_each(span, position, vec![when(stays, vec![keep])]), assign(bag, kept)]);
        Ok(sequence(span, steps))
    }

    /// Whether a bag or a queue has a message equal to `subject`.
    pub(super) fn holds_message(&mut self, span: Span, container: Expr, subject: Expr) -> Checked<Expr> {
        let (wanted, whole) = (self.new_local("subject", subject.ty), self.new_local("container", container.ty));
        let position = self.new_position("cell", container.ty);
        let (is_filled, content) = self.cell(span, &self.local(span, whole), position);
        let compared =
            if matches!(subject.kind, ExprKind::Constant(_)) { subject.clone() } else { self.local(span, wanted) };
        let is_here = all(span, vec![is_filled, self.equal(span, content, compared)?]);
        let search = quantify(span, Quantifier::Exists, position, is_here);
        Ok(let_in(span, wanted, subject, let_in(span, whole, container, search)))
    }
}
