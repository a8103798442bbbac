//! Unpacking, decoding, and telling the format by the content.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| recurve_fuzz::read("input", data));
