//! Delimited text, cut at line ends and parsed on all threads.

use std::collections::VecDeque;
use std::io::Read;

use super::delimited::Layout;
use super::rows::Rows;
use super::source::{Allowance, failed_at};
use crate::run::Run;
use crate::{Error, Result};

const LARGEST: usize = 128 << 10;
/// One thread reads and gathers the chunks, and cannot keep more busy.
const MOST_IN_FLIGHT: usize = 64;
/// A thread's parser and stack, and what its allocator keeps of them until the table is filled.
const THREAD_BYTES: usize = 384 << 10;

/// Parses `text`, which starts after line `lines`, for as long as it can be cut safely. Returns the
/// last line parsed, and the bytes that were read beyond it.
pub(super) fn parse(
    layout: &Layout,
    text: &mut impl Read,
    mut lines: u64,
    rows: &mut Rows,
    allowance: &Allowance,
    run: &Run,
) -> Result<(u64, Vec<u8>)> {
    // Together, the chunks in flight take no more than one row may.
    let window = (4 * run.threads()).min(MOST_IN_FLIGHT);
    let size = (allowance.full / window).min(LARGEST);
    // Each chunk is there as text and as rows.
    rows.bytes += (3 * window * size + run.threads() * THREAD_BYTES) as u64;
    run.in_scope(|scope| {
        let (mut flying, mut unread, mut cutting) = (VecDeque::new(), Vec::new(), true);
        loop {
            while cutting && flying.len() < window {
                let Some(chunk) = cut(text, size, &mut unread, allowance)? else {
                    cutting = false;
                    break;
                };
                let (sender, receiver) = crossbeam::channel::bounded(1);
                flying.push_back(receiver);
                scope.spawn(move |_| {
                    let mut part = Rows::for_chunk(size);
                    let parsed = layout.parse(&chunk[..], 0, &mut part, || (), run);
                    // Nobody listens once an earlier chunk has failed.
                    drop(sender.send((parsed.map(|lines| (part, lines)), chunk)));
                });
            }
            let Some(receiver) = flying.pop_front() else {
                return Ok((lines, unread));
            };
            let (parsed, chunk) = receiver
                .recv()
                .map_err(|_| Error::Internal("a thread of the table reader ended early".into()))?;
            lines = match parsed {
                Ok((part, more)) if rows.count == 0 || part.width == rows.width => {
                    rows.append(&part, lines, run)?;
                    lines + more
                }
                // Only here are the lines and rows before it known, which a complaint names.
                _ => layout.parse(&chunk[..], lines, rows, || (), run)?,
            };
        }
    })
}

/// The next whole lines, at most `size` bytes of them. What is read beyond them stays in `unread`.
fn cut(
    text: &mut impl Read,
    size: usize,
    unread: &mut Vec<u8>,
    allowance: &Allowance,
) -> Result<Option<Vec<u8>>> {
    allowance.renew();
    let wanted = size - unread.len();
    unread.reserve_exact(wanted);
    text.take(wanted as u64)
        .read_to_end(unread)
        .map_err(failed_at(0))?;
    // A line end in quotes ends no row.
    let unquoted = memchr::memchr(b'"', unread).is_none();
    let end = memchr::memrchr(b'\n', unread).filter(|_| unquoted);
    Ok(end.map(|end| {
        let rest = unread.split_off(end + 1);
        std::mem::replace(unread, rest)
    }))
}
