//! A function given by a row for each state, in state order.

use std::path::Path;

use rayon::prelude::*;

use crate::files;
use crate::problem::Problem;
use crate::rejection::{Rejection, ensure, reject};
use crate::statement::Attachment;

/// The prefix and the extension of a stored table's name.
pub(crate) const NAME: (&str, &str) = ("table-", ".csv");

/// Each entry takes 4 bytes of memory.
const MAX_ENTRIES: u64 = 1 << 30;

/// The assignments of all states, one after another. They need not be full.
pub(crate) struct Table {
    pub w: usize,
    pub entries: Vec<u32>,
}

impl Table {
    /// The rows that `write` gives the states. The caller has made sure that they fit in memory.
    pub(crate) fn of(problem: &Problem, write: impl Fn(&[u32], &mut [u32]) + Sync) -> Self {
        let mut entries = vec![0; problem.entries() as usize];
        let rows = entries.par_chunks_mut(problem.w).enumerate();
        rows.for_each(|(rank, row)| write(&problem.states.unrank(rank as u64), row));
        Self {
            w: problem.w,
            entries,
        }
    }

    /// The assignment of the state with this rank.
    pub(crate) fn row(&self, rank: u64) -> &[u32] {
        &self.entries[rank as usize * self.w..][..self.w]
    }

    /// Reads a stored table: the header, then exactly one row for each state.
    pub(crate) fn read(
        folder: &Path,
        attachment: &Attachment,
        problem: &Problem,
    ) -> Result<Self, Rejection> {
        let (w, rows, name) = (problem.w, problem.states.count(), &attachment.file);
        let size = entries(problem)?;
        let columns: Vec<String> = (1..=w).map(|worker| format!("worker{worker}")).collect();
        let header = columns.join(",") + "\n";
        let mut header_left = header.bytes();
        let mut entries = Vec::new();
        let mut entry: Option<u32> = None;
        let mut column = 1;

        // An entry has at most 10 digits and a separator. The rest is room to diagnose CRLF.
        let limit = header.len() as u64 + 12 * size + 1;
        attachment.stream(folder, NAME, limit, |piece| {
            ensure!(
                entries.try_reserve(piece.len()).is_ok(),
                TooLarge,
                "there is not enough memory for {name}"
            );
            for &byte in piece {
                if byte == b'\r' {
                    return Err(files::crlf_damage(name));
                }
                if let Some(expected) = header_left.next() {
                    ensure!(
                        byte == expected,
                        Malformed,
                        "{name} lacks the header for w = {w}"
                    );
                    continue;
                }
                let separator = if column == w { b'\n' } else { b',' };
                if let Some(longer) = append_digit(entry, byte) {
                    entry = Some(longer);
                } else if let Some(finished) = entry.take().filter(|_| byte == separator) {
                    ensure!(
                        (entries.len() as u64) < size,
                        Malformed,
                        "{name} has more rows than the {rows} states"
                    );
                    entries.push(finished);
                    column = if column == w { 1 } else { column + 1 };
                } else {
                    let line = entries.len() / w + 2;
                    reject!(
                        Malformed,
                        "{name}, line {line}: expected {w} plain 32-bit numbers"
                    );
                }
            }
            Ok(())
        })?;
        ensure!(
            entries.len() as u64 == size && entry.is_none(),
            Malformed,
            "{name} must have a row for each of the {rows} states, each ending in LF"
        );
        Ok(Self { w, entries })
    }
}

/// How many entries a stored table has, unless that is past the limit.
pub(crate) fn entries(problem: &Problem) -> Result<u64, Rejection> {
    let (w, rows) = (problem.w, problem.states.count());
    ensure!(
        problem.entries() <= MAX_ENTRIES,
        TooLarge,
        "a table of {rows} rows of {w} is past the limit of {MAX_ENTRIES} entries"
    );
    Ok(problem.entries())
}

/// The entry with one more digit, if that is a plain 32-bit decimal with no leading zero.
pub(crate) fn append_digit(entry: Option<u32>, byte: u8) -> Option<u32> {
    let digit = char::from(byte).to_digit(10)?;
    match entry {
        None => Some(digit),
        Some(0) => None,
        Some(entry) => entry.checked_mul(10)?.checked_add(digit),
    }
}
