//! All that depends on the kind of Unix. Linux tells through /proc and /sys.
//!
//! What cannot be found out is an error, so that the caller can say what it assumed instead.

mod cgroup;
pub(crate) mod unnamed;

use std::io;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

/// The error names the file.
fn read(path: impl AsRef<Path>) -> io::Result<String> {
    let path = path.as_ref();
    match std::fs::read(path) {
        Ok(bytes) => Ok(String::from_utf8_lossy(&bytes).into_owned()),
        Err(cause) => {
            let message = format!("cannot read {}: {cause}", crate::error::shown(path));
            Err(io::Error::new(cause.kind(), message))
        }
    }
}

/// A number in the status of a process.
fn status(process: &str, field: &str, radix: u32) -> io::Result<u64> {
    let path = format!("/proc/{process}/status");
    read(&path)?
        .lines()
        .find_map(|line| line.strip_prefix(field)?.strip_prefix(':'))
        .and_then(|rest| u64::from_str_radix(rest.split_whitespace().next()?, radix).ok())
        .ok_or_else(|| io::Error::other(format!("{path} has no {field}")))
}

/// The bytes that this process may take together with the others of its container or job.
pub(crate) fn container_limit() -> io::Result<Option<u64>> {
    if !cfg!(target_os = "linux") {
        return Ok(None);
    }
    let groups = read("/proc/self/cgroup")?;
    cgroup::memory_limit(&groups, &read("/proc/self/mountinfo")?)
}

/// `ulimit -v`, in bytes.
pub(crate) fn address_space_limit() -> Option<u64> {
    getrlimit(Resource::As).current
}

/// `ulimit -d`, in bytes.
pub(crate) fn data_limit() -> Option<u64> {
    getrlimit(Resource::Data).current
}

/// The bytes that this process has in memory, apart from mapped files.
#[cfg(feature = "cli")]
pub(crate) fn resident_bytes() -> io::Result<u64> {
    status("self", "RssAnon", 10).map(|kib| kib << 10)
}

/// The command line of a process's parent.
pub(crate) fn parent_title(process: &str) -> io::Result<String> {
    read(format!("/proc/{}/cmdline", status(process, "PPid", 10)?))
}

/// Whether this process was started to outlive its terminal, as by `nohup`.
#[cfg(feature = "cli")]
pub(crate) fn ignores_hangup() -> io::Result<bool> {
    match status("self", "SigIgn", 16) {
        Ok(ignored) => Ok(ignored >> (signal_hook::consts::SIGHUP - 1) & 1 == 1),
        // Slower, but exact on any Unix: a child inherits the signals that are ignored.
        Err(_) => std::process::Command::new("/bin/sh")
            .args(["-c", "kill -HUP $$"])
            .status()
            .map(|ended| ended.success()),
    }
}

/// Keeps the system's limits from killing the process with a signal.
///
/// A write past `ulimit -f` then fails like any other. A failed allocation, in Rust or in the
/// solver, prints its cause and aborts, and an abort then ends with `status`.
#[cfg(feature = "cli")]
pub(crate) fn survive_limits(status: u8) -> io::Result<()> {
    use std::sync::Arc;

    use signal_hook::consts::{SIGABRT, SIGXFSZ};
    use signal_hook::flag;

    flag::register(SIGXFSZ, Arc::default())?;
    flag::register_conditional_shutdown(SIGABRT, status.into(), Arc::new(true.into())).map(drop)
}
