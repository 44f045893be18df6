//! Whether the order of a loop's rounds matters.

use itertools::Itertools;

use super::footprint::{Effect, Footprint};
use super::liveness::{Next, References};
use super::places::{Known, Place};
use crate::lang::model::{Domain, LocalId, Model, Node};
use crate::semantics::symmetry::action::index_type;

const MOST_CASES: u64 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Irrelevant,
    /// The loop is a search, and stopping early may skip a round that fails a safety check.
    HidesChecks,
    MayMatter,
}

/// `body` is the condition of a quantifier, or the block of a `for` that `sequel` follows.
pub fn order(model: &Model, references: &References, local: LocalId, body: Node, sequel: &[Next]) -> Order {
    let judge = |rounds: Domain, fixed: &[(LocalId, i64)]| {
        let mut round = Footprint::new(model, &references.aliases);
        round.rounds = rounds;
        fixed.iter().for_each(|&(local, value)| round.declare(local, vec![Known::Constant(value)]));
        order_of(round, references, local, body, sequel)
    };
    let rounds = model.types.domain(model.locals[local].ty);
    let order = judge(rounds, &[]);
    // A round for `none` comes first under every permutation, so only the others have to commute.
    let commutes = |fixed: Vec<(LocalId, i64)>| judge(Domain { low: 1, ..rounds }, &fixed) == Order::Irrelevant;
    if order == Order::MayMatter && outer_rounds(model, sequel).all(commutes) { Order::Irrelevant } else { order }
}

/// Each case for the variables of the nearest enclosing loops. A loop over a union has its variant in one of them.
fn outer_rounds(model: &Model, sequel: &[Next]) -> impl Iterator<Item = Vec<(LocalId, i64)>> {
    let (mut variables, mut cases) = (Vec::new(), 1u64);
    for next in sequel.iter().rev() {
        let Next::Rounds(local, _) = *next else { continue };
        let (ty, domain) = (model.locals[local].ty, model.types.domain(model.locals[local].ty));
        if index_type(&model.types, ty).is_none() && cases.saturating_mul(domain.size()) <= MOST_CASES {
            cases *= domain.size();
            variables.push(domain.values().map(move |value| (local, value)));
        }
    }
    variables.into_iter().multi_cartesian_product()
}

fn order_of(mut round: Footprint, references: &References, local: LocalId, body: Node, sequel: &[Next]) -> Order {
    round.declare(local, vec![Known::Round]);
    match body {
        Node::Expr(condition) => _ = round.value(condition),
        Node::Stmt(stmt) => round.block(std::slice::from_ref(stmt)),
        Node::Block(block) => round.block(block),
    }
    let changes = round.accesses.iter().filter(|(_, effect)| *effect != Effect::Read).collect_vec();
    if !round.is_complete() {
        return Order::MayMatter;
    }
    if matches!(body, Node::Expr(_)) || round.returned.is_some() {
        let has_one_result = round.returned.iter().all(|(_, value)| value.iter().all(Known::is_constant));
        return match changes.is_empty() && has_one_result && !round.chooses {
            true if round.may_fail => Order::HidesChecks,
            true => Order::Irrelevant,
            false => Order::MayMatter,
        };
    }
    let is_harmless = |(place, effect): &(Place, Effect)| {
        let mut last_writer_wins = false;
        for (other, other_effect) in &round.accesses {
            match (effect, other_effect) {
                _ if !references.aliases.may_overlap(place, other) => {}
                (Effect::Increase, Effect::Increase) | (Effect::Decrease, Effect::Decrease) => {}
                (Effect::Insert, Effect::Insert) if is_alike(place, other) => {}
                (Effect::WriteConstant(a), Effect::WriteConstant(b)) if a == b && is_alike(place, other) => {}
                (Effect::Write | Effect::WriteConstant(_), Effect::Write | Effect::WriteConstant(_)) => {
                    last_writer_wins = true;
                }
                _ => return false,
            }
        }
        !last_writer_wins || references.is_dead(place, sequel)
    };
    if changes.into_iter().all(is_harmless) { Order::Irrelevant } else { Order::MayMatter }
}

/// Whether two places that overlap are the same, rather than one a part of the other.
fn is_alike(a: &Place, b: &Place) -> bool {
    a.root == b.root && a.path.len() == b.path.len()
}
