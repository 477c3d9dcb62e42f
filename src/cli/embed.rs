//! `embed`.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crossbeam::channel::{self, Receiver, RecvTimeoutError};
use itertools::Itertools;

use crate::cli::flags::function::FunctionArgs;
use crate::cli::flags::resources::Resources;
use crate::cli::output::{self, Output, headline};
use crate::cli::show;
use crate::format::atomic;
use crate::format::vectors::{self, Content, Format, Record};
use crate::function::Oracle;
use crate::run::Run;
use crate::{Assigned, Domain, Error, Problem, Result, Verdict};

/// Map sparse vectors to w coordinates each, or back, at any size
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = "Examples:
  echo 010110 | wta-verify embed --w 3 --t 6 --domain sets --algo balls-to-bins
  wta-verify embed --w 10000 --t 1000000000 --algo disperser indices.txt --out images.txt
  wta-verify embed --w 10000 --t 1000000000 --algo disperser images.txt --inverse")]
pub(crate) struct Args {
    /// The vectors, one a line [default: standard input]
    #[arg(value_name = "FILE")]
    input: Option<PathBuf>,
    /// How vectors are written [default: as the first one shows; indices with --inverse]
    #[arg(long, value_enum)]
    format: Option<Format>,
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

/// The memory that a vector takes while it waits, is assigned and is written.
fn vector_bytes(problem: Problem) -> u64 {
    16 * u64::from(problem.w()) + 320
}

/// Reads on a thread of its own, so that a silent pipe cannot hold off a signal or the time limit.
fn read_ahead(
    path: Option<&Path>,
    problem: Problem,
    content: Content,
    batch: usize,
    output: Output,
) -> Result<Receiver<Result<Record>>> {
    let input: Box<dyn Read + Send> = match path {
        Some(path) => Box::new(File::open(path).map_err(Error::io("read", path))?),
        None => Box::new(io::stdin()),
    };
    let (sender, receiver) = channel::bounded(batch);
    let read = move || {
        for record in vectors::read(
            BufReader::with_capacity(1 << 16, input),
            problem,
            content,
            &|text| output.note(text),
        ) {
            let failed = record.is_err();
            if sender.send(record).is_err() || failed {
                break;
            }
        }
    };
    std::thread::Builder::new()
        .spawn(read)
        .map_err(|cause| Error::Limit(format!("cannot start a thread: {cause}")))?;
    Ok(receiver)
}

/// The next records, up to a pause in the input; none at its end.
fn next_batch(
    records: &Receiver<Result<Record>>,
    most: usize,
    run: &Run,
) -> Result<Vec<Result<Record>>> {
    let mut batch = Vec::new();
    while batch.len() < most {
        run.proceed()?;
        match records.recv_timeout(Duration::from_millis(50)) {
            Ok(record) => batch.push(record),
            Err(RecvTimeoutError::Timeout) if batch.is_empty() => {}
            Err(_) => break,
        }
    }
    Ok(batch)
}

/// Why the stream ended early.
enum Halt {
    Error(Error),
    Unwritable(io::Error),
    Unassigned(String),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<io::Error> for Halt {
    fn from(cause: io::Error) -> Self {
        Self::Unwritable(cause)
    }
}

impl Args {
    fn stream(&self, oracle: &Oracle, out: impl Write, run: &Run) -> Result<(), Halt> {
        let (problem, json, mut out) = (
            oracle.problem(),
            self.output.json,
            BufWriter::with_capacity(1 << 16, out),
        );
        let path = self.input.as_deref().filter(|&path| path != "-");
        let source = path.map_or("standard input".into(), Path::to_string_lossy);
        if path.is_none() && io::stdin().is_terminal() {
            self.output
                .note("reading from the terminal; end with Ctrl-D");
        }
        let scratch = 64 * u64::from(problem.w()) * (run.threads() as u64 + 1);
        run.require(
            scratch + vector_bytes(problem),
            &format!("embedding at {problem}"),
        )?;
        let most = ((run.budget() - scratch).min(8 << 20) / vector_bytes(problem)).max(1) as usize;
        let records = read_ahead(
            path,
            problem,
            if self.inverse {
                Content::Images
            } else {
                Content::Vectors(self.format)
            },
            most,
            self.output,
        )?;

        let (opening, mut written) = (
            format!(
                "{{\"{}\": [",
                if self.inverse {
                    "vectors"
                } else {
                    "embeddings"
                }
            ),
            0u64,
        );
        loop {
            let (batch, faults): (Vec<_>, Vec<_>) = next_batch(&records, most, run)?
                .into_iter()
                .partition_result();
            let states = batch
                .iter()
                .map(|record| {
                    record
                        .numbers
                        .iter()
                        .copied()
                        .filter(|&task| task != 0)
                        .sorted_unstable()
                        .collect_vec()
                })
                .collect_vec();
            let assignments = if states.is_empty() {
                Vec::new()
            } else {
                oracle.assign_all(&states, run)?
            };
            for ((record, tasks), assignment) in batch.iter().zip(states).zip(assignments) {
                let (assigned, place) = (
                    Assigned { tasks, assignment },
                    format!("{source}, {}", record.place),
                );
                self.admit(record, &assigned, &place)?;
                if json {
                    write!(out, "{}\n  ", if written == 0 { &opening } else { "," })?;
                }
                self.write(&mut out, problem, &assigned)?;
                written += 1;
                run.proceed()?;
            }
            out.flush()?;
            if let Some(fault) = faults.into_iter().next() {
                return Err(Error::Input(format!("{source}, {fault}")).into());
            }
            if batch.is_empty() {
                break;
            }
        }
        if written == 0 {
            self.output.note(format_args!("{source} holds no vector"));
        }
        if json {
            writeln!(out, "{}\n]}}", if written == 0 { &opening } else { "" })?;
        }
        Ok(out.flush()?)
    }

    /// Refuses an answer that is not full, and with `--inverse` a record that cannot be mapped back.
    fn admit(&self, record: &Record, assigned: &Assigned, place: &str) -> Result<(), Halt> {
        let refuse = |why: String| Err(Error::Input(format!("{place}: {why}")).into());
        if let Some(fault) = assigned.fault() {
            return Err(Halt::Unassigned(format!(
                "{place}: the state {} is not fully assigned: {fault}",
                show::state(&assigned.tasks)
            )));
        }
        if !self.inverse {
            return Ok(());
        }
        if let Some((at, (given, own))) = record
            .numbers
            .iter()
            .zip(&assigned.assignment)
            .find_position(|(given, own)| given != own)
        {
            return refuse(format!(
                "no vector has this image: the only one with these tasks has {own} in coordinate {}, not {given}",
                at + 1
            ));
        }
        match assigned.tasks.iter().duplicates().next() {
            Some(task) if matches!(self.format, Some(Format::Bits | Format::Packed)) => {
                refuse(format!(
                    "entry {task} of the vector is over 1, so it is not binary; use --format counts or indices"
                ))
            }
            _ => Ok(()),
        }
    }

    fn write(&self, out: &mut impl Write, problem: Problem, assigned: &Assigned) -> io::Result<()> {
        let (json, format) = (self.output.json, self.format.unwrap_or(Format::Indices));
        if self.inverse {
            vectors::write_vector(out, problem, &assigned.tasks, format, json)?;
        } else {
            vectors::write_list(out, assigned.assignment.iter().copied(), json)?;
        }
        if json || (self.inverse && format == Format::Packed) {
            Ok(())
        } else {
            writeln!(out)
        }
    }
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    if args.inverse && args.output.json && args.format == Some(Format::Packed) {
        return Err(Error::Input(
            "--json cannot hold the raw bytes of --format packed".into(),
        ));
    }
    for input in [&args.input, &args.function.table] {
        atomic::spare(input.as_deref(), args.out.as_deref())?;
    }
    let run = args.resources.start(args.output)?;
    let oracle = args.function.source(Domain::Multisets)?.oracle(&run)?;
    let file = args
        .out
        .as_deref()
        .map(|path| atomic::stage(path, b"").map(|file| (file, path)))
        .transpose()?;
    let streamed = match &file {
        Some((file, _)) => args.stream(&oracle, file.as_file(), &run),
        None => args.stream(&oracle, io::stdout().lock(), &run),
    };
    // Standard output holds data, which a verdict must not join.
    let judged = |verdict, why: &dyn std::fmt::Display| {
        output::to_stderr(format_args!("{} {why}", headline(verdict)));
        Ok(verdict)
    };
    match (streamed, file) {
        (Ok(()), file) => file
            .map_or(Ok(()), |(file, path)| atomic::commit(file, path))
            .map(|()| Verdict::Holds),
        (Err(Halt::Unwritable(cause)), Some((_, path))) => Err(Error::io("write", path)(cause)),
        (Err(Halt::Unwritable(cause)), None) => {
            output::printed(Err(cause)).map(|()| Verdict::Holds)
        }
        (Err(Halt::Unassigned(why)), _) => judged(Verdict::Violated, &why),
        (Err(Halt::Error(error @ Error::Stopped)), _) => judged(Verdict::Inconclusive, &error),
        (Err(Halt::Error(error @ Error::NotMemoryless { .. })), _) => {
            judged(Verdict::Violated, &error)
        }
        (Err(Halt::Error(error)), _) => Err(error),
    }
}
