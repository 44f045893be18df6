//! `cxlprove restrictions`

use itertools::Itertools;

use super::session::{Exit, ModelArgument, Session};
use super::traces::TraceOptions;
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::engines::explore::{Query, Reduction};
use crate::engines::restrictions::{Analyser, Analysis, Safety};
use crate::engines::scope::Tested;
use crate::report;

/// Say which restrictions, and which single uses of them, the properties need
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cxlprove restrictions builtin:early-snoops --only snoop_pushes_go")]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArgument,
    /// Analyse this restriction and its uses, or this one use (repeatable)
    #[arg(long, value_name = "RESTRICTION[@RULE]")]
    only: Vec<String>,
    /// Test the helper invariants as well as the properties
    #[arg(long)]
    invariants: bool,
    /// Reduce each search by the symmetry that the model is checked to have
    #[arg(long)]
    symmetry: bool,
    /// Turn from search to induction past this many states
    #[arg(long, value_name = "N", default_value_t = 5_000_000)]
    max_states: usize,
    /// Print the table without the traces
    #[arg(long)]
    brief: bool,
    #[command(flatten)]
    traces: TraceOptions,
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Exit> {
    arguments.traces.prepare(session)?;
    let design = &session.design(&arguments.model)?;
    let model = &design.model()?;
    session.record_scope(design, model, &Tested::goals(model.goals(arguments.invariants)));
    let only: Vec<_> = arguments.only.iter().map(|text| model.find_relaxation(text)).try_collect()?;
    let mut relaxations = model.relaxations();
    relaxations.retain(|one| only.is_empty() || only.contains(one) || only.contains(&one.everywhere()));
    let bar = session.bar(relaxations.len(), "relaxations");
    let query = Query {
        goals: model.goals(arguments.invariants),
        symmetry: if arguments.symmetry { Reduction::Checked } else { Reduction::Off },
        most_states: Some(arguments.max_states),
        ..Query::default()
    };
    let analyser = Analyser { design, model, query, budget: &session.budget, progress: &|| bar.inc(1) };
    let analysis = analyser.analyse(&relaxations)?;
    bar.finish_and_clear();
    if let Some(first) = analysis.outcomes().find_map(Safety::counterexample) {
        arguments.traces.save(session, model, &first.trace)?;
    }
    let exit = exit(&analysis);
    session.write_page(exit, &arguments.model, || report::restrictions::page(model, &analysis))?;
    let show = |trace: &_| (!arguments.brief).then(|| arguments.traces.text(model, trace));
    let text = || report::restrictions::text(model, &analysis, show);
    session.answer(exit, || report::restrictions::json(model, &analysis), text)
}

/// A needed restriction is an answer, and refutes nothing about the model as it is.
fn exit(analysis: &Analysis) -> Exit {
    let stops =
        analysis.outcomes().filter_map(|safety| if let Safety::Unknown(stop) = safety { Some(stop) } else { None });
    match stops.max_by_key(|stop| **stop == Stop::Interrupted) {
        _ if analysis.safety.counterexample().is_some() => Exit::Refuted,
        Some(stop) => stop.into(),
        None => Exit::Holds,
    }
}
