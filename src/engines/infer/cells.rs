//! Rules that take a message from any cell of an array that stands for a network.
//!
//! To lemmas that only count messages, such a rule does with each cell what it does with the first.

use fixedbitset::FixedBitSet;

use super::channels::{Channel, Kind};
use super::cube::Cube;
use super::orbits::Orbits;
use crate::lang::model::{Expr, ExprKind, LocalId, Node, Rule, Type};

/// The rule instances that take a cell other than the first. That they add nothing is a guess.
pub fn taking_later_cells(orbits: &Orbits) -> FixedBitSet {
    let model = orbits.model;
    let cell_of = |rule: &Rule| {
        let (position, &local) =
            rule.parameters.locals.iter().enumerate().find(|it| picks_a_cell(orbits, rule, *it.1))?;
        Some((position, model.types.domain(model.locals[local].ty).low))
    };
    let cells: Vec<_> = model.rules.iter().map(cell_of).collect();
    let is_later = |&id: &usize| {
        let instance = &model.instances[id];
        cells[instance.rule].is_some_and(|(position, first)| instance.arguments[position] != first)
    };
    (0..model.instances.len()).filter(is_later).collect()
}

/// Whether the parameter is the index of such an array and of no other. Unless the array has a counter, with which a
/// position has to be compared, the rule must have no other use for it.
fn picks_a_cell(orbits: &Orbits, rule: &Rule, parameter: LocalId) -> bool {
    let types = &orbits.model.types;
    let is_parameter = |expr: &Expr| matches!(expr.kind, ExprKind::Local(local) if local == parameter);
    let network = |array: &Expr| {
        let Type::Array { index, element } = types[array.ty] else { return None };
        let shape = (types.width(element), types.domain(index).size() as usize);
        networks(orbits).find(|it| matches!(types[index], Type::Int(_)) && (it.width, it.capacity) == shape)
    };
    let (mut reads, mut picks) = (0, Vec::new());
    for code in [Node::Expr(&rule.guard), Node::Block(&rule.body)] {
        code.any(&mut |node| {
            match node {
                Node::Expr(Expr { kind: ExprKind::Index(array, at), .. }) if is_parameter(at) => {
                    picks.push(network(array))
                }
                Node::Expr(expr) => reads += usize::from(is_parameter(expr)),
                _ => {}
            }
            false
        });
    }
    let fits = |network: &Option<Channel>| network.is_some_and(|it| it.counter().is_some() || reads == picks.len());
    !picks.is_empty() && picks.iter().all(fits)
}

fn networks(orbits: &Orbits) -> impl Iterator<Item = Channel> {
    orbits.channels.iter().copied().filter(|channel| channel.kind != Kind::Queue && !channel.is_list())
}

/// Whether a literal of the cube reads one cell of such an array.
pub fn names_a_cell(orbits: &Orbits, cube: &Cube) -> bool {
    let mut slots = cube.literals().iter().flat_map(|literal| literal.slots());
    slots.any(|slot| networks(orbits).any(|network| network.slots().contains(&slot)))
}
