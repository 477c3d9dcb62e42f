//! Files that lie beside a certificate, named by their hash.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::atomic;
use crate::{Error, Result};

fn hex(digest: &[u8]) -> String {
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(crate) fn sha256(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes))
}

pub(crate) fn sha256_of_file(path: &Path) -> io::Result<String> {
    let mut out = Hashing(io::sink(), Sha256::new());
    io::copy(&mut std::fs::File::open(path)?, &mut out)?;
    Ok(hex(&out.1.finalize()))
}

struct Hashing<W>(W, Sha256);

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.0.write(bytes)?;
        self.1.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Sends what `fill` writes to `out`, and returns its hash.
pub(crate) fn hash_through(
    out: impl Write + Send,
    fill: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    folder: &Path,
) -> Result<String> {
    let mut out = Hashing(BufWriter::new(out), Sha256::new());
    match fill(&mut out).and_then(|()| out.flush()) {
        Ok(()) => Ok(hex(&out.1.finalize())),
        Err(cause) if cause.kind() == io::ErrorKind::TimedOut && cause.raw_os_error().is_none() => {
            Err(Error::Stopped)
        }
        Err(cause) => Err(Error::io("write in the folder", folder)(cause)),
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attachment {
    pub file: String,
    pub sha256: String,
}

impl Attachment {
    pub fn named(prefix: &str, extension: &str, sha256: String) -> Self {
        Self {
            file: format!("{prefix}-{sha256:.16}.{extension}"),
            sha256,
        }
    }

    /// Stores what `fill` writes in `folder`, as `PREFIX-HASH.EXTENSION`.
    pub fn store(
        folder: &Path,
        prefix: &str,
        extension: &str,
        fill: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> Result<Self> {
        Staged::new(folder, prefix, extension, fill)?.commit()
    }
}

/// An attachment that is written but hidden. It is removed unless it is committed.
pub(crate) struct Staged {
    pub attachment: Attachment,
    pub file: atomic::Draft,
    pub path: PathBuf,
}

impl Staged {
    pub fn new(
        folder: &Path,
        prefix: &str,
        extension: &str,
        fill: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> Result<Self> {
        let file = atomic::Draft::new(folder)?;
        let attachment = Attachment::named(
            prefix,
            extension,
            hash_through(file.as_file(), fill, folder)?,
        );
        Ok(Self {
            path: folder.join(&attachment.file),
            attachment,
            file,
        })
    }

    pub fn commit(self) -> Result<Attachment> {
        atomic::commit(self.file, &self.path)?;
        Ok(self.attachment)
    }
}
