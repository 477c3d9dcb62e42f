//! Filling the table from a construction or a Rust function.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::Closure;
use super::measure::Figures;
use crate::function::owners::Owners;
use crate::function::{Algo, retest};
use crate::job::{self, Job};
use crate::problem::backends::Fleet;
use crate::run::Run;
use crate::{Construction, Domain, Error, Problem, Result};

/// Entries that one thread works out at a time.
const CHUNK_ENTRIES: u64 = 1 << 12;

/// Each live backend as often as its quota: its share rounded down, and one more for those with the
/// greatest remainders while slots are left.
fn demands(fleet: &Fleet, live: &[u32]) -> Vec<u32> {
    let (mut quotas, remainders): (Vec<u32>, Vec<u64>) = fleet.shares(live).unzip();
    let mut places: Vec<_> = (0..live.len()).collect();
    places.sort_by_key(|&place| Reverse(remainders[place]));
    let left = fleet.slots - quotas.iter().sum::<u32>();
    for &place in &places[..left as usize] {
        quotas[place] += 1;
    }
    let copies = |(&backend, quota)| std::iter::repeat_n(backend, quota as usize);
    live.iter().zip(quotas).flat_map(copies).collect()
}

/// The answer of a user's function, with 0 for each owner that is no backend.
pub(super) fn call(fleet: &Fleet, function: Closure, live: &[u32]) -> Result<Vec<u32>> {
    let mut answer = retest::caught(live, || function(live))?;
    if answer.len() != fleet.slots as usize {
        return Err(Error::Input(format!(
            "the answer for the live backends {live:?} has {}, and there are {} slots",
            retest::entries(answer.len()),
            fleet.slots
        )));
    }
    for owner in answer.iter_mut().filter(|owner| **owner > fleet.backends()) {
        *owner = 0;
    }
    Ok(answer)
}

type Answerer<'a> = Box<dyn Fn(&[u32]) -> Result<Vec<u32>> + Sync + 'a>;

/// The job of asking for every state.
pub(super) struct Evaluate<'a> {
    fleet: &'a Fleet,
    answer: Answerer<'a>,
    owners: Mutex<Owners>,
    threads: usize,
    bytes: u64,
    run: &'a Run,
}

impl<'a> Evaluate<'a> {
    /// `spare` bytes are kept free, and each thread takes `scratch` bytes beside its rows.
    fn new(
        fleet: &'a Fleet,
        answer: Answerer<'a>,
        (spare, scratch): (u64, u64),
        run: &'a Run,
    ) -> Result<Self> {
        let each = scratch + 16 * CHUNK_ENTRIES.max(fleet.slots.into());
        let owners = Mutex::new(Owners::new(fleet, spare + each, run)?);
        let held = Owners::bytes_for(fleet) + spare;
        let threads = ((run.budget() - held) / each).min(run.threads() as u64);
        Ok(Self {
            fleet,
            answer,
            owners,
            threads: threads as usize,
            bytes: held + threads * each,
            run,
        })
    }

    pub fn construction(fleet: &'a Fleet, algo: &Algo, spare: u64, run: &'a Run) -> Result<Self> {
        let problem = Problem::new(fleet.slots, fleet.backends(), Domain::Multisets)?;
        let construction = Construction::new(problem, algo.clone())?;
        let scratch = construction.bytes();
        let answer = move |live: &[u32]| {
            let mut owners = vec![0; problem.workers()];
            construction.assign_within(&demands(fleet, live), &mut owners, run)?;
            Ok(owners)
        };
        Self::new(fleet, Box::new(answer), (spare, scratch), run)
    }

    pub fn closure(
        fleet: &'a Fleet,
        function: Closure<'a>,
        spare: u64,
        run: &'a Run,
    ) -> Result<Self> {
        let answer = move |live: &[u32]| call(fleet, function, live);
        Self::new(fleet, Box::new(answer), (spare, 0), run)
    }

    pub fn complete(self) -> Result<Owners> {
        job::complete(&self, self.run)?;
        let owners = self.owners.into_inner();
        Ok(owners.unwrap_or_else(PoisonError::into_inner))
    }
}

impl Job for Evaluate<'_> {
    type Tally = Figures;

    fn units(&self) -> u64 {
        self.fleet.states()
    }

    fn measure(&self) -> (&'static str, u64) {
        ("states", 1)
    }

    fn chunk_end(&self, start: u64) -> u64 {
        start + CHUNK_ENTRIES.div_ceil(self.fleet.slots.max(self.fleet.backends()).into())
    }

    fn threads(&self) -> usize {
        self.threads
    }

    fn bytes(&self) -> u64 {
        self.bytes
    }

    fn worker(&self) -> impl FnMut(Range<u64>) -> Result<Figures> {
        |ranks| {
            let mut rows = Vec::new();
            self.fleet.try_each(ranks.clone(), |_, state| {
                (self.answer)(&state.live).map(|row| rows.extend(row))
            })?;
            let mut owners = self.owners.lock().unwrap_or_else(PoisonError::into_inner);
            owners.set(ranks.start, &rows);
            Ok(Figures::default())
        }
    }
}
