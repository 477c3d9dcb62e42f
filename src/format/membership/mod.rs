//! The owners of slots as text: from a program, from a user's table, and in a stored table.

mod cells;
mod layout;
mod lexicon;
mod lines;
mod table;

use std::io::{self, Write};

pub(crate) use lexicon::Lexicon;
pub use table::fuzz_owners;
pub(crate) use table::read;

use crate::function::owners::Owners;
use crate::problem::backends::Fleet;
use crate::run::Run;

/// Writes the table that a certificate stores. A stop ends it with [`io::ErrorKind::TimedOut`].
pub(crate) fn write_csv(
    fleet: &Fleet,
    owners: &Owners,
    out: &mut dyn Write,
    run: &Run,
) -> io::Result<()> {
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    out.write_all(b"live")?;
    (1..=fleet.slots).try_for_each(|slot| write!(out, ",slot{slot}"))?;
    // Each number after a comma, padded so that all are copied alike.
    let padded = |number: u32| {
        let (text, mut padded) = (format!(",{number}"), [0; 8]);
        padded[..text.len()].copy_from_slice(text.as_bytes());
        (padded, text.len())
    };
    let texts: Vec<_> = (0..=fleet.backends()).map(padded).collect();
    let mut line = vec![0; 5 * (fleet.backends() + fleet.slots) as usize + 8];
    fleet.try_each(0..fleet.states(), |rank, state| {
        if run.stopped() {
            return Err(io::ErrorKind::TimedOut.into());
        }
        let mut end = 0;
        for (numbers, separator) in [(&state.live, b' '), (&owners.row(rank), b',')] {
            for &number in numbers {
                let (text, length) = &texts[number as usize];
                line[end..end + text.len()].copy_from_slice(text);
                line[end] = separator;
                end += length;
            }
        }
        line[0] = b'\n';
        run.progress.advance(1);
        out.write_all(&line[..end])
    })?;
    out.write_all(b"\n")?;
    out.flush()
}
