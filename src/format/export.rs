//! Writing a function as a table, in the form that certificates store.

use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;

use super::{Source, atomic};
use crate::function::Function;
use crate::problem::tasks_of;
use crate::run::Run;
use crate::{Error, Problem, Result};

/// Entries in one block of text: small, so that the blocks in flight take little memory.
const BLOCK_ENTRIES: u64 = 1 << 14;

/// Each task below 100 with its comma, padded so that all are copied alike.
const SHORT: [[u8; 4]; 100] = {
    let (mut texts, mut task) = ([[b','; 4]; 100], 0);
    while task < 100 {
        texts[task][0] = b'0' + task as u8 / 10;
        texts[task][(task >= 10) as usize] = b'0' + task as u8 % 10;
        task += 1;
    }
    texts
};
/// The bytes of the greatest entry with its comma.
pub(super) const LONGEST: usize = 11;

/// Writes `row` as a line at the start of `text`, and returns its length.
#[inline]
pub(super) fn write_row(row: &[u32], text: &mut [u8]) -> usize {
    let (mut end, mut digits) = (0, itoa::Buffer::new());
    for &task in row {
        if let Some(short) = SHORT.get(task as usize) {
            text[end..end + short.len()].copy_from_slice(short);
            end += 2 + usize::from(task >= 10);
        } else {
            for byte in digits.format(task).bytes().chain([b',']) {
                text[end] = byte;
                end += 1;
            }
        }
    }
    text[end - 1] = b'\n';
    end
}

/// Writes a function as a table to the file `out`, or else to `stream`, whose own fault is the inner error.
pub fn export(
    source: &Source,
    out: Option<&Path>,
    stream: &mut (dyn Write + Send),
    run: &Run,
) -> Result<io::Result<()>> {
    atomic::spare(source.file(), out)?;
    let staged = out.map(|path| atomic::stage(path, b"")).transpose()?;
    let function = source.load(run)?;
    function.confirm(&[], false, run)?;
    run.require(
        function.bytes() + Function::block_bytes(function.problem()),
        "writing the table",
    )?;
    let write = |out: &mut (dyn Write + Send)| match function.write_csv(out, run) {
        Err(_) if run.stopped() => Err(Error::Stopped),
        written => Ok(written),
    };
    let Some((file, path)) = staged.zip(out) else {
        return write(stream);
    };
    write(&mut file.as_file())?.map_err(Error::io("write", path))?;
    atomic::commit(file, path).map(Ok)
}

impl Function {
    fn rows_as_text(&self, ranks: Range<u64>, run: &Run) -> Result<Vec<u8>> {
        let (mut text, mut end) = (Vec::new(), 0);
        let mut row = vec![0; self.problem().workers()];
        let mut write = |row: &[u32]| {
            if text.len() < end + LONGEST * row.len() {
                text.resize(end + LONGEST * row.len() + BLOCK_ENTRIES as usize, 0);
            }
            end += write_row(row, &mut text[end..]);
        };
        match self {
            Self::Table(table) => ranks.for_each(|rank| {
                table.get(rank, &mut row);
                write(&row);
            }),
            Self::Construction(construction) => {
                self.problem().states().try_each(ranks, |_, state| {
                    construction
                        .assign_within(tasks_of(state), &mut row, run)
                        .map(|()| write(&row))
                })?
            }
        }
        text.truncate(end);
        Ok(text)
    }

    /// The memory that one block takes: its evaluation, its text, and the text that is being written.
    fn block_bytes(problem: Problem) -> u64 {
        80 * u64::from(problem.w()) + 2 * LONGEST as u64 * BLOCK_ENTRIES
    }

    fn blocks_at_once(problem: Problem, run: &Run) -> u64 {
        (run.budget() / Self::block_bytes(problem)).clamp(1, 4 * run.threads() as u64)
    }

    /// The problem must be within the limits. A stop ends it with [`io::ErrorKind::TimedOut`].
    pub(crate) fn write_csv(&self, out: &mut (dyn Write + Send), run: &Run) -> io::Result<()> {
        let problem = self.problem();
        let mut header = io::BufWriter::new(&mut *out);
        for worker in 1..=problem.w() {
            write!(
                header,
                "worker{worker}{}",
                if worker < problem.w() { ',' } else { '\n' }
            )?;
        }
        header.flush()?;
        drop(header);

        let (states, rows) = (
            problem.states().count(),
            BLOCK_ENTRIES.div_ceil(problem.w().into()),
        );
        let wave = Self::blocks_at_once(problem, run) * rows;
        // A thread of its own writes one wave of blocks while the pool makes the next.
        let (sender, receiver) = crossbeam::channel::bounded::<Vec<Vec<u8>>>(0);
        std::thread::scope(|scope| {
            let writer = scope.spawn(move || {
                receiver
                    .iter()
                    .flatten()
                    .try_for_each(|block| out.write_all(&block))?;
                out.flush()
            });
            let mut next = 0;
            while next < states && !run.stopped() {
                let end = states.min(next + wave);
                let starts: Vec<u64> = (next..end).step_by(rows as usize).collect();
                let blocks: Result<_> = run.install(|| {
                    starts
                        .par_iter()
                        .map(|&start| self.rows_as_text(start..end.min(start + rows), run))
                        .collect()
                });
                if !blocks.is_ok_and(|blocks| sender.send(blocks).is_ok()) {
                    break;
                }
                next = end;
            }
            drop(sender);
            writer
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            if next < states {
                Err(io::ErrorKind::TimedOut.into())
            } else {
                Ok(())
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_written_in_decimal() {
        for task in (0..1100).chain([u32::MAX]) {
            let mut text = [0; 2 * LONGEST];
            let length = write_row(&[task, task], &mut text);
            assert_eq!(&text[..length], format!("{task},{task}\n").as_bytes());
        }
    }
}
