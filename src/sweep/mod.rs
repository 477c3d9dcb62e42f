//! The pass over all cores that checks every state and every pair.

mod kernel;
mod plain;
mod probe;
mod report;
mod summary;
#[cfg(test)]
mod tests;

use std::ops::Range;

use kernel::Vectorised;
use plain::Plain;
pub use report::Report;
pub(crate) use summary::{Findings, Summary};

use crate::function::Function;
use crate::job::{self, Job};
use crate::problem::{Counts, binomial};
use crate::run::Run;
use crate::{Error, Result};

/// Checks all of `function`, or fails with [`Error::Stopped`].
pub(crate) fn verify(function: &Function, max_cost: Option<u32>, run: &Run) -> Result<Report> {
    let findings = job::complete(&Sweep::new(function, run)?, run)?;
    Report::whole(function.problem(), findings, max_cost)
}

/// Where one thread first met its worst pair and a failing state, as ranks of cores.
#[derive(Clone, Copy, Default, PartialEq)]
struct Sightings {
    worst: Option<(u32, u64)>,
    failure: Option<u64>,
}

impl Sightings {
    /// The summary's greatest cost, if that is a new record.
    fn beaten_by(&self, summary: &Summary) -> Option<u32> {
        summary
            .worst()
            .filter(|&cost| Some(cost) > self.worst.map(|(record, _)| record))
    }
}

/// One thread's means of sweeping cores. It reports the pairs that it compares as progress.
trait Scanner {
    fn scan(&mut self, cores: Range<u64>, seen: &mut Sightings) -> Result<Summary>;
}

/// A sweep, planned to fit its memory. Its units are cores.
pub(crate) struct Sweep<'a> {
    function: &'a Function,
    run: &'a Run,
    counts: Counts,
    vectorised: Option<Vectorised<'a>>,
    threads: usize,
    bytes: u64,
    chunk: u64,
}

impl<'a> Sweep<'a> {
    pub fn new(function: &'a Function, run: &'a Run) -> Result<Self> {
        let problem = function.problem();
        let counts = problem.counts()?;
        let plain = Plain::bytes(problem);
        run.require(function.bytes() + plain, &format!("a sweep of {problem}"))?;
        let free = run.budget() - function.bytes();

        // With a single state, building a kernel's tables is slower than the scalar code.
        let budget = if counts.states == 1 { 0 } else { free - plain };
        let vectorised = Vectorised::new(function, run, budget)?;
        let (shared, each) = vectorised.as_ref().map_or((0, 0), Vectorised::bytes);
        let threads = ((free - shared) / (each + plain)).min(run.threads() as u64);

        let work = problem.additions() * (problem.additions() + 8 * u64::from(problem.w()));
        let chunk = match &vectorised {
            Some(vectorised) => {
                let balanced = counts.cores / (32 * threads);
                ((1 << 25) / work)
                    .min(balanced)
                    .max(1)
                    .next_multiple_of(vectorised.lanes())
            }
            None => ((1 << 18) / work).max(1),
        };
        let bytes = function.bytes() + shared + threads * (each + plain);
        Ok(Self {
            function,
            run,
            counts,
            vectorised,
            threads: threads as usize,
            bytes,
            chunk,
        })
    }

    /// The name of the code that does the work.
    pub fn kernel(&self) -> &'static str {
        self.vectorised.as_ref().map_or("scalar", Vectorised::name)
    }
}

impl Job for Sweep<'_> {
    type Tally = Findings;
    const REPORTS: bool = true;

    fn units(&self) -> u64 {
        self.counts.cores
    }

    fn measure(&self) -> (&'static str, u64) {
        ("pairs", binomial(self.function.problem().additions(), 2))
    }

    fn chunk_end(&self, start: u64) -> u64 {
        (start + self.chunk)
            .min((start + 1).next_multiple_of(summary::range_length(self.counts.cores)))
    }

    fn threads(&self) -> usize {
        self.threads
    }

    fn bytes(&self) -> u64 {
        self.bytes
    }

    fn worker(&self) -> impl FnMut(Range<u64>) -> Result<Findings> {
        let mut scanner: Box<dyn Scanner> = match &self.vectorised {
            Some(vectorised) => vectorised.scanner(),
            None => Box::new(Plain::new(self.function, self.run)),
        };
        // A thread's chunks ascend, so only a new record can be the first witness.
        let mut seen = Sightings::default();
        move |cores| {
            let (before, range) = (seen, cores.start / summary::range_length(self.counts.cores));
            // A lone state belongs to the last core, and on sets there can be a million before it.
            let first = if self.counts.states == 1 {
                cores.end.min(self.counts.cores - 1)
            } else {
                cores.start
            };
            let summary = scanner.scan(first..cores.end, &mut seen)?;
            let mut findings = Findings {
                ranges: [(range, summary)].into(),
                ..Findings::default()
            };
            let mut plain = Plain::new(self.function, self.run);
            let unconfirmed = |what: &str, core: u64| {
                Error::Internal(format!(
                    "the {} kernel saw {what} at core {core} that is not there",
                    self.kernel()
                ))
            };
            if let Some((cost, core)) = seen.worst.filter(|_| seen.worst != before.worst) {
                findings.witness = Some(
                    plain
                        .witness(core, cost)?
                        .ok_or_else(|| unconfirmed("a pair", core))?,
                );
            }
            if let Some(core) = seen.failure.filter(|_| before.failure.is_none()) {
                findings.failure = Some(
                    plain
                        .failure(core)?
                        .ok_or_else(|| unconfirmed("a failing state", core))?,
                );
            }
            Ok(findings)
        }
    }
}
