//! A Python callable as a function to ask. States go to the caller's thread in batches.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use wta_verify::commands::{Accept, Ask, Fleet, Protocol, Questions, Run};
use wta_verify::{Error, Result};

use crate::caller::{Caller, live_entry};
use crate::fresh::{Failure, Fresh};
use crate::session::Home;

/// Batches grow to about this long: enough to hide a change of threads, and short for the progress.
const BATCH_TIME: Duration = Duration::from_millis(20);
const BATCH_ENTRIES: u64 = 1 << 16;
/// The next batch is made, and the last is stored, while Python works on one.
const UNDER_WAY: usize = 2;

/// Between the library's states and answers, and those of a [`Caller`].
pub struct Codec(pub Option<Fleet>);

impl Codec {
    pub fn push_state(&self, state: &[u32], out: &mut Vec<u32>) {
        let Some(fleet) = &self.0 else {
            return out.extend(state);
        };
        out.push(Fleet::is_step(state).into());
        out.extend(fleet.live(state).into_iter().flat_map(live_entry));
    }

    /// Replaces the contents of `answer`.
    pub fn answer(
        &self,
        protocol: &dyn Protocol,
        state: &[u32],
        mut given: &[u32],
        answer: &mut Vec<u32>,
    ) -> Result<(), String> {
        answer.clear();
        match &self.0 {
            None => answer.extend(given),
            Some(fleet) => {
                while let Some((&count, rest)) = given.split_first() {
                    let (owners, rest) = rest.split_at(rest.len().min(count as usize));
                    fleet.push_owners(owners.iter().copied(), answer);
                    given = rest;
                }
            }
        }
        protocol.fit(state, answer)
    }
}

/// Lists of numbers, end to end.
#[derive(Default)]
struct Rows {
    entries: Vec<u32>,
    ends: Vec<usize>,
}

impl Rows {
    fn push<T>(&mut self, fill: impl FnOnce(&mut Vec<u32>) -> T) -> T {
        let filled = fill(&mut self.entries);
        self.ends.push(self.entries.len());
        filled
    }

    fn iter(&self) -> impl Iterator<Item = &[u32]> {
        let starts = [&0].into_iter().chain(&self.ends);
        starts.zip(&self.ends).map(|(&a, &b)| &self.entries[a..b])
    }
}

pub struct Callable {
    pub caller: Arc<Py<Caller>>,
    pub codec: Codec,
    pub home: Home,
    pub fresh: Fresh,
    /// Why fresh interpreters are not used, once that is known.
    pub kept_here: OnceLock<String>,
}

impl Callable {
    /// Nothing comes back after an exception or a stop.
    fn send(&self, states: Rows, run: &Run) -> Receiver<(Rows, Duration)> {
        let ((reply, receiver), run) = (mpsc::channel(), run.clone());
        let (caller, home) = (Arc::clone(&self.caller), self.home.clone());
        self.home.send(move |watcher| {
            let (caller, began, mut answers) = (caller.get(), Instant::now(), Rows::default());
            let was_known = caller.stranger.get().is_some();
            for state in states.iter() {
                if run.stopped() {
                    return Ok(());
                }
                answers.push(|out| caller.push_answer(watcher.py(), state, out))?;
            }
            if let Some(owner) = caller.stranger.get().filter(|_| !was_known) {
                home.say("note", &format!("the owner {owner} is none of ‹backends›"));
            }
            reply.send((answers, began.elapsed())).ok();
            Ok(())
        });
        receiver
    }

    fn ask_here(&self, passes: &[Questions], run: &Run, accept: Accept) -> Result<()> {
        (passes.iter()).try_for_each(|pass| self.ask(pass, 0, run, accept))
    }
}

impl Ask for Callable {
    /// In order, which a walk needs.
    fn ask(&self, questions: &Questions, held: u64, run: &Run, accept: Accept) -> Result<()> {
        let (protocol, end) = (questions.protocol, questions.numbers.end);
        run.require(
            held + self.bytes(protocol),
            "asking the function at this size",
        )?;
        let most = (BATCH_ENTRIES
            / (protocol.longest_line() as u64 / 64).max(protocol.width() as u64))
        .max(1);
        let (mut next, mut size, mut sent) = (questions.numbers.start, 1, VecDeque::new());
        let (mut answer, mut entries) = (Vec::new(), Vec::new());
        loop {
            while sent.len() < UNDER_WAY && next < end {
                let batch = questions.only(next..end.min(next + size));
                let (mut states, mut encoded) = (Rows::default(), Rows::default());
                batch.each(&mut |state| {
                    states.push(|out| out.extend(state));
                    encoded.push(|out| self.codec.push_state(state, out));
                });
                sent.push_back((next, states, self.send(encoded, run)));
                next = batch.numbers.end;
            }
            let Some((first, states, reply)) = sent.pop_front() else {
                return Ok(());
            };
            let (answers, took) = reply.recv().or(Err(Error::Stopped))?;
            let fitting = BATCH_TIME.div_duration_f64(took) * states.ends.len() as f64;
            size = (fitting as u64).clamp(1, most.min(4 * size));
            entries.clear();
            for (state, given) in states.iter().zip(answers.iter()) {
                let fitted = self.codec.answer(protocol, state, given, &mut answer);
                fitted.map_err(Error::Input)?;
                entries.extend(&answer);
            }
            accept(first, &entries)?;
        }
    }

    fn ask_afresh(&self, passes: &[Questions], held: u64, run: &Run, accept: Accept) -> Result<()> {
        if self.kept_here.get().is_none() {
            match self.fresh.ask(&self.codec, passes, held, run, accept)? {
                None => return Ok(()),
                Some(Failure::Unloaded(why)) => {
                    let why = format!("a fresh interpreter could not load the function ({why})");
                    self.home
                        .say("warning", &unseen(self.kept_here.get_or_init(|| why)));
                }
                Some(Failure::Broke(fault)) => {
                    // If it fails here too, the user gets the exception itself.
                    self.ask_here(passes, run, &mut |_, _| Ok(()))?;
                    self.home.send(move |_| Err(PyRuntimeError::new_err(fault)));
                    return Err(Error::Stopped);
                }
            }
        }
        self.ask_here(passes, run, accept)
    }

    /// The batches under way, as states and as answers.
    fn bytes(&self, protocol: &dyn Protocol) -> u64 {
        32 * BATCH_ENTRIES.max(protocol.width() as u64)
    }

    fn at_once(&self) -> u64 {
        1
    }

    fn rechecks(&self) -> u32 {
        self.fresh.program.rechecks
    }

    fn sampled(&self) -> String {
        let (count, plural) = (self.rechecks(), self.rechecks() != 1);
        let Some(why) = self.kept_here.get() else {
            let (s, copied) = (if plural { "s" } else { "" }, &self.fresh.caveat);
            return format!(
                "memorylessness was sampled in {count} fresh interpreter{s} with other hash seeds, not proved{copied}"
            );
        };
        let (es, unseen) = (if plural { "es" } else { "" }, unseen(why));
        format!(
            "memorylessness was sampled in {count} pass{es} of this process, not proved; {unseen}"
        )
    }
}

/// `_call.py` looks for the start of this among the warnings.
fn unseen(why: &str) -> String {
    format!("a salted hash() would go unseen, since {why}")
}
