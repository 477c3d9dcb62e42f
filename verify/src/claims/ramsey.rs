//! The ingredients of the lower bound: cliques, Ramsey numbers and shift graphs.

use itertools::Itertools;

use super::count::{Count, Worked, number};
use super::scope::{Scope, build, choose};
use crate::cliques;
use crate::order::Order;
use crate::plan::Progress;
use crate::problem::Problem;
use crate::statement::Domain::Sets;

/// The two ends of a monochromatic clique are a pair of cost w.
pub(super) fn clique_cost(scope: Scope) -> Worked {
    let mut count = Count::default();
    for (w, t) in scope.sizes(Sets, |w, t| choose(t, w + 1))? {
        let sets = Problem::new(w, t, Sets)?;
        for name in scope.constructions() {
            let found = cliques::search(&build(&name, &sets)?, None, &Progress::default());
            count.cases += found.cliques;
            count.failures += found.cheap_cliques;
        }
    }
    count.with([])
}

/// Every 2-colouring of the edges of K6 has a monochromatic triangle, and some of K5 has none.
pub(super) fn triangle(_: Scope) -> Worked {
    // A colouring has a bit for each edge a < b.
    let has_none = |points: u32, colouring: u32| {
        let colour = |a: u32, b: u32| colouring >> (b * (b - 1) / 2 + a) & 1;
        let mut triangles = (0..points).tuple_combinations();
        !triangles.any(|(a, b, c)| colour(a, b) == colour(a, c) && colour(a, b) == colour(b, c))
    };
    let mut count: Count = (0..1 << 15)
        .map(|colouring| Count::case(has_none(6, colouring)))
        .sum();
    let k5_without = (0..1 << 10)
        .filter(|&colouring| has_none(5, colouring))
        .count();
    count += Count::case(k5_without == 0);
    count.with([("k5_without", number(k5_without as u64))])
}

/// The greatest t at which the shift graph on sets of w tasks can be properly coloured.
pub(super) fn shift_graphs(_: Scope) -> Worked {
    let last_t = |w: u32, colours| {
        (w + 1..)
            .take_while(|&t| can_colour(w, t, colours))
            .last()
            .unwrap_or(w)
    };
    let found = [last_t(2, 2), last_t(2, 3), last_t(3, 2)];
    let count: Count = found
        .iter()
        .zip([4, 8, 6])
        .map(|(&found, stated)| Count::case(found != stated))
        .sum();
    let [a, b, c] = found.map(|t| number(t.into()));
    count.with([("w2_colours2", a), ("w2_colours3", b), ("w3_colours2", c)])
}

fn can_colour(w: u32, t: u32, colours: u8) -> bool {
    /// Whether the colours of the first sets can be extended to all, by backtracking.
    fn extend(given: &mut Vec<u8>, earlier: &[Vec<usize>], colours: u8) -> bool {
        let Some(neighbours) = earlier.get(given.len()) else {
            return true;
        };
        for colour in 0..colours {
            if neighbours.iter().all(|&set| given[set] != colour) {
                given.push(colour);
                if extend(given, earlier, colours) {
                    return true;
                }
                given.pop();
            }
        }
        false
    }
    let sets = Order::new(w as usize, 1, t, false);
    // A set is the last w tasks of some candidates. Their first w tasks come earlier in the order.
    let earlier = |rank| {
        let set = sets.unrank(rank);
        let first = |task| [&[task], &set[..set.len() - 1]].concat();
        (1..set[0])
            .map(|task| sets.rank(&first(task)) as usize)
            .collect()
    };
    extend(
        &mut Vec::new(),
        &(0..sets.count()).map(earlier).collect_vec(),
        colours,
    )
}

/// No case: the figures only show how large a t the Ramsey bound needs.
pub(super) fn threshold(_: Scope) -> Worked {
    Count::default().with([
        ("w2_tasks", number(2_u64.pow(3))),
        ("w3_log6_tasks", number(36_u64.pow(7))),
    ])
}

/// No case: the figures are towers of w - 1 twos. They are no claim that so many tasks force cost 4,
/// and at w = 4 they do not: s(4, 16) = 3.
pub(super) fn cost_four_needed(_: Scope) -> Worked {
    let tower = |w: u32| number((1..w).fold(1, |height, _| 1 << height));
    Count::default().with([("w4_tasks", tower(4)), ("w5_tasks", tower(5))])
}
