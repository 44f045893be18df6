//! `cxlprove why`

use std::path::PathBuf;

use itertools::Itertools;

use super::induction::{explaining, finite_answer, finite_exit, observed};
use super::session::{Exit, ModelArgument, Session};
use crate::base::error::Result;
use crate::engines::induction::{self, Finite, Request};
use crate::engines::matrix::{Prepared, Selection, support};
use crate::report::support as report;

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
    let (rules, conjuncts) = (arguments.rule.as_slice(), std::slice::from_ref(&arguments.conjunct));
    let request = Request { rules, conjuncts, explaining: explaining(session), ..Request::default() };
    let row =
        observed(session, &design, request, |it, observer| induction::finite(design.model()?, it, observer, budget))?;
    if finite_exit(&row) != Exit::Holds {
        return finite_answer(&row, &source, session)?.print(session);
    }
    let Finite { model, ground, .. } = row;
    let (conjunct, mut prepared) = (model.find_conjunct(&arguments.conjunct)?, Prepared::new(&model, ground));
    let rules =
        Selection { rules: rules.iter().map(|name| model.find_rule(name)).try_collect()?, ..Selection::default() };
    let why = report::Why {
        conjunct,
        rule: arguments.rule.as_deref(),
        premises: support::premises(&mut prepared, conjunct, &rules, budget)?,
        dependents: support::dependents(&mut prepared, conjunct, &rules, budget)?,
    };
    session.answer(Exit::Holds, || why.json(&model), || why.text(&model))
}
