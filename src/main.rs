//! The `recurve` command.

use std::io::Write;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    let code = recurve::cli::main();
    // The commands have reported any failure to write.
    _ = std::io::stdout().flush();
    exit(code.into())
}

/// Ends the process before the allocator hands its memory back page by page, which is a tenth of a short run.
#[allow(unsafe_code)]
fn exit(code: i32) -> ! {
    // SAFETY: `_exit` has no preconditions. Every output has been flushed, and every temporary file removed.
    unsafe { libc::_exit(code) }
}
