//! The solver's terms for a small model, to settle what the typed model leaves in doubt.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::liveness::fair_containers;
use super::{Query, Target};
use crate::base::budget::{Budget, Stop};
use crate::lang::model::{Model, SlotId, Tags, TypeId};
use crate::semantics::symbolic::{Bool, Ground, Slice, Variable};
use crate::semantics::symmetry::{Asymmetry, Preserved, Reading, Symmetry};

/// A model with more operations than this, written out, is not lowered.
const MOST_OPERATIONS: u64 = 1_000_000;
/// The time for the lowering, and for the solver on one index type.
const PATIENCE: Duration = Duration::from_secs(20);

pub struct Lowered {
    pub ground: Ground,
    pub slice: Slice,
    goals: Vec<Bool>,
    progress: Vec<FxHashMap<Vec<i64>, Bool>>,
    streams: Vec<SlotId>,
}

/// Lowers the model when that is first asked for.
pub struct Lowering<'a, 'm> {
    pub model: &'m Model,
    pub query: &'a Query<'a>,
    pub budget: &'a Budget,
    targets: &'a [Target],
    is_tried: bool,
    lowered: Option<Lowered>,
}

/// What the solver makes of one index type.
pub enum Opinion {
    Symmetric,
    Asymmetric(Asymmetry),
    Unavailable,
}

/// `None` if the work gave up or took too long, while `budget` itself lasts.
fn patiently<T>(budget: &Budget, work: impl FnOnce(&Budget) -> Result<T, Stop>) -> Result<Option<T>, Stop> {
    match work(&budget.within(PATIENCE)) {
        Err(Stop::Timeout | Stop::GaveUp(_)) => budget.check().map(|()| None),
        result => result.map(Some),
    }
}

impl<'a, 'm> Lowering<'a, 'm> {
    pub fn new(model: &'m Model, query: &'a Query<'a>, targets: &'a [Target], budget: &'a Budget) -> Self {
        Lowering { model, query, budget, targets, is_tried: false, lowered: None }
    }

    /// `None` if the model is too large.
    pub fn get(&mut self) -> Result<Option<&mut Lowered>, Stop> {
        if !std::mem::replace(&mut self.is_tried, true) && self.model.written_out_size() <= MOST_OPERATIONS {
            self.lowered = patiently(self.budget, |budget| self.lower(budget))?;
        }
        Ok(self.lowered.as_mut())
    }

    pub fn opinion(&mut self, symmetry: &mut Symmetry, ty: TypeId) -> Result<Opinion, Stop> {
        let (model, budget, instances) = (self.model, self.budget, self.query.fair.is_some());
        // The solver compares what steps do, and fairness also goes by the messages that they take.
        let containers = self.query.fair.map_or_else(Vec::new, |fairness| fair_containers(model, fairness));
        if !Reading::shows_symmetric(model, ty, &containers, budget)? {
            return Ok(Opinion::Unavailable);
        }
        let Some(Lowered { ground, slice, goals, progress, streams }) = self.get()? else {
            return Ok(Opinion::Unavailable);
        };
        let preserved = Preserved { goals, progress, streams, instances };
        let answer = patiently(budget, |budget| symmetry.ask_solver(model, ground, slice, preserved, ty, budget))?;
        Ok(answer.map_or(Opinion::Unavailable, |asymmetry| asymmetry.map_or(Opinion::Symmetric, Opinion::Asymmetric)))
    }

    fn lower(&self, budget: &Budget) -> Result<Lowered, Stop> {
        let (model, mut ground) = (self.model, Ground::new(self.model, budget)?);
        let goals: Vec<Bool> = self.query.goals.iter().map(|&goal| ground.conjuncts[goal]).collect();
        let (mut roots, mut streams) = (goals.clone(), Vec::new());
        let mut progress = vec![FxHashMap::default(); model.progress.len()];
        for slot in self.query.kept_slots(model) {
            let default = Tags::one_of([model.slots[slot].domain.default_value()]);
            roots.push(ground.terms.variable_among(Variable::slot(slot), &default));
        }
        for target in self.targets {
            match *target {
                Target::Declared(id, ref arguments) => {
                    let declared = &model.progress[id];
                    let met =
                        ground.condition(model, &declared.condition, &declared.parameters.locals, arguments, budget)?;
                    progress[id].insert(arguments.clone(), met);
                    roots.push(met);
                }
                Target::Empty(slot) => {
                    let none = Tags::one_of([model.slots[slot].domain.low]);
                    roots.push(Ground::slot_among(&mut ground.terms, model, slot, &none));
                }
                Target::Advance(stream) => {
                    roots.extend(ground.rules.iter().map(|rule| rule.advances(&mut ground.terms, stream)));
                    streams.push(stream);
                }
            }
        }
        Ok(Lowered { slice: Slice::new(model, &ground, roots), ground, goals, progress, streams })
    }
}
