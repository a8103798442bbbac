//! The reader of `.pg` files.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| recurve_fuzz::read("input.pg", data));
