//! Time limits, memory limits and signals, as one thing that engines poll.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static OUT_OF_MEMORY: AtomicBool = AtomicBool::new(false);

/// Makes every budget report [`Stop::Interrupted`].
pub fn interrupt() {
    INTERRUPTED.store(true, Ordering::Relaxed);
}

/// Makes every budget report [`Stop::Memory`], whatever its limit: the process can get no more.
pub fn exhaust_memory() {
    OUT_OF_MEMORY.store(true, Ordering::Relaxed);
}

/// Why an engine stopped short of an answer.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Stop {
    Timeout,
    Interrupted,
    Memory,

    /// The solver or the engine cannot decide the question, for the reason given.
    GaveUp(String),
}

impl Stop {
    pub fn overflow() -> Stop {
        Stop::GaveUp("a number does not fit in 64 bits".into())
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Stop::Timeout => "the time limit was reached",
            Stop::Interrupted => "interrupted",
            Stop::Memory => "the memory limit was reached",

            Stop::GaveUp(reason) => reason,
        })
    }
}

/// What an engine may spend. The default has no limits.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    memory_bytes: Option<usize>,
}

impl Budget {
    pub fn new(timeout: Option<Duration>, memory_bytes: Option<usize>) -> Self {
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Budget { deadline, memory_bytes }
    }

    /// The same budget, ending after `timeout` at the latest.
    pub fn within(&self, timeout: Duration) -> Self {
        let deadline = [self.deadline, Instant::now().checked_add(timeout)].into_iter().flatten().min();
        Budget { deadline, ..*self }
    }

    pub fn has_time_limit(&self) -> bool {
        self.deadline.is_some()
    }

    /// Fails once work must stop. It reads the clock, so a hot loop should call it every few thousand rounds.
    pub fn check(&self) -> Result<(), Stop> {
        if INTERRUPTED.load(Ordering::Relaxed) {
            Err(Stop::Interrupted)
        } else if OUT_OF_MEMORY.load(Ordering::Relaxed) {
            Err(Stop::Memory)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Stop::Timeout)
        } else {
            Ok(())
        }
    }

    /// Fails if holding `bytes` would pass the memory limit.
    pub fn check_memory(&self, bytes: usize) -> Result<(), Stop> {
        let is_over = self.memory_bytes.is_some_and(|limit| bytes > limit);
        if is_over || OUT_OF_MEMORY.load(Ordering::Relaxed) { Err(Stop::Memory) } else { Ok(()) }
    }
}
