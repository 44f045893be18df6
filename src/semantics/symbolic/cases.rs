//! Which cases of a rule one step takes.

use itertools::Itertools;

use super::lower::Lowering;
use super::{Bool, Terms};
use crate::base::budget::Budget;
use crate::base::source::Span;
use crate::lang::model::{Expr, ExprKind, InstanceId, Model, Stmt, Tags, Type};

/// A branch that is taken for some variants of an enum.
#[derive(PartialEq, Eq)]
pub struct Case {
    /// Such as `GetS | GetM`.
    pub variants: String,
    /// Its first statement, or else its test.
    pub span: Span,
}

/// A step whose state and choices are known, so that every condition comes out as a constant.
pub(super) struct KnownStep {
    pub choices: std::vec::IntoIter<i64>,
    taken: Vec<Case>,
}

/// The cases that a step takes in the rule's body and its procedures, in order, up to any failed check.
pub fn cases_taken(model: &Model, instance: InstanceId, state: &[i64], choices: &[i64]) -> Vec<Case> {
    let (mut terms, budget) = (Terms::default(), Budget::default());
    model.slots.iter().for_each(|slot| _ = terms.new_variable(slot.domain));
    let mut lowering = Lowering::new(model, &mut terms, &budget);
    lowering.before = state.iter().map(|&value| lowering.terms.constant(value)).collect();
    lowering.known_step = Some(KnownStep { choices: Vec::from(choices).into_iter(), taken: Vec::new() });
    let lowered = lowering.rule(model.rule_of(instance), &model.instances[instance].arguments);
    lowering.known_step.filter(|_| lowered.is_ok()).map(|step| step.taken).unwrap_or_default()
}

/// The variants that a condition asks for.
fn variants(model: &Model, condition: &Expr) -> String {
    let joined =
        |parts: &[Expr], joint| parts.iter().map(|part| variants(model, part)).filter(|it| !it.is_empty()).join(joint);
    match &condition.kind {
        ExprKind::And(parts) => joined(parts, ", "),
        ExprKind::Or(parts) => joined(parts, " | "),
        ExprKind::Let(_, _, body) => variants(model, body),
        ExprKind::Member(value, Tags::OneOf(tags)) => {
            let ty = if let Type::Option(content) = model.types[value.ty] { content } else { value.ty };
            let named = tags.iter().filter(|&&tag| tag >= 0 && matches!(model.types[ty], Type::Enum { .. }));
            named.map(|&tag| model.types.tag_name(ty, tag)).join(" | ")
        }
        _ => String::new(),
    }
}

impl Lowering<'_> {
    pub(super) fn note_case(&mut self, condition: &Expr, truth: Bool, then: &[Stmt]) {
        if let Some(step) = &mut self.known_step
            && truth == Bool::TRUE
            && self.context.is_empty()
            && self.faults.is_empty()
        {
            let span = then.first().map_or(condition.span, |first| first.span);
            let case = Case { variants: variants(self.model, condition), span };
            if !case.variants.is_empty() && !step.taken.contains(&case) {
                step.taken.push(case);
            }
        }
    }
}
