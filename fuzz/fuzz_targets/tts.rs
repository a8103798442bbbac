//! The reader of `.tts` files.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| recurve_fuzz::read("input.tts", data));
