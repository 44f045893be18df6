//! `cxlprove matrix --set INDEX=any`

use std::time::Duration;

use itertools::Itertools;
use serde_json::Value;

use super::failures;
use super::matrix::{self, Arguments, Checked};
use super::session::{Exit, Session};
use crate::budget::Budget;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::ground::Ground;
use crate::matrix::{Diagnosis, OtherSizes, Prepared, Verdict};
use crate::parametric::{Outcome, Problem};
use crate::report::matrix::Detail;
use crate::report::parametric::{self as report, Details};
use crate::report::progress;

/// A failure that is unreachable at its own size is looked for at up to this many more elements, and for this long.
const FURTHER_SIZES: i64 = 3;
const OTHER_SIZES_TIME: Duration = Duration::from_secs(2);
/// The time for trying one suggestion at those sizes.
const SUGGESTION_TIME: Duration = Duration::from_millis(500);

pub fn check(
    design: &Design,
    indices: &[String],
    arguments: &Arguments,
    session: &Session,
    budget: &Budget,
) -> Result<Checked> {
    if arguments.shard.is_some() {
        return Err(Error::Usage("--shard needs the cache, which a check for any size does not use".into()));
    }
    let problem = Problem::new(design, indices)?;
    let selection = arguments.selection(&problem.model)?;
    session.record_scope(design, &problem.model, &matrix::tested(&problem.model, &selection));
    let bar = progress::bar(
        if selection.rules.is_empty() { problem.model.rules.len() } else { selection.rules.len() },
        "rules",
    );
    let outcome = problem.run(&selection, budget, &|| bar.inc(1))?;
    drop(bar);
    let mut details = details(&outcome, arguments, session, budget)?;
    try_other_sizes(design, &outcome, &mut details, arguments, budget)?;
    let exit = match (outcome.verdict(), outcome.stop().as_ref().map_or(Exit::Holds, Exit::from)) {
        (Verdict::Failed, exit) if exit != Exit::Interrupted => Exit::Refuted,
        (_, exit) => exit,
    };
    session.write_page(exit, &arguments.model, || report::page(&outcome, &details))?;
    Ok(Checked {
        exit,
        fields: if session.options.json { report::json(&outcome, &details) } else { Value::Null },
        text: report::text(&outcome, &details),
        failures: outcome
            .failures()
            .map(|(obligation, _)| report::obligation_name(&outcome.model, obligation))
            .collect(),
    })
}

/// Explains the first failures, each in the model of its own size.
fn details<'a>(outcome: &'a Outcome, arguments: &Arguments, session: &Session, budget: &Budget) -> Result<Details<'a>> {
    let shown = outcome.failures().take(arguments.shown(session)).collect_vec();
    let mut details = Details::default();
    for group in shown.chunk_by(|(_, a), (_, b)| a.sizes == b.sizes) {
        let model = &group[0].1.model;
        // What has been found is shown even when the budget is spent.
        let mut prepared = Prepared::new(model, Ground::new(model, &Budget::default())?);
        let failures = group.iter().map(|(obligation, failure)| failure.at_its_size(*obligation)).collect();
        let explained = failures::details(&mut prepared, failures, arguments, budget)?;
        details.extend(group.iter().map(|(obligation, _)| *obligation).zip(explained));
    }
    Ok(details)
}

/// Corrects the diagnoses and drops the suggestions that only a failure's own size bears out.
fn try_other_sizes(
    design: &Design,
    outcome: &Outcome,
    details: &mut Details,
    arguments: &Arguments,
    budget: &Budget,
) -> Result<()> {
    let is_unreachable = |detail: &Detail| matches!(detail.diagnosis, Some(Diagnosis::Unreachable));
    let doubted = outcome.failures().filter(|(it, _)| details.get(it).is_some_and(is_unreachable)).collect_vec();
    let Some(&largest) = doubted.iter().flat_map(|(_, failure)| &failure.sizes).max() else { return Ok(()) };
    let (most_states, searching) = failures::search_limits(arguments, &budget.within(OTHER_SIZES_TIME));
    let sizes = OtherSizes {
        design,
        indices: &outcome.indices,
        largest: largest + FURTHER_SIZES,
        most_states,
        budget: &searching,
    };
    let failures = doubted.iter().map(|(it, failure)| (&*failure.model, failure.at_its_size(*it))).collect_vec();
    for ((obligation, _), diagnosis) in doubted.iter().zip(sizes.diagnose(&failures)?) {
        let Some(detail) = details.get_mut(obligation) else { continue };
        if let Some(suggestion) =
            detail.suggestion.take().filter(|_| matches!(diagnosis, Diagnosis::UnreachableAtItsSize))
        {
            let sizes = OtherSizes { budget: &budget.within(SUGGESTION_TIME), ..sizes };
            detail.suggestion = sizes.allows(&suggestion)?.then_some(suggestion);
        }
        detail.diagnosis = Some(diagnosis);
    }
    Ok(())
}
