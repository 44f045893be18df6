//! The global allocator: the system's, except that a failed allocation ends the budget and not the process.
//!
//! The first failure frees a reserve, on which the command can stop and report. A thread whose allocation fails even
//! then is stranded: it waits, while the supervisor reports what is known on a second reserve.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};
use std::time::Duration;

use super::session::Exit;
use crate::base::budget;

/// Never touched, so it costs address space alone.
const RESERVE: Layout = Layout::new::<[u8; 16 << 20]>();
/// How long a stranded thread waits for the supervisor, which may need a lock that it holds, or be that thread itself.
const LAST_WAIT: Duration = Duration::from_secs(10);

static FOR_THE_COMMAND: Reserve = Reserve(AtomicPtr::new(null_mut()));
static FOR_THE_SUPERVISOR: Reserve = Reserve(AtomicPtr::new(null_mut()));
static IS_STRANDED: AtomicBool = AtomicBool::new(false);

struct Reserve(AtomicPtr<u8>);

impl Reserve {
    fn hold(&self) {
        self.release();
        // SAFETY: the layout's size is not zero.
        self.0.store(unsafe { System.alloc(RESERVE) }, Ordering::SeqCst);
    }

    fn release(&self) {
        let block = self.0.swap(null_mut(), Ordering::SeqCst);
        if !block.is_null() {
            // SAFETY: `hold` allocated it with this layout, and the swap gave it to this thread alone.
            unsafe { System.dealloc(block, RESERVE) }
        }
    }
}

/// Sets the reserves aside, as far as there is room for them.
pub fn hold_reserves() {
    FOR_THE_SUPERVISOR.hold();
    FOR_THE_COMMAND.hold();
}

/// Makes room for the report of a command that is abandoned.
pub fn release_reserves() {
    FOR_THE_COMMAND.release();
    FOR_THE_SUPERVISOR.release();
}

/// Whether some thread will never go on.
pub fn is_stranded() -> bool {
    IS_STRANDED.load(Ordering::SeqCst)
}

#[inline(always)]
fn surely(attempt: impl Fn() -> *mut u8) -> *mut u8 {
    let block = attempt();
    if block.is_null() { recover(&attempt) } else { block }
}

/// Allocates nothing itself.
#[cold]
#[inline(never)]
fn recover(attempt: &dyn Fn() -> *mut u8) -> *mut u8 {
    budget::exhaust_memory();
    FOR_THE_COMMAND.release();
    // Another thread may be just about to free the reserve, or its own work.
    for _ in 0..10 {
        let block = attempt();
        if !block.is_null() {
            return block;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    IS_STRANDED.store(true, Ordering::SeqCst);
    std::thread::sleep(LAST_WAIT);
    let message = "unknown: the memory limit was reached\n";
    // SAFETY: the pointer and the length are those of `message`. Neither call takes a lock.
    unsafe {
        libc::write(2, message.as_ptr().cast(), message.len() as _);
        libc::_exit(Exit::Undecided as i32)
    }
}

struct Forgiving;

#[global_allocator]
static ALLOCATOR: Forgiving = Forgiving;

// SAFETY: each call goes to `System` with the caller's own arguments. One that fails changes nothing, so it can be
// repeated.
unsafe impl GlobalAlloc for Forgiving {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        surely(|| unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        surely(|| unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        surely(|| unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
