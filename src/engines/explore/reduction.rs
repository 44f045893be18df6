//! Deciding which index types a search reduces by.

use std::ops::ControlFlow;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::lowered::{Lowering, Opinion};
use super::starts;
use super::system::System;
use crate::base::budget::{Budget, Stop};
use crate::lang::model::{Expr, TypeId};
use crate::semantics::concrete::Interpreter;
use crate::semantics::relevance::Relevance;
use crate::semantics::symmetry::{Asymmetry, Permutation, Placement, Reading, Symmetry};

/// The initial states are compared one by one while they have at most this many slots in all.
const MOST_START_SLOTS: usize = 4_000_000;

/// Whether to store just one state for all that differ by a permutation of an index type.
#[derive(Clone, Copy, Default)]
pub enum Reduction<'a> {
    #[default]
    Off,
    /// For the types that are shown to be symmetric.
    Checked,
    /// Also for those that are not.
    Assumed,
    /// For these types, which the caller has checked.
    By(&'a [TypeId]),
}

/// What to do about a search in the model that may stop before a round that fails a safety check.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Searches {
    /// Run all its rounds. If no check fails in any state that is reached, its order never mattered.
    RunToTheEnd,
    Doubt,
}

pub struct Reduced<'m> {
    pub system: System<'m>,
    pub symmetry: Option<Symmetry>,
}

pub fn reduce<'m>(
    relevance: &Relevance,
    searches: Searches,
    lowering: &mut Lowering<'_, 'm>,
) -> Result<Reduced<'m>, Stop> {
    let model = lowering.model;
    let mut system = System::new(Interpreter::new(model), relevance.clone());
    let symmetry = match lowering.query.symmetry {
        Reduction::Off => return Ok(Reduced { system, symmetry: None }),
        Reduction::By(types) => Symmetry { types: types.to_vec(), ..Symmetry::default() },
        Reduction::Checked | Reduction::Assumed => {
            let mut symmetry = Symmetry::candidates(model, &relevance.slots);
            let reading = read(&system, &symmetry.types, searches, lowering)?;
            settle_doubts(&mut symmetry, &reading, lowering)?;
            let shown = reading.searches.iter().filter(|search| !reading.obstacles.contains_key(&search.ty));
            let exhaustive = shown.map(|search| search.variable).collect_vec();
            if !exhaustive.is_empty() {
                system = System::new(Interpreter::with_exhaustive_loops(model, exhaustive), system.relevance);
            }
            symmetry
        }
    };
    system.reduce_by(&symmetry.types);
    Ok(Reduced { system, symmetry: Some(symmetry) })
}

/// What the typed model and the initial states say of `types`.
fn read(system: &System, types: &[TypeId], searches: Searches, lowering: &Lowering) -> Result<Reading, Stop> {
    let Lowering { model, query, budget, .. } = *lowering;
    let goals: Vec<&Expr> = query.goals.iter().map(|&goal| &model.conjuncts[goal].condition).collect();
    let progress = model.progress.iter().filter(|_| query.tests_progress()).map(|progress| &progress.condition);
    let mut reading = Reading::of(model, types, &goals, &progress.collect_vec(), budget)?;
    if searches == Searches::Doubt {
        for search in reading.searches.drain(..) {
            reading.obstacles.entry(search.ty).or_insert(Asymmetry::Loop(search.span));
        }
    }
    let open = types.iter().copied().filter(|ty| !reading.obstacles.contains_key(ty)).collect_vec();
    if !open.is_empty() {
        let starts = initial_states(system, budget)?;
        reading.obstacles.extend(open.into_iter().filter_map(|ty| match &starts {
            Some(starts) => (!is_closed(system, starts, ty)).then_some((ty, Asymmetry::Starts)),
            None => Some((ty, Asymmetry::ManyStarts)),
        }));
    }
    Ok(reading)
}

fn settle_doubts(symmetry: &mut Symmetry, reading: &Reading, lowering: &mut Lowering) -> Result<(), Stop> {
    for ty in symmetry.types.clone() {
        let Some(obstacle) = reading.obstacles.get(&ty).cloned() else { continue };
        if matches!(lowering.query.symmetry, Reduction::Assumed) && !matches!(obstacle, Asymmetry::SpelledOut(_)) {
            symmetry.assumed.push((ty, obstacle));
            continue;
        }
        match lowering.opinion(symmetry, ty)? {
            Opinion::Symmetric => {}
            Opinion::Asymmetric(found) => symmetry.reject(ty, [found, obstacle].into_iter().dedup().collect()),
            Opinion::Unavailable => symmetry.reject(ty, vec![obstacle]),
        }
    }
    Ok(())
}

/// Packed, or `None` if there are too many. A start that fails is reported whatever the symmetry.
fn initial_states(system: &System, budget: &Budget) -> Result<Option<FxHashSet<Vec<u64>>>, Stop> {
    let mut found = FxHashSet::default();
    let end = starts::enumerate(system, budget, |start| {
        found.extend(start.state.map(|state| system.packed(state)));
        if found.len() * system.defaults.len() > MOST_START_SLOTS {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    Ok((end? == ControlFlow::Continue(false)).then_some(found))
}

/// Whether permuting `ty` maps the states to themselves.
fn is_closed(system: &System, states: &FxHashSet<Vec<u64>>, ty: TypeId) -> bool {
    let (model, mut state) = (system.interpreter.model, system.defaults.clone());
    let (placements, generators) = (Placement::of_state(model), Permutation::generators(&model.types, ty));
    states.iter().all(|packed| {
        system.packing.unpack(packed, &mut state);
        generators.iter().all(|by| states.contains(&system.packed(&by.state(model, &placements, &state))))
    })
}
