//! `cxlprove matrix --watch`

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use itertools::Itertools;
use notify::{RecursiveMode, Watcher};
use serde_json::json;

use super::arguments::Arguments;
use super::check::{answer, check};
use crate::base::error::{Error, Result};
use crate::cli::induction::Answer;
use crate::cli::session::{Exit, Session};
use crate::engines::induction::Checked;
use crate::report;
use crate::report::diagnostics;
use crate::report::text::{bad, dim, good, some_of};

/// A save can be several events. They are taken to be over after this much quiet.
const QUIET: Duration = Duration::from_millis(40);
/// Files are also compared this often, for file systems that send no events.
const POLL_INTERVAL: Duration = Duration::from_millis(400);

/// What the files hold, or nothing for one that cannot be read.
type Snapshot = Vec<(PathBuf, Option<String>)>;

pub fn run(arguments: &Arguments, session: &Session) -> Result<Exit> {
    if crate::base::files::is_standard_input(arguments.model.name()) {
        return Err(Error::Usage("--watch needs a file, and standard input can be read only once".into()));
    }
    let (sender, events) = channel();
    let changed = move |event: notify::Result<notify::Event>| {
        if !event.is_ok_and(|event| event.kind.is_access()) {
            _ = sender.send(());
        }
    };
    let mut watcher = notify::recommended_watcher(changed).ok();
    let mut previous: Option<BTreeSet<String>> = None;
    loop {
        let (mut design, started) = (session.empty_design(), Instant::now());
        let loaded = session.load(&mut design, &arguments.model);
        let snapshot: Snapshot =
            design.texts().map(|(path, text)| (path.to_owned(), text.map(str::to_owned))).collect();
        if snapshot.is_empty() {
            loaded?;
            return Err(Error::Usage("--watch needs a file, and a built-in model never changes".into()));
        }
        // Editors replace a file, which would end a watch on the file itself. Polling covers a folder that is refused.
        for folder in snapshot.iter().filter_map(|(path, _)| Some(path.canonicalize().ok()?.parent()?.to_owned())) {
            _ = watcher.as_mut().map(|watcher| watcher.watch(&folder, RecursiveMode::NonRecursive));
        }
        let budget = session.options.timeout.map_or(session.budget.clone(), |timeout| session.budget.within(timeout));
        let checked = loaded.and_then(|()| check(&design, arguments, session, &budget));
        let checked = checked.and_then(|checked| Ok((answer(&checked, arguments, session)?, failure_names(&checked))));
        session.budget.check()?;
        show(session, checked, &mut previous, started)?;
        wait_for_change(session, &events, &snapshot)?;
    }
}

/// A name for each failure, by which two checks can be compared.
fn failure_names(checked: &Checked) -> BTreeSet<String> {
    match checked {
        Checked::Finite(finite) => {
            finite.matrix.failures().map(|failure| report::matrix::failure_name(&finite.model, &failure)).collect()
        }
        Checked::AnySize(any_size) => {
            let (model, failures) = (&any_size.outcome.model, any_size.outcome.failures());
            failures.map(|(obligation, _)| obligation.name(model)).collect()
        }
    }
}

fn show(
    session: &Session,
    checked: Result<(Answer, BTreeSet<String>)>,
    previous: &mut Option<BTreeSet<String>>,
    started: Instant,
) -> Result<()> {
    let (fields, text) = match checked {
        Err(error @ Error::Stopped(_)) => {
            (diagnostics::json(&error), diagnostics::text(&error) + &session.coverage_text())
        }
        Err(error) => (diagnostics::json(&error), diagnostics::text(&error)),
        Ok((Answer { exit, mut fields, mut text }, now)) => {
            text += &session.coverage_text();
            // An undecided check says nothing about what was fixed.
            if let Some(before) = previous.as_ref().filter(|_| exit != Exit::Undecided) {
                let (fixed, broken) = (before.difference(&now).collect_vec(), now.difference(before).collect_vec());
                fields["changes"] = json!({ "fixed": fixed, "broken": broken });
                text += &changes_text(&fixed, &broken);
            }
            *previous = if exit == Exit::Undecided { previous.take() } else { Some(now) };
            (fields, text)
        }
    };
    if session.options.json {
        return session.print(&format!("{}\n", session.document(fields)));
    }
    let footer = format!("checked in {:.2} s; watching for changes, until Ctrl-C", started.elapsed().as_secs_f64());
    session.print(&format!("{text}{}\n\n", dim(footer)))
}

fn changes_text(fixed: &[&String], broken: &[&String]) -> String {
    let lists =
        [(good("fixed"), fixed), (bad("newly broken"), broken)].into_iter().filter(|(_, names)| !names.is_empty());
    let lines: String =
        lists.map(|(label, names)| format!("{label} ({}): {}\n", names.len(), some_of(names, 5))).collect();
    if lines.is_empty() { "no cell has changed its verdict\n".into() } else { lines }
}

fn wait_for_change(session: &Session, events: &Receiver<()>, snapshot: &Snapshot) -> Result<()> {
    let differs = |path: &Path, text: &Option<String>| crate::base::files::read_text(path).ok() != *text;
    while !snapshot.iter().any(|(path, text)| differs(path, text)) {
        if events.recv_timeout(POLL_INTERVAL) == Err(std::sync::mpsc::RecvTimeoutError::Disconnected) {
            std::thread::sleep(POLL_INTERVAL);
        }
        session.budget.check()?;
    }
    let settling = Instant::now();
    while events.recv_timeout(QUIET).is_ok() && settling.elapsed() < POLL_INTERVAL {}
    Ok(())
}
