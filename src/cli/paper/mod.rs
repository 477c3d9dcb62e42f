//! The commands for the rest of the paper.

mod claims;
mod cliques;
mod distortion;
mod embed;

use std::path::Path;

use crate::certificate::atomic::same_file;
use crate::{Error, Result, Verdict};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    Cliques(cliques::Args),
    Claims(claims::Args),
    Embed(embed::Args),
    Distortion(distortion::Args),
}

/// Refuses an `--out` that would replace a file that the command reads.
fn spare(input: Option<&Path>, out: Option<&Path>) -> Result<()> {
    match input.zip(out) {
        Some((input, path)) if path.exists() && same_file(input, path) => Err(Error::Input(
            format!("cannot write {}: it is being read", path.display()),
        )),
        _ => Ok(()),
    }
}

pub(super) fn run(command: Command) -> Result<Verdict> {
    match command {
        Command::Cliques(args) => cliques::run(args),
        Command::Claims(args) => claims::run(args),
        Command::Embed(args) => embed::run(args),
        Command::Distortion(args) => distortion::run(args),
    }
}
