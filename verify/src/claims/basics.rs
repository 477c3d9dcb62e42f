//! `sorted`, the number of pairs, and the reduction from multisets to sets.

use itertools::Itertools;
use rayon::prelude::*;

use super::count::{Count, Worked, number};
use super::scope::{Scope, build, pairs, sorted, sweep};
use crate::function::Function;
use crate::problem::Problem;
use crate::statement::Domain::{Multisets, Sets, UpTo};
use crate::table::Table;

/// `sorted` is fully assigning, and costs exactly min(t - 1, w).
pub(super) fn sorted_cost(scope: Scope) -> Worked {
    let mut count = Count::default();
    for (w, t) in scope.swept_sizes(Multisets)? {
        let found = sweep(&build(&sorted(), &Problem::new(w, t, Multisets)?)?);
        count += Count::case(found.failing_states > 0 || found.cost() as u64 != w.min(t - 1));
    }
    count.with([])
}

/// The closed forms are right, and the sets of t / 2 >= 3 tasks have more than 2^t pairs.
pub(super) fn pair_counts(scope: Scope) -> Worked {
    let (mut count, mut total) = (Count::default(), 0);
    // The largest domain goes first, so that a range past the limit is rejected at once.
    for domain in [UpTo, Multisets, Sets] {
        for (w, t) in scope.swept_sizes(domain)? {
            let problem = Problem::new(w, t, domain)?;
            // Without cores: a pair is a state, one of its numbers, and a larger one to put there.
            let pairs_from = |rank| {
                let state = problem.states.unrank(rank);
                let fits = |new: &u32| domain.repeats() || !state.contains(new);
                let larger = state.iter().dedup().flat_map(|old| old + 1..=problem.t);
                larger.filter(fits).count() as u64
            };
            let found: u64 = (0..problem.states.count())
                .into_par_iter()
                .map(pairs_from)
                .sum();
            let few = !domain.repeats() && t == 2 * w && found <= 2_u64.saturating_pow(t as u32);
            count += Count::case(found != problem.pairs || (few && t >= 6)).marked_if(few && t < 6);
            total += found;
        }
    }
    count.with([
        ("pairs", number(total)),
        ("exceptions", number(count.marked)),
    ])
}

/// A function f on sets of elements gives a function g on multisets that is no worse.
pub(super) fn multiset_reduction(scope: Scope) -> Worked {
    let mut count = Count::default();
    for (w, t) in scope.sizes(Multisets, |w, t| pairs(w, w * t, Sets))? {
        let (multisets, sets) = (
            Problem::new(w, t, Multisets)?,
            Problem::new(w, w * t, Sets)?,
        );
        let w = w as u32;
        for name in scope.constructions() {
            let f = build(&name, &sets)?;
            let g = Table::of(&multisets, |state, row| {
                let runs = state.chunk_by(|a, b| a == b);
                let set = runs.flat_map(|run| (1..=run.len() as u32).map(|j| (run[0] - 1) * w + j));
                f.assign(&set.collect_vec(), row);
                row.iter_mut().for_each(|x| *x = x.div_ceil(w));
            });
            let (f, g) = (sweep(&f), sweep(&Function::from_table(&multisets, g)));
            let fails = (f.failing_states == 0 && g.failing_states > 0) || g.cost() > f.cost();
            count += Count::case(fails).marked_if(g.cost() < f.cost());
        }
    }
    count.with([("exceptions", number(count.marked))])
}
