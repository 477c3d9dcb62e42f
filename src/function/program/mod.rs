//! A function that is a program: it reads a state on each line and writes an answer.
//!
//! This file spreads questions over processes, whatever their [`Protocol`].

mod answers;
mod child;
mod conversation;
mod culprit;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use conversation::{Broken, Conversation};

use super::ask::{Accept, Ask, workers};
use super::protocol::{Protocol, Questions};
use crate::error::shell_word;
use crate::run::Run;
use crate::{Error, Result};

/// Each child takes three file descriptors, and a process is often allowed only 256.
const MAX_CHILDREN: u64 = 64;
/// Fewer states than this are not worth starting another child for.
const LEAST_SHARE: u64 = 16;
/// Our buffers for one child, beside those that grow with a line.
const CHILD_BYTES: u64 = 1 << 19;

/// A shell command that answers for a function.
#[derive(Clone, Debug)]
pub struct Program {
    /// What `/bin/sh` runs.
    pub command: String,
    /// How long it may stay silent.
    pub timeout: Duration,
    /// How many fresh processes are asked again for answers that it has given.
    pub rechecks: u32,
}

/// A shell command that puts just these `states` to `command`, in one process.
pub(crate) fn command_line(
    command: &str,
    protocol: &dyn Protocol,
    states: impl IntoIterator<Item = Vec<u32>>,
) -> String {
    let mut line = r"printf '%s\n'".to_owned();
    for state in states {
        let mut text = Vec::new();
        protocol.write(&state, &mut text);
        for question in String::from_utf8_lossy(&text).split('\n') {
            line += &format!(" {}", shell_word(question));
        }
    }
    line += " |";
    for (name, value) in protocol.lasting_environment() {
        line += &format!(" {name}={}", shell_word(&value));
    }
    format!("{line} sh -c {}", shell_word(command))
}

impl Ask for Program {
    fn ask(&self, questions: &Questions, held: u64, run: &Run, accept: Accept) -> Result<()> {
        let wanted = questions.count() / LEAST_SHARE;
        let children = workers(self, questions.protocol, wanted, held, run)?;
        self.ask_afresh(&questions.split(children), held, run, accept)
    }

    /// Each pass gets a process of its own. None is left when this returns.
    fn ask_afresh(&self, passes: &[Questions], held: u64, run: &Run, accept: Accept) -> Result<()> {
        let Some(first) = passes.first() else {
            return Ok(());
        };
        let children = workers(self, first.protocol, passes.len() as u64, held, run)?;
        let (next, accept, failure) = (AtomicUsize::new(0), Mutex::new(accept), OnceLock::new());
        let halted = || failure.get().is_some() || run.stopped();
        let deliver = |first: u64, entries: &[u32]| {
            accept.lock().unwrap_or_else(PoisonError::into_inner)(first, entries)
        };
        let work = || {
            while let Some(pass) = passes.get(next.fetch_add(1, Ordering::Relaxed))
                && !halted()
            {
                let held = Conversation::hold(&self.command, pass, self.timeout, &halted, &deliver);
                if let Err(broken) = held {
                    failure.get_or_init(|| (*broken, pass));
                }
            }
        };
        std::thread::scope(|scope| {
            for _ in 0..children {
                if let Err(cause) = std::thread::Builder::new().spawn_scoped(scope, work) {
                    let fault = format!("cannot start {children} threads: {cause}");
                    failure.get_or_init(|| (Broken::from(Error::Limit(fault)), first));
                }
            }
        });
        // A stop can leave passes unasked, and a scheduler's signal kills the children too.
        run.proceed()?;
        failure
            .into_inner()
            .map_or(Ok(()), |(broken, pass)| Err(self.blame(broken, pass, run)))
    }

    fn bytes(&self, protocol: &dyn Protocol) -> u64 {
        CHILD_BYTES + 4 * protocol.longest_line() as u64
    }

    fn at_once(&self) -> u64 {
        MAX_CHILDREN
    }

    fn command(&self) -> Option<&str> {
        Some(&self.command)
    }

    fn rechecks(&self) -> u32 {
        self.rechecks
    }

    fn sampled(&self) -> String {
        let (count, plural) = (self.rechecks, if self.rechecks == 1 { "" } else { "es" });
        format!("memorylessness was sampled in {count} fresh process{plural}, not proved")
    }
}
