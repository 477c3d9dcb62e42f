//! From the bytes of a file to text with LF line ends, a bounded row at a time.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Chain, Cursor, Read};
use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::{DecodeReaderBytes, DecodeReaderBytesBuilder};
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::run::Run;
use crate::{Error, Result};

pub(super) const BUFFER: usize = 1 << 14;

/// A file whose reads end when the run is stopped, even if it is a silent pipe.
pub(super) struct Interruptible<'a> {
    pub file: File,
    pub run: &'a Run,
}

impl Read for Interruptible<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const TICK: Timespec = Timespec {
            tv_sec: 0,
            tv_nsec: 50_000_000,
        };
        while !self.run.stopped() {
            if !matches!(
                poll(&mut [PollFd::new(&self.file, PollFlags::IN)], Some(&TICK)),
                Ok(0) | Err(rustix::io::Errno::INTR)
            ) {
                let length = self.file.read(buffer)?;
                self.run.progress.advance(length as u64);
                return Ok(length);
            }
        }
        Err(io::ErrorKind::TimedOut.into())
    }
}

/// Bytes that may still be read before the current row must end. Without it, one endless line or
/// unclosed quote would be buffered whole.
pub(super) struct Allowance {
    pub full: usize,
    pub left: Cell<usize>,
}

impl Allowance {
    pub fn renew(&self) {
        self.left.set(self.full);
    }
}

/// For `map_err` on a read. The caller that knows the file's name puts it in.
pub(super) fn failed_at(line: u64) -> impl FnOnce(io::Error) -> Error {
    move |cause| match cause.kind() {
        io::ErrorKind::QuotaExceeded => Error::Limit(format!("line {line}: {cause}")),
        _ => Error::io("read", Path::new(""))(cause),
    }
}

/// Decoded text. Bytes that are not UTF-8 pass through: they can only be in titles and headers.
pub(super) struct Text<'a, R> {
    decoded: DecodeReaderBytes<Chain<Cursor<Vec<u8>>, R>, Vec<u8>>,
    allowance: &'a Allowance,
    after_cr: bool,
    /// A terminal gives its end only once.
    ended: bool,
}

impl<'a, R: Read> Text<'a, R> {
    pub fn new(mut input: R, allowance: &'a Allowance) -> Result<Self> {
        let mut start = Vec::new();
        input
            .by_ref()
            .take(4)
            .read_to_end(&mut start)
            .map_err(failed_at(1))?;
        let refuse = |what: &str| Err(Error::Input(format!("this is {what}")));
        let unmarked = match start[..] {
            [b'P', b'K', 3, 4] | [0xD0, 0xCF, 0x11, 0xE0] => {
                return refuse("a workbook or a zip archive; save the table as CSV");
            }
            [0x1F, 0x8B, ..] | [0xFD, b'7', b'z', b'X'] | [0x28, 0xB5, 0x2F, 0xFD] => {
                return refuse("compressed; unpack it into `--table -`");
            }
            [0xFF, 0xFE, 0, 0] | [0, 0, 0xFE, 0xFF] => {
                return refuse("UTF-32; save the table as UTF-8 or UTF-16");
            }
            [1..=255, 0, 1..=255, 0] => Some(UTF_16LE),
            [0, 1..=255, 0, 1..=255] => Some(UTF_16BE),
            _ => None,
        };
        let decoded = DecodeReaderBytesBuilder::new()
            .encoding(unmarked)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(Cursor::new(start).chain(input));
        Ok(Self {
            decoded,
            allowance,
            after_cr: false,
            ended: false,
        })
    }

    /// Turns CR and CRLF into LF, and returns the new length.
    fn unify_line_ends(&mut self, text: &mut [u8]) -> usize {
        if !self.after_cr && memchr::memchr(b'\r', text).is_none() {
            return text.len();
        }
        let mut kept = 0;
        for at in 0..text.len() {
            let byte = text[at];
            if !(self.after_cr && byte == b'\n') {
                text[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += 1;
            }
            self.after_cr = byte == b'\r';
        }
        kept
    }
}

impl<R: Read> Read for Text<'_, R> {
    /// Fills `buffer`, so that what a first look sees does not depend on how a pipe cut the input.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Allowance { full, left } = self.allowance;
        if left.get() == 0 {
            let text = format!(
                "no row ends within {}KiB. Is a quote left open? A greater --memory allows longer rows",
                full >> 10
            );
            return Err(io::Error::new(io::ErrorKind::QuotaExceeded, text));
        }
        let mut filled = 0;
        while filled < buffer.len() && !self.ended {
            let length = self.decoded.read(&mut buffer[filled..])?;
            self.ended = length == 0;
            filled += self.unify_line_ends(&mut buffer[filled..filled + length]);
        }
        left.set(left.get().saturating_sub(filled));
        Ok(filled)
    }
}
