//! Runs a command on a pool of threads, and sees to it that the process ends with a proper exit code.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use super::session::{Exit, Session};
use crate::base::budget;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::report::diagnostics;

/// How long a command has to stop by itself and report what it covered, before it is abandoned.
const GRACE: Duration = Duration::from_millis(700);
const POLL_INTERVAL: Duration = Duration::from_millis(25);

pub fn supervise(session: Session, command: impl FnOnce(&Session) -> Result<Exit> + Send + 'static) -> Exit {
    // This fails only if there is a handler already.
    let _ = ctrlc::set_handler(budget::interrupt);
    let session = Arc::new(session);
    wait_for(&session, command).unwrap_or_else(|error| report(&session, &error))
}

pub fn report(session: &Session, error: &Error) -> Exit {
    session.note(&diagnostics::text(error));
    if matches!(error, Error::Stopped(_)) {
        session.note(&session.coverage_text());
    }
    if session.options.json {
        // The error has been reported, so a failure to repeat it as JSON adds nothing.
        let _ = session.answer(error.into(), || diagnostics::json(error), String::new);
    }
    error.into()
}

fn wait_for(session: &Arc<Session>, command: impl FnOnce(&Session) -> Result<Exit> + Send + 'static) -> Result<Exit> {
    let threads = rayon::ThreadPoolBuilder::new().num_threads(session.workers.unwrap_or(0));
    let pool = threads.stack_size(limits::STACK_BYTES).build();
    let pool =
        pool.map_err(|cause| Error::Usage(format!("cannot start the worker threads: {cause}; try fewer --jobs")))?;
    let (sender, receiver) = channel();
    let shared = Arc::clone(session);
    pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| command(&shared))))));
    // The threads end with the process, which spares freeing each one's solver.
    std::mem::forget(pool);
    let mut overdue: Option<Instant> = None;
    loop {
        match (receiver.recv_timeout(POLL_INTERVAL), session.budget.check()) {
            (Ok(Ok(result)), _) => return result,
            (Ok(Err(_)) | Err(RecvTimeoutError::Disconnected), _) => {
                return Err(Error::Internal("a worker panicked".into()));
            }
            (_, Err(stop)) if overdue.get_or_insert_with(Instant::now).elapsed() > GRACE && !session.is_printing() => {
                return Err(stop.into());
            }
            _ => {}
        }
    }
}
