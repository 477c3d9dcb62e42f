//! `cliques`.

use super::flags::function::FunctionArgs;
use super::flags::long::Long;
use super::flags::resources::Resources;
use super::flags::signing::SigningArgs;
use super::output::Output;
use crate::commands::{self, DryRun, Goal};
use crate::{Domain, Result, Verdict};

const DOMAIN: &str = "The domain that the function is built for; only its sets are searched [default: sets, or what a table shows]";

/// Search for the monochromatic cliques that force cost w
#[derive(clap::Args)]
#[group(skip)]
#[command(mut_arg("domain", |flag| flag.help(DOMAIN)))]
#[command(after_help = "Examples:
  wta-verify cliques --w 4 --t 14 --algo balls-to-bins
  wta-verify cliques --w 5 --t 100 --algo disperser --least-t")]
pub(crate) struct Args {
    /// Stop at the first clique
    #[arg(long, conflicts_with = "shard")]
    first: bool,
    /// Find the least t, up to --t, at which there is a clique
    #[arg(long, conflicts_with_all = ["shard", "checkpoint", "dry_run"])]
    least_t: bool,
    #[command(flatten)]
    function: FunctionArgs,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    signing: SigningArgs,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    long: Long,
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let run = args.resources.start(args.output)?;
    let pass = args
        .long
        .pass(args.function.source(Domain::Sets)?, &args.signing);
    let goal = match (args.least_t, args.first) {
        (true, _) => Goal::LeastT,
        (_, true) => Goal::First,
        _ => Goal::All,
    };
    if args.long.dry_run {
        let estimate = commands::estimate_cliques(&pass, &run)?;
        return args.output.report(&DryRun::of_pass(estimate)?);
    }
    args.output.report(&commands::cliques(&pass, goal, &run)?)
}
