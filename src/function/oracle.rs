//! A function together with the kind of question that it answers. Every command asks through this.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::ask::{Ask, workers};
use super::protocol::{Protocol, Questions};
use crate::run::Run;
use crate::{Error, Problem, Result};

/// A function of any origin. It answers at any size, and its answers may be wrong in any way.
pub(crate) struct Oracle<'a, P = Problem> {
    pub protocol: P,
    pub function: Arc<dyn Ask + 'a>,
}

/// What asking for every state would cost.
pub(crate) struct Trial {
    pub seconds: f64,
    pub bytes: u64,
    pub threads: u64,
    /// Whether the time is only a floor, because the trial was cut short.
    pub is_floor: bool,
}

impl<P: Protocol> Oracle<'_, P> {
    fn ranks(&self, numbers: std::ops::Range<u64>) -> Questions<'_> {
        Questions {
            protocol: &self.protocol,
            numbers,
            listed: None,
        }
    }

    /// Asks once for each of the first `states` ranks, and hands `store` each rank with its answer.
    pub fn every(
        &self,
        states: u64,
        held: u64,
        run: &Run,
        store: impl FnMut(u64, &[u32]) -> Result<()> + Send,
    ) -> Result<()> {
        self.stretch(0..states, held, run, store)
    }

    /// [`Self::every`] for some of the ranks.
    pub fn stretch(
        &self,
        ranks: std::ops::Range<u64>,
        held: u64,
        run: &Run,
        mut store: impl FnMut(u64, &[u32]) -> Result<()> + Send,
    ) -> Result<()> {
        let mut accept = |first: u64, entries: &[u32]| {
            let answers = entries.chunks(self.protocol.width());
            run.progress.advance(answers.len() as u64);
            (first..)
                .zip(answers)
                .try_for_each(|(rank, answer)| store(rank, answer))
        };
        run.progress.begin("states", ranks.start, ranks.end);
        let asked = (self.function).ask(&self.ranks(ranks), held, run, &mut accept);
        run.progress.end();
        asked
    }

    /// The answers for `states`. A program is started anew for each call, so ask in large batches.
    pub fn answers(&self, states: &[Vec<u32>], held: u64, run: &Run) -> Result<Vec<Vec<u32>>> {
        let questions = Questions {
            listed: Some(&|number| states[number as usize].clone()),
            ..self.ranks(0..states.len() as u64)
        };
        let (width, mut answers) = (self.protocol.width(), vec![Vec::new(); states.len()]);
        let mut accept = |first: u64, entries: &[u32]| {
            std::iter::zip(&mut answers[first as usize..], entries.chunks(width))
                .for_each(|(kept, answer)| *kept = answer.to_vec());
            Ok(())
        };
        let held = held + 8 * (width * states.len()) as u64;
        self.function.ask(&questions, held, run, &mut accept)?;
        Ok(answers)
    }

    /// What [`Self::every`] and the rechecks would take, from ever longer stretches of states.
    pub fn trial(&self, states: u64, held: u64, run: &Run) -> Result<Trial> {
        const ENOUGH: f64 = 0.3;
        // A quick function never takes long enough, and a dry run must not turn into the run.
        const LONGEST: u64 = 1 << 18;
        // One state of a construction can take minutes. A program has a timeout of its own.
        const PATIENCE: Duration = Duration::from_secs(3);
        let (function, rechecks) = (&*self.function, self.function.rechecks());
        let threads = workers(function, &self.protocol, states, held, run)?;
        let (mut brief, mut is_floor) = (run.unobserved(), false);
        if rechecks == 0 {
            let end = Instant::now() + PATIENCE;
            brief.deadline = Some(run.deadline.map_or(end, |given| given.min(end)));
        }
        let mut time = |length: u64| {
            let (begun, first) = (Instant::now(), (states - length) / 2);
            let stretch = [self.ranks(first..first + length)];
            match function.ask_afresh(&stretch, held, &brief, &mut |_, _| Ok(())) {
                Err(Error::Stopped) if !run.stopped() => is_floor = true,
                asked => asked?,
            }
            Ok::<_, Error>(begun.elapsed().as_secs_f64())
        };
        let first = time(1)?;
        // An outside function's first answer is mostly its start.
        let start = if rechecks == 0 { 0.0 } else { first };
        let (mut length, mut work) = (1, first - start);
        while length < states.min(LONGEST) && work < ENOUGH {
            length = states.min(8 * length);
            work = (time(length)? - start).max(0.0);
        }
        let busy = f64::from(rechecks) * start + work / length as f64 * states as f64;
        Ok(Trial {
            seconds: start + busy / threads as f64,
            bytes: held + threads * function.bytes(&self.protocol),
            threads,
            is_floor,
        })
    }
}
