#![doc = include_str!("lib.md")]
// Sharding, checkpoints and the like have only the program as a caller.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod certificate;
#[cfg(feature = "cli")]
mod claims;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod cliques;
#[cfg(feature = "cli")]
mod compare;
#[cfg(feature = "cli")]
mod embedding;
mod error;
mod format;
mod function;
mod job;
mod membership;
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
