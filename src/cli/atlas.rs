//! `atlas`, which is the separate checker's own, with this program's limits and `--out`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::OnceLock;

use wta_check::cli::Watch;
use wta_check::cli::atlas::{self, Format};

use crate::cli::flags::resources::Resources;
use crate::cli::output::{self, Output, printed};
use crate::format::atomic;
use crate::run::Run;
use crate::{Error, Result, Verdict, system};

const EXAMPLES: &str = "\
Examples:
  wta-verify atlas certificates/sweeps --trust certificates/trusted-keys
  wta-verify atlas certificates/sweeps --w 8 --t 12 --format markdown
  wta-verify atlas certificates/sweeps --out atlas.svg";

/// Check a folder's certificates, and print what they prove of s(w, t)
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    atlas: atlas::Args,
    /// Write to this file, unless a certificate is rejected; .md, .svg and .json set the format
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let run = args.resources.start(args.output)?;
    args.out.as_deref().map(atomic::probe).transpose()?;
    if let Err(cause) = system::resident_bytes() {
        output::warn(format_args!("--memory is not enforced here: {cause}"));
    }
    let why = OnceLock::new();
    let watch = Watch {
        threads: run.threads(),
        stop: &|| proceed(&run).map_err(|cause| why.set(cause)).is_err(),
        bar: !args.output.quiet,
    };
    let format = match &args.out {
        _ if args.output.json => Format::Json,
        Some(path) => Format::of_file(path),
        None => Format::Text,
    };
    let Some(drawn) = args.atlas.draw(format, &watch).map_err(Error::Input)? else {
        return Err(why.into_inner().unwrap_or(Error::Stopped));
    };
    drawn.rejected.iter().for_each(output::error);
    let (bytes, holds) = (drawn.text.as_bytes(), drawn.rejected.is_empty());
    match &args.out {
        Some(path) if holds => atomic::write(path, bytes)?,
        None if args.output.json || !args.output.quiet => printed(io::stdout().write_all(bytes))?,
        _ => {}
    }
    Ok(match holds {
        true => Verdict::Holds,
        false => Verdict::Violated,
    })
}

/// The checker keeps no account of its memory, so this asks the system.
fn proceed(run: &Run) -> Result<()> {
    // The checks go on allocating between two looks, and until the process has ended. The
    // first 4 MiB have no margin, so that small certificates fit the least --memory.
    let margin = (run.budget().saturating_sub(4 << 20) / 3).min(32 << 20);
    if system::resident_bytes().is_ok_and(|bytes| bytes > run.budget() - margin) {
        let advice = "these certificates need more --memory, or fewer --threads";
        return Err(Error::Limit(advice.into()));
    }
    run.proceed()
}
