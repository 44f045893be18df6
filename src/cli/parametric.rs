//! `cxlprove matrix --set INDEX=any`

use itertools::Itertools;
use serde_json::Value;

use super::matrix::{self, Arguments, Checked};
use super::session::{Exit, Session};
use crate::budget::Budget;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::ground::Ground;
use crate::matrix::{Prepared, Verdict};
use crate::parametric::{Outcome, Problem};
use crate::report::parametric::{self as report, Details};
use crate::report::progress;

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
    let bar = progress::bar(
        if selection.rules.is_empty() { problem.model.rules.len() } else { selection.rules.len() },
        "rules",
    );
    let outcome = problem.run(&selection, budget, &|| bar.inc(1))?;
    drop(bar);
    let details = details(&outcome, arguments, session, budget)?;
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
        let explained = matrix::details(&mut prepared, failures, arguments, budget)?;
        details.extend(group.iter().map(|(obligation, _)| *obligation).zip(explained));
    }
    Ok(details)
}
