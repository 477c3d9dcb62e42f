//! A table of owners is refused, or reads back from its stored form.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    wta_verify::commands::fuzz_owners(input);
});
