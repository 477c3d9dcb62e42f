//! The one call that each command makes, and what goes into it. Start here to add a command, or
//! bindings for another language.
//!
//! None of this is public API: it may change in any release. `check` and `atlas` are the
//! checker's own, in the crate `wta-check`.

pub use crate::certificate::claims::certify_claims as claims;
pub use crate::certificate::cliques::{estimate as estimate_cliques, search as cliques};
pub use crate::certificate::distortion::measure as distortion;
pub use crate::certificate::key::keygen;
pub use crate::certificate::membership::membership;
pub use crate::certificate::merge::merge;
pub use crate::certificate::optimum::export::export as export_formula;
pub use crate::certificate::optimum::{admit as admit_optimum, optimum};
pub use crate::certificate::sweep::{estimate as estimate_sweep, verify};
pub use crate::compare::{Comparison, Measurement, Survey, Tasks, abridged};
pub use crate::embedding::stream::embed;
pub use crate::format::export::export;
pub use crate::format::source::assign;
pub use crate::format::table::fuzz_table;
pub use crate::function::AlgoName;
pub use crate::problem::backends::Backends;
pub use crate::setting::Spelling;
