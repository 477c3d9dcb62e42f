//! The flags that stop, resume, shard and estimate a job.

use std::path::PathBuf;
use std::time::Duration;

use super::resources::seconds;
use super::signing::SigningArgs;
use crate::certificate::pass::{Cuts, Pass};
use crate::format::Source;
use crate::job::Shard;
use crate::setting::Spelling::Flags;
use crate::{Error, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Long runs")]
pub(crate) struct Long {
    /// Save progress in this file or folder, and resume from it
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// How often to save
    #[arg(long, value_name = "SECONDS", default_value = "3", value_parser = seconds, requires = "checkpoint")]
    checkpoint_every: Duration,
    /// Do one share, for `merge` to join: K/N, or auto under Slurm or mpirun; auto:1-100 names a resubmitted array
    #[arg(long, value_name = "K/N", value_parser = shard_from)]
    shard: Option<Shard>,
    /// Print the size, the memory and an estimate of the time, and verify nothing
    #[arg(long)]
    pub dry_run: bool,
}

/// clap prints this error itself, so it is spelled here.
pub(crate) fn shard_from(text: &str) -> Result<Shard> {
    Shard::parse(text, &|name| std::env::var(name).ok(), &|text| {
        crate::cli::output::warn(text)
    })
    .map_err(|error| Error::Input(Flags.apply(error)))
}

impl Long {
    pub fn cuts(&self) -> Cuts {
        Cuts {
            checkpoint: self.checkpoint.clone(),
            every: self.checkpoint_every,
            shard: self.shard,
        }
    }

    pub fn pass(&self, source: Source<'static>, signing: &SigningArgs) -> Pass {
        Pass {
            source,
            signing: signing.signing(),
            cuts: self.cuts(),
        }
    }
}
