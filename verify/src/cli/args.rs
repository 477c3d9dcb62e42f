//! The arguments of a check.

use std::path::PathBuf;
use std::time::Duration;

use super::wanted::Wanted;
use crate::plan::Plan;

// A doc comment here would replace the description of the command.
#[allow(missing_docs)]
#[derive(Clone, Debug, clap::Args)]
#[group(skip)]
#[non_exhaustive]
pub struct Args {
    /// Certificates, or folders of them at any depth
    #[arg(required = true, value_name = "PATH")]
    pub(super) paths: Vec<PathBuf>,

    /// Reject any signer not in this file of public keys
    #[arg(long, value_name = "KEYS")]
    pub(super) trust: Option<PathBuf>,

    /// Check only signatures and witnesses (exit 3)
    #[arg(long, conflicts_with_all = ["audit", "shard"])]
    quick: bool,

    /// Recompute only N random ranges of each (exit 3)
    #[arg(long, value_name = "N", conflicts_with = "shard")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    audit: Option<u32>,

    /// Do the K-th of N shares of a full check, from 1
    #[arg(long, value_name = "K/N")]
    pub shard: Option<String>,

    /// Stop after this long (exit 3)
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(super) time_limit: Option<Duration>,

    /// Threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub(super) threads: Option<u16>,

    /// Print the result as JSON
    #[arg(long)]
    pub(super) json: bool,

    /// Print only what is rejected, violated or missing
    #[arg(long, short)]
    pub(super) quiet: bool,

    #[command(flatten)]
    pub(super) wanted: Wanted,
}

impl Args {
    pub(super) fn plan(&self) -> Result<Plan, String> {
        let Some(shard) = &self.shard else {
            return Ok(match self.audit {
                Some(count) => Plan::Audit(count as usize),
                None if self.quick => Plan::Quick,
                None => Plan::Full,
            });
        };
        if shard == "auto" {
            return Err("only `wta-verify check` takes --shard auto; give K/N".into());
        }
        match shard.split_once('/').map(|(k, n)| (k.parse(), n.parse())) {
            Some((Ok(k), Ok(n))) if 1 <= k && k <= n => Ok(Plan::Shard { k, n }),
            _ => Err(format!("--shard takes K/N with 1 <= K <= N, not `{shard}`")),
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a number of seconds, such as 90 or 0.5")
}
