//! Every operation on a container, written in core code, so that no reading of a model needs to know of it.

mod bags;
pub(super) mod code;
mod equality;
mod generated;
mod growing_bags;
mod order;
mod queues;
mod sets;
mod single_places;
mod union_arrays;
mod unions;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checked, Checker};
use crate::base::source::{Diagnostic, Span};
use crate::lang::model::{Expr, ExprKind, FunctionId, LocalId, StmtKind, Type, TypeId};
use crate::lang::syntax::ast::{self, Argument};
pub use generated::Captured;
use generated::Purpose;
pub use unions::Case;

/// The most expressions and statements in a piece of code that is written out more than once.
pub const MOST_COPIED: usize = 100_000;

#[derive(Default)]
pub struct Containers {
    generated: FxHashMap<(Purpose, TypeId), FunctionId>,
    /// Where each name that is bound to a message has it from.
    origins: FxHashMap<LocalId, Origin>,
    /// For the first functions, whether each can fail a safety check.
    fallible: Vec<bool>,
    /// The union that indexes each array over one.
    union_arrays: FxHashMap<TypeId, TypeId>,
    /// The locals of the choices of places in such arrays.
    choice_locals: FxHashSet<LocalId>,
    /// Where an invariant first reads a cell of a bag.
    pub read_by_position: Option<Span>,
}

#[derive(Clone)]
struct Origin {
    container: Expr,
    position: LocalId,
}

impl Containers {
    pub fn note_message(&mut self, message: LocalId, position: LocalId, container: &Expr) {
        self.origins.insert(message, Origin { container: container.clone(), position });
    }
}

#[derive(Clone, Copy)]
enum Kind {
    Queue { element: TypeId },
    Bag { element: TypeId },
    Set { member: TypeId },
    Stream,
}

impl Kind {
    fn operations(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Kind::Queue { .. } => ("a queue has `.push(value)` and `.pop()`, and `.remove(message)`", &["push", "pop"]),
            Kind::Bag { .. } => (
                "a bag has `.add(value)`, `.remove(value)` and `.remove_if(x => condition)`",
                &["add", "remove", "remove_if"],
            ),
            Kind::Set { .. } => ("a set has `.add(value)` and `.remove(value)`", &["add", "remove"]),
            Kind::Stream => ("a stream has only `.pop()`", &[]),
        }
    }
}

impl Checker<'_> {
    fn container_kind(&self, ty: TypeId) -> Option<Kind> {
        match self.model.types[ty] {
            _ if self.model.types.is_bag(ty) => self.message_type(ty).map(|element| Kind::Bag { element }),
            Type::Queue { element, .. } => Some(Kind::Queue { element }),
            Type::Stream(_) => Some(Kind::Stream),
            _ => self.model.types.set_member(ty).map(|member| Kind::Set { member }),
        }
    }

    /// What a bag or a queue holds.
    pub(super) fn message_type(&self, ty: TypeId) -> Option<TypeId> {
        match self.model.types[ty] {
            Type::Queue { element, scripted: false, .. } => Some(element),
            _ => self.model.types.growing_bag(ty).map(|(_, message)| message),
        }
    }

    /// `place.operation(arguments)`
    pub(super) fn container_operation(
        &mut self,
        span: Span,
        place: Expr,
        operation: &ast::Name,
        arguments: &[Argument<ast::Expr>],
    ) -> Checked<StmtKind> {
        let ty = place.ty;
        let Some(kind) = self.container_kind(ty) else {
            return self.fail(place.span, format!("expected a queue, a bag or a set, found `{}`", self.type_name(ty)));
        };
        let argument = match arguments {
            [Argument { label: None, value }] => Some(value),
            _ => None,
        };
        match (kind, operation.text.as_str(), argument) {
            (Kind::Queue { element }, "push", Some(value)) => {
                let value = self.expect(value, element)?;
                Ok(StmtKind::Push(place, value, self.new_check(span, "a push on a full queue")))
            }
            (Kind::Queue { .. }, "pop", _) if arguments.is_empty() => {
                Ok(StmtKind::Pop(place, self.new_check(span, "a pop of an empty queue")))
            }
            (Kind::Queue { element }, "remove", Some(value)) => {
                self.expect(value, element).and_then(|message| self.remove_from_queue(span, place, message))
            }
            (Kind::Bag { element }, "add", Some(value)) => {
                self.expect(value, element).map(|message| self.add_to_bag(span, place, message))
            }
            (Kind::Bag { element }, "remove", Some(value)) => {
                self.expect(value, element).map(|message| self.remove_from_bag(span, place, message))
            }
            (Kind::Bag { element }, "remove_if", Some(ast::Expr { kind: ast::ExprKind::Test(name, test), .. })) => {
                self.scoped(span, |checker| checker.remove_if(span, place, (name, element), test))
            }
            (Kind::Set { member }, change @ ("add" | "remove"), Some(value)) => {
                let member = self.expect(value, member)?;
                Ok(StmtKind::Assign(self.at(place, member), Expr::truth(span, change == "add")))
            }
            (Kind::Stream, "pop", _) if arguments.is_empty() => {
                self.effect(span, "advance a stream")?;
                Ok(StmtKind::Assign(place, Expr { ty, span, kind: ExprKind::Any(self.new_choice(ty)) }))
            }
            (_, name, _) => {
                let (message, known) = kind.operations();
                Err(self.report(Diagnostic::new(operation.span, message).suggesting(name, known.iter().copied())))
            }
        }
    }

    /// `subject in container`
    pub(super) fn containment(&mut self, span: Span, subject: &ast::Expr, container: &ast::Expr) -> Checked<Expr> {
        let container = self.expression(container, None)?;
        match self.container_kind(container.ty) {
            Some(Kind::Set { member }) => {
                self.comparand(subject, member).and_then(|subject| self.set_contains(span, container, subject))
            }
            Some(Kind::Bag { element } | Kind::Queue { element }) if !self.is_scripted(container.ty) => {
                self.comparand(subject, element).and_then(|subject| self.holds_message(span, container, subject))
            }
            _ => {
                let found = self.type_name(container.ty);
                self.fail(container.span, format!("expected `{{a, b}}`, a set, a bag or a queue, found `{found}`"))
            }
        }
    }

    fn is_scripted(&self, ty: TypeId) -> bool {
        matches!(self.model.types[ty], Type::Queue { scripted: true, .. })
    }
}
