//! `cxlprove minimize`

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::matrix::{Arguments as MatrixArguments, decide, report_matrix};
use super::session::{Exit, ModelArgument, Session};
use crate::error::{Error, Result};
use crate::ground::Ground;
use crate::matrix::support::{self, Conjuncts};
use crate::matrix::{self, Prepared, Selection, Verdict};
use crate::report::{progress, support as report};
use crate::scope::Tested;

/// Keep a subset of the invariants that is still inductive and still gives the properties
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cxlprove minimize proof.cxl -o smaller.cxl --keep one_owner")]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArgument,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// A conjunct that must stay (repeatable)
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    keep: Vec<String>,
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Exit> {
    session.check_writable(&arguments.output)?;
    let (design, budget) = (session.design(&arguments.model)?, &session.budget);
    let model = design.model()?;
    session.record_scope(&design, &model, &Tested::goals(model.goals(true)));
    let mut wanted: Conjuncts = arguments.keep.iter().map(|name| model.find_conjunct(name)).try_collect()?;
    wanted.extend(model.goals(false));
    let mut prepared = Prepared::new(&model, Ground::new(&model, budget)?);
    let whole = decide(&mut prepared, &Selection::default(), session, budget)?;
    if whole.verdict() != Verdict::Proved {
        session.note("nothing is written: only an invariant that is proved can be minimised\n");
        return report_matrix(
            &mut prepared,
            &whole,
            &MatrixArguments::plain(arguments.model.clone()),
            session,
            budget,
        )?
        .print(session);
    }
    let status = progress::status();
    let kept =
        support::minimize(&mut prepared, &wanted, budget, |left| status.set_message(format!("{left} conjuncts left")))?;
    drop(status);
    let dropped = model.conjuncts.iter().enumerate().filter(|(id, _)| !kept.contains(id));
    let dropped = dropped.map(|(_, conjunct)| conjunct.header.span).collect_vec();
    let smaller =
        session.empty_design().with_text("(minimised)", &design.text_without(&dropped, Path::new("."))?)?.model()?;
    let check = matrix::prove(&smaller, budget)?;
    if check.verdict() != Verdict::Proved {
        return Err(check
            .stop()
            .map_or(Error::Internal("the smaller invariant is not inductive".into()), |stop| stop.clone().into()));
    }
    let folder = arguments.output.parent().unwrap_or(Path::new("."));
    session.write_file(&arguments.output, design.text_without(&dropped, folder)?.as_bytes())?;
    let minimized = report::Minimized { kept, output: &arguments.output };
    session.answer(Exit::Holds, || minimized.json(&model), || minimized.text(&model))
}
