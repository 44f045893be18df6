//! Decides obligations a rule at a time, in parallel.

use itertools::Itertools;
use rayon::prelude::*;

use super::effort::Effort;
use super::outcome::{Doubt, Obligation};
use super::query::{Answer, Encoder, Query, Subject};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::lang::model::{ConjunctId, RuleId};
use crate::semantics::solvers::isolated;

/// Bounds on the size up to which to look for a counterexample that the formulas are known to have. The model's own
/// may need more elements than theirs, if it rests on their order.
const LARGEST_SIZE: (usize, usize) = (4, 16);

/// What was found for one rule, or for one `init`.
pub struct Column {
    pub rule: Option<RuleId>,
    /// An obligation without a doubt holds.
    pub findings: Vec<(Obligation, Option<Doubt>)>,
    /// The step neither happens nor faults. Only [`Effort::FIRST`] asks.
    pub vacuous: bool,
    pub solver_calls: usize,
}

struct Questions {
    rule: Option<RuleId>,
    conjuncts: Vec<ConjunctId>,
    consecution: Query,
    safety: Option<Query>,
}

/// `wanted` is in ascending order. `progress` is told of each finished rule.
pub fn decide(
    encoder: &Encoder,
    wanted: &[Obligation],
    effort: Effort,
    progress: &(dyn Fn() + Sync),
) -> Result<Vec<Column>> {
    let model = encoder.model;
    let subjects = |rule: Option<RuleId>| match rule {
        Some(rule) => vec![Subject::Rule(&model.rules[rule])],
        None if model.inits.is_empty() => vec![Subject::Start(None)],
        None => model.inits.iter().map(|init| Subject::Start(Some(init))).collect(),
    };
    let by_rule = wanted.chunk_by(|a, b| a.rule == b.rule);
    let work = by_rule.flat_map(|group| subjects(group[0].rule).into_iter().map(move |it| (it, group))).collect_vec();
    // Everything is lowered before anything is solved, so that a refusal comes at once, and is always the first one.
    let lowered: Vec<_> =
        work.into_par_iter().map(|(subject, group)| Questions::new(encoder, subject, group)).collect();
    let questions: Vec<Questions> = lowered.into_iter().try_collect()?;
    let answer = |questions: Questions| {
        let answer = || questions.answer(effort, encoder.budget);
        // With the budget spent nothing reaches Z3, and a context takes time to make.
        let column = if encoder.budget.check().is_ok() { isolated::in_new_context(answer) } else { answer() };
        column.rule.inspect(|_| progress());
        column
    };
    Ok(questions.into_par_iter().with_max_len(1).map(answer).collect())
}

impl Questions {
    fn new(encoder: &Encoder, subject: Subject, wanted: &[Obligation]) -> Result<Questions> {
        let conjuncts = wanted.iter().filter_map(|obligation| obligation.conjunct).collect_vec();
        let safety = (conjuncts.len() < wanted.len()).then(|| encoder.safety(subject)).transpose()?;
        Ok(Questions {
            rule: wanted[0].rule,
            consecution: encoder.consecution(subject, &conjuncts)?,
            conjuncts,
            safety,
        })
    }

    fn answer(self, effort: Effort, budget: &Budget) -> Column {
        let Questions { rule, conjuncts, consecution, safety } = self;
        let cells = consecution.decide(effort, effort == Effort::FIRST, budget);
        let safety = safety.map(|safety| safety.decide(effort, false, budget));
        let goals = conjuncts.iter().enumerate().map(|(goal, &conjunct)| (Some(conjunct), &cells, goal));
        let findings = goals.chain(safety.iter().map(|safety| (None, safety, 0))).map(|(conjunct, answer, goal)| {
            (Obligation { rule, conjunct }, answer.open.contains(&goal).then(|| doubt(answer, effort)))
        });
        Column {
            rule,
            findings: findings.collect(),
            vacuous: cells.vacuous && safety.as_ref().is_some_and(|safety| safety.open.is_empty()),
            solver_calls: cells.solver_calls + safety.map_or(0, |safety| safety.solver_calls),
        }
    }
}

fn doubt(answer: &Answer, effort: Effort) -> Doubt {
    let largest_size = match answer.stop {
        None => answer.elements.clamp(LARGEST_SIZE.0, LARGEST_SIZE.1),
        Some(Stop::GaveUp(_)) => effort.largest_guess,
        Some(_) => 0,
    };
    Doubt {
        stop: answer.stop.clone(),
        wants_more_rounds: answer.has_more_instances,
        largest_size: largest_size as i64,
        approximations: answer.approximations.iter().copied().sorted().dedup().collect(),
    }
}
