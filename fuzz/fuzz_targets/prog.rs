//! The reader of `.prog` files.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| recurve_fuzz::read("input.prog", data));
