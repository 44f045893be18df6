//! `cxlprove replay`

use std::path::PathBuf;

use super::session::{Exit, ModelArgument, Session};
use super::traces::TraceOptions;
use crate::base::error::{Error, Result};
use crate::base::files::is_standard_input;
use crate::engines::replay::{self, Query, Recording};
use crate::engines::scope::Tested;
use crate::load::design::Design;
use crate::report::replay::Report;

/// Replay a saved trace on a model that may have been edited since
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  cxlprove bmc builtin:early-snoops --relax snoop_pushes_go --depth 10 --save-trace bug.json
  cxlprove replay builtin:early-snoops --trace bug.json

Exit codes: 1 if the run violates something, 0 if it does not or is no longer possible.")]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArgument,
    /// A file from --save-trace, or the --json output of a command
    #[arg(long, value_name = "FILE")]
    trace: PathBuf,
    /// Which test or restriction, if the file has several traces
    #[arg(long)]
    name: Option<String>,
    /// Test the invariants as well as the properties
    #[arg(long)]
    invariants: bool,
    /// Start in the recorded state even if it is not initial
    #[arg(long)]
    any_start: bool,
    #[command(flatten)]
    traces: TraceOptions,
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Exit> {
    if is_standard_input(&arguments.trace) && is_standard_input(arguments.model.name()) {
        return Err(Error::Usage("the model and the trace cannot both come from standard input".into()));
    }
    let recording = Recording::read(&arguments.trace, arguments.name.as_deref())?;
    let (design, notes) = as_recorded(session.design(&arguments.model)?, &recording);
    let whole = if recording.test.is_some() { design.scripted()? } else { design.model()? };
    let test = recording.test.as_ref().map(|name| whole.find_test(name)).transpose()?;
    let staged = test.map(|test| whole.staged_for(test));
    let (model, traces) = (staged.as_ref().unwrap_or(&whole), &arguments.traces);
    traces.prepare(session)?;

    let starts_anywhere = arguments.any_start;
    let query = Query { recording: &recording, goals: model.goals(arguments.invariants), test, starts_anywhere };
    session.record_scope(
        &design,
        model,
        &Tested { fairness: recording.fairness(), ..Tested::goals(query.all_goals(model)) },
    );
    let replay = replay::replay(model, &query, &session.budget)?;
    let exit = match (replay.is_violated(), replay.is_undecided()) {
        (true, _) => Exit::Refuted,
        (false, true) => Exit::Undecided,
        (false, false) => Exit::Holds,
    };
    let report = Report { model, query: &query, replay: &replay, notes };
    traces.save_as(session, model, &replay.trace, report.about())?;
    session.write_page(exit, &arguments.model, || report.page())?;
    session.answer(exit, || report.json(), || format!("{}\n{}", traces.text(model, &replay.trace), report.summary()))
}

/// Adds the recording's settings, since a run makes sense only at its own sizes. Relaxations are the user's to repeat.
fn as_recorded(mut design: Design, recording: &Recording) -> (Design, Vec<String>) {
    let mut notes = Vec::new();
    for (name, value) in &recording.settings {
        if design.settings.iter().all(|(given, _)| given != name) {
            let with_setting = design.with_setting(name, value);
            if with_setting.model().is_ok() {
                design = with_setting;
                notes.push(format!("replayed with --set {name}={value}, as recorded"));
            } else {
                notes.push(format!("recorded with --set {name}={value}, which this model does not accept"));
            }
        }
    }
    let in_force = recording.relaxations.iter().filter(|name| !design.relaxations.contains(name));
    notes.extend(in_force.map(|name| format!("recorded with --relax {name}, and replayed without")));
    (design, notes)
}
