//! The reader and the checker of PGSolver solutions.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| recurve_fuzz::solution(data));
