//! What a verdict covers, and what of the model it leaves out.

use crate::base::budget::Budget;
use crate::lang::model::{ConjunctId, Fairness, Header, Model, Role};
use crate::load::design::Design;
use crate::semantics::vacuity;

/// For an index of any size, a property counts as constantly true if it is so at each size up to this.
pub const LARGEST_SIZE_TRIED: i64 = 4;

/// What a command tests.
#[derive(Clone, Default)]
pub struct Tested {
    pub goals: Vec<ConjunctId>,
    /// Deadlock and the `progress` goals.
    pub progress: bool,
    pub covers: bool,
    /// Several ranks share the search, and so leave out starvation, the `progress` goals and the covers.
    pub is_shared: bool,
    /// The `progress` goals on fair runs, with this for the rules that have no fairness of their own.
    pub fairness: Option<Fairness>,
    /// Only some of the obligations were selected.
    pub is_partial: bool,
}

impl Tested {
    /// These conjuncts and the safety checks.
    pub fn goals(goals: Vec<ConjunctId>) -> Tested {
        Tested { goals, ..Tested::default() }
    }
}

#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub struct Counts {
    pub invariants: usize,
    pub progress_goals: usize,
    #[serde(skip_serializing_if = "is_zero")]
    pub covers: usize,
}

fn is_zero(number: &usize) -> bool {
    *number == 0
}

#[derive(Clone, Debug)]
pub struct Scope {
    pub properties: Vec<Header>,
    pub tested: Counts,
    pub skipped: Counts,
    pub safety_checks: bool,
    pub deadlock: bool,
    pub is_shared: bool,
    pub fairness: Option<Fairness>,
    /// The number of rules with another fairness than that.
    pub exceptions: usize,
    pub is_partial: bool,
    /// The properties that no state makes false.
    pub constantly_true: Vec<Header>,
}

impl Scope {
    /// `model` is the design's, at its declared size for an index that is `any`.
    pub fn new(design: &Design, model: &Model, tested: &Tested, budget: &Budget) -> Scope {
        let names = |ids: &[ConjunctId]| ids.iter().map(|&id| model.conjuncts[id].header.clone()).collect();
        let properties = model.goals(false);
        let invariants = tested.goals.iter().filter(|&&id| model.conjuncts[id].role == Role::Invariant).count();
        let tests_goals = (tested.progress || tested.fairness.is_some()) && !tested.is_shared;
        let progress_goals = if tests_goals { model.progress.len() } else { 0 };
        let covers = if tested.covers && !tested.is_shared { model.covers.len() } else { 0 };
        Scope {
            properties: names(&properties),
            tested: Counts { invariants, progress_goals, covers },
            skipped: Counts {
                invariants: model.conjuncts.len() - properties.len() - invariants,
                progress_goals: model.progress.len() - progress_goals,
                covers: model.covers.len() - covers,
            },
            safety_checks: !model.checks.is_empty(),
            deadlock: tested.progress,
            is_shared: tested.is_shared,
            fairness: tested.fairness,
            exceptions: model.fairness.values().filter(|&&own| Some(own) != tested.fairness).count(),
            is_partial: tested.is_partial,
            constantly_true: names(&constantly_true(design, model, &properties, budget)),
        }
    }
}

fn constantly_true(design: &Design, model: &Model, properties: &[ConjunctId], budget: &Budget) -> Vec<ConjunctId> {
    let (mut found, open) = (vacuity::constantly_true(model, properties, budget), design.open_sizes());
    for size in (1..=LARGEST_SIZE_TRIED).filter(|_| !open.is_empty()) {
        // A size that the model refuses has no states.
        if !found.is_empty()
            && let Ok(model) = design.with_size(&open, size).model()
        {
            found = vacuity::constantly_true(&model, &found, budget);
        }
    }
    found
}
