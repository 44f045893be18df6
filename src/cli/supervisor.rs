//! Runs a command on a pool of threads, and sees to it that the process ends with a proper exit code.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use super::session::{Exit, Session};
use super::{allocator, memory};
use crate::base::budget;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engines::explore::Cause;
use crate::report::{self, diagnostics};

/// How long a command has to stop by itself and report what it covered, before it is abandoned.
const GRACE: Duration = Duration::from_millis(700);
/// The most that it has if it is writing a checkpoint.
const SAVING_GRACE: Duration = Duration::from_secs(600);
/// How long an abandoned rank waits for its worker to get out of an exchange, before it ends without the others.
const RANK_PATIENCE: Duration = Duration::from_secs(60);
const POLL_INTERVAL: Duration = Duration::from_millis(25);
/// Polls between looks at the memory that the system has left.
const POLLS_FOR_MEMORY: usize = 4;

/// Returns the exit code, which on every rank is that of the first.
pub fn supervise(session: Session, command: impl FnOnce(&Session) -> Result<Exit> + Send + 'static) -> u8 {
    let session = Arc::new(session);
    session.ranks.warning.iter().for_each(|warning| session.warn(warning));
    let (exit, cause) = match wait_for(&session, command) {
        Ok(exit) => (exit, Cause::Finished),
        Err(error) => (report(&session, &error), Cause::from(&error)),
    };
    session.mute();
    let agreed = session.ranks.team.as_ref().and_then(|team| team.leave(exit as u8, cause, RANK_PATIENCE));
    agreed.unwrap_or(exit as u8)
}

pub fn report(session: &Session, error: &Error) -> Exit {
    let found = session.found().filter(|_| matches!(error, Error::Stopped(_)));
    session.end_stage();
    session.note(&diagnostics::text(error));
    if matches!(error, Error::Stopped(_)) {
        found.inspect(|counts| session.note(&report::explore::found_text(counts)));
        session.note(&session.coverage_text());
    }
    if session.options.json {
        // The error has been reported, so a failure to repeat it as JSON adds nothing.
        let mut fields = diagnostics::json(error);
        found.inspect(|counts| report::explore::add_found_json(&mut fields, counts));
        let _ = session.answer(error.into(), || fields, String::new);
    }
    error.into()
}

fn wait_for(session: &Arc<Session>, command: impl FnOnce(&Session) -> Result<Exit> + Send + 'static) -> Result<Exit> {
    let threads = rayon::ThreadPoolBuilder::new().num_threads(session.workers.unwrap_or(0));
    let pool = threads.stack_size(limits::STACK_BYTES).build();
    let pool =
        pool.map_err(|cause| Error::Usage(format!("cannot start the worker threads: {cause}; try fewer --jobs")))?;
    allocator::hold_reserves();
    let (sender, receiver) = channel();
    let shared = Arc::clone(session);
    pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| command(&shared))))));
    // The threads end with the process, which spares freeing each one's solver.
    std::mem::forget(pool);
    let (mut overdue, mut grace, mut polls) = (None::<Instant>, GRACE, 0usize);
    loop {
        match receiver.recv_timeout(POLL_INTERVAL) {
            Ok(Ok(result)) => return result,
            Ok(Err(_)) | Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::Internal("a worker panicked".into()));
            }
            Err(RecvTimeoutError::Timeout) => polls += 1,
        }
        if let Err(stop) = session.budget.check() {
            let overdue = *overdue.get_or_insert_with(Instant::now);
            if session.is_saving() {
                grace = SAVING_GRACE.min(overdue.elapsed() + GRACE);
            }
            let is_late = overdue.elapsed() > grace;
            if (is_late || allocator::is_stranded()) && !session.is_printing() {
                allocator::release_reserves();
                // A command that has given its result is only freeing its memory.
                return session.answered.get().copied().ok_or(stop.into());
            }
        } else {
            session.log_progress();
            if polls.is_multiple_of(POLLS_FOR_MEMORY) && memory::is_nearly_full() {
                budget::exhaust_memory();
            }
        }
    }
}
