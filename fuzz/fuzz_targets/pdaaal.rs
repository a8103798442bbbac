//! The reader of PDAAAL's files.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| recurve_fuzz::pdaaal(data));
