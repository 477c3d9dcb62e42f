//! Mapping a stream of vectors to their images, or back.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::time::Duration;

use crossbeam::channel::{self, Receiver, RecvTimeoutError};
use itertools::Itertools;

use crate::format::text::{self, CHUNK, Input};
use crate::format::vectors::{self, Content, Format, Vector};
use crate::format::{Source, atomic};
use crate::function::Assigner;
use crate::run::Run;
use crate::{Assigned, Error, Problem, Result};

/// What to embed, and how.
pub struct Embedding {
    pub(crate) source: Source<'static>,
    /// `-` is standard input.
    pub input: PathBuf,
    /// Without one, the first vector decides, and vectors are written as indices.
    pub format: Option<Format>,
    /// Whether images are read and vectors written.
    pub inverse: bool,
    /// Whether the output is one JSON object.
    pub json: bool,
    /// The file that takes the output, whole or not at all.
    pub out: Option<PathBuf>,
}

/// Why the stream ended before its input did.
pub enum Halt {
    /// Bad input, or a stop.
    Error(Error),
    /// The output took no more.
    Unwritable(io::Error),
    /// The vector at this place is not fully assigned.
    Unassigned(String, Assigned),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<io::Error> for Halt {
    fn from(cause: io::Error) -> Self {
        cause.downcast().map_or_else(Self::Unwritable, Self::Error)
    }
}

/// Output that ends when the run is stopped: one vector can take gigabytes.
struct Stoppable<'a, W>(W, &'a Run);

impl<W: Write> Write for Stoppable<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.proceed().map_err(io::Error::other)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// The next vectors, up to a pause in the input; none at its end.
fn next_batch(
    vectors: &Receiver<Result<Vector>>,
    most: usize,
    run: &Run,
) -> Result<Vec<Result<Vector>>> {
    let mut batch = Vec::new();
    while batch.len() < most {
        run.proceed()?;
        match vectors.recv_timeout(Duration::from_millis(50)) {
            Ok(vector) => batch.push(vector),
            Err(RecvTimeoutError::Timeout) if batch.is_empty() => {}
            Err(_) => break,
        }
    }
    Ok(batch)
}

/// Writes the image of each vector, to `otherwise` if the request names no file.
pub fn embed(request: &Embedding, otherwise: impl Write, run: &Run) -> Result<(), Halt> {
    if request.inverse && request.json && request.format == Some(Format::Packed) {
        let fault = "‹json› cannot hold the raw bytes of ‹format = packed›";
        return Err(Error::Input(fault.into()).into());
    }
    for input in [Some(request.input.as_path()), request.source.file()] {
        atomic::spare(input, request.out.as_deref())?;
    }
    let function = request.source.open(run)?;
    let Some(path) = &request.out else {
        return request.stream(&function, otherwise, run);
    };
    let file = atomic::stage(path, b"")?;
    match request.stream(&function, file.as_file(), run) {
        Ok(()) => Ok(atomic::commit(file, path)?),
        Err(Halt::Unwritable(cause)) => Err(Error::io("write", path)(cause).into()),
        halted => halted,
    }
}

impl Embedding {
    /// Reads on a thread of its own, so that a pause in the input ends a batch.
    fn read_ahead(
        &self,
        problem: Problem,
        batch: usize,
        run: &Run,
    ) -> Result<Receiver<Result<Vector>>> {
        let content = match self.inverse {
            true => Content::Images,
            false => Content::Vectors(self.format),
        };
        let (path, run, (sender, receiver)) =
            (self.input.clone(), run.clone(), channel::bounded(batch));
        let read = move || {
            let note = |text: &str| {
                run.progress
                    .note(&format!("{}: {text}", Input::name(&path)))
            };
            let send = |vector| sender.send(Ok(vector)).is_ok();
            let longest = text::longest_line(&run) / 4;
            let read = |input| vectors::read(input, problem, content, longest, &note, send);
            // A progress bar would be drawn among the images.
            if let Err(fault) = text::read_file(&path, ", ", &run.unobserved(), read) {
                drop(sender.send(Err(fault)));
            }
        };
        let refuse = |cause| Error::Limit(format!("cannot start a thread: {cause}"));
        std::thread::Builder::new().spawn(read).map_err(refuse)?;
        Ok(receiver)
    }

    /// How many vectors may wait, and how many be assigned, at one time.
    fn batch(function: &Assigner, run: &Run) -> Result<usize> {
        let (w, threads) = (u64::from(function.problem().w()), run.threads() as u64);
        let held = function.bytes();
        let (fixed, vector) = (held + 64 * w * (threads + 1), 16 * w + 320);
        run.require(
            fixed + vector,
            &format!("embedding at {}", function.problem()),
        )?;
        Ok((((run.budget() - fixed) / 2).min(8 << 20) / vector).max(1) as usize)
    }

    fn stream(&self, function: &Assigner, out: impl Write, run: &Run) -> Result<(), Halt> {
        let (problem, most, name) = (
            function.problem(),
            Self::batch(function, run)?,
            Input::name(&self.input),
        );
        let mut out = BufWriter::with_capacity(CHUNK, Stoppable(out, run));
        let vectors = self.read_ahead(problem, most, run)?;
        let mut opening = Some(match self.inverse {
            true => "{\"vectors\": [",
            false => "{\"embeddings\": [",
        });
        let state = |vector: &Vector| {
            let tasks = vector.numbers.iter().copied().filter(|&task| task != 0);
            tasks.sorted_unstable().collect_vec()
        };
        while let batch = next_batch(&vectors, most, run)?
            && !batch.is_empty()
        {
            let (batch, faults): (Vec<_>, Vec<_>) = batch.into_iter().partition_result();
            let states = batch.iter().map(state).collect_vec();
            let assignments = match states.is_empty() {
                true => Vec::new(),
                false => function.assign_all(&states, run)?,
            };
            for ((vector, tasks), assignment) in batch.iter().zip(states).zip(assignments) {
                let (assigned, place) = (Assigned { tasks, assignment }, &vector.place);
                if assigned.fault().is_some() {
                    return Err(Halt::Unassigned(format!("{name}, {place}"), assigned));
                }
                if let Some(why) = self.irreversible(vector, &assigned) {
                    return Err(Error::Input(format!("{name}, {place}: {why}")).into());
                }
                self.write(&mut out, opening.take(), problem, &assigned)?;
                run.proceed()?;
            }
            out.flush()?;
            faults.into_iter().try_for_each(Err)?;
        }
        if opening.is_some() {
            run.progress.note(&format!("{name} holds no vector"));
        }
        if self.json {
            writeln!(out, "{}\n]}}", opening.unwrap_or(""))?;
        }
        Ok(out.flush()?)
    }

    /// Why an image that was read cannot be mapped back.
    fn irreversible(&self, image: &Vector, assigned: &Assigned) -> Option<String> {
        self.inverse.then_some(())?;
        let mut coordinates = (1..).zip(image.numbers.iter().zip(&assigned.assignment));
        if let Some((at, (given, own))) = coordinates.find(|(_, (given, own))| given != own) {
            return Some(format!(
                "no vector has this image: the only one with these tasks has {own} in coordinate {at}, not {given}"
            ));
        }
        matches!(self.format, Some(Format::Bits | Format::Packed)).then_some(())?;
        let task = assigned.tasks.iter().duplicates().next()?;
        Some(format!(
            "entry {task} of the vector is over 1, so it is not binary; use ‹format = counts› or indices"
        ))
    }

    /// `opening` is the start of the JSON, for the first vector.
    fn write(
        &self,
        out: &mut impl Write,
        opening: Option<&str>,
        problem: Problem,
        assigned: &Assigned,
    ) -> io::Result<()> {
        let (json, format) = (self.json, self.format.unwrap_or(Format::Indices));
        if json {
            write!(out, "{}\n  ", opening.unwrap_or(","))?;
        }
        if self.inverse {
            vectors::write_vector(out, problem, &assigned.tasks, format, json)?;
        } else {
            vectors::write_list(out, assigned.assignment.iter().copied(), json)?;
        }
        if json || (self.inverse && format == Format::Packed) {
            return Ok(());
        }
        writeln!(out)
    }
}
