//! The reader of `.cnf` files.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| recurve_fuzz::read("input.cnf", data));
