//! DIMACS and LRAT for outside solvers and checkers, and their proofs on the way back.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::Path;

use itertools::Itertools;
use lzma_rust2::XzReader;
use serde::Deserialize;
use wta_check::optimum::{Formula, Step, Steps, check_proof};
use wta_check::{Cause, Rejection};

use super::proof::Spool;
use super::{Bounds, Question};
use crate::format::Attachment;
use crate::format::atomic;
use crate::run::Run;
use crate::{Error, Result};

/// Evidence that was read but proves nothing, and why.
pub(crate) struct Rejected(pub String);

/// Success, unless evidence was rejected.
pub(crate) type Judged<T = ()> = Result<std::result::Result<T, Rejected>>;

fn refusal(rejection: Rejection) -> Error {
    match rejection.cause() {
        Cause::TooLarge => Error::Limit(rejection.to_string()),
        _ => Error::Input(rejection.to_string()),
    }
}

pub(crate) fn formula(question: &Question) -> Result<Formula> {
    Formula::new(question).map_err(refusal)
}

fn write_whole(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let file = atomic::stage(path, b"")?;
    let mut out = BufWriter::new(file.as_file());
    fill(&mut out)
        .and_then(|()| out.flush())
        .map_err(Error::io("write", path))?;
    drop(out);
    atomic::commit(file, path)
}

/// There are no comments, since some verified checkers do not read them.
pub(crate) fn export_formula(formula: &Formula, path: &Path) -> Result<()> {
    write_whole(path, |out| {
        writeln!(
            out,
            "p cnf {} {}",
            formula.variables(),
            formula.clauses().count()
        )?;
        formula
            .clauses()
            .try_for_each(|clause| writeln!(out, "{}", clause.iter().chain(&[0]).format(" ")))
    })
}

/// The lower bound of a certificate.
#[derive(Deserialize)]
pub(crate) struct Stored {
    pub formula: Question,
    proof: Attachment,
}

impl Stored {
    /// Checks the certificate in full first, so that what is exported is known to be good.
    pub fn read(certificate: &Path, run: &Run) -> Judged<Self> {
        let bytes = match run.install(|| wta_check::check(certificate, None)) {
            Err(rejection) if rejection.cause() == Cause::Unreadable => {
                return Err(refusal(rejection));
            }
            Err(rejection) => {
                return Ok(Err(Rejected(format!(
                    "{}: {rejection}",
                    certificate.display()
                ))));
            }
            Ok(_) => std::fs::read(certificate).map_err(Error::io("read", certificate))?,
        };
        let stored = serde_json::from_slice(&bytes).map_err(|_| {
            Error::Input(format!(
                "{} has no proof of a lower bound to export",
                certificate.display()
            ))
        })?;
        Ok(Ok(stored))
    }

    /// Writes the proof as text.
    pub fn export_proof(&self, certificate: &Path, path: &Path) -> Result<()> {
        let source = atomic::folder_of(certificate).join(&self.proof.file);
        let mut steps = Steps::new(open(&source)?).map_err(refusal)?;
        write_whole(path, |out| {
            let mut last = 0;
            while let Some(step) = steps.read().map_err(io::Error::other)? {
                match step {
                    Step::Add { id, clause, hints } => {
                        last = id;
                        let (clause, hints) = (clause.iter().chain(&[0]), hints.iter().chain(&[0]));
                        writeln!(out, "{id} {} {}", clause.format(" "), hints.format(" "))?;
                    }
                    Step::Delete(ids) => {
                        writeln!(out, "{last} d {}", ids.iter().chain(&[0]).format(" "))?
                    }
                }
            }
            Ok(())
        })
    }
}

/// Opens a solver's file, which may be in xz or start with a byte-order mark.
pub(super) fn open(path: &Path) -> Result<Box<dyn BufRead>> {
    let mut file = BufReader::new(File::open(path).map_err(Error::io("read", path))?);
    let start = file.fill_buf().map_err(Error::io("read", path))?;
    Ok(if start.starts_with(b"\xfd7zXZ\0") {
        Box::new(BufReader::new(XzReader::new_mem_limit(file, true, 1 << 17)))
    } else {
        let mut decoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
        Box::new(BufReader::new(
            decoder.utf8_passthru(true).strip_bom(true).build(file),
        ))
    })
}

/// Ends a long read when the run is stopped.
pub(super) struct Watched<'a>(pub Box<dyn BufRead>, pub &'a Run);

impl io::Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.proceed().map_err(io::Error::other)?;
        self.1.progress.advance(buffer.len() as u64);
        self.0.read(buffer)
    }
}

/// Raises the lower bound by an LRAT proof of `question`, which must be about the bounds' problem.
pub(crate) fn import_proof(
    bounds: &mut Bounds,
    question: Question,
    path: &Path,
    run: &Run,
) -> Judged {
    if path.exists() && !path.is_file() {
        return Err(Error::Input(format!(
            "{} must be a regular file, as it is read twice",
            path.display()
        )));
    }
    let formula = formula(&question)?;
    let source = || open(path).map(|file| BufReader::new(Watched(file, run)));
    // Checked as it stands first, so that a fault is named in the file's own numbers.
    if let Err(fault) = check_proof(formula.variables(), formula.clauses(), source()?) {
        run.proceed()?;
        let message = format!("{}: {fault}", path.display());
        return match fault.cause() {
            Cause::False => Ok(Err(Rejected(message))),
            _ => Err(Error::Input(message)),
        };
    }

    let mut spool = Spool::new(&formula)?;
    let originals = 1..=formula.clauses().count() as u32;
    let mut numbers: HashMap<u64, u32> = originals.map(|number| (number.into(), number)).collect();
    let stopped_or = |fault| run.proceed().err().unwrap_or_else(|| refusal(fault));
    let mut steps = Steps::new(source()?).map_err(stopped_or)?;
    while let Some(step) = steps.read().map_err(stopped_or)? {
        match step {
            Step::Add { id, clause, hints } => {
                // The checker has found every hint that comes before the conflict.
                let hints = hints.iter().filter_map(|hint| numbers.get(hint).copied());
                let number = spool.add(0, &clause, hints.unique())?;
                numbers.insert(id, number);
            }
            Step::Delete(ids) => ids.iter().for_each(|id| _ = numbers.remove(id)),
        }
    }
    bounds
        .take_refutation(spool.finish(question, &formula, run)?)
        .map(Ok)
}
