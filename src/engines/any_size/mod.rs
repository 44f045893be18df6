//! Decides whether a model's conjuncts are an inductive invariant for every size of some indices, the *open* ones.
//!
//! `columns` makes a `query` of each rule, in the reading for any size. What gets no proof goes to `replay`, since only
//! the finite engine and the interpreter may call something a counterexample.

mod columns;
mod effort;
mod outcome;
mod query;
mod replay;

use itertools::Itertools;

pub use outcome::{Doubt, Failure, Obligation, Outcome};

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engines::matrix::Selection;
use crate::lang::model::{Model, Type, TypeId};
use crate::load::design::Design;
use crate::semantics::any_size::fragment;
use crate::semantics::any_size::layout::Layout;
use effort::Effort;
use query::Encoder;

/// The names that the design's settings give the value `any`.
pub fn open_indices(design: &Design) -> Vec<String> {
    let in_force = design.settings.iter().rev().unique_by(|(name, _)| name);
    in_force.filter(|(_, value)| value == "any").map(|(name, _)| name.clone()).sorted().collect()
}

/// Decides every obligation for all sizes of `indices`, whatever the design sets them to. It leaves time over.
pub fn prove(design: &Design, indices: &[String], budget: &Budget) -> Result<Outcome> {
    Problem { uses_all_time: false, ..Problem::new(design, indices)? }.run(&Selection::default(), budget, &|| {})
}

/// A model that does not tell the elements of its open indices apart.
pub struct Problem {
    design: Design,
    indices: Vec<String>,
    /// At the sizes that the files declare.
    pub model: Model,
    layout: Layout,
    /// Under a time limit, try harder and harder.
    uses_all_time: bool,
}

impl Problem {
    pub fn new(design: &Design, indices: &[String]) -> Result<Problem> {
        let mut design = design.clone();
        // An `any` that is left has been overridden by a later number.
        design.settings.retain(|(name, value)| !indices.contains(name) && value != "any");
        let model = design.model()?;
        let open: Vec<TypeId> = indices.iter().map(|name| find_index(&model, name)).collect::<Result<_>>()?;
        let layout = Layout::new(&model.types, &open);
        let refusals = fragment::refusals(&model, &layout).into_iter().sorted_by_key(|refusal| refusal.span).dedup();
        match refusals.take(limits::DIAGNOSTICS).collect_vec() {
            refusals if refusals.is_empty() => {
                Ok(Problem { design, indices: indices.to_vec(), model, layout, uses_all_time: true })
            }
            refusals => Err(model.sources.reject(refusals)),
        }
    }

    /// Decides the selected obligations. `progress` is told of each finished rule.
    pub fn run(self, selection: &Selection, budget: &Budget, progress: &(dyn Fn() + Sync)) -> Result<Outcome> {
        let encoder = Encoder { model: &self.model, layout: &self.layout, budget };
        let mut outcome = Outcome::new(self.model.clone(), self.indices, selection.is_partial());
        let columns = columns::decide(&encoder, &selected(&self.model, selection), Effort::FIRST, progress)?;
        let starts = columns.iter().filter(|column| column.rule.is_none());
        if starts.map(|start| start.vacuous).reduce(|a, b| a && b) == Some(true) {
            return Err(self.model.no_initial_state());
        }
        outcome.blocked_rules = columns.iter().filter(|column| column.vacuous).filter_map(|it| it.rule).collect();
        outcome.record(columns);
        replay::confirm(&self.design, &mut outcome, budget)?;
        // More instances cost far more than a small counterexample, so they go only to what is still in doubt.
        for (attempt, effort) in Effort::later(self.uses_all_time && budget.has_time_limit()).enumerate() {
            // The second attempt has more rounds than the first, and the same limits.
            let may_gain = |doubt: &Doubt| doubt.wants_more_rounds || attempt > 0 && doubt.stop.is_some();
            let unfinished = outcome.doubts().filter(|(_, doubt)| may_gain(doubt)).map(|(it, _)| it).collect_vec();
            if outcome.replay_stop.is_some() || attempt > 0 && outcome.failures().next().is_some() {
                break;
            }
            match columns::decide(&encoder, &unfinished, effort, &|| {}) {
                Err(Error::Stopped(stop)) => outcome.replay_stop = Some(stop),
                columns => {
                    outcome.record(columns?);
                    replay::confirm(&self.design, &mut outcome, budget)?;
                }
            }
        }
        Ok(outcome)
    }
}

/// The obligations of a selection, in ascending order.
fn selected(model: &Model, selection: &Selection) -> Vec<Obligation> {
    // `None` is the initial states among rules, and the safety checks among conjuncts.
    let among = |chosen: &[usize], count: usize| match chosen {
        [] => [None].into_iter().chain((0..count).map(Some)).collect_vec(),
        _ => chosen.iter().copied().map(Some).sorted().dedup().collect(),
    };
    let (rules, conjuncts) =
        (among(&selection.rules, model.rules.len()), among(&selection.conjuncts, model.conjuncts.len()));
    rules.into_iter().cartesian_product(conjuncts).map(|(rule, conjunct)| Obligation { rule, conjunct }).collect()
}

fn find_index(model: &Model, wanted: &str) -> Result<TypeId> {
    let indices = model.types.ids().filter(|&id| matches!(model.types[id], Type::Index { .. })).collect_vec();
    indices.iter().copied().find(|&id| model.types.name(id) == wanted).ok_or_else(|| {
        let names = indices.iter().map(|&id| format!("`{}`", model.types.name(id))).join(", ");
        let names = if names.is_empty() { "none" } else { &names };
        Error::Usage(format!(
            "--set {wanted}=any: only the size of an `index` can be `any`, and this model has {names}"
        ))
    })
}
