//! Files that a certificate names by hash. The bytes that are hashed are the bytes that are used.

use std::fs::File;
use std::io::{self, Read, Take};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::files;
use crate::rejection::{Rejection, ensure};
use crate::statement::Attachment;

impl Attachment {
    /// Demands the name `prefix`, 16 digits of the hash, `extension`. No such name leaves a folder.
    pub(crate) fn validate(&self, prefix: &str, extension: &str) -> Result<(), Rejection> {
        let is_hex = |digit| matches!(digit, b'0'..=b'9' | b'a'..=b'f');
        ensure!(
            self.sha256.len() == 64 && self.sha256.bytes().all(is_hex),
            Attachment,
            "an attachment's `sha256` must be 64 lower-case hex digits"
        );
        let name = format!("{prefix}{}{extension}", &self.sha256[..16]);
        ensure!(
            self.file == name,
            Attachment,
            "an attachment must be named {name}, in the certificate's own folder, not `{}`",
            self.file
        );
        Ok(())
    }

    fn path(&self, folder: &Path, prefix: &str, extension: &str) -> Result<PathBuf, Rejection> {
        self.validate(prefix, extension)?;
        Ok(folder.join(&self.file))
    }

    /// The whole file, if it has the right name and hash and at most `limit` bytes.
    pub(crate) fn read(
        &self,
        folder: &Path,
        (prefix, extension): (&str, &str),
        limit: u64,
    ) -> Result<Vec<u8>, Rejection> {
        let bytes = files::read(&self.path(folder, prefix, extension)?, limit)?;
        let hashed = self.expect_hash(&Sha256::digest(&bytes));
        if hashed.is_err() && hex(&Sha256::digest(files::undo_crlf(&bytes))) == self.sha256 {
            return Err(files::crlf_damage(&self.file));
        }
        hashed.map(|()| bytes)
    }

    /// A reader of the file, whose bytes may be trusted only once [`Hashed::finish`] returns `Ok`.
    pub(crate) fn open(
        &self,
        folder: &Path,
        (prefix, extension): (&str, &str),
        limit: u64,
    ) -> Result<Hashed<'_>, Rejection> {
        Ok(Hashed {
            attachment: self,
            file: files::open(&self.path(folder, prefix, extension)?, limit)?,
            hash: Sha256::new(),
        })
    }

    /// Passes the file to `take` in pieces, which may be trusted only once this returns `Ok`.
    pub(crate) fn stream(
        &self,
        folder: &Path,
        name: (&str, &str),
        limit: u64,
        mut take: impl FnMut(&[u8]) -> Result<(), Rejection>,
    ) -> Result<(), Rejection> {
        let mut file = self.open(folder, name, limit)?;
        let failed = |error| files::unreadable(&folder.join(&self.file), error);
        let mut buffer = vec![0; 1 << 16];
        loop {
            match file.read(&mut buffer).map_err(failed)? {
                0 => return file.finish(),
                read => take(&buffer[..read])?,
            }
        }
    }

    fn expect_hash(&self, hash: &[u8]) -> Result<(), Rejection> {
        ensure!(
            hex(hash) == self.sha256,
            Attachment,
            "{} does not have the SHA-256 that the certificate gives: it was changed or cut short",
            self.file
        );
        Ok(())
    }
}

/// An attachment, and the hash of what has been read of it.
pub(crate) struct Hashed<'a> {
    attachment: &'a Attachment,
    file: Take<File>,
    hash: Sha256,
}

impl Read for Hashed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.file.read(buffer)?;
        self.hash.update(&buffer[..read]);
        Ok(read)
    }
}

impl Hashed<'_> {
    pub(crate) fn finish(self) -> Result<(), Rejection> {
        self.attachment.expect_hash(&self.hash.finalize())
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
