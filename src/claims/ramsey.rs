//! The lower bound: cliques, Ramsey numbers and shift graphs.

use std::ops::Range as Span;

use itertools::Itertools;

use super::cases::{Cases, Fold};
use super::claim::{Claim, OWN_SEEDS, PAPER};
use super::scope::{Range, Scope, state_steps};
use crate::problem::{Ranker, cost};
use crate::{Domain, Problem, Result};

pub(super) const CLIQUE_COST: Claim = Claim {
    id: "clique-cost",
    source: "proof of Theorem 3",
    statement: "A monochromatic clique of w + 1 tasks forces a pair of cost w.",
    range: Range::seeded(4, 10, 2),
    cases: "cliques of four constructions",
    steps: |range| {
        range.steps(Domain::Sets, |problem| {
            state_steps(problem, 8.0 * f64::from(problem.t()))
        })
    },
    check: clique_cost,
    ..PAPER
};

fn clique_cost(scope: &Scope) -> Result<Cases> {
    scope.each_size(Domain::Sets, |problem, cases| {
        let Ok(candidates) = Problem::new(problem.w() + 1, problem.t(), Domain::Sets) else {
            return Ok(());
        };
        let w = problem.workers();
        for algo in scope.range.constructions() {
            let function = (scope.subject.build)(problem, algo)?;
            let colour = |face: Vec<u32>| (scope.subject.colour)(&function.assigned(&face));
            scope.each_state(candidates, |tasks| {
                let mut colours = tasks.iter().copied().combinations(w).map(colour);
                if let Ok(Some(_)) = colours.all_equal_value() {
                    let [from, to] = [&tasks[..w], &tasks[1..]].map(|end| function.assigned(end));
                    let moved = cost(&from.assignment, &to.assignment);
                    cases.case(moved == problem.w(), || {
                        format!("under {function}, the ends of the clique {tasks:?} cost {moved}")
                    });
                }
            })?;
        }
        Ok(())
    })
}

pub(super) const TRIANGLE: Claim = Claim {
    id: "ramsey-triangle",
    source: "Theorem 18, at w = 2",
    statement: "Every 2-colouring of K8 has a monochromatic triangle.",
    note: Some("What is checked is stronger: K6 is enough, and K5 is not."),
    cases: "cases: the colourings of K6, and K5",
    figures: &[("k5_without", Fold::Sum)],
    check: |scope| Ok(triangles(scope, 6)),
    ..PAPER
};

/// For each 2-colouring of the complete graph, as a bit for each edge, whether it has a monochromatic triangle.
fn colourings(vertices: u32) -> impl Iterator<Item = bool> {
    let edge = |low: u32, high: u32| 1 << (high * (high - 1) / 2 + low);
    let triangles: Vec<u32> = (0..vertices)
        .tuple_combinations()
        .map(|(a, b, c)| edge(a, b) | edge(a, c) | edge(b, c))
        .collect();
    let is_plain = |red: u32, triangle: u32| red & triangle == 0 || red & triangle == triangle;
    (0..edge(0, vertices)).map(move |red| triangles.iter().any(|&one| is_plain(red, one)))
}

/// Checks that `threshold` is the least number of vertices that forces a triangle.
pub(super) fn triangles(scope: &Scope, threshold: u32) -> Cases {
    let mut cases = scope.cases();
    for (red, has_one) in colourings(threshold).enumerate() {
        cases.case(has_one, || {
            format!("the colouring {red:#b} of K{threshold} has no monochromatic triangle")
        });
    }
    let fewer = threshold - 1;
    let without = colourings(fewer).filter(|has_one| !has_one).count() as u64;
    cases.case(without > 0, || {
        format!("every colouring of K{fewer} has a monochromatic triangle")
    });
    cases.put("k5_without", without);
    cases
}

pub(super) const SHIFT_GRAPHS: Claim = Claim {
    id: "shift-graphs",
    source: "own numbers",
    statement: "The shift graph for w = 2 can be coloured with 2 colours up to t = 4, and with 3 up to t = 8; for w = 3, with 2 up to t = 6.",
    note: Some(
        "The paper gives only the rate of growth. Two workers give 2 colours, so every function costs 2 on sets from t = 5.",
    ),
    cases: "searches for the last t",
    figures: &[
        ("w2_colours2", Fold::Sum),
        ("w2_colours3", Fold::Sum),
        ("w3_colours2", Fold::Sum),
    ],
    check: |scope| shift_graphs(scope, &[(2, 2, 4), (2, 3, 8), (3, 2, 6)]),
    ..OWN_SEEDS
};

/// Whether the first sets' `colours` extend to all. `earlier` has the ranks of each set's neighbours before it.
fn extends(colours: &mut Vec<u8>, earlier: &[Span<usize>], palette: u8) -> bool {
    let Some(neighbours) = earlier.get(colours.len()) else {
        return true;
    };
    // Colours that are not yet used are all alike, so one of them is enough to try.
    let fresh = colours.iter().max().map_or(0, |&greatest| greatest + 1);
    (0..palette.min(fresh + 1)).any(|colour| {
        if colours[neighbours.clone()].contains(&colour) {
            return false;
        }
        colours.push(colour);
        let extended = extends(colours, earlier, palette);
        colours.pop();
        extended
    })
}

fn colourable(sets: Problem, palette: u8) -> bool {
    let (ranker, mut earlier) = (Ranker::new(sets), Vec::new());
    sets.states().each(0..sets.states().count(), |_, set| {
        let first = if set[0] > 1 {
            ranker.rank(&set[..set.len() - 1]) as usize
        } else {
            0
        };
        earlier.push(first..first + set[0] as usize - 1);
    });
    extends(&mut Vec::new(), &earlier, palette)
}

/// Each case is w, a number of colours, and the last t that they are said to serve.
pub(super) fn shift_graphs(scope: &Scope, claimed: &[(u32, u8, u32)]) -> Result<Cases> {
    scope.each(claimed, |&(w, palette, claimed), cases| {
        let mut last = w;
        while colourable(Problem::new(w, last + 1, Domain::Sets)?, palette) {
            last += 1;
        }
        cases.case(last == claimed, || {
            format!("for w = {w}, {palette} colours last to t = {last}, not {claimed}")
        });
        cases.put(&format!("w{w}_colours{palette}"), u64::from(last));
        Ok(())
    })
}

pub(super) const THRESHOLD: Claim = Claim {
    id: "ramsey-threshold",
    source: "Theorems 3 and 18",
    statement: "Once t >= R(w!, w, w + 1), every function has a monochromatic clique, and so costs w.",
    note: Some(
        "The paper bounds that t by a tower. It is 8 at w = 2, which ramsey-triangle covers, \
         and already 6^(36^7) at w = 3: a number of 61 billion digits. \
         Lean proves Theorem 3 by colouring shift graphs, without Theorem 18.",
    ),
    figures: &[("w2_tasks", Fold::Sum), ("w3_log6_tasks", Fold::Sum)],
    check: threshold,
    ..PAPER
};

fn threshold(scope: &Scope) -> Result<Cases> {
    // With k = w! colours, the tower is k, k^(w-1), ..., k^2, and k + 1 on top.
    let exponent =
        |w: u32, k: u64| (2..w).fold(k + 1, |above, power| k.pow(power).pow(above as u32));
    let mut cases = scope.cases();
    cases.put("w2_tasks", 2u64.pow(exponent(2, 2) as u32));
    cases.put("w3_log6_tasks", exponent(3, 6));
    Ok(cases)
}
