//! `merge`.

mod gather;

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::ending::{Conclude, Coverage, Ending};
use super::output::Output;
use crate::certificate::Description;
use crate::cli::flags::long::job_stem;
use crate::cli::flags::resources::Resources;
use crate::cli::flags::signing::SigningArgs;
use crate::cliques::Found;
use crate::format::atomic;
use crate::format::{Attachment, sha256_of_file};
use crate::job::part::Parts;
use crate::problem::Ranker;
use crate::sweep::Findings;
use crate::{Construction, Error, Problem, Result, Verdict};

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

pub(super) fn run(args: Args) -> Result<Verdict> {
    let run = args.resources.start(args.output)?;
    let parts = gather::gather(&args, &run)?;
    if args.trust.is_none() {
        args.output.note(
            "the signers of the parts are unauthenticated; --trust KEYS names the ones to accept",
        );
    }
    match parts.job.kind.as_str() {
        Findings::KIND => conclude::<Findings>(&parts, &args),
        <Found<false>>::KIND => conclude::<Found<false>>(&parts, &args),
        other => Err(Error::Input(format!(
            "{} is a part of an unknown kind of run, {other:?}",
            parts.first_path.display()
        ))),
    }
}

fn conclude<T: Conclude>(parts: &Parts, args: &Args) -> Result<Verdict> {
    let (job, tally) = (&parts.job, parts.join::<T>().map_err(Error::Input)?);
    let problem = job.problem()?;
    problem.counts()?;
    let destination = args.signing.signing().destination(&job_stem(job)?)?;
    let false_part = |why| Error::Input(format!("a part {why}"));
    let table = match &job.function {
        Description::Algo(algo) => {
            let construction = Construction::new(problem, algo.clone())?;
            tally
                .confirm(|tasks| construction.assign(tasks))
                .map_err(false_part)?;
            None
        }
        Description::Table { table } => {
            let path = find_table(table, parts)?;
            tally
                .confirm(|tasks| stored_row(&path, problem, tasks))
                .map_err(false_part)?;
            Some(path)
        }
    };
    if let Some((path, destination)) = table.zip(destination.as_ref()) {
        Attachment::store(destination.folder(), "table", "csv", |out| {
            std::io::copy(&mut File::open(&path)?, out).map(drop)
        })?;
    }
    let (destination, written) = (
        destination.as_ref(),
        destination
            .as_ref()
            .map(|destination| destination.path.as_path()),
    );
    tally
        .conclude(&Ending {
            job,
            coverage: Coverage::Whole,
            destination,
            written,
            checkpoint: None,
            output: args.output,
        })
        .map_err(|error| match error {
            Error::Internal(why) => Error::Input(format!("the parts do not add up: {why}")),
            other => other,
        })
}

fn find_table(table: &Attachment, parts: &Parts) -> Result<PathBuf> {
    // The name comes from a file, so it must not lead out of the folder.
    let plain = Path::new(&table.file)
        .file_name()
        .is_some_and(|name| *name == *table.file);
    let beside = parts
        .paths()
        .filter(|_| plain)
        .map(|part| atomic::folder_of(part).join(&table.file));
    beside
        .unique()
        .find(|path| {
            path.is_file() && sha256_of_file(path).is_ok_and(|sha256| sha256 == table.sha256)
        })
        .ok_or_else(|| {
            Error::Input(format!(
                "no part has an undamaged copy of the table {:?} beside it",
                table.file
            ))
        })
}

fn stored_row(table: &Path, problem: Problem, tasks: &[u32]) -> Result<Vec<u32>> {
    let rank = Ranker::new(problem).rank(&problem.state(tasks)?);
    let line = File::open(table)
        .and_then(|file| {
            BufReader::new(file)
                .lines()
                .nth(rank as usize + 1)
                .transpose()
        })
        .map_err(Error::io("read", table))?;
    Ok(line
        .unwrap_or_default()
        .split(',')
        .map_while(|entry| entry.parse().ok())
        .collect())
}
