//! Finding and reading files, without being led out of a folder or into an endless read.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read, Take};
use std::path::{Path, PathBuf};

use crate::rejection::{Cause, Rejection, ensure};

/// Where the signature of a certificate lies.
pub(crate) fn signature_of(certificate: &Path) -> PathBuf {
    certificate.with_added_extension("minisig")
}

/// Every file below a folder that has a `.minisig` beside it, in sorted order.
///
/// So that nothing is passed over in silence, the list also has each unsigned `*.json`, the missing
/// file of each orphan `*.minisig`, and each symbolic link to a folder, unless they are hidden.
/// [`check`](crate::check) rejects those. An empty list is an error.
pub fn certificates_in(folder: &Path) -> Result<Vec<PathBuf>, Rejection> {
    let mut found = BTreeSet::new();
    let mut folders = vec![(folder.to_owned(), false)];
    while let Some((folder, hidden)) = folders.pop() {
        let failed = |error| unreadable(&folder, error);
        for entry in fs::read_dir(&folder).map_err(failed)? {
            let entry = entry.map_err(failed)?;
            let path = entry.path();
            let extension = path.extension().unwrap_or_default();
            let hidden = hidden || entry.file_name().as_encoded_bytes().starts_with(b".");
            if entry.file_type().map_err(failed)?.is_dir() {
                folders.push((path, hidden));
            } else if !hidden && (extension == "json" || path.is_dir()) {
                found.insert(path);
            } else if extension == "minisig" && (!hidden || path.with_extension("").exists()) {
                found.insert(path.with_extension(""));
            }
        }
    }
    ensure!(
        !found.is_empty(),
        Unreadable,
        "the folder has no certificate"
    );
    Ok(found.into_iter().collect())
}

/// Opens a regular file of at most `limit` bytes. A link could lead anywhere, and a FIFO or a
/// device might never end.
pub(crate) fn open(path: &Path, limit: u64) -> Result<Take<File>, Rejection> {
    let metadata = fs::symlink_metadata(path).map_err(|error| unreadable(path, error))?;
    let (name, size) = (path.display(), metadata.len());
    ensure!(
        !metadata.is_symlink(),
        Unreadable,
        "{name} is a symbolic link, not a regular file"
    );
    ensure!(
        metadata.is_file(),
        Unreadable,
        "{name} is not a regular file"
    );
    ensure!(
        size <= limit,
        TooLarge,
        "{name} has {size} bytes, over the limit of {limit}"
    );
    let file = File::open(path).map_err(|error| unreadable(path, error))?;
    Ok(file.take(size))
}

/// The bytes of a regular file of at most `limit` bytes.
pub(crate) fn read(path: &Path, limit: u64) -> Result<Vec<u8>, Rejection> {
    let mut file = open(path, limit)?;
    let mut bytes = Vec::with_capacity(file.limit() as usize);
    file.read_to_end(&mut bytes)
        .map_err(|error| unreadable(path, error))?;
    Ok(bytes)
}

pub(crate) fn unreadable(path: &Path, error: io::Error) -> Rejection {
    let message = format!("cannot read {}: {error}", path.display());
    Rejection::new(Cause::Unreadable, message)
}

/// The bytes as they were before each LF became CRLF. Only ever used to explain a rejection.
pub(crate) fn undo_crlf(bytes: &[u8]) -> Vec<u8> {
    let kept = (0..bytes.len()).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
    kept.map(|at| bytes[at]).collect()
}

pub(crate) fn crlf_damage(name: &str) -> Rejection {
    let message = format!(
        "{name} has CRLF line endings where LF was signed, as after a checkout on Windows; \
         mark the folder `-text` in .gitattributes and check it out again"
    );
    Rejection::new(Cause::LineEndings, message)
}
