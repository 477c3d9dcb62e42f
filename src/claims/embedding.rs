//! Both sides of the embedding theorem, over all pairs of vectors.

use itertools::{Itertools, iproduct};

use super::bounds::proven_cost;
use super::cases::{Cases, Fold, INFORMATIVE};
use super::claim::{Claim, OWN_SEEDS, PAPER};
use super::scope::{Range, Scope, state_steps};
use crate::embedding::distortion::{Extremes, Images, Measured};
use crate::function::{Algo, Function};
use crate::{Domain, Error, Problem, Result};

pub(super) const LOWER: Claim = Claim {
    id: "embedding-lower",
    source: "proof of Theorem 4",
    statement: "Two images differ in at least half as many coordinates as the distance of their vectors, in the binary and the l1 form.",
    range: Range::seeded(4, 7, 1),
    cases: "pairs of vectors under four constructions",
    figures: &[("least_ratio", Fold::Least)],
    steps: |range| {
        range.steps(Domain::Multisets, |problem| {
            state_steps(problem, 8.0 + problem.states().count() as f64 / 8.0)
        })
    },
    check: |scope| lower(scope, 2),
    ..PAPER
};

pub(super) const UPPER: Claim = Claim {
    id: "embedding-upper",
    statement: "Two images differ in at most s times the distance of their vectors, where s is the function's own switching cost. \
                Even s/2 times is enough, and that is checked.",
    figures: &[("greatest_ratio", Fold::Greatest)],
    check: |scope| upper(scope, 2),
    ..LOWER
};

pub(super) const BOUND: Claim = Claim {
    id: "embedding-bound",
    statement: "Under balls-to-bins with c = 1, two images differ in at most twice the distance of their vectors for each round.",
    range: LOWER.range,
    cases: "pairs of vectors",
    figures: &[INFORMATIVE],
    steps: LOWER.steps,
    check: |scope| bound(scope, proven_cost),
    ..OWN_SEEDS
};

fn each_function(
    scope: &Scope,
    algos: impl Iterator<Item = Algo>,
    check: impl Fn(&Function, &Algo, &mut Cases) -> Result<()>,
) -> Result<Cases> {
    let algos = algos.collect_vec();
    let domains = [Domain::Sets, Domain::Multisets].into_iter();
    let sizes = domains.flat_map(|domain| scope.range.sizes(domain));
    scope.in_turn(iproduct!(sizes, &algos), |(problem, algo), cases| {
        check(&(scope.subject.build)(problem, algo.clone())?, algo, cases)
    })
}

/// Makes a case of each pair of vectors, and returns those of the least and the greatest ratio.
/// `holds` is given how far apart the images are, and then the vectors.
fn each_pair(
    scope: &Scope,
    function: &Function,
    cases: &mut Cases,
    mut holds: impl FnMut(u64, u64) -> bool,
) -> Result<Option<(Measured, Measured)>> {
    let (images, mut extremes) = (Images::new(function, scope.run)?, Extremes::default());
    let mut visit = |pair: Measured| {
        let (moved, distance, problem) = (pair.moved, pair.distance, function.problem());
        cases.case(holds(moved.into(), distance.into()), || {
            let [from, to] = [pair.from, pair.to].map(|rank| images.tasks(rank));
            let apart = format!("at distance {distance}, and their images at {moved}");
            format!("under {function} at {problem}, {from:?} and {to:?} are {apart}")
        });
        extremes.see(pair);
    };
    for rank in 0..images.len() {
        scope.run.proceed()?;
        images.each_pair(rank..rank + 1, &mut visit);
    }
    Ok(extremes.both)
}

/// The images are at least the vectors' distance over `divisor` apart.
pub(super) fn lower(scope: &Scope, divisor: u64) -> Result<Cases> {
    let algos = scope.range.constructions();
    each_function(scope, algos, |function, algo, cases| {
        let holds = |moved, distance| divisor * moved >= distance;
        if let Some((least, _)) = each_pair(scope, function, cases, holds)? {
            cases.put("least_ratio", least.ratio());
        }
        // Only an unlucky seed could get here, and it must not pass for a refutation of the paper.
        if cases.failures > 0 && !scope.sweep(function)?.fully_assigning {
            return Err(Error::Input(format!(
                "{algo} is not fully assigning at {}, so Theorem 4 does not speak of it; give fewer ‹seeds›",
                function.problem()
            )));
        }
        Ok(())
    })
}

/// The images are at most the vectors' distance, times the switching cost, over `divisor` apart.
pub(super) fn upper(scope: &Scope, divisor: u64) -> Result<Cases> {
    each_function(scope, scope.range.constructions(), |function, _, cases| {
        let cost = u64::from(scope.sweep(function)?.switching_cost);
        let holds = |moved, distance| divisor * moved <= cost * distance;
        if let Some((_, greatest)) = each_pair(scope, function, cases, holds)? {
            cases.put("greatest_ratio", greatest.ratio());
        }
        Ok(())
    })
}

pub(super) fn bound(scope: &Scope, cost: fn(Problem, &Algo) -> Result<u64>) -> Result<Cases> {
    let algos = scope.range.balls_to_bins();
    each_function(scope, algos, |function, algo, cases| {
        let (problem, mut informative) = (function.problem(), 0);
        let cost = cost(problem, algo)?;
        each_pair(scope, function, cases, |moved, distance| {
            informative += u64::from(cost * distance < 2 * u64::from(problem.w()));
            2 * moved <= cost * distance
        })?;
        cases.put(INFORMATIVE.0, informative);
        Ok(())
    })
}
