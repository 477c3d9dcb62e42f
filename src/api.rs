//! Verifying a function from Rust.
