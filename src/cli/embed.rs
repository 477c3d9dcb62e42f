//! `embed`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use crate::cli::flags::function::FunctionArgs;
use crate::cli::flags::resources::Resources;
use crate::cli::output::{self, Output};
use crate::commands::embed;
use crate::embedding::stream::{Embedding, Halt};
use crate::format::vectors::Format;
use crate::report::show::Names;
use crate::report::style::headline;
use crate::{Domain, Error, Result, Verdict};

#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatName {
    /// The positions of its entries, from 1, each as often as its value: 2 4 5
    Indices,
    /// Its t entries: 0 1 0 1 1 0
    Counts,
    /// A string of t bits: 010110
    Bits,
    /// Raw bytes, highest bit first, as numpy.packbits writes a row
    Packed,
}

/// Map sparse vectors to w coordinates each, or back, at any size
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = "Examples:
  echo 010110 | wta-verify embed --w 3 --t 6 --domain sets --algo balls-to-bins
  echo 7 99 4000 > indices.txt
  wta-verify embed --w 3 --t 1000000 --algo disperser indices.txt -o images.txt
  wta-verify embed --w 3 --t 1000000 --algo disperser images.txt --inverse")]
pub(crate) struct Args {
    /// The vectors, one a line [default: standard input]
    #[arg(value_name = "FILE")]
    input: Option<PathBuf>,
    /// How vectors are written [default: as the first one shows; indices with --inverse]
    #[arg(long, value_enum)]
    format: Option<FormatName>,
    /// Read images, and write the vectors that they come from
    #[arg(long)]
    inverse: bool,
    /// Write to this file, whole or not at all
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    function: FunctionArgs,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    resources: Resources,
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let run = args.resources.start(args.output)?;
    let request = Embedding {
        source: args.function.source(Domain::Multisets)?,
        input: args.input.unwrap_or("-".into()),
        format: args.format.map(|name| match name {
            FormatName::Indices => Format::Indices,
            FormatName::Counts => Format::Counts,
            FormatName::Bits => Format::Bits,
            FormatName::Packed => Format::Packed,
        }),
        inverse: args.inverse,
        json: args.output.json,
        out: args.out,
    };
    if request.input.as_os_str() == "-" && io::stdin().is_terminal() {
        run.progress
            .note("reading from the terminal; end with Ctrl-D");
    }
    let (verdict, why) = match embed(&request, io::stdout().lock(), &run) {
        Ok(()) => return Ok(Verdict::Holds),
        Err(Halt::Unwritable(cause)) => {
            return output::printed(Err(cause)).map(|()| Verdict::Holds);
        }
        Err(Halt::Unassigned(place, assigned)) => {
            let (state, fault) = (
                Names(&[]).state(&assigned.tasks),
                assigned.fault().unwrap_or_default(),
            );
            (
                Verdict::Violated,
                format!("{place}: the state {state} is not fully assigned: {fault}"),
            )
        }
        Err(Halt::Error(error @ Error::Stopped)) => (Verdict::Inconclusive, error.to_string()),
        Err(Halt::Error(error @ Error::NotMemoryless { .. })) => {
            (Verdict::Violated, error.to_string())
        }
        Err(Halt::Error(error)) => return Err(error),
    };
    // Standard output holds data, which a verdict must not join.
    output::to_stderr(format_args!("{} {why}", headline(verdict)));
    Ok(verdict)
}
