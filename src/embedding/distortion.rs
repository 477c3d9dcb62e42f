//! The exact distortion of the embedding, over all pairs of vectors.

use std::ops::Range;

use rayon::prelude::*;
use serde::Serialize;

use crate::function::Function;
use crate::problem::Ratio;
use crate::problem::{binomial, cost, is_full, tasks_of};
use crate::run::Run;
use crate::{Assigned, Domain, Error, Pair, Problem, Result, Verdict};

const MAX_VECTORS: u64 = 1 << 21;
const MAX_COORDINATES: u64 = 1 << 28;
/// Coordinates compared between two looks at the clock.
const STRIDE: usize = 1 << 22;

/// The l1 distance of the vectors of two ascending lists of tasks.
fn distance(from: &[u32], to: &[u32]) -> u32 {
    let (mut i, mut j, mut shared) = (0, 0, 0);
    while let (Some(a), Some(b)) = (from.get(i), to.get(j)) {
        shared += usize::from(a == b);
        i += usize::from(a <= b);
        j += usize::from(b <= a);
    }
    (from.len() + to.len() - 2 * shared) as u32
}

/// Two vectors by rank, how far apart they are, and how far apart their images.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measured {
    pub from: usize,
    pub to: usize,
    pub moved: u32,
    pub distance: u32,
}

impl Measured {
    pub fn is_below(self, other: Self) -> bool {
        u64::from(self.moved) * u64::from(other.distance)
            < u64::from(other.moved) * u64::from(self.distance)
    }

    pub fn ratio(self) -> Ratio {
        Ratio::new(self.moved.into(), self.distance.into())
    }
}

/// The first pairs of the least and the greatest ratio, and how many pairs were seen.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extremes {
    pub pairs: u64,
    pub both: Option<(Measured, Measured)>,
}

impl Extremes {
    #[inline]
    pub fn see(&mut self, pair: Measured) {
        self.append(Self {
            pairs: 1,
            both: Some((pair, pair)),
        });
    }

    #[inline]
    fn append(&mut self, later: Self) {
        self.pairs += later.pairs;
        let Some((low, high)) = later.both else {
            return;
        };
        let (least, greatest) = self.both.get_or_insert((low, high));
        if low.is_below(*least) {
            *least = low;
        }
        if greatest.is_below(high) {
            *greatest = high;
        }
    }
}

/// Every vector and its image, in state order.
pub(crate) struct Images {
    w: usize,
    /// For each vector, its padded state and then its assignment.
    rows: Vec<u32>,
}

impl Images {
    pub fn new(function: &Function, run: &Run) -> Result<Self> {
        let problem = function.problem();
        let (vectors, w) = (problem.counts()?.states, problem.workers());
        if vectors > MAX_VECTORS || vectors * w as u64 > MAX_COORDINATES {
            let pairs = u128::from(vectors) * u128::from(vectors - 1) / 2;
            return Err(Error::Limit(format!(
                "{problem} has {vectors} vectors, so {pairs} pairs of them, and is past the limit of 2^21 vectors and 2^28 coordinates in all"
            )));
        }
        let scratch = 160 * w as u64 * run.threads() as u64;
        run.require(
            function.bytes() + 8 * vectors * w as u64 + scratch,
            &format!("holding the {vectors} vectors of {problem}"),
        )?;
        let mut rows = vec![0; 2 * w * vectors as usize];
        let block = (4096 / w).max(1);
        run.install(|| {
            rows.par_chunks_mut(2 * w * block)
                .enumerate()
                .try_for_each(|(index, rows)| {
                    let mut state = problem.states().unrank((index * block) as u64);
                    for row in rows.chunks_mut(2 * w) {
                        row[..w].copy_from_slice(&state);
                        function.assign_within(tasks_of(&state), &mut row[w..], run)?;
                        problem.states().advance(&mut state);
                        run.proceed()?;
                    }
                    Ok(())
                })
        })?;
        Ok(Self { w, rows })
    }

    pub fn len(&self) -> usize {
        self.rows.len() / (2 * self.w)
    }

    fn row(&self, rank: usize) -> (&[u32], &[u32]) {
        let (state, assignment) = self.rows[2 * self.w * rank..][..2 * self.w].split_at(self.w);
        (tasks_of(state), assignment)
    }

    pub fn tasks(&self, rank: usize) -> &[u32] {
        self.row(rank).0
    }

    /// The pairs whose later vector has one of these ranks, in order.
    #[inline]
    pub fn each_pair(&self, later: Range<usize>, mut visit: impl FnMut(Measured)) {
        later.for_each(|to| self.each_with(to, 0..to, &mut visit));
    }

    #[inline]
    fn each_with(&self, to: usize, earlier: Range<usize>, mut visit: impl FnMut(Measured)) {
        let (tasks, image) = self.row(to);
        for from in earlier {
            let (other_tasks, other_image) = self.row(from);
            visit(Measured {
                from,
                to,
                moved: cost(other_image, image),
                distance: distance(other_tasks, tasks),
            });
        }
    }

    /// How many vectors are not fully assigned, and the rank of the first.
    fn failing(&self, run: &Run) -> Result<(u64, Option<usize>)> {
        let (mut count, mut first, mut scratch) = (0, None, Vec::new());
        for rank in 0..self.len() {
            run.proceed()?;
            let (tasks, image) = self.row(rank);
            if !is_full(tasks, image, &mut scratch) {
                (count, first) = (count + 1, first.or(Some(rank)));
            }
        }
        Ok((count, first))
    }
}

/// A pair of vectors that attains a ratio.
#[derive(Debug, Serialize)]
pub struct Witness {
    pub moved: u32,
    pub distance: u32,
    #[serde(flatten)]
    pub pair: Pair,
}

impl Witness {
    pub fn ratio(&self) -> Ratio {
        Ratio::new(self.moved.into(), self.distance.into())
    }
}

/// The figures of a certificate of kind `distortion`.
#[derive(Debug, Serialize)]
pub struct Distortion {
    #[serde(flatten)]
    pub problem: Problem,
    pub vectors: u64,
    pub pairs: u64,
    pub failing_states: u64,
    pub failure: Option<Assigned>,
    pub least: Option<Witness>,
    pub greatest: Option<Witness>,
    pub verdict: Verdict,
}

impl Distortion {
    /// Goes over every pair, or fails with [`Error::Stopped`].
    pub(crate) fn of(function: &Function, run: &Run) -> Result<Self> {
        let images = Images::new(function, run)?;
        let vectors = images.len() as u64;
        let row = |rank: usize| {
            let (mut extremes, stride) = (Extremes::default(), STRIDE / images.w);
            for from in (0..rank).step_by(stride) {
                run.proceed()?;
                images.each_with(rank, from..rank.min(from + stride), |pair| {
                    extremes.see(pair)
                });
            }
            run.progress.advance(extremes.pairs);
            Ok(extremes)
        };
        run.progress.begin("pairs", 0, binomial(vectors, 2));
        let extremes: Result<_> = run.install(|| {
            (0..images.len())
                .into_par_iter()
                .with_max_len(64)
                .map(row)
                .try_reduce(Extremes::default, |mut sum, later| {
                    sum.append(later);
                    Ok(sum)
                })
        });
        run.progress.end();
        let Extremes { pairs, both } = extremes?;
        if pairs != binomial(vectors, 2) {
            return Err(Error::Internal(format!(
                "{pairs} pairs of {vectors} vectors were visited"
            )));
        }

        let assigned = |rank| function.assigned_within(images.tasks(rank), run);
        let witness = |found: Measured| {
            let (from, to) = (assigned(found.from)?, assigned(found.to)?);
            let (pair, moved, distance) = (Pair { from, to }, found.moved, found.distance);
            if pair.cost() != moved {
                return Err(Error::Internal(
                    "a witness changed when it was evaluated again".into(),
                ));
            }
            Ok(Witness {
                moved,
                distance,
                pair,
            })
        };
        let (failing_states, first) = images.failing(run)?;
        let failure = first.map(assigned).transpose()?;
        Ok(Self {
            problem: function.problem(),
            vectors,
            pairs,
            failing_states,
            verdict: if failure.is_some() {
                Verdict::Violated
            } else {
                Verdict::Holds
            },
            failure,
            least: both.map(|(least, _)| witness(least)).transpose()?,
            greatest: both.map(|(_, greatest)| witness(greatest)).transpose()?,
        })
    }

    /// The answers that a report shows.
    pub fn shown(&self) -> Vec<&Assigned> {
        let witnesses = self.least.iter().chain(&self.greatest);
        let ends = witnesses.flat_map(|witness| [&witness.pair.from, &witness.pair.to]);
        ends.chain(&self.failure).collect()
    }

    /// `binary` or `l1`.
    pub fn form(&self) -> &'static str {
        match self.problem.domain() {
            Domain::Sets => "binary",
            Domain::Multisets | Domain::UpTo => "l1",
        }
    }

    /// The greatest ratio over the least; `None` without a pair, or if two vectors share an image.
    pub fn factor(&self) -> Option<Ratio> {
        self.greatest
            .as_ref()?
            .ratio()
            .over(self.least.as_ref()?.ratio())
    }
}
