//! Finds the properties that are true in every state, reachable or not, and so say nothing about the rules.
//!
//! It lowers only the properties, and calls no solver. What a short split into cases does not settle is not reported.

use std::time::Duration;

use itertools::Itertools;

use crate::base::budget::Budget;
use crate::lang::model::{ConjunctId, Expr, ExprKind, Model, Quantifier};
use crate::semantics::symbolic::{Bool, Evaluator, Ground, Reach, Terms, Variable};

/// The most cases for one factor of a property, and the most terms to visit in all of those.
const MOST_CASES: usize = 5_000;
const MOST_VISITS: usize = 1_000_000;
const MOST_TIME: Duration = Duration::from_secs(1);

/// Those of `candidates` that no state makes false.
pub fn constantly_true(model: &Model, candidates: &[ConjunctId], budget: &Budget) -> Vec<ConjunctId> {
    let budget = budget.within(MOST_TIME);
    let is_valid = |condition: &Expr| {
        Ground::lone_condition(model, condition, &budget).is_ok_and(|(terms, condition)| {
            terms.factors(condition).into_iter().all(|factor| budget.check().is_ok() && Cases::all_meet(&terms, factor))
        })
    };
    let is_constant = |&id: &ConjunctId| {
        let condition = &model.conjuncts[id].condition;
        is_valid(&one_consequence(model, condition, 0)) && is_valid(condition)
    };
    candidates.iter().copied().take_while(|_| budget.check().is_ok()).filter(is_constant).collect()
}

/// The first operand of each outer `&&`, in one instance of each outer `forall`. Its size does not grow with the
/// indices, and most properties are seen to be falsifiable by it alone. `bound` counts the quantifiers around it.
fn one_consequence(model: &Model, condition: &Expr, bound: u64) -> Expr {
    match &condition.kind {
        ExprKind::And(operands) if !operands.is_empty() => one_consequence(model, &operands[0], bound),
        ExprKind::Quantified(Quantifier::Forall, local, body) => {
            let (span, ty) = (condition.span, model.locals[*local].ty);
            // Nested names get different values, as `c != o` needs.
            let domain = model.types.domain(ty);
            let value = Expr { ty, span, kind: ExprKind::Constant(domain.low + (bound % domain.size()) as i64) };
            let body = one_consequence(model, body, bound + 1);
            Expr::boolean(span, ExprKind::Let(*local, Box::new(value), Box::new(body)))
        }
        _ => condition.clone(),
    }
}

struct Cases<'a> {
    terms: &'a Terms,
    condition: Bool,
    /// The variables that have been given a value, in the order of splitting.
    values: Vec<(Variable, i64)>,
    cases_left: usize,
}

impl Cases<'_> {
    fn all_meet(terms: &Terms, condition: Bool) -> bool {
        let mut reach = Reach::default();
        reach.bool(terms, condition);
        let small_first = reach.variables.into_iter().sorted_by_key(|&variable| !terms.is_small(variable));
        let cases_left = (MOST_VISITS / terms.bool_count()).clamp(1, MOST_CASES);
        Cases { terms, condition, values: Vec::new(), cases_left }.split(small_first.as_slice())
    }

    /// Whether the condition is shown to hold for all values of the `open` variables.
    fn split(&mut self, open: &[Variable]) -> bool {
        let Some(cases_left) = self.cases_left.checked_sub(1) else { return false };
        self.cases_left = cases_left;
        let value = |wanted| self.values.iter().find(|(variable, _)| *variable == wanted).map(|(_, value)| *value);
        if let Some(truth) = Evaluator::new(self.terms, value).truth(self.condition) {
            return truth;
        }
        let Some((&variable, rest)) = open.split_first() else { return false };
        let domain = self.terms.domain(variable);
        domain.size() <= cases_left as u64
            && domain.values().all(|value| {
                self.values.push((variable, value));
                let holds = self.split(rest);
                self.values.pop();
                holds
            })
    }
}
