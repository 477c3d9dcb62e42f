//! From the bytes of a file to UTF-8 with LF line ends.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::os::fd::AsFd;
use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::format::shown;
use crate::run::Run;
use crate::{Error, Result};

/// How files that are not text begin.
const NOT_TEXT: [(&[&[u8]], &str); 5] = [
    (
        &[b"PK\x03\x04", b"\xD0\xCF\x11\xE0"],
        "a workbook or a zip archive; save the table as CSV",
    ),
    (
        &[b"\x1F\x8B", b"\xFD7zX", b"\x28\xB5\x2F\xFD"],
        "compressed; unpack it first",
    ),
    (
        &[b"\xFF\xFE\0\0", b"\0\0\xFE\xFF"],
        "UTF-32; save it as UTF-8 or UTF-16",
    ),
    (
        &[b"\x93NUMPY"],
        "a .npy file; save it with numpy.savetxt(FILE, array, fmt='%d')",
    ),
    (
        &[
            b"PAR1",
            b"ARROW1",
            b"\x89HDF",
            b"\x80\x04\x95",
            b"\x80\x05\x95",
        ],
        "Parquet, Arrow, HDF5 or a pickle; save the table as CSV",
    ),
];

/// A file whose reads end when the run is stopped, even if it is a silent pipe.
pub(crate) struct Input(File, Run);

impl Input {
    /// Opens `path`, or standard input for `-`, and shows progress if its size is known.
    pub fn open(path: &Path, run: &Run) -> Result<Self> {
        let file = match path.to_str() {
            Some("-") => io::stdin().as_fd().try_clone_to_owned().map(File::from),
            _ => File::open(path),
        };
        let file = file.map_err(Error::io("read", path))?;
        if let Ok(bytes @ 1..) = file.metadata().map(|metadata| metadata.len()) {
            run.progress.begin("bytes", 0, bytes);
        }
        Ok(Self(file, run.clone()))
    }

    /// What messages call `path`.
    pub fn name(path: &Path) -> String {
        match path.to_str() {
            Some("-") => "standard input".into(),
            _ => shown(path),
        }
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (Self(file, run), mut tick) = (self, Timespec::default());
        tick.tv_nsec = 50_000_000;
        loop {
            run.proceed().map_err(io::Error::other)?;
            let ready = poll(&mut [PollFd::new(file, PollFlags::IN)], Some(&tick));
            if !matches!(ready, Ok(0) | Err(rustix::io::Errno::INTR)) {
                let length = file.read(buffer)?;
                run.progress.advance(length as u64);
                return Ok(length);
            }
        }
    }
}

/// For `map_err` on a read, which may carry one of our own errors. The file is named later.
pub(crate) fn unreadable(cause: io::Error) -> Error {
    let ours = cause.downcast();
    ours.unwrap_or_else(Error::io("read", Path::new("")))
}

/// The text of `input`. Bytes that are not UTF-8 pass through.
pub(crate) fn decode(mut input: impl Read) -> Result<impl Read> {
    // A whole line of UTF-8 is enough to go on, so a slow pipe is not kept waiting.
    let is_plain = |start: &[u8]| {
        start.ends_with(b"\n") && !start.contains(&0) && str::from_utf8(start).is_ok()
    };
    let (mut start, mut piece, mut more) = (Vec::new(), [0; 1 << 14], u64::MAX);
    while more > 0 && start.len() < piece.len() && !is_plain(&start) {
        match input.read(&mut piece).map_err(unreadable)? {
            // A terminal reports the end of input only once, so it must be remembered.
            0 => more = 0,
            length => start.extend(&piece[..length]),
        }
    }
    for (marks, what) in NOT_TEXT {
        if marks.iter().any(|mark| start.starts_with(mark)) {
            return Err(Error::Input(format!("this is {what}")));
        }
    }
    // In any script, UTF-16 has a zero beside each digit, delimiter and line end.
    let [little, big] = [1, 0].map(|zero| {
        let is_sign = |unit: &&[u8]| unit[zero] == 0 && (1..b'@').contains(&unit[1 - zero]);
        start.chunks_exact(2).filter(is_sign).count()
    });
    let unmarked = (little.max(big) > 1).then_some(if little > big { UTF_16LE } else { UTF_16BE });
    let decoded = DecodeReaderBytesBuilder::new()
        .encoding(unmarked)
        .bom_override(true)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(Cursor::new(start).chain(input.take(more)));
    Ok(LineEnds(decoded, false))
}

/// Turns CR and CRLF into LF. It remembers whether the last byte was a CR.
struct LineEnds<R>(R, bool);

impl<R: Read> Read for LineEnds<R> {
    fn read(&mut self, text: &mut [u8]) -> io::Result<usize> {
        let (mut length, after_cr) = (self.0.read(text)?, &mut self.1);
        // The decoder hands over its first three bytes alone, which is too little for a first look.
        if (1..4).contains(&length) && !text[..length].contains(&b'\n') {
            length += self.0.read(&mut text[length..])?;
        }
        if length == 0 || !*after_cr && memchr::memchr(b'\r', &text[..length]).is_none() {
            return Ok(length);
        }
        let mut kept = 0;
        for at in 0..length {
            let byte = text[at];
            text[kept] = if byte == b'\r' { b'\n' } else { byte };
            kept += usize::from(!(*after_cr && byte == b'\n'));
            *after_cr = byte == b'\r';
        }
        if kept == 0 { self.read(text) } else { Ok(kept) }
    }
}

/// Bytes that are not UTF-8 are read as Latin-1, which keeps different names different.
pub(crate) fn to_string(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map(String::from).unwrap_or_else(|_| {
        let mut text = String::new();
        for piece in bytes.utf8_chunks() {
            text += piece.valid();
            text.extend(piece.invalid().iter().map(|&byte| char::from(byte)));
        }
        text
    })
}
