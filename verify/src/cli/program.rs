//! The command line of `wta-check` itself.

use std::ffi::OsString;

use clap::Parser;

use super::args::Args;
use super::{atlas, check};

/// Re-check certificates of wta-verify, by recomputing every figure in them
#[derive(Parser)]
#[command(name = "wta-check", version, after_help = EXAMPLES)]
struct Check {
    #[command(flatten)]
    args: Args,
}

const EXAMPLES: &str = "\
Examples:
  wta-check certificates/sweeps --trust certificates/trusted-keys
  wta-check certificates/sweeps --w 6 --t 10 --domain multisets --max-cost 5
  wta-check certificates/sweeps --audit 40    # exit 3
  wta-check certificates/sweeps --shard 3/16
  wta-check --atlas certificates/sweeps
  wta-check --atlas --help

Exit status:
  0  every certificate holds, or a shard finished its part
  1  one is rejected or records a violation, or the result asked for is missing
  2  bad usage or input
  3  a partial check found nothing wrong, or a search is inconclusive";

/// Check a folder's certificates, and print what they prove of s(w, t)
#[derive(Parser)]
#[command(name = "wta-check", version)]
struct Atlas {
    /// Print the atlas
    #[arg(long, required = true)]
    atlas: bool,
    #[command(flatten)]
    args: atlas::Args,
    /// Threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

/// Runs the program with these words, of which the first is its name, and returns the exit status.
#[must_use = "this is the exit status"]
pub fn main(words: Vec<OsString>) -> u8 {
    // A subcommand could not be told from a folder of the same name.
    let mut flags = words.iter().take_while(|&word| word != "--");
    if flags.any(|word| word == "--atlas") {
        let given = Atlas::parse_from(words);
        atlas::run(&given.args, given.json, given.threads.unwrap_or(0).into())
    } else {
        check::run(Check::parse_from(words).args)
    }
}
