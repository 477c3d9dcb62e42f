//! A table is refused, or reads back from its own export.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    wta_verify::commands::fuzz_table(input);
});
