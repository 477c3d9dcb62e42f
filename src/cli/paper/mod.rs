//! Further commands.

use crate::{Result, Verdict};

#[derive(clap::Subcommand)]
pub(super) enum Command {}

pub(super) fn run(command: Command) -> Result<Verdict> {
    match command {}
}
