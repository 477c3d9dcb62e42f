//! Finding proofs with the embedded SAT solver.
//!
//! `refuter.rs` chooses a question, and `cover.rs` splits it into cases. `prover.rs` gives each
//! case a thread, on which `case.rs` solves it.

mod case;
mod cover;
mod prover;
mod refuter;
mod solver;

pub(super) use self::refuter::{Idle, Refuter};
