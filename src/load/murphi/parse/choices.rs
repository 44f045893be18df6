//! What the tools evaluate, and what they name, in a `?:`.

use super::{Parsed, Parser};
use crate::base::source::{Diagnostic, Span};
use crate::load::murphi::dialect::{Difference, Matters};
use crate::load::murphi::tree::{Binding, Expr, ExprKind, Operator, Place, Role, Step, TypeKind, VarId};

impl Parser<'_> {
    /// CMurphi evaluates the connectives and quantifiers in a branch of `?:` before it chooses. This moves them to `early`.
    pub(super) fn evaluate_early(&mut self, branch: &mut Expr, span: Span, early: &mut Vec<Binding>) {
        if branch.value.is_some() {
            return;
        }
        if !is_connective(branch) {
            return branch.operands_mut().into_iter().for_each(|operand| self.evaluate_early(operand, span, early));
        }
        self.note_failures(branch, span);
        if self.is_cmurphi() {
            let variable = self.temporary("early", branch.ty);
            early.push(Binding { variable, value: std::mem::replace(branch, self.read(variable)) });
        }
    }

    fn note_failures(&mut self, value: &Expr, span: Span) {
        let may_fail = match &*value.kind {
            ExprKind::Read(place) => {
                self.clues.differs(Difference::SkippedBranch, span, Matters::IfUndefined(place.slot.cell));
                self.may_be_out_of_bounds(place)
            }
            ExprKind::IsUndefined(place) | ExprKind::Copy(place) => self.may_be_out_of_bounds(place),
            ExprKind::Binary(Operator::Divide | Operator::Remainder, _, divisor) => {
                divisor.value.is_none_or(|divisor| divisor == 0)
            }
            ExprKind::Call(_) | ExprKind::Convert(_) => true,
            _ => false,
        };
        if may_fail {
            self.clues.differs(Difference::SkippedBranch, span, Matters::Always);
        }
        value.operands().into_iter().for_each(|operand| self.note_failures(operand, span));
    }

    fn may_be_out_of_bounds(&self, place: &Place) -> bool {
        let mut ty = self.program.variable(place.root).slot.ty;
        place.steps.iter().any(|step| {
            let container = self.program.kind(ty);
            ty = self.program.part(ty, step).ty;
            let (Step::Index(position), TypeKind::Array { index, .. }) = (step, container) else { return false };
            let TypeKind::Range(low, high) = self.program.kind(*index) else { return false };
            self.interval(position)
                .is_none_or(|(least, greatest)| least.value < low.value || greatest.value > high.value)
        })
    }

    /// The variables behind aliases such as `a: c ? r : s`. Both tools name the chosen record or array, and `.cxl` copies it.
    pub(super) fn chosen_by(&self, aliases: &[Binding]) -> Vec<VarId> {
        let is_choice = |value: &&Expr| !self.program.is_scalar(value.ty) && value.place().is_none();
        let choices = aliases.iter().map(|alias| &alias.value).filter(is_choice).flat_map(Expr::choices);
        choices.filter_map(Expr::place).map(|place| self.program.storage(place.root)).collect()
    }

    /// Refuses an alias at `span` that copies one of `chosen`, if a write after the first `earlier_writes` may change it.
    pub(super) fn keep_unchanged(&self, chosen: &[VarId], earlier_writes: usize, span: Span) -> Parsed<()> {
        let is_parameter =
            |id: VarId| matches!(self.program.variable(id).role, Role::VarParameter | Role::ValueParameter);
        let is_local = |id: VarId| self.program.variable(id).role == Role::Local;
        let may_overlap = |a, b| a == b || (is_parameter(a) || is_parameter(b)) && !is_local(a) && !is_local(b);
        if self.writes[earlier_writes..].iter().any(|&written| chosen.iter().any(|&id| may_overlap(id, written))) {
            let message = "an alias of a `?:` is not supported where the variable that it chooses may change";
            return Err(Diagnostic::new(span, message).with_help("choose between two aliases with `if`"));
        }
        Ok(())
    }
}

pub(super) fn is_connective(value: &Expr) -> bool {
    match &*value.kind {
        ExprKind::All(_) | ExprKind::Any(_) | ExprKind::Binary(Operator::Implies, ..) | ExprKind::Quantified(..) => {
            true
        }
        ExprKind::Count(..) => true,
        ExprKind::Let(_, body) => is_connective(body),
        _ => false,
    }
}
