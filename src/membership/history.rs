//! Walks: a kept ring is taken through every short sequence of changes, and must answer as a fresh one.

use itertools::Itertools;

use crate::format::membership::Lexicon;
use crate::function::Ask;
use crate::function::owners::{Mismatch, Owners};
use crate::function::protocol::Questions;
use crate::problem::fleet::{Fleet, MAX_ENTRIES, STEP};
use crate::run::Run;
use crate::{Error, Result};

/// Fewer walks than this are not worth starting another process for.
const LEAST_SHARE: u64 = 8;

/// The walks of up to some number of steps. Those of one length are numbered in the order of their ranks.
pub(super) struct Walks {
    neighbours: Vec<Vec<u64>>,
    /// For each number of steps, how many walks start before each rank, and then how many there are.
    before: Vec<Vec<u64>>,
}

impl Walks {
    pub fn bytes(fleet: &Fleet, steps: u32) -> u64 {
        let states = fleet.states() * (48 + 8 * u64::from(steps));
        fleet.pairs().saturating_mul(32).saturating_add(states)
    }

    /// Refuses more than can be played.
    pub fn new(fleet: &Fleet, steps: u32, run: &Run) -> Result<Self> {
        let mut neighbours = vec![Vec::new(); fleet.states() as usize];
        let mut join = |from: u64, to: u64| {
            neighbours[from as usize].push(to);
            neighbours[to as usize].push(from);
            run.proceed()
        };
        fleet.try_each(0..fleet.states(), |from, state| {
            fleet.each_pair(from, state, |_, to| join(from, to))
        })?;
        (fleet.listed_pairs().iter()).try_for_each(|&(from, to)| join(from, to))?;
        let before = vec![(0..=fleet.states()).collect()];
        let mut walks = Self { neighbours, before };
        for length in 1..=steps as usize {
            let mut before = vec![0u64];
            for next in &walks.neighbours {
                let more: u64 = next.iter().map(|&rank| walks.from(rank, length - 1)).sum();
                before.push(
                    before[before.len() - 1]
                        .saturating_add(more)
                        .min(MAX_ENTRIES),
                );
            }
            walks.before.push(before);
            if walks.lines().saturating_mul(fleet.width() as u64) > MAX_ENTRIES {
                let advice = match length - 1 {
                    0 => "give a lower ‹max_down›".into(),
                    fewer => format!("‹history = {fewer}› fits"),
                };
                return Err(Error::Limit(format!(
                    "the walks of {length} steps are past the limit of 2^36 owners in all their answers; {advice}"
                )));
            }
        }
        Ok(walks)
    }

    /// How many walks of so many steps start at `rank`.
    fn from(&self, rank: u64, steps: usize) -> u64 {
        self.before[steps][rank as usize + 1] - self.before[steps][rank as usize]
    }

    fn count(&self, steps: usize) -> u64 {
        self.before[steps][self.neighbours.len()]
    }

    /// How many answers all the walks take.
    pub fn lines(&self) -> u64 {
        let lines = |steps| self.count(steps) * (steps as u64 + 1);
        (1..self.before.len()).map(lines).sum()
    }

    /// The ranks of the walk of `steps` steps that has this number.
    fn walk(&self, steps: usize, number: u64) -> impl Iterator<Item = u64> {
        let start = self.before[steps].partition_point(|&before| before <= number) - 1;
        let (mut rest, mut left) = (number - self.before[steps][start], steps);
        std::iter::successors(Some(start as u64), move |&rank| {
            left = left.checked_sub(1)?;
            self.neighbours[rank as usize]
                .iter()
                .copied()
                .find(|&next| {
                    let later = rest.checked_sub(self.from(next, left));
                    rest = later.unwrap_or(rest);
                    later.is_none()
                })
        })
    }

    /// Plays the walks, shortest first, and returns the first whose answer is not the stored one.
    /// With `is_hasty`, any of the shortest will do.
    pub fn play(
        &self,
        (function, lexicon): (&dyn Ask, Lexicon),
        owners: &Owners,
        is_hasty: bool,
        held: u64,
        run: &Run,
    ) -> Result<Option<Mismatch>> {
        let (fleet, mut lexicon) = (lexicon.fleet, lexicon);
        for steps in 1..self.before.len() {
            let length = steps as u64 + 1;
            lexicon.walk = length;
            // The states of a walk as far as the question of this number.
            let so_far = |number: u64| {
                self.walk(steps, number / length)
                    .take((number % length) as usize + 1)
            };
            let rank = |number| so_far(number).last().unwrap_or(0);
            let listed = |number: u64| {
                let step = (!number.is_multiple_of(length)).then_some(STEP);
                step.into_iter()
                    .chain(fleet.state(rank(number)).members)
                    .collect()
            };
            let questions = Questions {
                protocol: &lexicon,
                numbers: 0..self.count(steps) * length,
                listed: Some(&listed),
            };
            let mut first: Option<(u64, Mismatch)> = None;
            let mut accept = |start: u64, entries: &[u32]| {
                for (number, answer) in (start..).zip(entries.chunks(fleet.width())) {
                    run.progress.advance(1);
                    if first.as_ref().is_none_or(|(least, _)| number < *least)
                        && let Some(found) =
                            Mismatch::of(fleet, &[], &owners.row(rank(number)), answer)
                    {
                        first = Some((number, found));
                    }
                }
                match is_hasty && first.is_some() {
                    true => Err(Error::Stopped),
                    false => Ok(()),
                }
            };
            let shares = (self.count(steps) / LEAST_SHARE).clamp(1, run.threads() as u64);
            run.progress.begin("states of walks", 0, questions.count());
            let asked = function.ask_afresh(&questions.split(shares), held, run, &mut accept);
            run.progress.end();
            // A difference stands, whatever became of the other walks.
            if let Some((number, found)) = first {
                let asked = so_far(number)
                    .map(|rank| fleet.state(rank).members)
                    .collect_vec();
                return Ok(Some(Mismatch { asked, ..found }));
            }
            asked?;
        }
        Ok(None)
    }
}
