//! The commands about the least switching cost of any function.

mod atlas;
mod grid;
mod optimum;
mod outside;
mod svg;

use crate::{Result, Verdict};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    Optimum(optimum::Args),
    Atlas(atlas::Args),
}

pub(super) fn run(command: Command) -> Result<Verdict> {
    match command {
        Command::Optimum(args) => optimum::run(args),
        Command::Atlas(args) => atlas::run(args),
    }
}
