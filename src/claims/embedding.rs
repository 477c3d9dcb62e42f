//! Both sides of the embedding theorem, over all pairs of vectors.

use super::bounds::proven_cost;
use super::record::{Fold, INFORMATIVE, Record};
use super::scope::{Range, Scope, state_steps};
use super::{Claim, PLAIN};
use crate::embedding::distortion::{Extremes, Images, Measured};
use crate::function::Algo;
use crate::{Domain, Problem, Result};

pub(super) const LOWER: Claim = Claim {
    id: "embedding-lower",
    source: "Theorem 4, and the remark after it",
    statement: "Two images differ in at least half as many coordinates as the distance of their vectors, in the binary and the l1 form.",
    range: Range::seeded(4, 7, 1),
    cases: "pairs of vectors under the four constructions",
    figures: &[("least_ratio", Fold::Least)],
    steps: |range| {
        range.steps(Domain::Multisets, |problem| {
            state_steps(problem, 8.0 + problem.states().count() as f64 / 8.0)
        })
    },
    check: lower,
    ..PLAIN
};

pub(super) const UPPER: Claim = Claim {
    id: "embedding-upper",
    statement: "They differ in at most s/2 times that distance, where s is the function's own switching cost.",
    figures: &[("greatest_ratio", Fold::Greatest)],
    check: |scope| upper(scope, switching_cost),
    ..LOWER
};

pub(super) const BOUND: Claim = Claim {
    id: "embedding-bound",
    statement: "So under balls-to-bins they differ in O(log n log k) times that distance, namely at most 2 times it for each round.",
    cases: "pairs of vectors",
    figures: &[INFORMATIVE],
    check: |scope| bound(scope, proven_cost),
    ..LOWER
};

/// One construction at one size.
pub(super) struct Embedding<'a> {
    scope: &'a Scope<'a>,
    problem: Problem,
    algo: &'a Algo,
    images: Images,
}

impl Embedding<'_> {
    fn each_pair(&self, mut visit: impl FnMut(Measured)) -> Result<()> {
        (0..self.images.len()).try_for_each(|rank| {
            self.scope
                .run
                .proceed()
                .map(|()| self.images.each_pair(rank..rank + 1, &mut visit))
        })
    }

    /// Makes a case of each pair, and returns those of the least and the greatest ratio.
    fn check(
        &self,
        record: &mut Record,
        mut holds: impl FnMut(u64, u64) -> bool,
    ) -> Result<Option<(Measured, Measured)>> {
        let (
            Self {
                problem,
                algo,
                images,
                ..
            },
            mut extremes,
        ) = (self, Extremes::default());
        self.each_pair(|pair| {
            let Measured { from, to, moved, distance } = pair;
            record.case(holds(moved.into(), distance.into()), || {
                format!("under {algo} at {problem}, {:?} and {:?} are at distance {distance}, and their images at {moved}", images.tasks(from), images.tasks(to))
            });
            extremes.see(pair);
        })?;
        Ok(extremes.both)
    }
}

fn each_embedding(
    scope: &Scope,
    algos: impl Iterator<Item = Algo>,
    check: impl Fn(&Embedding, &mut Record) -> Result<()>,
) -> Result<Record> {
    let (sizes, algos) = (
        scope
            .range
            .sizes(Domain::Sets)
            .chain(scope.range.sizes(Domain::Multisets)),
        algos.collect::<Vec<_>>(),
    );
    scope.in_turn(
        itertools::iproduct!(sizes, &algos),
        |(problem, algo), record| {
            let images = Images::new(&(scope.subject.build)(problem, algo.clone())?, scope.run)?;
            check(
                &Embedding {
                    scope,
                    problem,
                    algo,
                    images,
                },
                record,
            )
        },
    )
}

fn lower(scope: &Scope) -> Result<Record> {
    each_embedding(scope, scope.range.constructions(), |embedding, record| {
        if let Some((least, _)) =
            embedding.check(record, |moved, distance| 2 * moved >= distance)?
        {
            record.put("least_ratio", least.ratio());
        }
        Ok(())
    })
}

pub(super) fn switching_cost(embedding: &Embedding) -> Result<u64> {
    let mut cost = 0;
    embedding.each_pair(|pair| cost = cost.max(if pair.distance == 2 { pair.moved } else { 0 }))?;
    Ok(cost.into())
}

pub(super) fn upper(scope: &Scope, cost: fn(&Embedding) -> Result<u64>) -> Result<Record> {
    each_embedding(scope, scope.range.constructions(), |embedding, record| {
        let cost = cost(embedding)?;
        if let Some((_, greatest)) =
            embedding.check(record, |moved, distance| 2 * moved <= cost * distance)?
        {
            record.put("greatest_ratio", greatest.ratio());
        }
        Ok(())
    })
}

pub(super) fn bound(scope: &Scope, cost: fn(Problem, &Algo) -> Result<u64>) -> Result<Record> {
    each_embedding(scope, scope.range.balls_to_bins(), |embedding, record| {
        let (cost, mut informative) = (cost(embedding.problem, embedding.algo)?, 0);
        embedding.check(record, |moved, distance| {
            informative += u64::from(cost * distance < 2 * u64::from(embedding.problem.w()));
            2 * moved <= cost * distance
        })?;
        record.put(INFORMATIVE.0, informative);
        Ok(())
    })
}
