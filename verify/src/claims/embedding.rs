//! Both sides of the embedding theorem, over all pairs of states.

use rayon::prelude::*;

use super::count::{Count, Worked, fraction, number};
use super::scope::{Scope, balls_to_bins, build, choose};
use crate::distortion::Embedding;
use crate::fraction::Fraction;
use crate::function::Construction;
use crate::problem::Problem;
use crate::rejection::Rejection;
use crate::statement::{Domain, FunctionName};

/// One construction at one size.
struct Instance {
    embedding: Embedding,
    vectors: u64,
    w: u64,
    rounds: u64,
}

impl Instance {
    /// `case` is given `moved / distance`, not reduced, for each pair of different states.
    fn over_pairs(&self, case: impl Fn(Fraction) -> Count + Sync) -> Count {
        let cases = |to| {
            (0..to)
                .map(|from| case(self.embedding.ratio(from, to)))
                .sum::<Count>()
        };
        (0..self.vectors).into_par_iter().map(cases).sum()
    }
}

/// Adds up `cases` for each of these constructions, at each size on multisets and on sets.
fn over_instances(
    scope: Scope,
    names: &[FunctionName],
    cases: impl Fn(&Instance) -> Count,
) -> Result<Count, Rejection> {
    let mut count = Count::default();
    for domain in [Domain::Multisets, Domain::Sets] {
        for (w, t) in scope.sizes(domain, |w, t| choose(t + w - 1, w).powi(2) / 2.0)? {
            let problem = Problem::new(w, t, domain)?;
            for name in names {
                let embedding = Embedding::new(&build(name, &problem)?)?;
                let rounds = Construction::new(name, w, t, domain)?.rounds();
                let vectors = problem.states.count();
                count += cases(&Instance {
                    embedding,
                    vectors,
                    w,
                    rounds,
                });
            }
        }
    }
    Ok(count)
}

/// At least half the distance is moved.
pub(super) fn lower(scope: Scope) -> Worked {
    let case = |ratio| Count::case(ratio < Fraction(1, 2)).measuring(ratio);
    let count = over_instances(scope, &scope.constructions(), |instance| {
        instance.over_pairs(case)
    })?;
    count.with([("least_ratio", fraction(count.least))])
}

/// At most half the distance, times the switching cost, is moved.
pub(super) fn upper(scope: Scope) -> Worked {
    let count = over_instances(scope, &scope.constructions(), |instance| {
        let adjacent = instance.over_pairs(|ratio @ Fraction(_, distance)| match distance {
            2 => Count::default().measuring(ratio),
            _ => Count::default(),
        });
        let half_cost = adjacent.greatest;
        instance.over_pairs(|ratio| Count::case(Some(ratio) > half_cost).measuring(ratio))
    })?;
    count.with([("greatest_ratio", fraction(count.greatest))])
}

/// `balls-to-bins` moves at most 2 R times the distance.
pub(super) fn bound(scope: Scope) -> Worked {
    let names: Vec<FunctionName> = (0..scope.seeds).map(balls_to_bins).collect();
    let count = over_instances(scope, &names, |instance| {
        instance.over_pairs(|Fraction(moved, distance)| {
            let bound = 2 * instance.rounds * distance;
            Count::case(moved > bound).marked_if(bound < instance.w)
        })
    })?;
    count.with([("informative", number(count.marked))])
}
