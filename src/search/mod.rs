//! Bounds on the switching cost at any size: a bad pair from below, and a theorem from above.
//!
//! The effort is cut into ever longer attempts. Each has its own seed and a counted share of the
//! work, so the threads decide only how soon the result comes.

mod anneal;
mod found;
mod pairs;
mod report;

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use fastrand::Rng;

pub(crate) use found::Found;
pub(crate) use pairs::Adjacent;
pub use report::SearchReport;
pub(crate) use report::Theorem;

use crate::function::{Assigner, Function, Sampled};
use crate::job::{self, Job, Prefix};
use crate::run::Run;
use crate::{Construction, Error, Result};

pub(crate) const DEFAULT_EFFORT: u64 = 4000;
/// Work is counted in steps, each about one hash. This many are one unit of effort.
const STEPS: u64 = 1 << 20;
/// No attempt is given more effort than this, unless a single pair takes more.
const LONGEST: u64 = 2048;
/// A core, two states and two assignments, and as much again in passing.
const BYTES_PER_WORKER: u64 = 48;
const BATCH_BYTES: u64 = 32 << 20;
/// How long after the time limit an outside function may take to repeat the witness.
const GRACE: Duration = Duration::from_secs(5);

/// How many pairs of `function` may be asked for at once. Refuses a size at which not even one fits.
pub(crate) fn batch_size(function: &Assigner, run: &Run) -> Result<u64> {
    let (least, pair) = (bytes(function), pair_bytes(function));
    let what = format!("a search at {}", function.problem());
    run.require(function.bytes() + least + pair_bytes(function), &what)?;
    let spare = run.budget() - function.bytes() - least;
    Ok((BATCH_BYTES.min(spare / 4) / pair).max(1))
}

fn pair_bytes(function: &Assigner) -> u64 {
    512 + BYTES_PER_WORKER * u64::from(function.problem().w())
}

/// The least memory of one attempt.
fn bytes(function: &Assigner) -> u64 {
    2 * pair_bytes(function) + function.at_hand.as_ref().map_or(0, |own| own.scratch())
}

fn construction<'a>(function: &'a Assigner) -> Option<&'a Construction> {
    match function.at_hand.as_deref()? {
        Function::Construction(construction) => Some(construction),
        Function::Table(_) => None,
    }
}

/// Its units are effort, and its chunks are attempts.
struct Search<'a> {
    function: &'a Assigner<'a>,
    run: &'a Run,
    theorem: Theorem,
    effort: u64,
    /// The steps that it takes to evaluate a pair.
    price: u64,
    batch: u64,
    /// The greatest cost so far, for the progress line.
    record: AtomicU32,
}

/// The steps that it takes to evaluate a pair.
fn price(function: &Assigner, run: &Run) -> Result<u64> {
    let problem = function.problem();
    let w = u64::from(problem.w());
    let mut steps = match function.at_hand {
        Some(_) => 300 + 40 * w,
        None => 100_000 + 400 * w,
    };
    if let Some(construction) = construction(function) {
        let [tasks, _] = Adjacent::draw(problem, &mut Rng::with_seed(0)).states();
        construction.evaluate(&tasks, &mut vec![0; problem.workers()], |draws| {
            steps += 4 * draws as u64;
            run.proceed()
        })?;
    }
    Ok(steps)
}

impl Search<'_> {
    fn attempt(&self, effort: Range<u64>, found: &mut Found) -> Result<()> {
        let problem = self.function.problem();
        let mut random = Rng::with_seed(effort.start);
        let steps = (effort.end - effort.start).saturating_mul(STEPS);
        let start = Adjacent::lopsided(problem, &mut random);
        self.anneal(start, steps / self.price, &mut random, found)
    }

    fn show(&self, cost: u32) {
        if self.record.fetch_max(cost, Ordering::Relaxed) < cost {
            let bounds = format!("cost from {cost} to {}", self.theorem.upper);
            self.run.progress.remark(&bounds);
        }
    }
}

impl Job for Search<'_> {
    type Tally = Found;
    const REPORTS: bool = true;

    fn units(&self) -> u64 {
        self.effort
    }

    fn measure(&self) -> (&'static str, u64) {
        ("effort", 1)
    }

    fn chunk_end(&self, start: u64) -> u64 {
        let length = match self.function.at_hand {
            Some(_) => (start / 4).clamp(2, LONGEST),
            None => LONGEST,
        };
        start + length.max(self.price.div_ceil(STEPS))
    }

    /// An outside function spreads each batch over the threads itself.
    fn threads(&self) -> usize {
        let spare = self.run.budget() - self.function.bytes() - pair_bytes(self.function);
        match self.function.at_hand {
            // A finished attempt may have to wait with its pair.
            Some(_) => (spare / (self.bytes() + pair_bytes(self.function))).max(1) as usize,
            None => 1,
        }
    }

    fn bytes(&self) -> u64 {
        bytes(self.function)
    }

    fn worker(&self) -> impl FnMut(Range<u64>) -> Result<Found> {
        |effort| {
            let (mut found, length) = (Found::default(), effort.end - effort.start);
            match self.attempt(effort, &mut found) {
                Err(Error::Stopped) => found.stopped = true,
                ended => ended?,
            }
            self.run.progress.advance(length);
            Ok(found)
        }
    }

    fn settled(&self, found: &Found) -> bool {
        found.failure.is_some() || (self.theorem.full && found.cost() >= self.theorem.upper)
    }
}

/// Looks for the worst pair, and for a state that is not fully assigned. `found` is what is known
/// already. With no `effort` it goes on until the run's deadline, if there is one.
///
/// A stop is an error only if nothing was found before it. Returns the effort spent, too.
pub(crate) fn explore(
    function: &Assigner,
    effort: Option<u64>,
    mut found: Found,
    run: &Run,
) -> Result<(Found, u64)> {
    let (problem, batch) = (function.problem(), batch_size(function, run)?);
    let has_pairs = problem.additions() > 1;
    let opening = found.open(function, run);
    let price = opening.and_then(|()| match has_pairs {
        true => price(function, run),
        false => Ok(1),
    });
    let price = match price {
        Err(Error::Stopped) if !found.shown().is_empty() => {
            found.stopped = true;
            return Ok((found, 0));
        }
        price => price?,
    };
    let given = effort.or(run.deadline.is_none().then_some(DEFAULT_EFFORT));
    let search = Search {
        function,
        run,
        theorem: Theorem::of(problem, construction(function).map(|own| &own.algo)),
        effort: given.unwrap_or(u64::MAX).min(u64::MAX / 2) * u64::from(has_pairs),
        price,
        batch,
        record: AtomicU32::new(0),
    };
    run.progress.begin("effort", 0, given.unwrap_or(0));
    search.show(found.cost());
    let known = Prefix {
        next: 0,
        tally: found,
    };
    let done = job::drive(&search, known, search.effort, run, |_| Ok(true));
    run.progress.end();
    let Prefix { next, mut tally } = done?;
    tally.stopped |= next < search.effort && !search.settled(&tally);
    Ok((tally, next))
}

/// [`explore`], judged. An outside function is asked again for what the report shows.
pub(crate) fn search(
    function: &Assigner,
    max_cost: Option<u32>,
    effort: Option<u64>,
    run: &Run,
) -> Result<(SearchReport, Option<Sampled>)> {
    if effort == Some(0) {
        return Err(Error::Input("‹effort› must be at least 1".into()));
    }
    let (found, effort) = explore(function, effort, Found::default(), run)?;
    let mut late = run.clone();
    late.deadline = run.deadline.map(|end| end.max(Instant::now()) + GRACE);
    let sampled = function.confirm(&found.shown(), true, &late)?;
    let algo = construction(function).map(|own| &own.algo);
    let report = SearchReport::new(function.problem(), algo, found, effort, max_cost)?;
    Ok((report, sampled))
}
