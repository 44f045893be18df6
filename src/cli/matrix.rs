//! `cxlprove matrix`

use std::mem::ManuallyDrop;

use itertools::Itertools;
use serde_json::Value;

use super::failures::{details, most_telling};
use super::session::{Exit, ModelArgument, Session};
use super::{cache, watch};
use crate::budget::Budget;
use crate::design::Design;
use crate::error::Result;
use crate::ground::Ground;
use crate::matrix::{self, Matrix, Prepared, Selection, Shard, Verdict};
use crate::model::Model;
use crate::report::html::Page;
use crate::report::matrix as report;
use crate::report::progress;
use crate::report::text::caution;
use crate::scope::Tested;

/// How many failures are given in full, as text and as JSON.
const SHOWN: (usize, usize) = (3, 200);

/// Check that the conjuncts are inductive: each against each rule instance
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cxlprove matrix                                  Prove the paper's model
  cxlprove matrix builtin:paper-rules --suggest    See why SWMR alone is not enough, and what to add
  cxlprove matrix proof.cxl --watch                Check again on every save
  cxlprove matrix builtin:full --set Device=any    Prove it for any number of devices")]
pub struct Arguments {
    #[command(flatten)]
    pub model: ModelArgument,
    /// Check only this rule's cells and safety checks (repeatable)
    #[arg(long = "rule", value_name = "NAME")]
    pub rules: Vec<String>,
    /// Check only this conjunct's cells and initiation (repeatable)
    #[arg(long = "conjunct", value_name = "NAME")]
    pub conjuncts: Vec<String>,
    /// Check only share I of N, from 1, for a later run to gather from the cache
    #[arg(long, value_name = "I/N", value_parser = parse_shard)]
    pub shard: Option<Shard>,
    /// For each failure shown, print a conjunct that excludes it
    #[arg(long)]
    pub suggest: bool,
    /// How many failures to show in full [default: 3, or 200 with --json]
    #[arg(long, value_name = "N")]
    pub show: Option<usize>,
    /// Check again whenever a file of the model is saved
    #[arg(long)]
    pub watch: bool,
}

fn parse_shard(text: &str) -> Result<Shard, &'static str> {
    let shard = text
        .split_once('/')
        .and_then(|(number, count)| Some(Shard { number: number.parse().ok()?, count: count.parse().ok()? }));
    shard.filter(|shard| (1..=shard.count).contains(&shard.number)).ok_or("expected I/N, with I from 1 to N")
}

impl Arguments {
    /// What `cxlprove matrix MODEL` has.
    pub fn plain(model: ModelArgument) -> Self {
        Arguments {
            model,
            rules: Vec::new(),
            conjuncts: Vec::new(),
            shard: None,
            suggest: false,
            show: None,
            watch: false,
        }
    }

    pub fn shown(&self, session: &Session) -> usize {
        self.show.unwrap_or(if session.options.json { SHOWN.1 } else { SHOWN.0 })
    }

    pub fn selection(&self, model: &Model) -> Result<Selection> {
        Ok(Selection {
            rules: self.rules.iter().map(|name| model.find_rule(name)).try_collect()?,
            conjuncts: self.conjuncts.iter().map(|name| model.find_conjunct(name)).try_collect()?,
            shard: self.shard,
        })
    }
}

/// The result of one check, ready to print.
pub struct Checked {
    pub exit: Exit,
    /// Null without `--json`.
    pub fields: Value,
    pub text: String,
    /// A name for each failure, by which two checks can be compared.
    pub failures: Vec<String>,
}

impl Checked {
    pub fn print(self, session: &Session) -> Result<Exit> {
        session.answer(self.exit, || self.fields, || self.text)
    }
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Exit> {
    if arguments.shard.is_some() && session.options.no_cache {
        session.note(&format!("{}: with --no-cache, a shard leaves nothing to gather\n", caution("warning")));
    }
    if arguments.watch {
        return watch::run(arguments, session);
    }
    if rayon::current_num_threads() > 1 {
        // Another thread gets ready while this one reads the model.
        rayon::spawn(crate::smt::warm_up);
    }
    let design = ManuallyDrop::new(session.design(&arguments.model)?);
    check(&design, arguments, session, &session.budget)?.print(session)
}

pub fn check(design: &Design, arguments: &Arguments, session: &Session, budget: &Budget) -> Result<Checked> {
    let indices = crate::parametric::open_indices(design);
    if !indices.is_empty() {
        return super::parametric::check(design, &indices, arguments, session, budget);
    }
    let model = design.model()?;
    let selection = arguments.selection(&model)?;
    session.record_scope(design, &model, &tested(&model, &selection));
    let mut prepared = Prepared::new(&model, Ground::new(&model, budget)?);
    let matrix = decide(&mut prepared, &selection, session, budget)?;
    let checked = report_matrix(&mut prepared, &matrix, arguments, session, budget);
    if !arguments.watch {
        // The process is about to end, and freeing a large model piece by piece takes time.
        std::mem::forget(prepared);
        std::mem::forget(model);
    }
    checked
}

pub fn tested(model: &Model, selection: &Selection) -> Tested {
    Tested { is_partial: selection.is_partial(), ..Tested::goals(model.goals(true)) }
}

/// Explains the failures, and writes the page if one was asked for.
pub fn report_matrix(
    prepared: &mut Prepared,
    matrix: &Matrix,
    arguments: &Arguments,
    session: &Session,
    budget: &Budget,
) -> Result<Checked> {
    let model = prepared.model;
    let details = details(prepared, most_telling(model, matrix, arguments.shown(session)), arguments, budget)?;
    let page = || Page::new(&report::summary(model, matrix)).matrix(prepared, matrix, &details);
    session.write_page(exit(matrix), &arguments.model, page)?;
    let (fields, text) = match session.options.json {
        true => (report::json(model, matrix, &details), String::new()),
        false => (Value::Null, report::text(model, matrix, &details)),
    };
    let failures = matrix.failures().filter(|_| arguments.watch).map(|failure| report::failure_name(model, &failure));
    Ok(Checked { exit: exit(matrix), fields, text, failures: failures.collect() })
}

/// Runs the matrix with the session's cache, and a progress bar.
pub fn decide(prepared: &mut Prepared, selection: &Selection, session: &Session, budget: &Budget) -> Result<Matrix> {
    let store = cache::store(session)?;
    let bar = progress::bar(selection.cells(prepared.model), "cells");
    let matrix = matrix::run(prepared, selection, store.as_ref(), budget, &|cells| bar.inc(cells as u64));
    drop(bar);
    if let Some((store, cause)) = store.as_ref().and_then(|store| Some((store, store.problem.get()?))) {
        session.note(&format!(
            "{}: cannot write to the cache in {}: {cause}\n",
            caution("warning"),
            store.root().display()
        ));
    }
    matrix
}

pub fn exit(matrix: &Matrix) -> Exit {
    match (matrix.verdict(), matrix.stop().map(Exit::from)) {
        (_, Some(Exit::Interrupted)) => Exit::Interrupted,
        (Verdict::Failed, _) => Exit::Refuted,
        (_, stopped) => stopped.unwrap_or(Exit::Holds),
    }
}
