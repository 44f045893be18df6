//! `cxlprove why`

use std::path::PathBuf;

use itertools::Itertools;

use super::matrix::{Arguments as MatrixArguments, decide, report_matrix};
use super::session::{Exit, ModelArgument, Session};
use crate::error::Result;
use crate::ground::Ground;
use crate::matrix::{Prepared, Selection, support};
use crate::report::support as report;
use crate::scope::Tested;

/// Show what a conjunct's proof relies on, and what relies on the conjunct
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  cxlprove why builtin:paper swmr\n  cxlprove why builtin:paper swmr ISDData")]
pub struct Arguments {
    /// A .cxl file, a Murphi file, a built-in such as builtin:paper, or - for standard input
    model: PathBuf,
    conjunct: String,
    /// Look only at this rule
    rule: Option<String>,
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Exit> {
    let (source, budget) = (ModelArgument { model: Some(arguments.model.clone()) }, &session.budget);
    let design = session.design(&source)?;
    let model = design.model()?;
    session.record_scope(&design, &model, &Tested { is_partial: true, ..Tested::goals(model.goals(true)) });
    let conjunct = model.find_conjunct(&arguments.conjunct)?;
    let rules = Selection {
        rules: arguments.rule.iter().map(|name| model.find_rule(name)).try_collect()?,
        ..Selection::default()
    };
    let mut prepared = Prepared::new(&model, Ground::new(&model, budget)?);
    let row = decide(&mut prepared, &Selection { conjuncts: vec![conjunct], ..rules.clone() }, session, budget)?;
    if super::matrix::exit(&row) != Exit::Holds {
        return report_matrix(&mut prepared, &row, &MatrixArguments::plain(source), session, budget)?.print(session);
    }
    let why = report::Why {
        conjunct,
        rule: arguments.rule.as_deref(),
        premises: support::premises(&mut prepared, conjunct, &rules, budget)?,
        dependents: support::dependents(&mut prepared, conjunct, &rules, budget)?,
    };
    session.answer(Exit::Holds, || why.json(&model), || why.text(&model))
}
