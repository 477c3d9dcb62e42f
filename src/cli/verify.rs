//! The default command: check every state and every pair.

use super::flags::function::FunctionArgs;
use super::flags::long::Long;
use super::flags::resources::Resources;
use super::flags::signing::SigningArgs;
use super::output::Output;
use crate::commands::{self, DryRun};
use crate::{Domain, Result, Verdict};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    #[command(flatten)]
    function: FunctionArgs,
    /// Fail if any change of one task moves more than K workers
    #[arg(long, value_name = "K")]
    max_cost: Option<u32>,
    /// End at the first violation, with no certificate
    #[arg(long)]
    fail_fast: bool,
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
        .pass(args.function.source(Domain::Multisets)?, &args.signing);
    if args.long.dry_run {
        let estimate = commands::estimate_sweep(&pass, &run)?;
        return args.output.report(&DryRun::of_pass(estimate)?);
    }
    args.output.report(&commands::verify(
        &pass,
        args.max_cost,
        args.fail_fast,
        &run,
    )?)
}
