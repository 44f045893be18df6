//! The matrix for any size, with its failures explained.

use std::time::Duration;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::details::{self, Detail};
use super::{Encoding, Explaining, Observer, Request};
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::engines::any_size::{Obligation, Options, Outcome, Problem};
use crate::engines::matrix::{Certification, Diagnosis, OtherSizes, Prepared};
use crate::load::design::Design;
use crate::semantics::symbolic::Ground;

/// A failure that is unreachable at its own size is looked for at up to this many more elements, and for this long.
const FURTHER_SIZES: i64 = 3;
const OTHER_SIZES_TIME: Duration = Duration::from_secs(2);
/// The time for trying one suggestion at those sizes.
const SUGGESTION_TIME: Duration = Duration::from_millis(500);

pub type Details = FxHashMap<Obligation, Detail>;

pub struct AnySize {
    pub outcome: Outcome,
    pub details: Details,
    /// Present if it was asked for, to say why there is none.
    pub certification: Option<Certification>,
}

pub fn check(design: &Design, request: &Request, observer: &dyn Observer, budget: &Budget) -> Result<AnySize> {
    const NEEDS_SIZES: &str = "the encoding with datatypes needs a size for each index";
    if request.shard.is_some() {
        return Err(Error::Usage("--shard needs a size for each index".into()));
    } else if request.encoding == Encoding::Datatypes {
        return Err(Error::Usage(NEEDS_SIZES.into()));
    }
    let problem = Problem::new(design)?;
    let selection = request.selection(&problem.model, observer)?;
    observer.begin(if selection.rules.is_empty() { problem.model.rules.len() } else { selection.rules.len() }, "rules");
    let options = Options { store: request.store, uses_all_time: true, keeps_arguments: false };
    let outcome = problem.run(&selection, options, budget, &|| observer.advance(1))?;
    let mut details = explain(&outcome, request.explaining, budget)?;
    try_other_sizes(design, &outcome, &mut details, request.explaining, budget)?;
    let certification = request.certify.then(|| Certification::undecided(Stop::GaveUp(NEEDS_SIZES.into())));
    Ok(AnySize { outcome, details, certification })
}

/// Explains the first failures, each in the model of its own size.
fn explain(outcome: &Outcome, explaining: Explaining, budget: &Budget) -> Result<Details> {
    let shown = outcome.failures().take(explaining.failures).collect_vec();
    let mut details = Details::default();
    for group in shown.chunk_by(|(_, a), (_, b)| a.sizes == b.sizes) {
        let model = &group[0].1.model;
        // What has been found is shown even when the budget is spent.
        let mut prepared = Prepared::new(model, Ground::unsorted(model, &Budget::default())?);
        let failures = group.iter().map(|(obligation, failure)| failure.at_its_size(*obligation)).collect();
        let explained = details::details(&mut prepared, failures, explaining, budget)?;
        details.extend(group.iter().map(|(obligation, _)| *obligation).zip(explained));
    }
    Ok(details)
}

/// Corrects the diagnoses and drops the suggestions that only a failure's own size bears out.
fn try_other_sizes(
    design: &Design,
    outcome: &Outcome,
    details: &mut Details,
    explaining: Explaining,
    budget: &Budget,
) -> Result<()> {
    let is_unreachable = |detail: &Detail| matches!(detail.diagnosis, Some(Diagnosis::Unreachable));
    let doubted = outcome.failures().filter(|(it, _)| details.get(it).is_some_and(is_unreachable)).collect_vec();
    let Some(&largest) = doubted.iter().flat_map(|(_, failure)| &failure.sizes).max() else { return Ok(()) };
    let (most_states, searching) = details::search_limits(explaining, &budget.within(OTHER_SIZES_TIME));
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
            detail.suggestion = is_plausible(&sizes, &suggestion)?.then_some(suggestion);
        }
        detail.diagnosis = Some(diagnosis);
    }
    Ok(())
}

/// Whether a suggested conjunct makes sense for any size, and no size is seen to make it false.
fn is_plausible(sizes: &OtherSizes, suggestion: &str) -> Result<bool> {
    let design = sizes.design.with_text("(suggested)", suggestion)?;
    let Ok(problem) = Problem::new(&design) else { return Ok(false) };
    problem.model.conjuncts.len().checked_sub(1).map_or(Ok(false), |suggested| sizes.allows(&design, suggested))
}
