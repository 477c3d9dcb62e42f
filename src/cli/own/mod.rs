//! `compare`, `completions` and `man`.

mod compare;
mod formats;
mod manual;
mod plot;
mod ranges;

use crate::{Result, Verdict};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    Compare(Box<compare::Args>),
    Completions(manual::Completions),
    Man(manual::Man),
}

pub(super) fn run(command: Command) -> Result<Verdict> {
    match command {
        Command::Compare(args) => compare::run(&args),
        Command::Completions(args) => manual::completions(&args),
        Command::Man(args) => manual::man(&args),
    }
}

/// Entry points for the fuzzer.
pub(super) mod hidden {
    pub use crate::function::reader::fuzz_table;
}
