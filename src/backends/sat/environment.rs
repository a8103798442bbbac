//! Keeps CaDiCaL from reading the environment.
//!
//! A new solver takes each of its options from a variable such as `CADICAL_FACTOR`, and opens a trace if
//! `CADICAL_LIDRUP_TRACE` is set. Some options make it refuse our variables or write proofs that we do not expect,
//! and a second solver with a trace aborts the process. It has no switch against this, and no call that restores
//! the defaults. Removing the variables would race with other threads, and take them from the program that uses this
//! library and from its children. So while a solver is made, `environ` points to a copy of the list without them.
//! Neither list is changed or freed, so a thread that reads the environment meanwhile sees a whole one.

/// Runs `make` where no variable of CaDiCaL's can be seen.
#[cfg(unix)]
#[allow(unsafe_code)]
pub(super) fn without_cadical_variables<T>(make: impl FnOnce() -> T) -> T {
    use std::ffi::{CStr, c_char};
    use std::sync::atomic::{AtomicPtr, Ordering::SeqCst};
    use std::sync::{Mutex, PoisonError};

    /// The latest copy, as addresses. The lock also keeps two threads from swapping at once.
    static COPY: Mutex<&[usize]> = Mutex::new(&[]);

    let mut copy = COPY.lock().unwrap_or_else(PoisonError::into_inner);
    // SAFETY: the C library's `environ` is an aligned pointer that lives as long as the process.
    let environ = unsafe { AtomicPtr::from_ptr(environ_address()) };
    let original: *mut *mut c_char = environ.load(SeqCst);
    let (mut kept, mut seen) = (Vec::new(), 0);
    // SAFETY: `environ` is null or a list of C strings that ends with null. Whoever changes it must rule out
    // readers on other threads, as `std::env::set_var` says.
    unsafe {
        while !original.is_null() && !original.add(seen).read().is_null() {
            let entry = original.add(seen).read();
            if !CStr::from_ptr(entry).to_bytes().starts_with(b"CADICAL") {
                kept.push(entry.expose_provenance());
            }
            seen += 1;
        }
    }
    if kept.len() == seen {
        drop(copy);
        return make();
    }
    kept.push(0);
    if *copy != kept {
        *copy = kept.leak();
    }
    environ.store(copy.as_ptr().cast_mut().cast(), SeqCst);
    let made = make();
    environ.store(original, SeqCst);
    made
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn environ_address() -> *mut *mut *mut std::ffi::c_char {
    #[cfg(target_vendor = "apple")]
    // SAFETY: the function has no preconditions.
    return unsafe { libc::_NSGetEnviron() };
    #[cfg(not(target_vendor = "apple"))]
    {
        unsafe extern "C" {
            static mut environ: *mut *mut std::ffi::c_char;
        }
        &raw mut environ
    }
}

#[cfg(not(unix))]
pub(super) fn without_cadical_variables<T>(make: impl FnOnce() -> T) -> T {
    make()
}
