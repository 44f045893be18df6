//! The slots that make a condition false.

use itertools::Itertools;

use crate::base::budget::Budget;
use crate::lang::model::{Expr, ExprKind, Model, Node, SlotId};
use crate::semantics::symbolic::{Bool, Evaluator, Ground, Reach, Terms};

/// A condition that reads no more slots than this is shown with them all.
const FEW_SLOTS: usize = 4;
/// The most terms to visit in finding which of more slots matter.
const MOST_VISITS: usize = 10_000_000;

/// `condition` is false in `state`.
pub fn deciding_slots(model: &Model, condition: &Expr, state: &[i64]) -> Vec<SlotId> {
    let mut slots = match Ground::lone_condition(model, condition, &Budget::default()) {
        Ok((terms, term)) if term != Bool::FALSE => needed_slots(&terms, term, state),
        _ => mentioned_slots(model, condition),
    };
    slots.retain(|&slot| model.is_present(slot, state));
    slots
}

fn needed_slots(terms: &Terms, term: Bool, state: &[i64]) -> Vec<SlotId> {
    let mut reach = Reach::default();
    reach.bool(terms, term);
    let mut slots = reach.variables.iter().map(|variable| variable.index()).sorted().collect_vec();
    if slots.len() > FEW_SLOTS && slots.len() * terms.bool_count() <= MOST_VISITS {
        let mut values = state.iter().copied().map(Some).collect_vec();
        slots.retain(|&slot| {
            values[slot] = None;
            let is_needed = Evaluator::new(terms, |variable| values[variable.index()]).truth(term) != Some(false);
            values[slot] = is_needed.then_some(state[slot]);
            is_needed
        });
    }
    slots
}

/// For a condition that no values could make true: the whole of each variable that it names.
fn mentioned_slots(model: &Model, condition: &Expr) -> Vec<SlotId> {
    let mut is_mentioned = vec![false; model.vars.len()];
    Node::Expr(condition).any(&mut |node| {
        if let Node::Expr(Expr { kind: ExprKind::Var(var), .. }) = node {
            is_mentioned[*var] = true;
        }
        false
    });
    model.slots.iter().positions(|slot| is_mentioned[slot.var]).collect()
}
