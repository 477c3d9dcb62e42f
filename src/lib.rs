#![doc = include_str!("lib.md")]

mod api;
mod certificate;
mod claims;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod cliques;
mod compare;
mod embedding;
mod error;
mod format;
mod function;
mod job;
mod membership;
mod optimum;
mod problem;
mod report;
mod run;
mod search;
mod setting;
mod sweep;
mod system;
mod verdict;

pub use api::*;
pub use error::{Error, Result};
pub use function::Construction;
pub use problem::{Assigned, Domain, Pair, Problem};
pub use search::SearchReport;
pub use sweep::Report;
pub use verdict::Verdict;
