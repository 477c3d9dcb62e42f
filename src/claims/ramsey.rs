//! The lower bound: cliques, Ramsey numbers and shift graphs.

use std::ops::Range as Span;

use itertools::Itertools;

use super::record::{Fold, Record};
use super::scope::{Range, Scope, state_steps};
use super::{Claim, PLAIN};
use crate::problem::{Ranker, cost};
use crate::{Domain, Problem, Result};

pub(super) const CLIQUE_COST: Claim = Claim {
    id: "clique-cost",
    source: "Theorem 3",
    statement: "A monochromatic clique of w + 1 tasks forces a pair of cost w.",
    range: Range::seeded(4, 10, 2),
    cases: "cliques of the four constructions",
    steps: |range| {
        range.steps(Domain::Sets, |problem| {
            state_steps(problem, 8.0 * f64::from(problem.t()))
        })
    },
    check: clique_cost,
    ..PLAIN
};

fn clique_cost(scope: &Scope) -> Result<Record> {
    scope.each_size(Domain::Sets, |problem, record| {
        let Ok(candidates) = Problem::new(problem.w() + 1, problem.t(), Domain::Sets) else { return Ok(()) };
        let w = problem.workers();
        for algo in scope.range.constructions() {
            let function = (scope.subject.build)(problem, algo)?;
            scope.each_state(candidates, |tasks| {
                let colours = tasks.iter().copied().combinations(w).map(|face| (scope.subject.colour)(&function.assigned(&face)));
                if matches!({ colours }.all_equal_value(), Ok(Some(_))) {
                    let moved = cost(&function.assigned(&tasks[..w]).assignment, &function.assigned(&tasks[1..]).assignment);
                    record.case(moved == problem.w(), || format!("{function} at {problem} has the clique {tasks:?}, whose ends cost {moved}"));
                }
            })?;
        }
        Ok(())
    })
}

pub(super) const TRIANGLE: Claim = Claim {
    id: "ramsey-triangle",
    source: "Theorem 18, at w = 2",
    statement: "Every 2-colouring of K6 has a monochromatic triangle, and some colouring of K5 has none.",
    cases: "cases: the colourings of K6, and K5",
    figures: &[("k5_without", Fold::Sum)],
    check: |scope| Ok(triangles(scope, 6)),
    ..PLAIN
};

/// For each 2-colouring of the complete graph, as a bit for each edge, whether it has a monochromatic triangle.
fn colourings(vertices: u32) -> impl Iterator<Item = (u32, bool)> {
    let edge = |low: u32, high: u32| 1 << (high * (high - 1) / 2 + low);
    let triangles: Vec<u32> = (0..vertices)
        .tuple_combinations()
        .map(|(a, b, c)| edge(a, b) | edge(a, c) | edge(b, c))
        .collect();
    (0..edge(0, vertices)).map(move |red| {
        (
            red,
            triangles
                .iter()
                .any(|&triangle| red & triangle == 0 || red & triangle == triangle),
        )
    })
}

/// Checks that `threshold` is the least number of vertices that forces a triangle.
pub(super) fn triangles(scope: &Scope, threshold: u32) -> Record {
    let mut record = scope.record();
    for (red, has_one) in colourings(threshold) {
        record.case(has_one, || {
            format!(
                "the colouring {red:#b} of the edges of K{threshold} has no monochromatic triangle"
            )
        });
    }
    let without = colourings(threshold - 1)
        .filter(|&(_, has_one)| !has_one)
        .count() as u64;
    record.case(without > 0, || {
        format!(
            "every colouring of K{} has a monochromatic triangle",
            threshold - 1
        )
    });
    record.put("k5_without", without);
    record
}

pub(super) const SHIFT_GRAPHS: Claim = Claim {
    id: "shift-graphs",
    source: "Section 5",
    statement: "A few colours last only so long on a shift graph: for w = 2, 2 colours to t = 4 and 3 to t = 8; for w = 3, 2 colours to t = 6.",
    note: Some(
        "Two workers give only 2 colours, so every function costs 2 on sets from t = 5: Theorem 3 at w = 2.",
    ),
    cases: "searches for the last t",
    figures: &[
        ("w2_colours2", Fold::Sum),
        ("w2_colours3", Fold::Sum),
        ("w3_colours2", Fold::Sum),
    ],
    check: |scope| shift_graphs(scope, &[(2, 2, 4), (2, 3, 8), (3, 2, 6)]),
    ..PLAIN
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
pub(super) fn shift_graphs(scope: &Scope, cases: &[(u32, u8, u32)]) -> Result<Record> {
    scope.each(cases, |&(w, palette, claimed), record| {
        let mut last = w;
        while colourable(Problem::new(w, last + 1, Domain::Sets)?, palette) {
            last += 1;
        }
        record.case(last == claimed, || {
            format!("for w = {w}, {palette} colours last to t = {last}, not {claimed}")
        });
        record.put(&format!("w{w}_colours{palette}"), u64::from(last));
        Ok(())
    })
}

pub(super) const THRESHOLD: Claim = Claim {
    id: "ramsey-threshold",
    source: "Theorems 3 and 18",
    statement: "Once t >= R(w!, w, w + 1), every function has a monochromatic clique, and so costs w.",
    note: Some(
        "The paper bounds that t by a tower. It is 8 at w = 2, which ramsey-triangle covers, \
         and already 6^(36^7) at w = 3: a number of 61 billion digits.",
    ),
    figures: &[("w2_tasks", Fold::Sum), ("w3_log6_tasks", Fold::Sum)],
    check: threshold,
    ..PLAIN
};

fn threshold(scope: &Scope) -> Result<Record> {
    // With k = w! colours, the tower is k, k^(w-1), ..., k^2, and k + 1 on top.
    let exponent =
        |w: u32, k: u64| (2..w).fold(k + 1, |above, power| k.pow(power).pow(above as u32));
    let mut record = scope.record();
    record.put("w2_tasks", 2u64.pow(exponent(2, 2) as u32));
    record.put("w3_log6_tasks", exponent(3, 6));
    Ok(record)
}

pub(super) const FOUR_NEEDED: Claim = Claim {
    id: "cost-four-needed",
    source: "Section 1, citing Su and Wein",
    statement: "If t is a tower of height w - 1, every function costs at least 4.",
    side_condition: Some("It needs w >= 4, since no cost exceeds w."),
    note: Some(
        "The paper does not give the tower's entries, so the figures are for the least one, of twos, and only show the scale. \
         Even that gives 10^22 states at w = 5, and a lower bound must rule out every function on them. \
         Cost 4 is in fact forced much sooner: `optimum --w 5 --t 8` proves it there.",
    ),
    figures: &[("w4_tasks", Fold::Sum), ("w5_tasks", Fold::Sum)],
    check: four_needed,
    ..PLAIN
};

fn four_needed(scope: &Scope) -> Result<Record> {
    let mut record = scope.record();
    for w in [4, 5] {
        record.put(
            &format!("w{w}_tasks"),
            (1..w).fold(1u64, |above, _| 1 << above),
        );
    }
    Ok(record)
}
