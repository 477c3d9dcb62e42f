//! Writing a function as a table, in the form that certificates store.

use std::io::{self, Write};
use std::ops::Range;

use rayon::prelude::*;

use super::Function;
use crate::problem::tasks_of;
use crate::run::Run;

/// Entries in one block of text: small, so that the blocks in flight take little memory.
const BLOCK_ENTRIES: u64 = 1 << 14;

impl Function {
    fn rows_as_text(&self, ranks: Range<u64>) -> Vec<u8> {
        let (mut text, mut digits) = (Vec::new(), itoa::Buffer::new());
        let mut row = vec![0; self.problem().workers()];
        let mut write = |row: &[u32]| {
            for &task in row {
                match task as u8 {
                    digit if task < 10 => text.extend([b'0' + digit, b',']),
                    two if task < 100 => text.extend([b'0' + two / 10, b'0' + two % 10, b',']),
                    _ => text.extend(digits.format(task).bytes().chain([b','])),
                }
            }
            text.pop();
            text.push(b'\n');
        };
        match self {
            Self::Table(table) => ranks.for_each(|rank| {
                table.get(rank, &mut row);
                write(&row);
            }),
            Self::Construction(construction) => self.problem().states().each(ranks, |_, state| {
                construction.assign_into(tasks_of(state), &mut row);
                write(&row);
            }),
        }
        text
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
        let wave = 4 * run.threads() as u64 * rows;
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
                let blocks = run.install(|| {
                    starts
                        .par_iter()
                        .map(|&start| self.rows_as_text(start..end.min(start + rows)))
                        .collect()
                });
                if sender.send(blocks).is_err() {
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
