//! Bounds on the switching cost at any size: a bad pair from below, and a theorem from above.
//!
//! The effort is cut into ever longer attempts. Each has its own seed and a counted share of the
//! work, so the threads decide only how soon the result comes.

mod anneal;
mod bins;
mod design;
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

use self::bins::Bins;
use self::design::{Designer, Work};
use crate::function::{Assigner, Function, Rule, Sampled};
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
    bins: Option<Bins>,
    designer: Option<Box<dyn Designer>>,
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

impl<'a> Search<'a> {
    fn new(function: &'a Assigner<'a>, effort: u64, run: &'a Run) -> Result<Self> {
        let (problem, construction) = (function.problem(), construction(function));
        let mut search = Self {
            function,
            run,
            theorem: Theorem::of(problem, construction.map(|own| &own.algo)),
            effort,
            price: price(function, run)?,
            batch: batch_size(function, run)?,
            bins: None,
            designer: None,
            record: AtomicU32::new(0),
        };
        // Tables are made only if the effort will pay for them.
        if let Some(construction) = construction.filter(|_| effort >= search.design_effort() / 8) {
            if let Rule::Rounds(schedule) = &construction.rule
                && Bins::BYTES.0 + Bins::BYTES.1 <= search.spare()
            {
                search.bins = Bins::new(problem, &**schedule);
            }
            search.designer = design::designer(construction, search.spare(), run)?;
        }
        Ok(search)
    }

    /// The effort that a first design takes.
    fn design_effort(&self) -> u64 {
        u64::from(self.function.problem().w() / 2).min(LONGEST)
    }

    /// The memory that all attempts share, and that of each.
    fn memory(&self) -> (u64, u64) {
        let bins = self.bins.iter().map(|_| Bins::BYTES);
        let aids = bins.chain(self.designer.iter().map(|designer| designer.bytes()));
        let own = (
            self.function.bytes() + pair_bytes(self.function),
            bytes(self.function),
        );
        aids.fold(own, |sum, aid| (sum.0 + aid.0, sum.1 + aid.1))
    }

    /// The memory left beside one attempt.
    fn spare(&self) -> u64 {
        self.run.budget() - self.bytes()
    }

    fn attempt(&self, effort: Range<u64>, found: &mut Found) -> Result<()> {
        let problem = self.function.problem();
        let work = &mut Work {
            steps: (effort.end - effort.start) * STEPS,
            random: Rng::with_seed(effort.start),
            run: self.run,
        };
        // A few attempts use no aid, since the aids see only some of the states.
        let is_aided = effort.start == 0 || work.random.u32(..12) > 0;
        if let Some(bins) = &self.bins
            && is_aided
            && (problem.w() <= 96 || self.designer.is_none() || work.random.bool())
        {
            return self.anneal_by(bins, work, found);
        }
        let mut start = Adjacent::lopsided(problem, &mut work.random);
        if let Some(designer) = self.designer.as_ref().filter(|_| is_aided) {
            // Annealing gains more on a small design than on a large one.
            let kept = work.steps / if problem.w() <= 48 { 2 } else { 8 };
            work.spend(kept);
            let enough = work.steps / 4;
            while work.steps > enough && !self.settled(found) {
                let Some(pair) = designer.design(work)? else {
                    continue;
                };
                let record = found.cost();
                if found.try_all(self.function, std::slice::from_ref(&pair), self.run)?[0] > record
                {
                    start = pair;
                }
                work.spend(self.price);
                self.show(found.cost());
            }
            work.steps += kept;
        }
        self.anneal(start, work, found)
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
        let design = self.designer.as_ref().map_or(0, |_| self.design_effort());
        start + length.max(design).max(self.price.div_ceil(STEPS))
    }

    /// An outside function spreads each batch over the threads itself.
    fn threads(&self) -> usize {
        // A finished attempt may have to wait with its pair.
        let each = self.memory().1 + pair_bytes(self.function);
        match self.function.at_hand {
            Some(_) => 1 + (self.spare() / each) as usize,
            None => 1,
        }
    }

    fn bytes(&self) -> u64 {
        let (shared, each) = self.memory();
        shared + each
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
    batch_size(function, run)?;
    let given = effort.or(run.deadline.is_none().then_some(DEFAULT_EFFORT));
    let planned = found.open(function, run).and_then(|()| {
        let has_pairs = function.problem().additions() > 1;
        let effort = given.unwrap_or(u64::MAX).min(u64::MAX / 2);
        has_pairs
            .then(|| Search::new(function, effort, run))
            .transpose()
    });
    let search = match planned {
        Ok(Some(search)) => search,
        Ok(None) => return Ok((found, 0)),
        Err(Error::Stopped) if !found.shown().is_empty() => {
            found.stopped = true;
            return Ok((found, 0));
        }
        Err(error) => return Err(error),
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
