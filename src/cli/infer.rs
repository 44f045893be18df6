//! `cxlprove infer`

use std::path::{Path, PathBuf};

use super::session::{Exit, ModelArgument, Session};
use super::traces::TraceOptions;
use crate::base::error::Result;
use crate::base::files;
use crate::engines::any_size;
use crate::engines::infer::{self, Method, Refutation, Verdict};
use crate::engines::scope::Tested;
use crate::load::design::use_line;
use crate::report;

/// Find an inductive invariant that proves the properties, or a run that violates one
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  cxlprove infer builtin:paper-rules -o invariant.cxl\n  \
                        cxlprove infer builtin:german-rules --set Node=any -o invariant.cxl")]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArgument,
    /// The invariant file to write
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// How to look for conjuncts
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// If some of the model's own invariants are false, write a file that overrides them
    #[arg(long)]
    drop_false: bool,
    #[command(flatten)]
    traces: TraceOptions,
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Exit> {
    let (design, output) = (session.design(&arguments.model)?, &arguments.output);
    session.check_writable(output)?;
    arguments.traces.prepare(session)?;
    let (name, folder) = (arguments.model.name(), output.parent().unwrap_or(Path::new(".")));
    // The output cannot `use` standard input, and so holds a copy of it.
    let uses = (!files::is_standard_input(name)).then(|| use_line(name, folder)).transpose()?;
    let model = if design.open_sizes().is_empty() { design.model()? } else { any_size::Problem::new(&design)?.model };
    session.record_scope(&design, &model, &Tested::goals(model.goals(true)));
    let outcome = {
        let line = session.status();
        let listener = |coverage: &infer::Coverage| line.set_message(report::infer::status(coverage));
        infer::infer(&design, arguments.method, &session.budget, &listener)?
    };
    let false_helper = outcome.false_helpers.first().filter(|_| !arguments.drop_false);
    let (exit, refutation) = match (&outcome.verdict, false_helper) {
        (Verdict::Violated(found), _) => (Exit::Refuted, Some(&**found)),
        (_, Some(found)) => (Exit::Refuted, Some(found)),
        (Verdict::Proved(_), None) => (Exit::Holds, None),
        (Verdict::Unknown(stop), None) => (stop.into(), None),
    };
    let answer = report::infer::Answer { model: &model, outcome: &outcome, refutation, output };
    if let Some(invariant) = answer.invariant() {
        let additions = answer.additions(invariant);
        let body = match uses {
            Some(uses) if additions.is_empty() => format!("language 1\n\n{uses}"),
            Some(uses) => format!("language 1\n\n{uses}\n{additions}"),
            None => design.with_text("(inferred)", &additions)?.text_without(&[], folder)?,
        };
        session.write_file(output, (report::infer::file_header(&session.options.model_flags()) + &body).as_bytes())?;
    }
    refutation.map(|found| arguments.traces.save(session, &found.model, &found.counterexample.trace)).transpose()?;
    let table = |found: &Refutation| arguments.traces.text(&found.model, &found.counterexample.trace);
    session.answer(exit, || answer.json(), || answer.text(table))
}
