//! `cxlprove minimize`

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::induction::{explaining, finite_answer, observed};
use super::session::{Exit, ModelArgument, Session};
use crate::base::error::{Error, Result};
use crate::engines::induction::{self, Finite, Request};
use crate::engines::matrix::support::{self, Conjuncts};
use crate::engines::matrix::{self, Prepared, Verdict};
use crate::report::support as report;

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
    let mut wanted: Conjuncts = arguments.keep.iter().map(|name| model.find_conjunct(name)).try_collect()?;
    wanted.extend(model.goals(false));
    let request = Request { explaining: explaining(session), ..Request::default() };
    let whole = observed(session, &design, request, |it, observer| induction::finite(model, it, observer, budget))?;
    if whole.matrix.verdict() != Verdict::Proved {
        session.note("nothing is written: only an invariant that is proved can be minimised\n");
        return finite_answer(&whole, &arguments.model, session)?.print(session);
    }
    let Finite { model, ground, .. } = whole;
    let mut prepared = Prepared::new(&model, ground);
    let status = session.status();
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
