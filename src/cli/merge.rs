//! `merge`.

use std::fmt::Write;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use itertools::Itertools;
use rayon::prelude::*;

use super::long::{Conclude, Coverage, Ending, job_stem};
use super::output::Output;
use super::resources::Resources;
use super::signing::Signing;
use crate::analysis::cliques::Found;
use crate::certificate::{Attachment, Description, atomic, sha256_of_file};
use crate::job::part::{Parts, Signed};
use crate::problem::Ranker;
use crate::run::Run;
use crate::sweep::Findings;
use crate::{Assigned, Construction, Error, Problem, Result, Verdict};

/// Refused files that are named one by one.
const MOST_LISTED: usize = 20;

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
    signing: Signing,
    #[command(flatten)]
    resources: Resources,
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let run = args.resources.start(args.output)?;
    let parts = gather(&args, &run)?;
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

/// Each file, and whether it was named outright.
fn files(paths: &[PathBuf]) -> Result<Vec<(PathBuf, bool)>> {
    let mut files = Vec::new();
    for path in paths {
        if !path.metadata().map_err(Error::io("read", path))?.is_dir() {
            // `merge parts/*` names the signatures and the table too.
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if !name.ends_with(".minisig")
                && !(name.starts_with("table-") && name.ends_with(".csv"))
            {
                files.push((path.clone(), true));
            }
            continue;
        }
        let entries = path.read_dir().and_then(|entries| {
            entries
                .map_ok(|entry| entry.path())
                .collect::<Result<Vec<_>, _>>()
        });
        let is_part = |file: &PathBuf| {
            file.extension().is_some_and(|end| end == "json")
                || crate::certificate::signature_path(file).exists()
        };
        files.extend(
            entries
                .map_err(Error::io("read", path))?
                .into_iter()
                .filter(is_part)
                .sorted()
                .map(|file| (file, false)),
        );
    }
    Ok(files)
}

/// A full set of parts, or an error that lists all that is wrong.
fn gather(args: &Args, run: &Run) -> Result<Parts> {
    let trusted = args
        .trust
        .as_deref()
        .map(crate::certificate::key::read_trusted)
        .transpose()?;
    let (mut parts, mut refusals) = (None, Vec::new());
    for batch in files(&args.paths)?.chunks(64) {
        run.proceed()?;
        let read: Vec<_> = run.install(|| {
            batch
                .par_iter()
                .map(|(path, _)| Signed::read(path))
                .collect()
        });
        for ((path, named), signed) in batch.iter().zip(read) {
            let added = signed.and_then(|signed| match signed {
                None if *named => Err("it is a whole certificate, not a part".to_owned()),
                None => Ok(()),
                Some(signed) => {
                    let parts = parts.get_or_insert_with(|| Parts::like(&signed));
                    if trusted
                        .as_ref()
                        .is_some_and(|trusted| !trusted.contains(&signed.signer))
                    {
                        return Err(format!("its signer {} is not trusted", signed.signer));
                    }
                    parts.add(signed)
                }
            });
            refusals.extend(added.err().map(|why| format!("{}: {why}", path.display())));
        }
    }
    let missing = parts.as_ref().map(Parts::missing).unwrap_or_default();
    let shards = parts.as_ref().map(|parts| parts.n);
    if let Some(parts) = parts.filter(|_| missing.is_empty() && refusals.is_empty()) {
        return Ok(parts);
    }

    if args.output.json {
        args.output.emit(
            &serde_json::json!({"refused": refusals, "shards": shards, "run_again": missing}),
            |_| Ok(()),
        )?;
    }
    let mut message = "these parts do not make a whole run".to_owned();
    for refusal in refusals.iter().take(MOST_LISTED) {
        write!(message, "\n  {refusal}").ok();
    }
    if refusals.len() > MOST_LISTED {
        write!(message, "\n  and {} more", refusals.len() - MOST_LISTED).ok();
    }
    Err(Error::Input(match shards {
        None => message + "\n  no usable part was found",
        Some(_) if missing.is_empty() => {
            message + "\n  every shard has a good part, so remove the refused files"
        }
        Some(n) => format!(
            "{message}\n  run these shards of {n} again: {}",
            as_ranges(&missing)
        ),
    }))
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

fn conclude<T: Conclude>(parts: &Parts, args: &Args) -> Result<Verdict> {
    let (job, tally) = (&parts.job, parts.join::<T>().map_err(Error::Input)?);
    let problem = job.problem()?;
    problem.counts()?;
    let destination = args.signing.destination(&job_stem(job)?)?;
    let table = match &job.function {
        Description::Algo(algo) => {
            let construction = Construction::new(problem, algo.clone())?;
            confirm(&tally.evidence(), |tasks| construction.assign(tasks))?;
            None
        }
        Description::Table { table } => {
            let path = find_table(table, parts)?;
            confirm(&tally.evidence(), |tasks| stored_row(&path, problem, tasks))?;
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

/// Evaluates again what the parts show.
fn confirm(evidence: &[&Assigned], assign: impl Fn(&[u32]) -> Result<Vec<u32>>) -> Result<()> {
    match evidence
        .iter()
        .find(|shown| !assign(&shown.tasks).is_ok_and(|assignment| assignment == shown.assignment))
    {
        Some(shown) => Err(Error::Input(format!(
            "a part shows an assignment for {:?} that the function does not make",
            shown.tasks
        ))),
        None => Ok(()),
    }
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
