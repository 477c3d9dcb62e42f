//! `claims`.

use clap::builder::PossibleValuesParser;

use super::flags::resources::Resources;
use super::flags::signing::SigningArgs;
use super::output::{Output, warn};
use crate::claims::CLAIMS;
use crate::commands::{Agenda, Range, claims};
use crate::{Result, Verdict};

const AFTER_HELP: &str = "\
Examples:
  wta-verify claims
  wta-verify claims --only round-cost
  wta-verify claims --only last-round --w 7 --t 9 --seeds 10

The exit status is 1 if a row is refuted, be it the paper's or this project's.
Rows that are vacuous, out of reach or left to Lean do not count against it.";

fn parameter() -> clap::builder::RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(1..=1024)
}

/// Check the paper's bounds and lemmas, each on a finite range
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = AFTER_HELP)]
pub(crate) struct Args {
    /// Check only these rows, and show them in detail
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(CLAIMS.map(|claim| claim.id)))]
    only: Vec<String>,
    /// Show each row's statement, range, figures and notes
    #[arg(long)]
    details: bool,
    /// The most workers [default: each row's own]
    #[arg(long, value_parser = parameter())]
    w: Option<u32>,
    /// The most tasks
    #[arg(long, value_parser = parameter())]
    t: Option<u32>,
    /// The most bins of a single hash
    #[arg(long, value_name = "K", value_parser = parameter())]
    bins: Option<u32>,
    /// How many seeds to try, from 0
    #[arg(long, value_name = "N", value_parser = parameter())]
    seeds: Option<u32>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    signing: SigningArgs,
    #[command(flatten)]
    resources: Resources,
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let [w, t, bins, seeds] =
        [args.w, args.t, args.bins, args.seeds].map(Option::unwrap_or_default);
    let agenda = Agenda::new(&args.only, Range { w, t, bins, seeds })?;
    let output = args.output;
    agenda.warnings().iter().for_each(warn);
    if args.details && (output.json || output.quiet) {
        warn("--details has no effect with --json or --quiet");
    }
    let run = args.resources.start(output)?;
    output.report(&claims(
        &agenda,
        args.details,
        &args.signing.signing(),
        &run,
    )?)
}
