//! Stops a solver from outside once its budget has run out.

use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::thread::{self, ThreadId};
use std::time::Duration;

use crate::base::budget::Budget;

const POLL_INTERVAL: Duration = Duration::from_millis(10);

struct Running {
    thread: ThreadId,
    budget: Budget,
    interrupt: Box<dyn Fn() + Send>,
}

static RUNNING: Mutex<Vec<Running>> = Mutex::new(Vec::new());

fn running() -> MutexGuard<'static, Vec<Running>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work`. Another thread calls `interrupt` while the budget is spent, and never after this returns.
pub fn interruptible<T>(budget: &Budget, interrupt: impl Fn() + Send + 'static, work: impl FnOnce() -> T) -> T {
    static WATCHER: Once = Once::new();
    WATCHER.call_once(|| {
        thread::spawn(|| {
            loop {
                thread::sleep(POLL_INTERVAL);
                running().iter().filter(|job| job.budget.check().is_err()).for_each(|job| (job.interrupt)());
            }
        });
    });
    let thread = thread::current().id();
    running().push(Running { thread, budget: budget.clone(), interrupt: Box::new(interrupt) });
    let result = work();
    running().retain(|job| job.thread != thread);
    result
}
