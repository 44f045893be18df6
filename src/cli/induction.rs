//! Running the matrix in a session and giving its result, for `matrix`, `why` and `minimize`.

use std::sync::Mutex;

use indicatif::ProgressBar;
use serde_json::Value;

use super::cache;
use super::session::{Exit, ModelArgument, Session};
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::engines::induction::{AnySize, Explaining, Finite, Observer, Request};
use crate::engines::matrix::{Certification, Doubt, Prepared, Selection, Verdict};
use crate::engines::scope::Tested;
use crate::lang::model::Model;
use crate::load::design::Design;
use crate::report::html::Page;
use crate::report::{self, certification};

/// How many failures are given in full, unless a flag says.
const SHOWN_AS_TEXT: usize = 3;
const SHOWN_AS_JSON: usize = 200;

pub fn explaining(session: &Session) -> Explaining {
    Explaining { failures: if session.options.json { SHOWN_AS_JSON } else { SHOWN_AS_TEXT }, suggest: false }
}

struct SessionObserver<'a> {
    session: &'a Session,
    design: &'a Design,
    bar: Mutex<Option<ProgressBar>>,
}

impl Observer for SessionObserver<'_> {
    fn selected(&self, model: &Model, selection: &Selection) {
        let tested = Tested { is_partial: selection.is_partial(), ..Tested::goals(model.goals(true)) };
        self.session.record_scope(self.design, model, &tested);
    }

    fn begin(&self, total: usize, unit: &'static str) {
        self.bar.lock().into_iter().for_each(|mut bar| *bar = Some(self.session.bar(total, unit)));
    }

    fn advance(&self, units: usize) {
        self.bar.lock().iter().flat_map(|bar| bar.iter()).for_each(|bar| bar.inc(units as u64));
    }
}

/// Runs `check` with the session's cache, and a progress bar.
pub fn observed<T>(
    session: &Session,
    design: &Design,
    request: Request,
    check: impl FnOnce(&Request, &dyn Observer) -> Result<T>,
) -> Result<T> {
    let (store, observer) = (cache::store(session)?, SessionObserver { session, design, bar: Mutex::default() });
    let checked = check(&Request { store: store.as_ref(), ..request }, &observer);
    drop(observer);
    if let Some((store, cause)) = store.as_ref().and_then(|store| Some((store, store.problem.get()?))) {
        session.warn(&format!("cannot write to the cache in {}: {cause}", store.root().display()));
    }
    checked
}

/// The result of one check, ready to print.
pub struct Answer {
    pub exit: Exit,
    /// Null without `--json`.
    pub fields: Value,
    pub text: String,
}

impl Answer {
    pub fn print(self, session: &Session) -> Result<Exit> {
        session.answer(self.exit, || self.fields, || self.text)
    }

    fn new(
        session: &Session,
        exit: Exit,
        second: Option<&Certification>,
        fields: impl FnOnce() -> Value,
        text: impl FnOnce() -> String,
    ) -> Answer {
        if !session.options.json {
            return Answer { exit, fields: Value::Null, text: text() + &certification_text(second) };
        }
        let mut fields = fields();
        second.into_iter().for_each(|second| certification::add_json(&mut fields, second));
        Answer { exit, fields, text: String::new() }
    }
}

fn certification_text(second: Option<&Certification>) -> String {
    second.map(certification::text).unwrap_or_default()
}

fn exit(verdict: Verdict, stop: Option<&Stop>, second: Option<&Certification>) -> Exit {
    let second_stop = match second {
        Some(Certification { doubt: Some(Doubt::Undecided(stop)), .. }) => Some(stop),
        _ => None,
    };
    let stopped = stop.into_iter().chain(second_stop).map(Exit::from).max_by_key(|&exit| exit == Exit::Interrupted);
    match (verdict, stopped) {
        (_, Some(Exit::Interrupted)) => Exit::Interrupted,
        (Verdict::Failed, _) => Exit::Refuted,
        (_, stopped) => stopped.unwrap_or(Exit::Holds),
    }
}

pub fn finite_exit(Finite { matrix, certification, .. }: &Finite) -> Exit {
    exit(matrix.verdict(), matrix.stop(), certification.as_ref())
}

/// Also writes the page, if one was asked for.
pub fn finite_answer(checked: &Finite, name: &ModelArgument, session: &Session) -> Result<Answer> {
    let Finite { model, ground, matrix, details, certification } = checked;
    let (exit, second) = (finite_exit(checked), certification.as_ref());
    session.write_page(exit, name, || {
        let summary = report::matrix::summary(model, matrix) + &certification_text(second);
        Page::new(&summary).matrix(&mut Prepared::new(model, ground.clone()), matrix, details)
    })?;
    let fields = || report::matrix::json(model, matrix, details);
    Ok(Answer::new(session, exit, second, fields, || report::matrix::text(model, matrix, details)))
}

/// Also writes the page, if one was asked for.
pub fn any_size_answer(checked: &AnySize, name: &ModelArgument, session: &Session) -> Result<Answer> {
    let AnySize { outcome, details, certification } = checked;
    let exit = exit(outcome.verdict(), outcome.stop().as_ref(), certification.as_ref());
    session.write_page(exit, name, || report::any_size::page(outcome, details))?;
    let fields = || report::any_size::json(outcome, details);
    Ok(Answer::new(session, exit, certification.as_ref(), fields, || report::any_size::text(outcome, details)))
}
