//! Which cases of a rule one step takes.

use super::lower::Lowering;
use super::{Bool, Terms};
use crate::base::budget::Budget;
use crate::base::source::Span;
use crate::lang::model::{Expr, ExprKind, InstanceId, Model, Node, Tags, Type};

/// A step whose state and choices are known, so that every condition comes out as a constant.
pub(super) struct KnownStep {
    pub choices: std::vec::IntoIter<i64>,
    taken: Vec<Span>,
}

/// The tests of an enum's variant that a step passes in the rule's body and its procedures, in order, up to any
/// failed check.
pub fn cases_taken(model: &Model, instance: InstanceId, state: &[i64], choices: &[i64]) -> Vec<Span> {
    let (mut terms, budget) = (Terms::default(), Budget::default());
    model.slots.iter().for_each(|slot| _ = terms.new_variable(slot.domain));
    let mut lowering = Lowering::new(model, &mut terms, &budget);
    lowering.before = state.iter().map(|&value| lowering.terms.constant(value)).collect();
    lowering.known_step = Some(KnownStep { choices: Vec::from(choices).into_iter(), taken: Vec::new() });
    let lowered = lowering.rule(model.rule_of(instance), &model.instances[instance].arguments);
    lowering.known_step.filter(|_| lowered.is_ok()).map(|step| step.taken).unwrap_or_default()
}

fn tests_a_variant(model: &Model, condition: &Expr) -> bool {
    Node::Expr(condition).any(&mut |node| {
        let Node::Expr(Expr { kind: ExprKind::Member(value, Tags::OneOf(tags)), .. }) = node else { return false };
        let ty = if let Type::Option(content) = model.types[value.ty] { content } else { value.ty };
        matches!(model.types[ty], Type::Enum { .. }) && tags.iter().any(|&tag| tag >= 0)
    })
}

impl Lowering<'_> {
    pub(super) fn note_case(&mut self, condition: &Expr, truth: Bool) {
        if let Some(step) = &mut self.known_step
            && truth == Bool::TRUE
            && self.context.is_empty()
            && self.faults.is_empty()
            && !step.taken.contains(&condition.span)
            && tests_a_variant(self.model, condition)
        {
            step.taken.push(condition.span);
        }
    }
}
