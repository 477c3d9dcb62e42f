//! DIMACS and LRAT for outside solvers and checkers, and their proofs on the way back.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Cursor, Read, Write};
use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;
use lzma_rust2::XzReader;
use wta_check::Cause;
use wta_check::optimum::{Formula, Question, Step, Steps, check_proof};

use super::background::in_background;
use super::bounds::Bounds;
use super::formula::{CHECKING, HOLDING, refusal, require};
use super::proof::Refutation;
use super::spool::{BYTES_PER_STEP, Spool, encode};
use crate::format::{atomic, shown};
use crate::run::Run;
use crate::{Error, Result};

/// What the checker takes for a clause that a proof has in use, besides its literals.
const BYTES_PER_CLAUSE: u64 = 160;

/// Evidence that was read but proves nothing, and why.
pub struct Rejected(pub String);

/// Success, unless evidence was rejected.
pub(crate) type Judged<T = ()> = Result<Result<T, Rejected>>;

/// Writes a line at a time for as long as `line` says that it wrote one.
fn write_lines(
    path: &Path,
    run: &Run,
    mut line: impl FnMut(&mut dyn Write) -> io::Result<bool>,
) -> Result<()> {
    let file = atomic::stage(path, b"")?;
    let mut out = BufWriter::new(file.as_file());
    while line(&mut out).map_err(Error::io("write", path))? {
        run.proceed()?;
    }
    out.flush().map_err(Error::io("write", path))?;
    drop(out);
    atomic::commit(file, path)
}

/// Returns the numbers of variables and clauses, and writes DIMACS if there is a `path`. It has no
/// comments, since some verified checkers do not read them.
pub(crate) fn export_formula(
    question: Question,
    path: Option<&Path>,
    run: &Run,
) -> Result<(i32, u32)> {
    let formula = require(question, HOLDING, run)?;
    let size = (formula.variables(), formula.last_clause());
    let clauses = formula
        .clauses()
        .map(|clause| clause.iter().chain(&[0]).join(" "));
    let mut lines = [format!("p cnf {} {}", size.0, size.1)]
        .into_iter()
        .chain(clauses);
    if let Some(path) = path {
        write_lines(path, run, |out| match lines.next() {
            Some(line) => writeln!(out, "{line}").map(|()| true),
            None => Ok(false),
        })?;
    }
    Ok(size)
}

/// Writes a stored proof as text.
pub(crate) fn export_proof(stored: &Path, path: &Path, run: &Run) -> Result<()> {
    let (mut steps, mut last) = (Steps::new(open(stored)?).map_err(refusal)?, 0);
    write_lines(path, run, |out| {
        match steps.read().map_err(io::Error::other)? {
            None => return Ok(false),
            Some(Step::Add { id, clause, hints }) => {
                last = id;
                let (clause, hints) = (clause.iter().chain(&[0]), hints.iter().chain(&[0]));
                writeln!(out, "{id} {} {}", clause.format(" "), hints.format(" "))?;
            }
            Some(Step::Delete(ids)) => {
                writeln!(out, "{last} d {}", ids.iter().chain(&[0]).format(" "))?;
            }
        }
        Ok(true)
    })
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

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.proceed().map_err(io::Error::other)?;
        self.1.progress.advance(buffer.len() as u64);
        self.0.read(buffer)
    }
}

/// Binary LRAT from CaDiCaL before 1.9, read as the standard form. It gives no sign bit to the
/// number of a clause that it adds.
struct Unsigned {
    source: Box<dyn BufRead>,
    step: Cursor<Vec<u8>>,
}

impl Read for Unsigned {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        /// No list that the checker accepts is longer.
        const LONGEST: u64 = 1 << 28;
        if self.step.fill_buf()?.is_empty() {
            let (mut source, mut step) = ((&mut self.source).take(LONGEST), Vec::new());
            source.read_until(0, &mut step)?;
            if let [b'a', rest @ ..] = &step[..] {
                let length = rest.iter().take(7).position(|&byte| byte < 128);
                let (digits, literals) = rest.split_at(length.map_or(0, |last| last + 1));
                let number = digits
                    .iter()
                    .rfold(0, |high, byte| high << 7 | u64::from(byte & 127));
                let mut signed = vec![b'a'];
                encode(&mut signed, 2 * number);
                signed.extend(literals);
                source.read_until(0, &mut signed)?;
                step = signed;
            }
            self.step = Cursor::new(step);
        }
        self.step.read(buffer)
    }
}

/// Opens a proof against `formula`, in whichever form it is.
fn open_proof<'a>(path: &Path, formula: &Formula, run: &'a Run) -> Result<impl BufRead + use<'a>> {
    // Read as signed, the first new clause of an unsigned proof is negative or among the formula's.
    let mut source = open(path)?;
    let start = source.fill_buf().map_err(Error::io("read", path))?;
    let is_binary = matches!(start.first(), Some(b'a' | b'd'));
    let first_number = |source| {
        let mut steps = Steps::new(BufReader::new(Watched(source, run))).ok()?;
        loop {
            if let Step::Add { id, .. } = steps.read().ok()?? {
                return Some(id);
            }
        }
    };
    let is_new = |number: u64| number > formula.last_clause().into();
    let unsigned = || -> Result<Box<dyn BufRead>> {
        let (source, step) = (open(path)?, Cursor::default());
        Ok(Box::new(BufReader::new(Unsigned { source, step })))
    };
    let is_unsigned = is_binary
        && !first_number(source).is_some_and(is_new)
        && first_number(unsigned()?).is_some_and(is_new);
    let source = if is_unsigned { unsigned() } else { open(path) };
    Ok(BufReader::new(Watched(source?, run)))
}

/// Copies a proof, unless it has new variables or a checker would need over `room` bytes for it.
fn spool(path: &Path, formula: &Formula, room: u64, run: &Run) -> Judged<Spool> {
    let unreadable = |fault| {
        let fault = Error::Input(format!("{}: {fault}", shown(path)));
        run.proceed().err().unwrap_or(fault)
    };
    let mut steps = Steps::new(open_proof(path, formula, run)?).map_err(unreadable)?;
    let mut spool = Spool::new(formula.last_clause())?;
    // For each derived clause in use, its number in the spool and its bytes.
    let (mut in_use, mut bytes) = (HashMap::<u64, (u32, u64)>::new(), 0);
    while let Some(step) = steps.read().map_err(unreadable)? {
        match step {
            Step::Add { id, clause, .. }
                if clause.iter().any(|l| l.abs() > formula.variables()) =>
            {
                return Ok(Err(Rejected(format!(
                    "{}: clause {id} has a variable that the formula lacks. Either it is for another formula, or the solver added variables, which --factor=false stops in CaDiCaL 2.2 and later",
                    shown(path)
                ))));
            }
            Step::Add { id, clause, hints } => {
                let original = |hint: u64| {
                    u32::try_from(hint)
                        .ok()
                        .filter(|&number| number <= formula.last_clause())
                };
                // The checker will have to find every hint that comes before the conflict.
                let hints = hints
                    .into_iter()
                    .filter_map(|hint| in_use.get(&hint).map(|clause| clause.0).or(original(hint)));
                let size = BYTES_PER_CLAUSE + 4 * clause.len() as u64;
                let number = spool.add(&clause, hints.unique())?;
                in_use.insert(id, (number, size));
                bytes += size + BYTES_PER_STEP;
            }
            Step::Delete(ids) => {
                bytes -= ids
                    .iter()
                    .filter_map(|id| Some(in_use.remove(id)?.1))
                    .sum::<u64>();
            }
        }
        if bytes > room {
            return Err(too_long(path));
        }
    }
    Ok(Ok(spool))
}

fn too_long(path: &Path) -> Error {
    Error::Limit(format!(
        "{} needs more memory than ‹memory› allows",
        shown(path)
    ))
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
            shown(path)
        )));
    }
    let formula = require(question, CHECKING, run)?;
    let room = run.budget() - CHECKING * formula.size() as u64;
    let mut spool = match spool(path, &formula, room / 2, run)? {
        Ok(spool) => spool,
        Err(rejected) => return Ok(Err(rejected)),
    };
    // Checked as it stands first, so that a fault is named in the file's own numbers.
    let given = (Arc::clone(&formula), path.to_owned(), run.clone());
    let checked = in_background(run, move || {
        let (formula, path, run) = given;
        let proof = open_proof(&path, &formula, &run)?;
        Ok(check_proof(formula.variables(), formula.clauses(), proof))
    })?;
    if let Err(fault) = checked {
        run.proceed()?;
        let message = format!("{}: {fault}", shown(path));
        return match fault.cause() {
            Cause::False => Ok(Err(Rejected(message))),
            _ => Err(Error::Input(message)),
        };
    }
    let steps = spool.trim(room / 4, run)?.ok_or_else(|| too_long(path))?;
    let refutation = Refutation::new(question, formula, (steps, Vec::new()), room / 2, run)?;
    bounds.take_refutation(refutation).map(Ok)
}
