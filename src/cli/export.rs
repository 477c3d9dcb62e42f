//! `export`.

use std::io;
use std::path::PathBuf;

use super::output::{Output, printed};
use crate::cli::flags::function::FunctionArgs;
use crate::cli::flags::resources::Resources;
use crate::commands::export;
use crate::{Domain, Result, Verdict};

/// Print a function as a CSV table, with a row for each state
#[derive(clap::Args)]
#[group(skip)]
#[command(
    after_help = "Example:\n  wta-verify export --w 3 --t 4 --algo balls-to-bins > table.csv"
)]
pub(super) struct Args {
    /// Write to this file, whole or not at all [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Print no notes and no progress
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    function: FunctionArgs,
    #[command(flatten)]
    resources: Resources,
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let output = Output {
        json: false,
        quiet: args.quiet,
    };
    let run = args.resources.start(output)?;
    let source = args.function.source(Domain::Multisets)?;
    printed(export(
        &source,
        args.out.as_deref(),
        &mut io::stdout(),
        &run,
    )?)?;
    Ok(Verdict::Holds)
}
