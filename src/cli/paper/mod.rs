//! The commands for the rest of the paper.

mod claims;
mod cliques;
mod distortion;
mod embed;

use crate::{Result, Verdict};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    Cliques(cliques::Args),
    Claims(claims::Args),
    Embed(embed::Args),
    Distortion(distortion::Args),
}

pub(super) fn run(command: Command) -> Result<Verdict> {
    match command {
        Command::Cliques(args) => cliques::run(args),
        Command::Claims(args) => claims::run(args),
        Command::Embed(args) => embed::run(args),
        Command::Distortion(args) => distortion::run(args),
    }
}
