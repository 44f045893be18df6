//! Decides whether a model's conjuncts are an inductive invariant for every size of some indices, the *open* ones.
//!
//! `columns` makes a `query` of each rule, in the reading for any size, for `reuse` or `search` to answer. What gets no
//! proof goes to `replay`, since only the finite engine and the interpreter may call something a counterexample.

mod columns;
mod effort;
mod outcome;
mod query;
mod replay;
mod reuse;
mod search;

use itertools::Itertools;

pub use outcome::{Argument, Doubt, Failure, Obligation, Outcome};

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engines::cache::Store;
use crate::engines::matrix::Selection;
use crate::lang::model::Model;
use crate::load::design::Design;
use crate::semantics::any_size::fragment;
use crate::semantics::any_size::layout::Layout;
use effort::Effort;
use query::Encoder;

#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    pub store: Option<&'a Store>,
    /// Under a time limit, try harder and harder.
    pub uses_all_time: bool,
    /// Fill [`Outcome::arguments`]. What comes from a store has none.
    pub keeps_arguments: bool,
}

/// Decides every obligation for all values of the sizes that are set to `any`.
pub fn prove(design: &Design, options: Options, budget: &Budget) -> Result<Outcome> {
    Problem::new(design)?.run(&Selection::default(), options, budget, &|| {})
}

/// A model that does not tell the elements of its open indices apart.
pub struct Problem {
    design: Design,
    indices: Vec<String>,
    /// At the sizes that the files declare.
    pub model: Model,
    pub open_model: Model,
    layout: Layout,
}

impl Problem {
    pub fn new(design: &Design) -> Result<Problem> {
        let (design, indices) = (design.without_open_sizes(), design.open_sizes());
        let model = design.model()?;
        let open_model = design.open_model(&indices)?;
        let layout = Layout::new(&open_model.types);
        let refusals =
            fragment::refusals(&open_model, &layout).into_iter().sorted_by_key(|refusal| refusal.span).dedup();
        match refusals.take(limits::DIAGNOSTICS).collect_vec() {
            refusals if refusals.is_empty() => Ok(Problem { design, indices, model, open_model, layout }),
            refusals => Err(model.sources.reject(refusals)),
        }
    }

    /// Decides the selected obligations. `progress` is told of each finished rule.
    pub fn run(
        self,
        selection: &Selection,
        options: Options,
        budget: &Budget,
        progress: &(dyn Fn() + Sync),
    ) -> Result<Outcome> {
        let encoder = Encoder { model: &self.open_model, layout: &self.layout, budget };
        let mut outcome = Outcome::new(
            self.model.clone(),
            self.indices,
            self.open_model.types.conditions_on_sizes(),
            selection.is_partial(),
        );
        let columns = columns::decide(&encoder, &selected(&self.model, selection), Effort::FIRST, options, progress)?;
        let starts = columns.iter().filter(|column| column.rule.is_none());
        if starts.map(|start| start.vacuous).reduce(|a, b| a && b) == Some(true) {
            return Err(self.model.no_initial_state());
        }
        outcome.blocked_rules = columns.iter().filter(|column| column.vacuous).filter_map(|it| it.rule).collect();
        outcome.record(columns);
        replay::confirm(&self.design, &mut outcome, budget)?;
        // More lemmas cost far more than a small counterexample, so they go only to what is still in doubt.
        for (attempt, effort) in Effort::later(options.uses_all_time && budget.has_time_limit()).enumerate() {
            let unfinished = outcome.doubts().filter(|(_, doubt)| doubt.stop.is_some()).map(|(it, _)| it).collect_vec();
            if outcome.replay_stop.is_some() || attempt > 0 && outcome.failures().next().is_some() {
                break;
            }
            match columns::decide(&encoder, &unfinished, effort, options, &|| {}) {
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
