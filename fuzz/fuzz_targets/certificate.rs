//! The reader and the checker of certificates.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| recurve_fuzz::certificate(data));
