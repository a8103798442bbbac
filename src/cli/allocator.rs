//! The command's allocator, which turns a failed allocation into the verdict `unknown`.
//!
//! Sampling the memory in use cannot foresee one huge allocation, nor a cap on the address space (`ulimit -v`), which
//! also counts what is reserved and never touched. Rust and C++ both abort when an allocation fails. Here the thread
//! that failed raises a flag and sleeps, and the thread that watches the limits ends the process with the command's
//! usual last words. It has a reserve to write them with.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::Write;
use std::ptr::null_mut;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::Relaxed};
use std::time::Duration;

use mimalloc::MiMalloc;

use super::Exit;
use crate::Stop;
use crate::runtime::process;

/// mimalloc reserves address space by the gigabyte. Under a lower cap than this, the system's allocator is used.
const ROOMY: u64 = 4 << 30;
/// What is set aside under a cap, for the last words.
const RESERVE: Layout = Layout::new::<[u8; 2 << 20]>();
/// How long a thread that got no memory waits for the watching one to end the process.
const PATIENCE: Duration = Duration::from_secs(1);

/// Whether an allocation has failed.
static HAS_FAILED: AtomicBool = AtomicBool::new(false);
/// The block that is set aside, or null.
static RESERVED: AtomicPtr<u8> = AtomicPtr::new(null_mut());

thread_local! {
    /// Whether this thread watches the limits.
    static IS_WATCHER: Cell<bool> = const { Cell::new(false) };
}

/// mimalloc, or the system's allocator where address space is scarce. It never returns null.
pub struct Allocator;

/// Calls a method of the allocator in use, which is the same one throughout the process.
macro_rules! in_use {
    ($method:ident($($argument:expr),*)) => {
        if is_cramped() { System.$method($($argument),*) } else { MiMalloc.$method($($argument),*) }
    };
}

// SAFETY: each call is handed on unchanged to one allocator, always the same. A failed call leaves a block as it was,
// so it may be repeated.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        insist(|| unsafe { in_use!(alloc(layout)) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        insist(|| unsafe { in_use!(alloc_zeroed(layout)) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        insist(|| unsafe { in_use!(realloc(block, layout, size)) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { in_use!(dealloc(block, layout)) }
    }
}

#[inline]
fn insist(allocate: impl Fn() -> *mut u8) -> *mut u8 {
    loop {
        let block = allocate();
        if !block.is_null() {
            return block;
        }
        out_of_memory();
    }
}

/// Returns only if the allocation is worth another try.
#[cold]
extern "C" fn out_of_memory() {
    HAS_FAILED.store(true, Relaxed);
    if IS_WATCHER.get() {
        let reserve = RESERVED.swap(null_mut(), Relaxed);
        if !reserve.is_null() {
            // SAFETY: the block came from `System` with this layout, and the swap took the only pointer to it.
            return unsafe { System.dealloc(reserve, RESERVE) };
        }
    } else {
        std::thread::sleep(PATIENCE);
    }
    let _ = std::io::stderr().write_all(b"unknown: the memory budget was reached\n");
    process::exit_at_once(Exit::Unknown as i32)
}

#[inline]
fn is_cramped() -> bool {
    static IS_CRAMPED: OnceLock<bool> = OnceLock::new();
    *IS_CRAMPED.get_or_init(|| address_cap().is_some_and(|bytes| bytes < ROOMY))
}

/// The least cap by `ulimit` that counts reserved memory. It is found without allocating.
#[cfg(unix)]
fn address_cap() -> Option<u64> {
    let cap = |resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: `getrlimit` only fills in `limit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        #[allow(clippy::unnecessary_cast, reason = "the type differs between systems")]
        (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as u64)
    };
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(cap).min()
}

#[cfg(not(unix))]
fn address_cap() -> Option<u64> {
    None
}

/// Has the other ways to run out of memory end here too: C++'s `new`, and a size that overflows.
pub(super) fn catch_all_failures() {
    #[cfg(unix)]
    {
        unsafe extern "C" {
            /// `std::set_new_handler`, under its name in both libstdc++ and libc++.
            #[link_name = "_ZSt15set_new_handlerPFvvE"]
            safe fn set_new_handler(handler: extern "C" fn()) -> Option<extern "C" fn()>;
        }
        set_new_handler(out_of_memory);
    }
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if panic.payload_as_str().is_some_and(|message| message.ends_with("capacity overflow")) {
            out_of_memory();
        }
        usual(panic);
    }));
    if address_cap().is_some() {
        // SAFETY: the layout is not empty.
        RESERVED.store(unsafe { System.alloc(RESERVE) }, Relaxed);
    }
    // glibc reserves 64 MB for each thread that allocates, unless they share one arena.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if is_cramped() {
        // SAFETY: `mallopt` takes no pointers.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

/// Gives this thread the reserve, and the duty to end the process once [`check`] fails.
pub(super) fn become_watcher() {
    IS_WATCHER.set(true);
}

/// Fails once an allocation has.
pub(super) fn check() -> Result<(), Stop> {
    if HAS_FAILED.load(Relaxed) { Err(Stop::Memory) } else { Ok(()) }
}
