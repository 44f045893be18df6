//! Checking statements.

use super::containers::code::{assign, sequence};
use super::names::{Meaning, Namespace};
use super::{Checked, Checker, Context, Storage};
use crate::base::source::Span;
use crate::lang::model::{Arithmetic, Expr, ExprKind, Header, Stmt, StmtKind, Type, TypeId, Types};
use crate::lang::syntax::ast::{self, Argument, StmtKind as Written};

impl Checker<'_> {
    pub(super) fn block(&mut self, block: &[ast::Stmt]) -> Checked<Vec<Stmt>> {
        let Some(first) = block.first() else { return Ok(Vec::new()) };
        self.scoped(first.span, |checker| {
            let block =
                checker.each(block, |checker, stmt| Ok(Stmt { span: stmt.span, kind: checker.statement(stmt)? }))?;
            checker.with_single_places(block)
        })
    }

    fn statement(&mut self, stmt: &ast::Stmt) -> Checked<StmtKind> {
        let span = stmt.span;
        Ok(match &stmt.kind {
            Written::Assign(place, value) => {
                let place = self.assignable(place)?;
                let value = self.expect(value, place.ty)?;
                StmtKind::Assign(place, value)
            }
            Written::Update(operator, place, change) => self.update(span, *operator, place, change)?,
            Written::Call(callee, arguments) => match &callee.kind {
                ast::ExprKind::Field(container, operation) => {
                    let container = self.assignable(container)?;
                    self.container_operation(span, container, operation, arguments)?
                }
                ast::ExprKind::Name(text) => {
                    self.procedure_call(&ast::Name { text: text.clone(), span: callee.span }, arguments)?
                }
                _ => return self.fail(callee.span, "this cannot be called"),
            },
            Written::Let(definition) | Written::Var(definition) => {
                let storage = if matches!(stmt.kind, Written::Var(_)) { Storage::Local } else { Storage::ReadOnly };
                let (local, value) = self.definition(definition, storage)?;
                StmtKind::Let(local, value)
            }
            Written::Ref(name, place) => {
                let place = self.expression(place, None).and_then(|place| self.referable(place));
                let storage = place.as_ref().map_or(Storage::ReadOnly, |place| self.storage(place));
                let ty = place.as_ref().map(|place| place.ty).map_err(|reported| *reported);
                StmtKind::Ref(self.bind(&name.text, ty, storage)?, place?)
            }
            Written::If(condition, then, otherwise) => {
                let (condition, then) =
                    self.scoped(span, |checker| Ok((checker.condition(condition), checker.block(then))))?;
                let otherwise = self.block(otherwise)?;
                StmtKind::If(condition?, then?, otherwise)
            }
            Written::Match(subjects, arms) => self.match_statement(span, subjects, arms)?,
            Written::For(binder, body) => self.scoped(span, |checker| checker.for_loop(span, binder, body))?,
            Written::Assert(condition, reason) => {
                let message =
                    reason.as_ref().map_or("a failed assertion".into(), |why| format!("a failed assertion: {why}"));
                let failure = Stmt { span, kind: StmtKind::Fail(self.new_check(span, message)) };
                StmtKind::If(self.expect(condition, Types::BOOL)?, Vec::new(), vec![failure])
            }
            Written::Cover { name, label, condition } => {
                self.cover_statement(Header::new(&name.text, label.as_deref(), span), condition)?
            }
            Written::Error(reason) => StmtKind::Fail(self.new_check(span, format!("an error: {reason}"))),
            Written::Return(value) => match (self.scope.context, value) {
                (Context::Function(ty), Some(value)) => StmtKind::Return(Some(self.expect(value, ty)?)),
                (Context::Function(_), None) => return self.fail(span, "a function must return a value"),
                (_, Some(value)) => return self.fail(value.span, "only a function can return a value"),
                (_, None) => StmtKind::Return(None),
            },
        })
    }

    fn storage(&self, place: &Expr) -> Storage {
        match self.place_root(place).kind {
            ExprKind::Var(_) => Storage::State,
            ExprKind::Local(local) => {
                let mut bindings = self.scope.bindings.iter().filter_map(|(_, binding)| binding.ok());
                bindings.find(|binding| binding.local == local).map_or(Storage::ReadOnly, |binding| binding.storage)
            }
            _ => Storage::ReadOnly,
        }
    }

    fn assignable(&mut self, place: &ast::Expr) -> Checked<Expr> {
        let place = self.expression(place, None)?;
        match self.storage(&place) {
            Storage::State => self.effect(place.span, "change the state")?,
            Storage::Local => {}
            Storage::ReadOnly => {
                let help = "assign to a state variable, a local `var`, or a part of one";
                return self.fail_with_help(place.span, "this cannot be changed", help);
            }
        }
        Ok(place)
    }

    /// A reference must stay valid whatever is assigned while it lives, so it cannot point at an absent part.
    fn referable(&mut self, place: Expr) -> Checked<Expr> {
        let is_stable = |part: &Expr| match &part.kind {
            ExprKind::Field(base, _) => matches!(self.model.types[base.ty], Type::Record { .. }),
            kind => matches!(kind, ExprKind::Index(..) | ExprKind::Var(_) | ExprKind::Local(_)),
        };
        if self.place_steps(&place).into_iter().all(is_stable) {
            return Ok(place);
        }
        let help = "a reference cannot point inside an option, a variant or a queue; `let` copies a value";
        self.fail_with_help(place.span, "expected a variable, or a field or element of one", help)
    }

    pub(super) fn reference_argument(&mut self, argument: &ast::Expr, ty: TypeId) -> Checked<Expr> {
        let place = self.assignable(argument)?;
        if place.ty != ty {
            let message =
                format!("expected a place of type `{}`, found `{}`", self.type_name(ty), self.type_name(place.ty));
            return self.fail(place.span, message);
        }
        self.referable(place)
    }

    fn procedure_call(&mut self, name: &ast::Name, arguments: &[Argument<ast::Expr>]) -> Checked<StmtKind> {
        match self.require_declared(Namespace::Value, "procedure", &name.text, name.span)? {
            Meaning::Function(procedure) if self.model.functions[procedure].result.is_none() => {
                if self.effectful[procedure] {
                    self.effect(name.span, "call a procedure that changes the state")?;
                }
                Ok(StmtKind::Call(procedure, self.arguments(name, procedure, arguments)?))
            }
            _ => self.fail(name.span, format!("`{}` is not a procedure", name.text)),
        }
    }

    /// `place += change` and `place -= change`
    fn update(&mut self, span: Span, operator: Arithmetic, place: &ast::Expr, change: &ast::Expr) -> Checked<StmtKind> {
        let (place, change) = (self.assignable(place), self.number(change));
        let mut steps = Vec::new();
        let place = self.pinned(place?, &mut steps);
        let old = self.convert(place.clone(), Types::INT)?;
        let new = Expr { ty: Types::INT, span, kind: ExprKind::Arithmetic(operator, old.into(), change?.into(), None) };
        steps.push(assign(place.clone(), self.convert(new, place.ty)?));
        Ok(sequence(span, steps))
    }
}
