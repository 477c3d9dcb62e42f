//! No certificate makes the checker's parser panic.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| drop(wta_check::validate(input)));
