//! `cxlprove bmc`

use super::session::{Exit, ModelArgument, Session};
use super::traces::TraceOptions;
use crate::base::error::Result;
use crate::engines::bmc::{self, Question, Verdict};
use crate::engines::scope::Tested;
use crate::report::{self, html::Page};

/// Look for a shortest violation within a number of steps, with the solver
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cxlprove bmc builtin:early-snoops --relax snoop_pushes_go --depth 12")]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArgument,
    /// The most steps that a run may have
    #[arg(long, value_name = "K")]
    depth: u32,
    /// Test the invariants as well as the properties
    #[arg(long)]
    invariants: bool,
    /// Leave everything to the solver, with no lemmas and every order of steps: a slow second opinion
    #[arg(long)]
    plain: bool,
    #[command(flatten)]
    traces: TraceOptions,
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Exit> {
    let design = session.design(&arguments.model)?;
    let (model, depth) = (design.model()?, arguments.depth as usize);
    let tested = Tested::goals(model.goals(arguments.invariants));
    session.record_scope(&design, &model, &tested);
    arguments.traces.prepare(session)?;
    let outcome = {
        let bar = session.bar(depth, "steps");
        let question = Question { model: &model, goals: &tested.goals, depth, plain: arguments.plain };
        bmc::check(&question, &session.budget, &|covered| bar.set_position(covered as u64))?
    };
    let exit = match &outcome.verdict {
        Verdict::Violated(_) => Exit::Refuted,
        Verdict::SafeToDepth => Exit::Holds,
        Verdict::Unknown(stop) => stop.into(),
    };
    let trace = outcome.counterexample().map(|found| &found.trace);
    trace.map(|trace| arguments.traces.save(session, &model, trace)).transpose()?;
    let summary = report::bmc::summary(&model, &outcome, depth);
    session
        .write_page(exit, &arguments.model, || Page::new(&summary).counterexample(&model, outcome.counterexample()))?;
    let text = || {
        let table = trace.map(|trace| arguments.traces.text(&model, trace) + "\n");
        table.unwrap_or_default() + &summary
    };
    session.answer(exit, || report::bmc::json(&model, &outcome, depth), text)
}
