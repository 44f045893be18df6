//! `cxlprove litmus`

use itertools::Itertools;
use rayon::prelude::*;
use serde_json::json;

use super::session::{Exit, ModelArgument, Session};
use super::traces::TraceOptions;
use crate::base::error::{Error, Result};
use crate::engines::litmus::{self, Outcome, Verdict};
use crate::engines::scope::Tested;
use crate::lang::model::{Litmus, Model};
use crate::report;
use crate::report::litmus::Results;

/// Run a model's litmus tests through every interleaving
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  cxlprove litmus\n  cxlprove litmus --test dirty_evict --chart")]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArgument,
    /// Run only this test (repeatable)
    #[arg(long = "test", value_name = "NAME")]
    tests: Vec<String>,
    #[command(flatten)]
    traces: TraceOptions,
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Exit> {
    let design = session.design(&arguments.model)?;
    let (model, traces) = (design.scripted()?, &arguments.traces);
    let tests = select(&model, arguments)?;
    let expected_false = tests.iter().flat_map(|test| test.violates.iter().copied());
    let goals = model.goals(false).into_iter().chain(expected_false).unique().collect();
    session.record_scope(&design, &model, &Tested::goals(goals));
    traces.prepare(session)?;
    let outcomes: Vec<(&Litmus, Outcome)> = {
        let bar = session.bar(tests.len(), "tests");
        let run = |test| Ok((test, litmus::run(&model, test, &session.budget).inspect(|_| bar.inc(1))?));
        tests.into_par_iter().map(run).collect::<Result<_>>()?
    };
    if let [(test, outcome)] = &outcomes[..] {
        match outcome.main_trace() {
            Some(trace) => traces.save_as(session, &model, trace, json!({ "test": test.header.name }))?,
            None if traces.writes_files() => session.note("note: the test has no run to save\n"),
            None => {}
        }
    }
    let exit = exit(&outcomes);
    let results = std::cell::LazyCell::new(|| Results::new(&model, &outcomes));
    session.write_page(exit, &arguments.model, || results.page())?;
    let text = || results.text(|indent, trace| traces.text_after(indent, &model, trace));
    session.answer(exit, || report::litmus::json(&model, &outcomes), text)
}

fn exit(outcomes: &[(&Litmus, Outcome)]) -> Exit {
    let stops = outcomes.iter().filter_map(|(_, outcome)| outcome.stopped.as_ref().map(Exit::from));
    match stops.max_by_key(|&exit| exit == Exit::Interrupted) {
        Some(Exit::Interrupted) => Exit::Interrupted,
        _ if outcomes.iter().any(|(_, outcome)| outcome.verdict() == Verdict::Failed) => Exit::Refuted,
        stopped => stopped.unwrap_or(Exit::Holds),
    }
}

fn select<'m>(model: &'m Model, arguments: &Arguments) -> Result<Vec<&'m Litmus>> {
    if model.litmus.is_empty() {
        let name = arguments.model.name().display();
        return Err(Error::Usage(format!("{name} has no litmus tests; add one as `litmus NAME {{ ... }}`")));
    }
    let tests: Vec<_> = match arguments.tests.is_empty() {
        true => model.litmus.iter().collect(),
        false => arguments.tests.iter().unique().map(|name| model.find_test(name)).try_collect()?,
    };
    if tests.len() > 1 && arguments.traces.writes_files() {
        return Err(Error::Usage("--svg and --save-trace take one run; pick its test with --test NAME".into()));
    }
    Ok(tests)
}
