//! Decides whether a model's conjuncts are an inductive invariant for every size of some indices, the *open* ones.
//!
//! `fragment` refuses what depends on their sizes. `lower` turns each step into the first-order formulas of `logic`,
//! `instances` removes the quantifiers, and `solver` decides what is left. What gets no proof goes to `replay`, since
//! only the finite engine and the interpreter may call something a counterexample.

mod fragment;
mod instances;
mod layout;
mod logic;
mod lower;
mod outcome;
mod query;
mod replay;
mod solver;

use std::collections::BTreeMap;

use itertools::Itertools;
use rayon::prelude::*;

pub use outcome::{Doubt, Failure, Obligation, Outcome, Status};

use crate::budget::{Budget, Stop};
use crate::design::Design;
use crate::error::{Error, Result};
use crate::limits;
use crate::matrix::Selection;
use crate::model::{ConjunctId, Model, RuleId, Type, TypeId};
use layout::Layout;
use query::{Answer, Encoder, Query, Subject};

/// The largest size at which to look for a counterexample that the formulas have, and for one that they may have.
const LARGEST_SIZE: usize = 16;
const LARGEST_GUESS: usize = 6;

/// The names that the design's settings give the value `any`.
pub fn open_indices(design: &Design) -> Vec<String> {
    let in_force = design.settings.iter().rev().unique_by(|(name, _)| name);
    in_force.filter(|(_, value)| value == "any").map(|(name, _)| name.clone()).sorted().collect()
}

/// Decides every obligation for all sizes of `indices`, whatever the design sets them to.
pub fn prove(design: &Design, indices: &[String], budget: &Budget) -> Result<Outcome> {
    Problem::new(design, indices)?.run(&Selection::default(), budget, &|| {})
}

/// A model that does not tell the elements of its open indices apart.
pub struct Problem {
    design: Design,
    indices: Vec<String>,
    /// At the sizes that the files declare.
    pub model: Model,
    layout: Layout,
}

/// The queries about one rule, or about one `init`.
struct Column {
    rule: Option<RuleId>,
    consecution: Query,
    safety: Option<Query>,
}

impl Problem {
    pub fn new(design: &Design, indices: &[String]) -> Result<Problem> {
        let mut design = design.clone();
        // A number in place of each `any` that a later setting overrides would change nothing.
        design.settings.retain(|(name, value)| !indices.contains(name) && value != "any");
        let model = design.model()?;
        let open: Vec<TypeId> = indices.iter().map(|name| find_index(&model, name)).collect::<Result<_>>()?;
        let layout = Layout::new(&model.types, &open);
        let refusals = fragment::refusals(&model, &layout).into_iter().sorted_by_key(|refusal| refusal.span).dedup();
        match refusals.take(limits::DIAGNOSTICS).collect_vec() {
            refusals if refusals.is_empty() => Ok(Problem { design, indices: indices.to_vec(), model, layout }),
            refusals => Err(model.sources.reject(refusals)),
        }
    }

    /// Decides the selected obligations. `progress` is told of each finished rule.
    pub fn run(self, selection: &Selection, budget: &Budget, progress: &(dyn Fn() + Sync)) -> Result<Outcome> {
        let selected = |id: &ConjunctId| selection.conjuncts.is_empty() || selection.conjuncts.contains(id);
        let conjuncts: Vec<ConjunctId> = (0..self.model.conjuncts.len()).filter(selected).collect();
        let decide = |Column { rule, consecution, safety }| {
            let decide_both = || (consecution.decide(true, budget), safety.map(|safety| safety.decide(false, budget)));
            let (consecution, safety) = solver::in_new_context(decide_both);
            rule.inspect(|_| progress());
            (rule, consecution, safety)
        };
        let answers: Vec<_> =
            self.columns(selection, &conjuncts, budget)?.into_par_iter().with_max_len(1).map(decide).collect();
        let mut outcome = self.assemble(&answers, &conjuncts, selection)?;
        replay::confirm(&self.design, &mut outcome, budget)?;
        Ok(outcome)
    }

    /// Everything is lowered before anything is solved, so that a refusal comes at once.
    fn columns(&self, selection: &Selection, conjuncts: &[ConjunctId], budget: &Budget) -> Result<Vec<Column>> {
        let (model, encoder) = (&self.model, Encoder { model: &self.model, layout: &self.layout, budget });
        let inits = model.inits.iter().map(Some).chain(model.inits.is_empty().then_some(None));
        let starts = inits.map(|init| (None, Subject::Start(init)));
        let rules = model.rules.iter().enumerate().map(|(id, rule)| (Some(id), Subject::Rule(rule)));
        let is_selected =
            |rule: Option<RuleId>| selection.rules.is_empty() || rule.is_some_and(|id| selection.rules.contains(&id));
        let subjects = starts.chain(rules).filter(|(rule, _)| is_selected(*rule)).collect_vec();
        let column = |(rule, subject)| {
            let safety = selection.conjuncts.is_empty().then(|| encoder.safety(subject)).transpose()?;
            Ok(Column { rule, consecution: encoder.consecution(subject, conjuncts)?, safety })
        };
        // Collected in two steps, so that the first error is the same for any number of threads.
        subjects.into_par_iter().map(column).collect::<Vec<_>>().into_iter().collect()
    }

    fn assemble(
        &self,
        answers: &[(Option<RuleId>, Answer, Option<Answer>)],
        conjuncts: &[ConjunctId],
        selection: &Selection,
    ) -> Result<Outcome> {
        let (mut obligations, mut solver_calls) = (BTreeMap::new(), 0);
        let (mut blocked_rules, mut starts_are_vacuous) = (Vec::new(), None);
        for (rule, consecution, safety) in answers {
            let cells = conjuncts.iter().enumerate().map(|(goal, &id)| (Some(id), consecution, goal));
            for (conjunct, answer, goal) in cells.chain(safety.iter().map(|safety| (None, safety, 0))) {
                let status = obligations.entry(Obligation { rule: *rule, conjunct }).or_insert(Status::Holds);
                if answer.open.contains(&goal) {
                    *status = Status::Unknown(doubt(answer, status));
                }
            }
            solver_calls += consecution.solver_calls + safety.as_ref().map_or(0, |safety| safety.solver_calls);
            let vacuous = consecution.vacuous && safety.as_ref().is_some_and(|safety| safety.open.is_empty());
            match rule {
                Some(rule) => blocked_rules.extend(vacuous.then_some(*rule)),
                None => *starts_are_vacuous.get_or_insert(true) &= vacuous,
            }
        }
        if starts_are_vacuous == Some(true) {
            return Err(self.model.no_initial_state());
        }
        let (model, indices, obligations) =
            (self.model.clone(), self.indices.clone(), obligations.into_iter().collect());
        let partial = selection.is_partial();
        Ok(Outcome { model, indices, obligations, blocked_rules, partial, replay_stop: None, solver_calls })
    }
}

/// `so_far` is what the earlier `init` blocks gave for the same obligation.
fn doubt(answer: &Answer, so_far: &Status) -> Doubt {
    let size = match answer.stop {
        None => answer.elements.clamp(1, LARGEST_SIZE),
        Some(Stop::GaveUp(_)) => LARGEST_GUESS,
        Some(_) => 0,
    };
    let earlier = if let Status::Unknown(earlier) = so_far { earlier.largest_size } else { 0 };
    let approximations = answer.approximations.iter().copied().sorted().dedup().collect();
    Doubt { stop: answer.stop.clone(), largest_size: earlier.max(size as i64), approximations }
}

fn find_index(model: &Model, wanted: &str) -> Result<TypeId> {
    let indices = model.types.ids().filter_map(|id| match &model.types[id] {
        Type::Index { name, .. } => Some((id, name.as_str())),
        _ => None,
    });
    let indices = indices.collect_vec();
    indices.iter().find(|(_, name)| *name == wanted).map(|(id, _)| *id).ok_or_else(|| {
        let hint = crate::source::did_you_mean(wanted, indices.iter().map(|(_, name)| *name));
        let hint = hint.unwrap_or_else(|| "only the size of an `index` can be `any`".into());
        Error::Usage(format!("there is no index named `{wanted}`; {hint}"))
    })
}
