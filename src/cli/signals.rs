//! Signals that ask the process to end become the end of its budget, so that the command reports what it covered.

use libc::{c_int, sighandler_t, signal};

use crate::base::budget;

extern "C" fn interrupt(_: c_int) {
    budget::interrupt();
}

pub fn handle() {
    let handler = interrupt as extern "C" fn(c_int) as sighandler_t;
    // SAFETY: the handler only stores to an atomic.
    unsafe {
        signal(libc::SIGINT, handler);
        signal(libc::SIGTERM, handler);
        #[cfg(unix)]
        {
            // `nohup` leaves it ignored.
            if signal(libc::SIGHUP, libc::SIG_IGN) != libc::SIG_IGN {
                signal(libc::SIGHUP, handler);
            }
            // A write past `ulimit -f` then fails, as one to a full disk does.
            signal(libc::SIGXFSZ, libc::SIG_IGN);
        }
    }
}
