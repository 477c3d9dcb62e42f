//! Proved bounds against swept costs, on all three domains.

use super::count::{Count, Worked, fraction, number, whole};
use super::scope::{Scope, balls_to_bins, build, explicit, named, pairs, sweep};
use super::stages::rounds;
use crate::bounds;
use crate::fraction::Fraction;
use crate::function::Construction;
use crate::problem::Problem;
use crate::rejection::Rejection;
use crate::statement::{Domain, FunctionName};

/// Adds up `case` for each of these functions, at each size on each domain.
fn over_sizes(
    scope: Scope,
    names: &[FunctionName],
    case: impl Fn(&FunctionName, bounds::Size, &Problem) -> Result<Count, Rejection>,
) -> Result<Count, Rejection> {
    let per_seed = names.len() as f64 / scope.seeds as f64;
    // The widest domain comes first, so that a range past the limit is rejected before any work.
    let mut count = Count::default();
    for domain in [Domain::UpTo, Domain::Multisets, Domain::Sets] {
        for (w, t) in scope.sizes(domain, |w, t| per_seed * pairs(w, t, domain))? {
            let problem = Problem::new(w, t, domain)?;
            for name in names {
                count += case(name, (w, t, domain), &problem)?;
            }
        }
    }
    Ok(count)
}

/// The least w at which a bound is below the trivial one, with w + 1 tasks.
fn crossover(bound: impl Fn(u64, u64) -> u64) -> u64 {
    let found = (1..).find(|&w| bound(w, w + 1) < w);
    found.expect("the bound grows more slowly than w")
}

/// Rounds of bins cost at most `each` a round, whether or not they leave a worker idle.
pub(super) fn a_round(scope: Scope, each: u64) -> Worked {
    let mut names = vec![explicit(0)];
    for seed in 0..scope.seeds {
        names.push(balls_to_bins(seed));
        let lists = (1..=scope.bins).flat_map(|k| [vec![k], vec![k, k]]);
        names.extend(lists.map(|bins| FunctionName {
            bins: Some(bins),
            ..named("balls-to-bins", Some(seed), None)
        }));
    }
    let count = over_sizes(scope, &names, |name, size @ (w, t, domain), problem| {
        let rounds = Construction::new(name, w, t, domain)?.rounds();
        let cost = sweep(&build(name, problem)?).cost() as u64;
        let case = Count::case(cost > each * rounds).measuring(Fraction(cost, rounds));
        Ok(case.marked_if(bounds::trivial(size).0 > 0 && each * rounds < w))
    })?;
    let first = crossover(|w, t| each * rounds(w, w * t, 1));
    count.with([
        ("greatest_per_round", fraction(count.greatest)),
        ("crossover", number(first)),
        ("informative", number(count.marked)),
    ])
}

/// `network` is fully assigning, and within its bound.
pub(super) fn network(scope: Scope) -> Worked {
    within(scope, named("network", None, None), bounds::network)
}

fn within(scope: Scope, name: FunctionName, bound: fn(u64, u64) -> u64) -> Worked {
    let count = over_sizes(scope, &[name], |name, (w, t, _), problem| {
        let found = sweep(&build(name, problem)?);
        let (cost, bound) = (found.cost() as u64, bound(w, t));
        let case = Count::case(found.failing_states > 0 || cost > bound);
        Ok(case
            .marked_if(t > 1 && bound < w)
            .measuring(Fraction(cost, 1)))
    })?;
    count.with([
        ("greatest_cost", whole(count.greatest)),
        ("crossover", number(crossover(bound))),
        ("informative", number(count.marked)),
    ])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_overstated_bound_and_an_idle_worker_fail() {
        let scope = Scope {
            w: 4,
            t: 4,
            bins: 2,
            seeds: 1,
        };
        let fails = |worked: Worked| worked.unwrap().0.failures > 0;
        assert!(!fails(a_round(scope, 2)) && fails(a_round(scope, 1)));
        assert!(!fails(network(scope)));
        assert!(fails(within(scope, named("network", None, None), |_, _| 2)));
        let one_round = FunctionName {
            bins: Some(vec![1]),
            ..named("balls-to-bins", Some(0), None)
        };
        assert!(fails(within(scope, one_round, bounds::network)));
    }
}
