//! Conditions on all the elements of an array over an index, with which a lemma can say "some node".
//!
//! Without them such a fact is a lemma that names every node, and is another lemma at each size.

use itertools::Itertools;

use super::channels::{Channel, Kind};
use super::count::{Bound, Count, guards};
use super::cube::Cube;
use super::mask::Mask;
use super::orbits::Orbits;
use super::samples::Samples;
use crate::lang::model::{Model, SlotId, Type, TypeId};

/// The arrays over an index that lie in no other array.
pub fn all(model: &Model) -> Vec<Channel> {
    let mut found = Vec::new();
    model.vars.iter().for_each(|var| collect(model, var.ty, var.first_slot, &mut found));
    found
}

fn collect(model: &Model, ty: TypeId, first: SlotId, found: &mut Vec<Channel>) {
    let types = &model.types;
    match types[ty] {
        Type::Record { ref fields, .. } => fields.iter().for_each(|it| collect(model, it.ty, first + it.offset, found)),
        Type::Array { index, element } if types.width(element) > 0 => {
            let Type::Index { size: size @ 2.., .. } = types[index] else { return };
            found.push(Channel {
                first,
                width: types.width(element),
                capacity: size as usize,
                kind: Kind::Roster(index),
            });
        }
        _ => {}
    }
}

/// The literals of `cube` that name no value of `ty`, and for each field that `cube` reads of some element, that no
/// element has a value there that none has in `state`.
pub fn about_all(orbits: &Orbits, samples: &Samples, ty: TypeId, cube: &Cube, state: &[i64]) -> Cube {
    let model = orbits.model;
    let mut counts = Vec::new();
    for &roster in orbits.rosters.iter().filter(|roster| roster.kind == Kind::Roster(ty)) {
        let read =
            cube.literals().iter().flat_map(|literal| literal.slots()).filter(|slot| roster.slots().contains(slot));
        for field in read.map(|slot| roster.first + (slot - roster.first) % roster.width).unique() {
            let domain = model.slots[field].domain;
            let slots = (0..roster.capacity).map(|element| field + element * roster.width);
            let mut tested = std::iter::once(field).chain(model.ancestors(field).map(|&(parent, _)| parent));
            if !slots.clone().all(|slot| samples.has(slot)) || !tested.all(|slot| orbits.is_plain_field(slot, ty)) {
                continue;
            }
            let seen: Mask = slots
                .filter(|&slot| model.is_present(slot, state))
                .map(|slot| Mask::only(domain, state[slot]))
                .collect();
            let unseen = (field, seen.others(domain));
            counts.extend(
                (!unseen.1.is_empty())
                    .then(|| Count::new(model, roster, Bound::AtMost(0), guards(model, field).chain([unseen]))),
            );
        }
    }
    counts.retain(|count| !count.pattern().is_empty() && count.holds(model, state));
    let parts = cube.parts().into_iter().filter(|part| orbits.named(std::slice::from_ref(part), &[ty]).is_empty());
    Cube::of_parts(model, &parts.collect_vec()).with_counts(counts)
}
