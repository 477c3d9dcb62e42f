//! The time that a job would take, from a short trial.

use std::ops::Range;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::Job;
use crate::run::{OVERHEAD, Run};
use crate::{Error, Result};

const SAMPLES: u64 = 64;
const ENOUGH: Duration = Duration::from_millis(500);
const AT_MOST: Duration = Duration::from_secs(3);

/// The `turn`-th of `count` evenly spaced places in 0..`length`, where `count` is a power of two.
/// However few turns are taken, they lie all over the length.
pub(crate) fn spread(turn: u64, count: u64, length: u64) -> u64 {
    // Place 0 comes last, since the first units of a job are its least typical.
    let fraction = ((turn + 1) % count).reverse_bits();
    ((u128::from(length) * u128::from(fraction)) >> 64) as u64
}

/// What some units of a job would cost.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// How much there is to do, and in what that is counted.
    pub work: (u64, &'static str),
    /// The threads that would be busy.
    pub threads: u64,
    /// The most memory.
    pub bytes: u64,
    /// The time on those threads.
    pub seconds: f64,
    /// Whether the time is only a floor, because no part of the trial finished.
    pub is_floor: bool,
}

impl Estimate {
    /// This uses up `run`: it ends a long trial by interrupting it.
    pub(crate) fn of(job: &impl Job, span: Range<u64>, run: &Run) -> Result<Self> {
        let units = span.end - span.start;
        let (finished, finish) = crossbeam::channel::bounded::<()>(0);
        let (each, is_floor) = std::thread::scope(|scope| {
            scope.spawn(|| {
                finish.recv_timeout(AT_MOST).ok();
                run.interrupted.store(true, Ordering::Relaxed);
            });
            let _finished = finished;
            if units == 0 {
                Ok((0.0, false))
            } else {
                trial(job, span.clone())
            }
        })?;
        let chunks = units.div_ceil((job.chunk_end(span.start) - span.start).max(1));
        let threads = (run.threads().min(job.threads()) as u64).min(chunks).max(1);
        let (unit, weight) = job.measure();
        Ok(Self {
            work: (units * weight, unit),
            threads,
            bytes: job.bytes() + OVERHEAD,
            seconds: each * units as f64 / threads as f64,
            is_floor,
        })
    }
}

/// Seconds a unit on one thread, and whether that is only a floor.
fn trial(job: &impl Job, span: Range<u64>) -> Result<(f64, bool)> {
    let (mut worker, begun) = (job.worker(), Instant::now());
    let mut timings = Vec::new();
    for turn in 0..SAMPLES {
        let start = span.start + spread(turn, SAMPLES, span.end - span.start);
        let (end, timer) = (job.chunk_end(start).min(span.end), Instant::now());
        match worker(start..end) {
            Ok(_) => timings.push((timer.elapsed().as_secs_f64(), (end - start) as f64)),
            Err(Error::Stopped) if timings.is_empty() => {
                return Ok((timer.elapsed().as_secs_f64() / (end - start) as f64, true));
            }
            Err(Error::Stopped) => break,
            Err(error) => return Err(error),
        }
        if begun.elapsed() > ENOUGH && timings.len() > 1 {
            break;
        }
    }
    // The first chunk also pays for tables and the first witness.
    let warm = &timings[usize::from(timings.len() > 1)..];
    Ok((
        warm.iter().map(|timing| timing.0).sum::<f64>()
            / warm.iter().map(|timing| timing.1).sum::<f64>(),
        false,
    ))
}
