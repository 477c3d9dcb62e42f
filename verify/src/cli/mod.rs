//! The command line, shared by `wta-check` and `wta-verify check`. All printing is in here.

mod args;
#[doc(hidden)]
pub mod atlas;
mod check;
mod describe;
mod listing;
mod print;
mod program;
mod report;
mod values;
mod wanted;
mod watch;

pub use args::Args;
pub use check::run;
#[doc(hidden)]
pub use check::{collect, run_until};
#[doc(hidden)]
pub use program::main;
#[doc(hidden)]
pub use watch::Watch;
