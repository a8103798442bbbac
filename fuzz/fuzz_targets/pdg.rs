//! The reader of `.pdg` files.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| recurve_fuzz::read("input.pdg", data));
