//! Checking a load balancer from Rust.
