//! `--dry-run`: the size of a job, and its time from a short trial.

use std::fmt::Write;
use std::ops::Range;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, HumanDuration};

use super::output::Output;
use super::show::{counted, grouped};
use crate::job::Job;
use crate::run::Run;
use crate::{Error, Problem, Result, Verdict};

const SAMPLES: u64 = 64;
const ENOUGH: Duration = Duration::from_millis(500);
const AT_MOST: Duration = Duration::from_secs(3);

/// Seconds a unit on one thread, and whether that is only a floor because no chunk finished.
fn trial(job: &impl Job, span: Range<u64>) -> Result<(f64, bool)> {
    let (mut worker, begun) = (job.worker(), Instant::now());
    let mut timings = Vec::new();
    // Bit-reversed, so that however few are taken they are spread over the span.
    for sample in (0..SAMPLES)
        .map(|sample| sample.reverse_bits() >> (64 - SAMPLES.ilog2()))
        .cycle()
        .skip(1)
        .take(SAMPLES as usize)
    {
        let start = span.start
            + (u128::from(span.end - span.start) * u128::from(sample) / u128::from(SAMPLES)) as u64;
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

pub(super) fn report(
    job: &impl Job,
    problem: Problem,
    span: Range<u64>,
    (asking_seconds, asking_bytes): (f64, u64),
    run: &Run,
    output: Output,
) -> Result<Verdict> {
    let (counts, units) = (problem.counts()?, span.end - span.start);
    let (finished, finish) = crossbeam::channel::bounded::<()>(0);
    let (each, floor) = std::thread::scope(|scope| {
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
    let seconds = asking_seconds + each * units as f64 / threads as f64;
    let (bytes, (unit, weight)) = (
        asking_bytes + job.bytes() + crate::run::OVERHEAD,
        job.measure(),
    );

    let json = serde_json::json!({
        "w": problem.w(), "t": problem.t(), "domain": problem.domain(), "states": counts.states, "pairs": counts.pairs,
        "dry_run": true, "memory_bytes": bytes, "threads": threads, "estimated_seconds": seconds, "estimate_is_floor": floor,
    });
    output.emit(&json, |text| {
        writeln!(text, "dry run of {problem}; nothing is verified")?;
        writeln!(
            text,
            "  states  {}\n  pairs   {}",
            grouped(counts.states),
            grouped(counts.pairs)
        )?;
        if units * weight != counts.pairs {
            writeln!(text, "  to do   {} {unit}", grouped(units * weight))?;
        }
        writeln!(text, "  memory  at most {}", HumanBytes(bytes))?;
        let time = match Duration::try_from_secs_f64(seconds) {
            Ok(time) if seconds >= 90.0 => HumanDuration(time).to_string(),
            _ => format!("{seconds:.2} seconds"),
        };
        writeln!(
            text,
            "  time    {} {time} on {}",
            if floor { "more than" } else { "about" },
            counted(threads, "thread")
        )
    })?;
    Ok(Verdict::Holds)
}
