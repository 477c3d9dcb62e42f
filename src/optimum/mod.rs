//! Bounds on the least switching cost: tables from above, and checked proofs from below.
//!
//! `search.rs` takes turns between two searches. `tables.rs` grows tables by local search, and
//! `solving/` asks a SAT solver about the states on which that is stuck. Nothing that they find
//! reaches `bounds.rs` unchecked.

mod assignments;
mod background;
mod bounds;
pub(crate) mod cases;
pub(crate) mod exchange;
mod formula;
mod grow;
mod layers;
pub(crate) mod model;
mod proof;
mod search;
#[cfg(feature = "solver")]
mod solving;
mod spool;
mod tables;
mod target;

pub(crate) use self::background::in_background;
pub(crate) use self::bounds::{Bounds, to_the_end};
pub(crate) use self::formula::question;
pub use self::search::End;
pub(crate) use self::search::{HAS_SOLVER, Search, narrow};
