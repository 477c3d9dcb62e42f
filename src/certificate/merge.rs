//! Joining the parts of a sharded run into the certificate that one run would write.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::cliques::Cliques;
pub use super::gather::Gaps;
use super::gather::gather;
use super::part::Parts;
use super::pass::{Conclude, Ending};
use super::{Description, Identity, Signing};
use crate::cliques::Found;
use crate::format::{Attachment, atomic, sha256_of_file, shown};
use crate::function::Function;
use crate::job::Coverage;
use crate::problem::Ranker;
use crate::run::Run;
use crate::sweep::Findings;
use crate::{Construction, Error, Problem, Report, Result};

/// What a set of parts comes to.
#[must_use]
pub enum Merged {
    /// A whole sweep.
    Sweep((Report, Ending)),
    /// A whole search for cliques.
    Cliques((Cliques, Ending)),
    /// Bounds on the least cost.
    Optimum(super::optimum::Optimum),
    /// They are not a whole run.
    Refused(Gaps),
}

/// Joins the parts in these files and folders. With a file of keys to `trust`, other signers are refused.
pub fn merge(
    paths: &[PathBuf],
    trust: Option<&Path>,
    signing: &Signing,
    run: &Run,
) -> Result<Merged> {
    let parts = match gather(paths, trust, run)? {
        Ok(parts) => parts,
        Err(gaps) => return Ok(Merged::Refused(gaps)),
    };
    if trust.is_none() {
        run.progress.note(
            "the signers of the parts are unauthenticated; ‹trust = KEYS› names the ones to accept",
        );
    }
    match parts.kind() {
        Findings::KIND => join::<Findings>(&parts, signing, run).map(Merged::Sweep),
        <Found<false>>::KIND => join::<Found<false>>(&parts, signing, run).map(Merged::Cliques),
        super::optimum::KIND => super::optimum::merge(&parts, signing, run).map(Merged::Optimum),
        other => Err(Error::Input(format!(
            "{} is a part of an unknown kind of run, {other:?}",
            shown(&parts.first_path)
        ))),
    }
}

fn join<T: Conclude>(parts: &Parts, signing: &Signing, run: &Run) -> Result<(T::Outcome, Ending)> {
    let (job, mut tally): (Identity, _) = (parts.job()?, T::default());
    for later in parts.tallies() {
        tally.append(later?.1);
    }
    let problem = job.problem()?;
    problem.counts()?;
    let destination = signing.destination(&job.stem()?)?;
    let false_part = |why| match run.proceed() {
        Ok(()) => Error::Input(format!("a part {why}")),
        // If the run was stopped during the evaluation, report the stop and do not blame the part.
        Err(stopped) => stopped,
    };
    match &job.function {
        Description::Algo(algo) => {
            let function = Function::Construction(Construction::new(problem, algo.clone())?);
            tally
                .confirm(|tasks| {
                    Ok(function
                        .assigned_within(&problem.state(tasks)?, run)?
                        .assignment)
                })
                .map_err(false_part)?;
        }
        Description::Table { table } => {
            signing.admit(super::Planned::Table(problem))?;
            let path = find_table(table, parts)?;
            tally
                .confirm(|tasks| stored_row(&path, problem, tasks))
                .map_err(false_part)?;
            if let Some(destination) = &destination {
                Attachment::store(destination.folder(), "table", "csv", |out| {
                    std::io::copy(&mut File::open(&path)?, out).map(drop)
                })?;
            }
        }
    }
    match tally.conclude(&job, Coverage::Whole, destination.as_ref()) {
        Err(Error::Internal(why)) => Err(Error::Input(format!("the parts do not add up: {why}"))),
        outcome => Ok((
            outcome?,
            Ending::new(job, Coverage::Whole, destination.as_ref()),
        )),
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
