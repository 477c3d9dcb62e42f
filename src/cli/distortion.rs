//! `distortion`.

use crate::cli::flags::function::FunctionArgs;
use crate::cli::flags::resources::Resources;
use crate::cli::flags::signing::SigningArgs;
use crate::cli::output::Output;
use crate::commands::distortion;
use crate::{Domain, Result, Verdict};

/// Find the exact distortion of the embedding: the binary form on sets, the l1 form otherwise
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = "Examples:
  wta-verify distortion --w 4 --t 10 --algo balls-to-bins --domain sets
  wta-verify distortion --w 4 --t 10 --algo balls-to-bins")]
pub(crate) struct Args {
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
    args.output
        .report(&distortion(&source, &args.signing.signing(), &run)?)
}
