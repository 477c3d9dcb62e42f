//! The range of a check, the code that it is about, and the loops that checks share.

use std::fmt;
use std::ops::{Range as Span, RangeInclusive};

use itertools::{Itertools, iproduct};
use rayon::prelude::*;
use serde::Serialize;

use super::cases::{Cases, Fold};
use crate::cliques;
use crate::function::disperser::Family;
use crate::function::rounds::{Schedule, Unmatched};
use crate::function::{Algo, Function, Plan, network, random_permutation};
use crate::problem::{binomial, tasks_of};
use crate::run::Run;
use crate::{Assigned, Construction, Domain, Problem, Report, Result, sweep};

fn absent(parameter: &u32) -> bool {
    *parameter == 0
}

/// The parameters of a row; 0 for one that it does not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Range {
    /// The most workers.
    #[serde(skip_serializing_if = "absent")]
    pub w: u32,
    /// The most tasks.
    #[serde(skip_serializing_if = "absent")]
    pub t: u32,
    /// The most bins of a single hash.
    #[serde(skip_serializing_if = "absent")]
    pub bins: u32,
    /// How many seeds are tried, from 0.
    #[serde(skip_serializing_if = "absent")]
    pub seeds: u32,
}

impl Range {
    pub(crate) const NONE: Self = Self::to(0, 0);

    pub(super) const fn to(w: u32, t: u32) -> Self {
        Self::seeded(w, t, 0)
    }

    pub(super) const fn seeded(w: u32, t: u32, seeds: u32) -> Self {
        Self {
            w,
            t,
            bins: 0,
            seeds,
        }
    }

    pub(super) fn parameters(self) -> [(&'static str, u32); 4] {
        let Self { w, t, bins, seeds } = self;
        [("w", w), ("t", t), ("bins", bins), ("seeds", seeds)]
    }

    pub(super) fn overridden(self, asked: Self) -> Self {
        let pick = |own, asked| if own == 0 || asked == 0 { own } else { asked };
        Self {
            w: pick(self.w, asked.w),
            t: pick(self.t, asked.t),
            bins: pick(self.bins, asked.bins),
            seeds: pick(self.seeds, asked.seeds),
        }
    }

    pub(super) fn sizes(self, domain: Domain) -> impl Iterator<Item = Problem> {
        iproduct!(1..=self.w, 1..=self.t).filter_map(move |(w, t)| Problem::new(w, t, domain).ok())
    }

    /// The sum of `steps` over the sizes and the seeds.
    pub(super) fn steps(self, domain: Domain, steps: impl Fn(Problem) -> f64) -> f64 {
        // A hopeless range is given up early, since it can have a million sizes.
        let add = |sum: f64, problem| Some(sum + steps(problem)).filter(|&sum| sum < 1e19);
        self.sizes(domain)
            .try_fold(0.0, add)
            .unwrap_or(f64::INFINITY)
            * f64::from(self.seeds.max(1))
    }

    pub(super) fn balls_to_bins(self) -> impl Iterator<Item = Algo> {
        (0..self.seeds.into()).map(|seed| Algo::BallsToBins {
            seed,
            plan: Plan::C(1),
        })
    }

    pub(super) fn constructions(self) -> impl Iterator<Item = Algo> {
        let permutations = (0..self.seeds.into()).map(|seed| Algo::RandomPermutation { seed });
        [Algo::Sorted, Algo::Disperser]
            .into_iter()
            .chain(permutations)
            .chain(self.balls_to_bins())
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let given = self.parameters().into_iter().filter(|given| given.1 != 0);
        let shown = given.map(|(name, value)| match name {
            "seeds" => format!("seed < {value}"),
            _ => format!("{name} <= {value}"),
        });
        shown.format(", ").fmt(f)
    }
}

/// The steps of a sweep.
pub(super) fn sweep_steps(problem: Problem) -> f64 {
    problem.counts().map_or(f64::INFINITY, |counts| {
        1e4 + (counts.pairs as f64 + 10.0 * counts.states as f64) * f64::from(problem.w())
    })
}

/// The steps of evaluating each state `times` times.
pub(super) fn state_steps(problem: Problem, times: f64) -> f64 {
    times * 200.0 * f64::from(problem.w()) * problem.states().count() as f64
}

/// The steps of playing a few rounds on each balanced input.
pub(super) fn input_steps(problem: Problem) -> f64 {
    40.0 * f64::from(problem.w())
        * binomial((problem.w() + problem.t()).into(), problem.w().into()) as f64
}

pub(super) type Matched<'a> = &'a mut dyn FnMut(u64, u64);

/// The code that the claims are about. Tests swap in broken parts, to see each check fail.
#[derive(Clone, Copy)]
pub(super) struct UnderTest {
    pub build: fn(Problem, Algo) -> Result<Function>,
    pub round: fn(&mut Unmatched, &dyn Schedule, u64, Matched),
    /// Reorders elements as workers choose them, given each worker's ranking of the elements.
    pub choose: fn(&mut [u64], &[Vec<u8>]),
    pub place: fn(&Family, u64, &[u64], &mut [u32]),
    pub elements: fn(Problem, &[u32]) -> Vec<u64>,
    pub colour: fn(&Assigned) -> Option<Vec<u32>>,
    pub pairs: fn(Problem) -> Result<u64>,
    pub merge: fn(&mut [u32], usize, &mut Vec<u32>),
}

impl UnderTest {
    pub const REAL: Self = Self {
        build: |problem, algo| Construction::new(problem, algo).map(Function::Construction),
        round: |unmatched, schedule, round, matched| unmatched.round(schedule, round, matched),
        choose: |elements, rankings| {
            random_permutation::choose(elements, |worker| {
                move |element| rankings[worker][element as usize]
            })
        },
        place: Family::place,
        elements: |problem, tasks| problem.elements_of(tasks).collect(),
        colour: cliques::colour,
        pairs: |problem| Ok(problem.counts()?.pairs),
        merge: network::merge,
    };

    /// Plays `rounds` until at most `goal` workers are left, and returns how many it played.
    pub fn play(
        &self,
        unmatched: &mut Unmatched,
        schedule: &dyn Schedule,
        rounds: Span<u64>,
        goal: usize,
    ) -> u64 {
        let mut round = rounds.start;
        while round < rounds.end && unmatched.workers.len() > goal {
            (self.round)(unmatched, schedule, round, &mut |_, _| ());
            round += 1;
        }
        round - rounds.start
    }
}

/// All that a check works with.
pub(super) struct Scope<'a> {
    pub range: Range,
    pub figures: &'static [(&'static str, Fold)],
    pub subject: &'a UnderTest,
    pub run: &'a Run,
}

/// A balanced input, counted from 1 as people see it.
pub(super) struct Balanced<'a> {
    pub workers: &'a [u32],
    pub elements: &'a [u32],
}

impl fmt::Display for Balanced<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "W = {:?}, T = {:?}", self.workers, self.elements)
    }
}

impl Scope<'_> {
    pub fn cases(&self) -> Cases {
        Cases::new(self.figures)
    }

    pub fn sweep(&self, function: &Function) -> Result<Report> {
        sweep::verify(function, None, self.run)
    }

    /// Checks `items` in parallel. The first counterexample is still the first in their order.
    pub fn each<I: IntoParallelIterator + Send>(
        &self,
        items: I,
        check: impl Fn(I::Item, &mut Cases) -> Result<()> + Sync,
    ) -> Result<Cases> {
        let one = |item| {
            let mut cases = self.cases();
            self.run
                .proceed()
                .and_then(|()| check(item, &mut cases))
                .map(|()| cases)
        };
        self.run.install(|| {
            items
                .into_par_iter()
                .map(one)
                .try_reduce(|| self.cases(), |sum, later| Ok(sum.then(later)))
        })
    }

    pub fn each_size(
        &self,
        domain: Domain,
        check: impl Fn(Problem, &mut Cases) -> Result<()> + Sync,
    ) -> Result<Cases> {
        let sizes = self.range.sizes(domain).collect_vec();
        self.each(sizes.into_par_iter().with_max_len(1), check)
    }

    /// For checks that take all the threads or much of the memory themselves.
    pub fn in_turn<T>(
        &self,
        items: impl IntoIterator<Item = T>,
        check: impl Fn(T, &mut Cases) -> Result<()>,
    ) -> Result<Cases> {
        let mut cases = self.cases();
        items
            .into_iter()
            .try_for_each(|item| self.run.proceed().and_then(|()| check(item, &mut cases)))?;
        Ok(cases)
    }

    /// Visits the states of `problem`, heeding a stop.
    pub fn each_state(&self, problem: Problem, mut visit: impl FnMut(&[u32])) -> Result<()> {
        let states = problem.states();
        states.try_each(0..states.count(), |_, state| {
            visit(tasks_of(state));
            self.run.proceed()
        })
    }

    /// Visits the balanced inputs of these sizes, each ready to be played.
    pub fn each_input(
        &self,
        sets: Problem,
        sizes: RangeInclusive<u32>,
        mut visit: impl FnMut(Balanced, &mut Unmatched),
    ) -> Result<()> {
        let mut unmatched = Unmatched::default();
        for size in sizes {
            let (teams, lots) = (
                Problem::new(size, sets.w(), Domain::Sets)?.states(),
                Problem::new(size, sets.t(), Domain::Sets)?,
            );
            teams.try_each(0..teams.count(), |_, workers| {
                self.each_state(lots, |elements| {
                    for (side, numbers) in [
                        (&mut unmatched.workers, workers),
                        (&mut unmatched.elements, elements),
                    ] {
                        side.clear();
                        side.extend(numbers.iter().map(|&number| u64::from(number) - 1));
                    }
                    visit(Balanced { workers, elements }, &mut unmatched);
                })
            })?;
        }
        Ok(())
    }
}
