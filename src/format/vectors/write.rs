//! Writing vectors and images.

use std::io::{self, Write};

use super::{Format, packed};
use crate::Problem;

/// As a line without its end, or as a JSON array.
pub(crate) fn write_list(
    out: &mut impl Write,
    numbers: impl IntoIterator<Item = u32>,
    json: bool,
) -> io::Result<()> {
    let mut numbers = numbers.into_iter().peekable();
    // An empty line would be skipped when it is read back.
    let (open, close): (&[u8], &[u8]) = if json || numbers.peek().is_none() {
        (b"[", b"]")
    } else {
        (b"", b"")
    };
    out.write_all(open)?;
    while let Some(number) = numbers.next() {
        out.write_all(itoa::Buffer::new().format(number).as_bytes())?;
        if numbers.peek().is_some() {
            out.write_all(if json { b"," } else { b" " })?;
        }
    }
    out.write_all(close)
}

/// `tasks` must be ascending, and distinct for a binary format.
pub(crate) fn write_vector(
    out: &mut impl Write,
    problem: Problem,
    mut tasks: &[u32],
    format: Format,
    json: bool,
) -> io::Result<()> {
    match format {
        Format::Indices => write_list(out, tasks.iter().copied(), json),
        Format::Counts => {
            let count = |task| {
                let copies = tasks.iter().take_while(|&&other| other == task).count();
                tasks = &tasks[copies..];
                copies as u32
            };
            write_list(out, (1..=problem.t()).map(count), json)
        }
        Format::Bits => {
            let (quote, mut written): (&[u8], _) = (if json { b"\"" } else { b"" }, 0);
            out.write_all(quote)?;
            for &task in tasks {
                zeros(out, task - 1 - written)?;
                out.write_all(b"1")?;
                written = task;
            }
            zeros(out, problem.t() - written)?;
            out.write_all(quote)
        }
        Format::Packed => packed::write(out, problem, tasks),
    }
}

fn zeros(out: &mut impl Write, count: u32) -> io::Result<()> {
    const ZEROS: [u8; 4096] = [b'0'; 4096];
    (0..count as usize)
        .step_by(ZEROS.len())
        .try_for_each(|done| out.write_all(&ZEROS[..ZEROS.len().min(count as usize - done)]))
}
