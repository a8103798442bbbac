//! The reader of `.pds` files, and their games.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| recurve_fuzz::concurrent(data));
