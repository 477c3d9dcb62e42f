//! The search for monochromatic cliques and shift edges. docs/reference/cliques.md defines them.

mod cache;
mod colour;
mod found;
mod shortcut;
mod sieve;
#[cfg(test)]
mod tests;

use std::ops::Range;

use cache::Cache;
pub(crate) use colour::colour;
pub(crate) use found::Found;
use shortcut::Shortcut;
use sieve::{Shared, Sieve};

use crate::function::Function;
use crate::job::{self, Job};
use crate::run::Run;
use crate::{Construction, Domain, Problem, Result};

/// The sets that a function's problem contains.
pub(crate) fn sets_of(problem: Problem) -> Result<Problem> {
    let sets = Problem::new(problem.w(), problem.t(), Domain::Sets)?;
    sets.counts().map(|_| sets)
}

/// A search, planned to fit its memory. With `FIRST` it ends at the first clique.
///
/// A unit is a set of w tasks and a number below them all: a task, which makes a candidate,
/// or 0, which stands for checking the set itself. So units cost about the same at any shape.
pub(crate) struct CliqueSearch<'a, const FIRST: bool> {
    shared: Shared<'a>,
    threads: usize,
    bytes: u64,
}

impl<'a, const FIRST: bool> CliqueSearch<'a, FIRST> {
    pub fn new(function: &'a Function, run: &'a Run) -> Result<Self> {
        let sets = sets_of(function.problem())?;
        // One evaluation's scratch, the witnesses in flight, and the candidates of one set.
        let each = 200 * u64::from(sets.w()) + u64::from(sets.t()) / 8 + 4096;
        run.require(
            function.bytes() + each,
            &format!("a clique search of {sets}"),
        )?;
        let mut free = run.budget() - function.bytes();
        let threads = (free / each).min(run.threads() as u64);
        free -= threads * each;
        let shortcut = Shortcut::new(function, free / 2);
        free -= shortcut.as_ref().map_or(0, |_| Shortcut::bytes(sets));
        let cache = Cache::new(sets, free);
        free -= cache.as_ref().map_or(0, Cache::bytes);
        let units = Problem::new(sets.w() + 1, sets.t() + 1, Domain::Sets)?.states();
        Ok(Self {
            shared: Shared {
                function,
                run,
                sets,
                units,
                shortcut,
                cache,
            },
            threads: threads as usize,
            bytes: run.budget() - free,
        })
    }
}

impl<const FIRST: bool> Job for CliqueSearch<'_, FIRST> {
    type Tally = Found<FIRST>;

    fn units(&self) -> u64 {
        self.shared.units.count()
    }

    fn measure(&self) -> (&'static str, u64) {
        ("sets and candidates", 1)
    }

    fn chunk_end(&self, start: u64) -> u64 {
        let Shared { sets, cache, .. } = &self.shared;
        let quick = cache.as_ref().is_some_and(Cache::is_whole) && colour::is_exact(*sets);
        let work = if quick { 1 } else { u64::from(sets.w()).pow(2) };
        start + ((1 << 18) / work).max(1)
    }

    fn threads(&self) -> usize {
        self.threads
    }

    fn bytes(&self) -> u64 {
        self.bytes
    }

    fn worker(&self) -> impl FnMut(Range<u64>) -> Result<Found<FIRST>> {
        let mut sieve = Sieve::new(&self.shared);
        move |units| sieve.scan(units)
    }

    fn settled(&self, tally: &Found<FIRST>) -> bool {
        tally.is_settled()
    }
}

/// `construction` at the least t, up to its own, at which it has a clique or fails on a set; or as it is.
pub(crate) fn at_least_t(
    construction: &Construction,
    run: &Run,
) -> Result<(Function, Found<true>)> {
    let whole = construction.problem();
    sets_of(whole)?;
    let search = |t| -> Result<_> {
        let problem = Problem::new(whole.w(), t, whole.domain())?;
        let function =
            Function::Construction(Construction::new(problem, construction.algo.clone())?);
        let found = job::complete(&CliqueSearch::<true>::new(&function, run)?, run)?;
        Ok((function, found))
    };
    let mut low = whole.w();
    loop {
        // A construction sees t only through ceil(log2 n), so one search serves each stretch that shares it.
        let elements = (whole.copies() * u64::from(low)).next_power_of_two();
        let high = (elements / whole.copies()).min(whole.t().into()) as u32;
        let (function, found) = search(high)?;
        let shown = found
            .failure
            .as_ref()
            .map(|failure| &failure.tasks)
            .or(found.witness.as_ref().map(|clique| &clique.tasks));
        match shown.and_then(|tasks| tasks.last()) {
            Some(&greatest) => return search(greatest.max(low)),
            None if high == whole.t() => return Ok((function, found)),
            None => low = high + 1,
        }
    }
}
