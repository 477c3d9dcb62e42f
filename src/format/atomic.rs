//! Files that appear whole or not at all.

use std::fs;
use std::io::{ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use super::shown;
use crate::system::unnamed;
use crate::{Error, Result};

const PREFIX: &str = ".wta-";

/// The folder that `path` lies in.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// Neither file need exist yet.
pub(crate) fn same_file(a: &Path, b: &Path) -> bool {
    let resolve = |path: &Path| {
        path.canonicalize()
            .or_else(|_| std::path::absolute(path))
            .ok()
    };
    resolve(a) == resolve(b)
}

/// Refuses an `--out` that would replace a file that the command reads.
pub(crate) fn spare(input: Option<&Path>, out: Option<&Path>) -> Result<()> {
    match input.zip(out) {
        Some((input, path)) if path.exists() && same_file(input, path) => Err(Error::Input(
            format!("cannot write {}: it is being read", shown(path)),
        )),
        _ => Ok(()),
    }
}

/// A hidden file in `folder` that is removed unless it is put in place. `mode` is cut by the umask.
pub(crate) fn temporary(folder: &Path, mode: u32) -> Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(PREFIX);
    builder.permissions(PermissionsExt::from_mode(mode));
    // The cause alone: tempfile adds a random name that means nothing to the user.
    builder
        .tempfile_in(folder)
        .map_err(|cause| Error::io("write in the folder", folder)(cause.kind().into()))
}

/// A file that is being written. It vanishes unless it is committed.
pub(crate) struct Draft {
    file: fs::File,
    /// Only where the system has no unnamed files. A process that is killed leaves this behind.
    name: Option<TempPath>,
}

impl Draft {
    pub fn new(folder: &Path) -> Result<Self> {
        if let Some(file) = unnamed::create(folder, 0o666) {
            return Ok(Self { file, name: None });
        }
        let (file, name) = temporary(folder, 0o666)?.into_parts();
        let name = Some(name);
        Ok(Self { file, name })
    }

    pub fn as_file(&self) -> &fs::File {
        &self.file
    }

    /// Syncs the file, and gives it a hidden name in `folder`: a link cannot replace a file, and a rename can.
    fn finish(self, folder: &Path) -> std::io::Result<TempPath> {
        self.file.sync_all()?;
        let link = |name: &Path| unnamed::link(&self.file, name);
        match self.name {
            Some(name) => Ok(name),
            None => (tempfile::Builder::new().prefix(PREFIX))
                .make_in(folder, link)
                .map(NamedTempFile::into_temp_path),
        }
    }
}

/// Refuses a path that is not ours to replace: a folder, a device, or a key.
fn replaceable(path: &Path) -> Result<()> {
    let refuse = |why: &str| Err(Error::Input(format!("cannot write {}: {why}", shown(path))));
    match fs::metadata(path) {
        Ok(found) if !found.is_file() => refuse("it is not a regular file"),
        Ok(found)
            if found.len() < 4096 && fs::read_to_string(path).is_ok_and(|text| is_key(&text)) =>
        {
            refuse("it is a key, and keys are never overwritten")
        }
        _ if path.file_name().is_none() || path.to_string_lossy().ends_with('/') => {
            refuse("it names no file")
        }
        _ => Ok(()),
    }
}

fn is_key(text: &str) -> bool {
    text.starts_with("untrusted comment:") && !text.contains("\ntrusted comment:")
}

/// Finds out, before the work, whether its result can be written.
pub(crate) fn probe(path: &Path) -> Result<()> {
    stage(path, b"probe").map(drop)
}

/// `given` itself, or `name` inside it if it is a folder or empty. A trailing slash makes the folder.
pub(crate) fn file_or_in_folder(given: &Path, name: &str) -> Result<PathBuf> {
    if given.to_string_lossy().ends_with(std::path::is_separator) {
        fs::create_dir_all(given).map_err(Error::io("make the folder", given))?;
    }
    Ok(if given.is_dir() || given.as_os_str().is_empty() {
        given.join(name)
    } else {
        given.to_owned()
    })
}

/// [`probe`] and [`spare`] for a file, or for a folder that is to take a file whose name is not yet known.
pub(crate) fn probe_place(given: &Path, input: Option<&Path>) -> Result<()> {
    // The prefix of our temporary files, so that nothing of the user's has this name.
    let path = file_or_in_folder(given, ".wta-probe")?;
    spare(input, Some(&path))?;
    probe(&path)
}

/// The bytes on disk beside `path`, ready for [`commit`].
pub(crate) fn stage(path: &Path, bytes: &[u8]) -> Result<Draft> {
    replaceable(path)?;
    if !folder_of(path).exists() {
        return Err(Error::Input(format!(
            "cannot write in the folder {}: it does not exist",
            shown(folder_of(path))
        )));
    }
    let file = Draft::new(folder_of(path))?;
    file.as_file()
        .write_all(bytes)
        .map_err(Error::io("write", path))?;
    Ok(file)
}

/// Waits until the names in the folder of `path` are on disk. Without that a power cut can undo a rename.
pub(crate) fn sync_folder(path: &Path) -> Result<()> {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match fs::File::open(folder_of(path)).and_then(|folder| folder.sync_all()) {
        // Some file systems cannot sync a folder, and a folder that takes files need not be readable.
        Err(cause) if matches!(cause.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        synced => synced.map_err(Error::io("write", path)),
    }
}

/// Every file is on disk before the first is put in place. They lie in one folder.
fn commit_together(files: Vec<(Draft, &Path)>) -> Result<()> {
    let mut finished = Vec::new();
    for (file, path) in files {
        let name = file.finish(folder_of(path));
        finished.push((name.map_err(Error::io("write", path))?, path));
    }
    let mut last = None;
    for (file, path) in finished {
        file.persist(path)
            .map_err(|failure| Error::io("write", path)(failure.error))?;
        last = Some(path);
    }
    last.map_or(Ok(()), sync_folder)
}

pub(crate) fn commit(file: Draft, path: &Path) -> Result<()> {
    commit_together(vec![(file, path)])
}

/// For files in one folder that are no use apart. The `drafts` are put in place first.
pub(crate) fn write_together<'a, const N: usize>(
    mut drafts: Vec<(Draft, &'a Path)>,
    files: [(&'a Path, &[u8]); N],
) -> Result<()> {
    for (path, bytes) in files {
        drafts.push((stage(path, bytes)?, path));
    }
    commit_together(drafts)
}

pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    commit(stage(path, bytes)?, path)
}
