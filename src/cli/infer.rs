//! `cxlprove infer`

use std::path::{Path, PathBuf};

use super::session::{Exit, ModelArgument, Session};
use super::traces::TraceOptions;
use crate::design::{Design, builtins};
use crate::error::{Error, Result};
use crate::infer::{self, Method, Refutation, Verdict};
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
    refuse_own_input(&design, output)?;
    session.check_writable(output)?;
    arguments.traces.prepare(session)?;
    let model_path = path_for_use(&arguments.model.model, output)?;
    let outcome = {
        let line = report::progress::status();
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
    let answer = report::infer::Answer { outcome: &outcome, refutation, output };
    if let Some(invariant) = answer.invariant() {
        session.write_file(output, answer.file(invariant, &model_path, &flags(&design)).as_bytes())?;
    }
    refutation.map(|found| arguments.traces.save(session, &found.model, &found.counterexample.trace)).transpose()?;
    let table = |found: &Refutation| arguments.traces.text(&found.model, &found.counterexample.trace);
    session.answer(exit, || answer.json(), || answer.text(table))
}

/// The output uses the model, so it cannot take the place of one of the model's files.
fn refuse_own_input(design: &Design, output: &Path) -> Result<()> {
    match output
        .canonicalize()
        .is_ok_and(|output| design.texts().any(|(input, _)| input.canonicalize().is_ok_and(|input| input == output)))
    {
        true => Err(Error::Usage(format!("cannot write {}: it is a part of the model", output.display()))),
        false => Ok(()),
    }
}

/// How a `use` in `output` names `model`.
fn path_for_use(model: &Path, output: &Path) -> Result<String> {
    if let Some(builtin) = model.to_str().filter(|name| name.starts_with(builtins::PREFIX)) {
        return Ok(builtin.to_owned());
    }
    let folder_of = |file: &Path| {
        let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        folder.canonicalize().map_err(|cause| Error::Usage(format!("cannot find {}: {cause}", folder.display())))
    };
    let (from, to) = (folder_of(output)?, folder_of(model)?.join(model.file_name().unwrap_or_default()));
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let steps_up = from.components().skip(shared).map(|_| std::path::Component::ParentDir);
    // Files that share only the root do not move together.
    let path: PathBuf = if shared > 1 { steps_up.chain(to.components().skip(shared)).collect() } else { to };
    match path.to_str().filter(|text| !text.contains(['\n', '\r'])) {
        Some(text) if text.starts_with(builtins::PREFIX) => Ok(format!("./{text}")),
        Some(text) => Ok(text.to_owned()),
        None => Err(Error::Usage(format!("a `use` cannot name {path:?}: it has a line break or is not UTF-8"))),
    }
}

fn flags(design: &Design) -> Vec<String> {
    let settings = design.settings.iter().map(|(name, value)| format!("--set {name}={value}"));
    settings.chain(design.relaxations.iter().map(|relaxation| format!("--relax {relaxation}"))).collect()
}
