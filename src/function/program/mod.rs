//! A function that is a program: it reads a state on each line and writes an answer.
//!
//! This file spreads questions over processes, whatever their [`Protocol`].

mod answers;
mod assignments;
mod child;
mod conversation;
mod protocol;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use conversation::Conversation;
pub(crate) use protocol::{Protocol, Questions};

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

impl Program {
    /// What a report says of memorylessness.
    pub fn sampled(&self) -> String {
        let (count, plural) = (self.rechecks, if self.rechecks == 1 { "" } else { "es" });
        format!("memorylessness was sampled in {count} fresh process{plural}, not proved")
    }

    /// Asks for each of `states` states once, and hands `accept` its rank and its answer.
    pub(crate) fn ask_every(
        &self,
        protocol: &impl Protocol,
        states: u64,
        held: u64,
        run: &Run,
        mut accept: impl FnMut(u64, &[u32]) -> Result<()> + Send,
    ) -> Result<()> {
        let children = children(protocol, states / LEAST_SHARE, held, run)?;
        let start = |child: u64| states * child / children;
        let starts: Vec<_> = (0..children).map(start).collect();
        let shares: Vec<_> = (0..children)
            .map(|child| Questions::Ranks(start(child)..start(child + 1)))
            .collect();
        run.progress.begin("states", 0, states);
        let asked = self.ask(protocol, &shares, held, run, |share, place, answer| {
            accept(starts[share] + place as u64, answer)
        });
        run.progress.end();
        asked
    }

    /// The seconds and bytes that [`Self::ask_every`] and the rechecks would take, from ever longer
    /// stretches of states.
    pub(crate) fn trial(
        &self,
        protocol: &impl Protocol,
        states: u64,
        held: u64,
        run: &Run,
    ) -> Result<(f64, u64)> {
        const ENOUGH: f64 = 0.3;
        // A quick program never takes long enough, and a dry run must not turn into the run.
        const LONGEST: u64 = 1 << 18;
        let children = children(protocol, states / LEAST_SHARE, held, run)?;
        let time = |length: u64| {
            let (begun, first) = (Instant::now(), (states - length) / 2);
            let stretch = [Questions::Ranks(first..first + length)];
            self.ask(
                protocol,
                &stretch,
                held,
                &run.unobserved(),
                |_, _, _| Ok(()),
            )?;
            Ok::<_, Error>(begun.elapsed().as_secs_f64())
        };
        let (start, mut length, mut work) = (time(1)?, 1, 0.0);
        while length < states.min(LONGEST) && work < ENOUGH {
            length = states.min(8 * length);
            work = (time(length)? - start).max(0.0);
        }
        // The sample is asked again, and then the witnesses.
        let rechecks = 2.0 * f64::from(self.rechecks) * start;
        Ok((
            start + (rechecks + work / length as f64 * states as f64) / children as f64,
            held + children * child_bytes(protocol),
        ))
    }

    /// Puts each share to a fresh child, and hands `accept` each answer with its share and its place
    /// there. `held` bytes are in other use. No child is left when this returns.
    pub(crate) fn ask(
        &self,
        protocol: &impl Protocol,
        shares: &[Questions],
        held: u64,
        run: &Run,
        accept: impl FnMut(usize, usize, &[u32]) -> Result<()> + Send,
    ) -> Result<()> {
        let children = children(protocol, shares.len() as u64, held, run)?;
        let (next, accept, failure) = (AtomicUsize::new(0), Mutex::new(accept), OnceLock::new());
        let halted = || failure.get().is_some() || run.stopped();
        let converse = |share: usize| {
            let deliver = |first: usize, entries: &[u32]| {
                let answers = entries.chunks(protocol.width());
                run.progress.advance(answers.len() as u64);
                let mut accept = accept.lock().unwrap_or_else(PoisonError::into_inner);
                (first..)
                    .zip(answers)
                    .try_for_each(|(place, answer)| accept(share, place, answer))
            };
            Conversation::start(&self.command, protocol, &shares[share])?.hold(
                self.timeout,
                halted,
                deliver,
            )
        };
        let work = || {
            let outcome = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
                .take_while(|&share| share < shares.len() && !halted())
                .try_for_each(converse);
            if let Err(error) = outcome {
                failure.get_or_init(|| error);
            }
        };
        std::thread::scope(|scope| {
            for _ in 0..children {
                if let Err(cause) = std::thread::Builder::new().spawn_scoped(scope, work) {
                    let fault = format!("cannot start {children} threads: {cause}");
                    failure.get_or_init(|| Error::Limit(fault));
                }
            }
        });
        match failure.into_inner() {
            Some(error @ Error::NotMemoryless { .. }) => Err(error),
            // A stop can leave shares unasked, and a scheduler's signal kills the children too.
            failure => run.proceed().and(failure.map_or(Ok(()), Err)),
        }
    }
}

/// The memory that we take to talk to one child.
pub(crate) fn child_bytes(protocol: &impl Protocol) -> u64 {
    CHILD_BYTES + 4 * protocol.longest_line() as u64
}

/// How many children may run at once, up to `wanted`, while `held` bytes are in other use.
fn children(protocol: &impl Protocol, wanted: u64, held: u64, run: &Run) -> Result<u64> {
    let each = child_bytes(protocol);
    run.require(held + each, "asking a program at this size")?;
    let most = wanted.clamp(1, (run.budget() - held) / each);
    Ok(most.min(MAX_CHILDREN).min(run.threads() as u64))
}
