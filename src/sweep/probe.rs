//! A look at batches of cores from all over a sweep.
//!
//! The first cores have few distinct tasks and low costs, so a sweep in order meets its worst pairs late.

use std::ops::Range;

use super::{Findings, Sweep};
use crate::Result;
use crate::job::{self, Job, Prefix};

/// Consecutive cores that are looked at together. It is the same for every kernel, so that all find the same.
const BATCH: u64 = 1024;
/// Before a sweep, one batch in this many is looked at, at most.
const SHARE: u64 = 100;
/// And no more pairs than this, which take seconds.
const MOST_PAIRS: u64 = 1 << 35;

/// Its units are turns, and each turn takes another batch.
struct Probe<'a> {
    sweep: &'a Sweep<'a>,
    first_core: u64,
    batches: u64,
    /// A power of two, or 0.
    turns: u64,
}

impl Job for Probe<'_> {
    type Tally = Findings;
    const REPORTS: bool = true;

    fn units(&self) -> u64 {
        self.turns
    }

    fn measure(&self) -> (&'static str, u64) {
        let (unit, weight) = self.sweep.measure();
        (unit, BATCH * weight)
    }

    fn chunk_end(&self, start: u64) -> u64 {
        start + 1
    }

    fn threads(&self) -> usize {
        self.sweep.threads()
    }

    fn bytes(&self) -> u64 {
        self.sweep.bytes()
    }

    fn worker(&self) -> impl FnMut(Range<u64>) -> Result<Findings> {
        let mut scan = self.sweep.worker();
        move |turn| {
            let start = self.first_core + BATCH * job::spread(turn.start, self.turns, self.batches);
            scan(start..start + BATCH)
        }
    }
}

impl Sweep<'_> {
    /// Looks at up to `pairs` pairs of these `cores`, none twice, until `enough` says so or the run
    /// is stopped. Returns the findings, which bound the cost from below only, and the cores that they cover.
    pub fn probe(
        &self,
        cores: Range<u64>,
        pairs: u64,
        enough: impl Fn(&Findings) -> bool + Sync,
    ) -> Result<(Findings, u64)> {
        let batches = (cores.end - cores.start) / BATCH;
        let most = batches.min(pairs / (BATCH * self.measure().1).max(1));
        let turns = most.checked_ilog2().map_or(0, |log| 1 << log);
        let probe = Probe {
            sweep: self,
            first_core: cores.start,
            batches,
            turns,
        };
        self.run.progress.begin("pairs probed", 0, 0);
        let done = job::drive(&probe, Prefix::default(), turns, self.run, |done| {
            Ok(!enough(&done.tally))
        });
        self.run.progress.end();
        done.map(|done| (done.tally, done.next * BATCH))
    }

    /// A probe for a violation, small enough to go before the sweep of the same cores.
    pub fn scout(&self, cores: Range<u64>, max_cost: Option<u32>) -> Result<(Findings, u64)> {
        let pairs = (cores.end - cores.start) * self.measure().1;
        self.probe(cores, MOST_PAIRS.min(pairs / SHARE), |findings| {
            findings.violated(max_cost)
        })
    }
}
