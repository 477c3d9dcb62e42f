//! `search`.

use crate::cli::flags::function::FunctionArgs;
use crate::cli::flags::resources::Resources;
use crate::cli::flags::signing::SigningArgs;
use crate::cli::output::Output;
use crate::commands::search;
use crate::{Domain, Result, Verdict};

const TIME_LIMIT: &str = "Search for this long, and report the worst pair found";

/// Bound the switching cost from both sides, at any size: by a bad pair, and by a theorem
#[derive(clap::Args)]
#[group(skip)]
#[command(mut_arg("time_limit", |flag| flag.help(TIME_LIMIT)))]
#[command(after_help = "Examples:
  wta-verify search --w 128 --t 128 --algo network --max-cost 99 --effort 20
  wta-verify search --w 1000 --t 50 --algo sorted")]
pub(crate) struct Args {
    /// Fail if a pair is found that moves more than K workers; hold if a theorem rules that out
    #[arg(long, value_name = "K")]
    max_cost: Option<u32>,
    /// How much work to do; 1000 is about a second of one core [default: 4000, or until --time-limit]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    effort: Option<u64>,
    #[command(flatten)]
    function: FunctionArgs,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    signing: SigningArgs,
    #[command(flatten)]
    resources: Resources,
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let run = args.resources.start(args.output)?;
    let source = args.function.source(Domain::Multisets)?;
    let signing = args.signing.signing();
    let searched = search(&source, args.max_cost, args.effort, &signing, &run)?;
    args.output.report(&searched)
}
