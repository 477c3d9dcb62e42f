//! The command line. All printing is here; the text of reports is in `crate::report`.

mod assign;
mod atlas;
mod check;
mod claims;
mod cliques;
mod compare;
mod distortion;
mod embed;
mod export;
mod flags;
mod hints;
mod keygen;
mod manual;
mod membership;
mod merge;
mod optimum;
mod output;
mod progress;
mod search;
mod shared;
mod verify;

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

pub use flags::resources::{allotted_threads, size};
pub use flags::signing::{PASSWORD, own_key};

use crate::commands::CutShort;
use crate::{Result, Verdict};

const BAD_INPUT: u8 = 2;

const EXAMPLES: &str = "\
Examples:
  wta-verify --w 6 --t 10 --algo balls-to-bins
  wta-verify export --w 3 --t 4 --algo sorted --out mine.csv
  wta-verify --table mine.csv --max-cost 3
  wta-verify --w 7 --t 6 --exec 'python3 examples/rendezvous.py'
  wta-verify --w 10 --t 64 --algo sorted --dry-run
  wta-verify check certificates/sweeps --trust certificates/trusted-keys

Exit status:
  0  holds, or a shard finished     1  violated or rejected
  2  bad usage or input             3  inconclusive";

/// Checks that a memoryless worker-task assignment is fully assigning, and finds its switching cost:
/// the most workers that move when one task changes.
#[derive(Parser)]
#[command(name = "wta-verify", version, after_help = EXAMPLES, max_term_width = 80)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    verify: verify::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Check every state and pair of a function; this is also what runs with no command
    Verify(verify::Args),
    Membership(membership::Args),
    Search(search::Args),
    Check(check::Args),
    Assign(assign::Args),
    Export(export::Args),
    Cliques(cliques::Args),
    Claims(claims::Args),
    Embed(embed::Args),
    Distortion(distortion::Args),
    Optimum(optimum::Args),
    Atlas(atlas::Args),
    Merge(merge::Args),
    Keygen(keygen::Args),
    Compare(Box<compare::Args>),
    Completions(manual::Completions),
    Man(manual::Man),
}

fn status(verdict: Verdict) -> u8 {
    match verdict {
        Verdict::Holds | Verdict::Part => 0,
        Verdict::Violated => 1,
        Verdict::Inconclusive => 3,
    }
}

/// A command with nothing to judge, such as `export`, returns [`Verdict::Holds`] when it is done.
fn dispatch(cli: Cli) -> Result<u8> {
    let verdict = match cli.command {
        None => verify::run(cli.verify),
        Some(Command::Verify(args)) => verify::run(args),
        Some(Command::Membership(args)) => membership::run(args),
        Some(Command::Search(args)) => search::run(args),
        Some(Command::Check(args)) => return check::run(args),
        Some(Command::Assign(args)) => assign::run(args),
        Some(Command::Export(args)) => export::run(args),
        Some(Command::Cliques(args)) => cliques::run(args),
        Some(Command::Claims(args)) => claims::run(args),
        Some(Command::Embed(args)) => embed::run(args),
        Some(Command::Distortion(args)) => distortion::run(args),
        Some(Command::Optimum(args)) => optimum::run(args),
        Some(Command::Atlas(args)) => atlas::run(args),
        Some(Command::Merge(args)) => merge::run(args),
        Some(Command::Keygen(args)) => keygen::run(args),
        Some(Command::Compare(args)) => compare::run(&args),
        Some(Command::Completions(args)) => manual::completions(&args),
        Some(Command::Man(args)) => manual::man(&args),
    };
    verdict.map(status)
}

/// The whole command line. Wherever there is a `--w` or a `--t`, one dash will do.
fn command() -> clap::Command {
    let shorten = |command: clap::Command| {
        command.mut_args(|flag| match flag.get_long() {
            Some("w") => flag.short('w'),
            Some("t") => flag.short('t'),
            _ => flag,
        })
    };
    shorten(Cli::command()).mut_subcommands(shorten)
}

/// Runs the program.
pub fn main() -> std::process::ExitCode {
    run(std::env::args_os().collect()).into()
}

/// Runs the program with these words, of which the first is its name, and returns the exit status.
pub fn run(words: Vec<OsString>) -> u8 {
    if let Err(cause) = crate::system::survive_limits(BAD_INPUT) {
        output::warn(format_args!("cannot watch for signals: {cause}"));
    }
    let program = command();
    let words = shared::command_first(&program, words);
    let matches = words
        .and_then(|words| program.try_get_matches_from(words))
        .unwrap_or_else(|error| hints::improve(error).exit());
    hints::warn_of_idle_flags(&matches);
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let status = dispatch(cli).or_else(|error| {
        let given = matches.subcommand().map_or(&matches, |(_, given)| given);
        output::cut_short(given, &CutShort::of(error)?).map(status)
    });
    status.unwrap_or_else(|error| {
        output::error(&error);
        BAD_INPUT
    })
}

#[cfg(test)]
#[test]
fn the_arguments_are_consistent() {
    command().debug_assert();
}
