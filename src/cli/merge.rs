//! `merge`.

use std::path::PathBuf;

use itertools::Itertools;

use super::flags::resources::Resources;
use super::flags::signing::SigningArgs;
use super::output::Output;
use crate::certificate::merge::Gaps;
use crate::commands::{Bounded, Merged, merge};
use crate::{Error, Result, Verdict};

/// Join the parts of a sharded run into the certificate that one run would write
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = "Examples:
  wta-verify --w 8 --t 20 --algo sorted --shard 1/2 --out parts/
  wta-verify --w 8 --t 20 --algo sorted --shard 2/2 --out parts/
  wta-verify merge parts --out whole.json")]
pub(super) struct Args {
    /// Parts, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Refuse parts that none of these public keys signed
    #[arg(long, value_name = "KEYS")]
    trust: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    signing: SigningArgs,
    #[command(flatten)]
    resources: Resources,
}

/// Refused files that are named one by one.
const MOST_LISTED: usize = 20;

pub(super) fn run(args: Args) -> Result<Verdict> {
    let run = args.resources.start(args.output)?;
    match merge(
        &args.paths,
        args.trust.as_deref(),
        &args.signing.signing(),
        &run,
    )? {
        Merged::Sweep(ended) => args.output.report(&ended),
        Merged::Cliques(ended) => args.output.report(&ended),
        Merged::Optimum(optimum) => args.output.report(&Bounded {
            optimum,
            cost: None,
        }),
        Merged::Refused(gaps) => {
            args.output.emit(&gaps, |_| Ok(()))?;
            Err(Error::Input(complaint(&gaps)))
        }
    }
}

fn complaint(gaps: &Gaps) -> String {
    let mut lines = vec!["these parts do not make a whole run".to_owned()];
    lines.extend(gaps.refused.iter().take(MOST_LISTED).cloned());
    if gaps.refused.len() > MOST_LISTED {
        lines.push(format!("and {} more", gaps.refused.len() - MOST_LISTED));
    }
    let (shards, indices) = (as_ranges(&gaps.run_again), as_ranges(&gaps.array_indices));
    match (gaps.shards, gaps.array) {
        (None, _) => lines.push("no usable part was found".into()),
        _ if shards.is_empty() => {
            lines.push("every shard has a good part, so remove the refused files".into());
        }
        (_, Some(array)) => lines.extend([
            format!("run these indices of the job array again: {indices}"),
            format!("give sbatch --array={indices}, and wta-verify --shard auto:{array}"),
        ]),
        (Some(n), None) => lines.push(format!("run these shards of {n} again: {shards}")),
    }
    lines.join("\n")
}

/// `2,5-7`, as `sbatch --array` takes it.
fn as_ranges(numbers: &[u64]) -> String {
    let range = |run: &[u64]| {
        if let [first, .., last] = run {
            format!("{first}-{last}")
        } else {
            run[0].to_string()
        }
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).join(",")
}
