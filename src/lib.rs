#![doc = include_str!("lib.md")]
// Sharding, checkpoints and the like have only the program as a caller.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[cfg(feature = "cli")]
mod analysis;
mod api;
mod certificate;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod compare;
mod error;
mod function;
mod job;
#[cfg(feature = "cli")]
mod optimum;
mod problem;
mod run;
mod sweep;
mod verdict;

pub use api::*;
pub use error::{Error, Result};
pub use function::Construction;
pub use problem::{Assigned, Domain, Pair, Problem};
pub use sweep::Report;
pub use verdict::Verdict;
