//! Files that have no name until they are whole, so that even a killed process leaves none behind.

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::path::Path;

use rustix::fs::{AtFlags, CWD};

fn handle(file: &File) -> String {
    format!("/proc/self/fd/{}", file.as_raw_fd())
}

/// `None` where the system or the file system has no such files, as on NFS.
#[cfg(target_os = "linux")]
pub(crate) fn create(folder: &Path, mode: u32) -> Option<File> {
    use rustix::fs::{Mode, OFlags};
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(mode)).ok()?);
    Path::new(&handle(&file)).exists().then_some(file)
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn create(_folder: &Path, _mode: u32) -> Option<File> {
    None
}

/// Gives the file a name that is not yet taken.
pub(crate) fn link(file: &File, path: &Path) -> io::Result<()> {
    let follow = AtFlags::SYMLINK_FOLLOW;
    Ok(rustix::fs::linkat(CWD, handle(file), CWD, path, follow)?)
}
