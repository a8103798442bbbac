//! The checker of LRAT proofs.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| recurve_fuzz::proof(data));
