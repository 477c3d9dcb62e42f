//! A child process that takes its descendants with it.

use std::io::{self, ErrorKind, Read};
use std::os::unix::process::CommandExt;
use std::process::{self, ChildStderr, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};

use rustix::io::ioctl_fionbio;
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};

/// How much of the end of standard error is kept.
const STDERR_BYTES: usize = 4096;
const STDERR_LINES: usize = 30;

/// The leader of a process group of its own. Its pipes never block, and are `None` once closed.
pub(super) struct Child {
    process: process::Child,
    status: Option<ExitStatus>,
    pub stdin: Option<ChildStdin>,
    pub stdout: Option<ChildStdout>,
    pub stderr: Option<ChildStderr>,
    complaints: Vec<u8>,
}

/// What `pipe` has ready: nothing yet, some bytes, or no bytes at its end, which closes it.
pub(super) fn receive<'a>(
    pipe: &mut Option<impl Read>,
    buffer: &'a mut [u8],
) -> io::Result<Option<&'a [u8]>> {
    match pipe.as_mut().map(|pipe| pipe.read(buffer)) {
        Some(Ok(length)) => {
            if length == 0 {
                *pipe = None;
            }
            Ok(Some(&buffer[..length]))
        }
        Some(Err(cause))
            if !matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) =>
        {
            Err(cause)
        }
        _ => Ok(None),
    }
}

impl Child {
    pub fn spawn(command: &str, environment: Vec<(&str, String)>) -> io::Result<Self> {
        let mut process = Command::new("/bin/sh")
            .args(["-c", command])
            .envs(environment)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .process_group(0)
            .spawn()?;
        let (stdin, stdout, stderr) = (
            process.stdin.take(),
            process.stdout.take(),
            process.stderr.take(),
        );
        let child = Self {
            process,
            status: None,
            stdin,
            stdout,
            stderr,
            complaints: Vec::new(),
        };
        if let (Some(stdin), Some(stdout), Some(stderr)) =
            (&child.stdin, &child.stdout, &child.stderr)
        {
            ioctl_fionbio(stdin, true)?;
            ioctl_fionbio(stdout, true)?;
            ioctl_fionbio(stderr, true)?;
        }
        Ok(child)
    }

    /// Whether the leader has ended, and if so whether well. It is not reaped, so that its number
    /// cannot pass to another group before [`Self::end`] signals it.
    pub fn succeeded(&self) -> io::Result<Option<bool>> {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        Ok(
            waitid(WaitId::Pid(Pid::from_child(&self.process)), options)?
                .map(|status| status.exit_status() == Some(0)),
        )
    }

    /// Kills whatever is left of the group, and reaps the leader.
    pub fn end(&mut self) -> io::Result<ExitStatus> {
        if let Some(status) = self.status {
            return Ok(status);
        }
        // Either fails only if there is nothing left to kill. The leader may have left its group.
        let _ = kill_process_group(Pid::from_child(&self.process), Signal::KILL);
        let _ = self.process.kill();
        Ok(*self.status.insert(self.process.wait()?))
    }

    /// Takes in what standard error has ready, and says whether there was any.
    pub fn listen(&mut self, buffer: &mut [u8]) -> io::Result<bool> {
        let text = receive(&mut self.stderr, buffer)?.unwrap_or_default();
        self.complaints.extend_from_slice(text);
        self.complaints
            .drain(..self.complaints.len().saturating_sub(STDERR_BYTES));
        Ok(!text.is_empty())
    }

    /// The end of standard error, as an indented postscript to a message.
    pub fn last_words(&self) -> String {
        let text = String::from_utf8_lossy(&self.complaints)
            .replace(|c: char| c.is_control() && !"\n\t".contains(c), " ");
        let lines: Vec<_> = text.trim_end().lines().collect();
        if lines.is_empty() {
            return String::new();
        }
        let cut = lines.len().saturating_sub(STDERR_LINES);
        let verb = if cut > 0 || self.complaints.len() == STDERR_BYTES {
            "ends"
        } else {
            "reads"
        };
        format!(
            "\nIts standard error {verb}:\n    {}",
            lines[cut..].join("\n    ")
        )
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        let _ = self.end();
    }
}
