//! The random-permutation algorithm, over every way to give the workers their preferences.

use itertools::{Itertools, iproduct};

use super::cases::{Cases, Fold, INFORMATIVE};
use super::claim::{Claim, PAPER};
use super::scope::{Range, Scope};
use crate::problem::Ratio;
use crate::problem::binomial;
use crate::{Domain, Problem, Result};

pub(super) const REMAINDERS: Claim = Claim {
    id: "remainders",
    source: "Section 2.1",
    statement: "In the random-permutation algorithm, the i-remainders of adjacent sets differ by at most one task.",
    range: Range::to(3, 4),
    cases: "cases of preference orders, adjacent pair and i",
    steps,
    check: remainders,
    ..PAPER
};

pub(super) const MOVE_CHANCE: Claim = Claim {
    id: "move-chance",
    source: "Section 2.1",
    statement: "Worker i moves with probability at most 2 / (w - i + 1).",
    note: Some(
        "The bound stands as written. In its proof, the sets of w - i + 1 tasks are the (i - 1)-remainders.",
    ),
    cases: "cases of adjacent pair and worker, each over all preference orders",
    figures: &[INFORMATIVE, ("greatest_chance", Fold::Greatest)],
    check: move_chance,
    ..REMAINDERS
};

fn steps(range: Range) -> f64 {
    range.steps(Domain::Sets, |problem| {
        let (w, t) = (problem.w(), problem.t());
        let ways = (1..=t.min(20))
            .map(f64::from)
            .product::<f64>()
            .powi(w as i32);
        ways * f64::from(w) * binomial(t.into(), w.into()) as f64 * f64::from(10 + w * t)
    })
}

/// The sets of one size, and the adjacent pairs among them.
struct Sets {
    problem: Problem,
    states: Vec<Vec<u32>>,
    pairs: Vec<(usize, usize)>,
}

impl Sets {
    fn new(problem: Problem) -> Self {
        let states = (1..=problem.t())
            .combinations(problem.workers())
            .collect_vec();
        let adjacent = |&(from, to): &(usize, usize)| {
            let dropped = states[from]
                .iter()
                .filter(|task| !states[to].contains(task));
            dropped.count() == 1
        };
        let pairs = (0..states.len())
            .tuple_combinations()
            .filter(adjacent)
            .collect();
        Self {
            problem,
            states,
            pairs,
        }
    }

    /// Visits each way to rank the tasks, with the elements of each set in the order that they are chosen.
    fn each_way(
        &self,
        scope: &Scope,
        mut visit: impl FnMut(&[Vec<u8>], &[Vec<u64>]),
    ) -> Result<u64> {
        let tasks = self.problem.t() as u8;
        let each_worker = vec![(0..tasks).permutations(tasks.into()); self.problem.workers()];
        let (mut chosen, mut ways) = (vec![Vec::new(); self.states.len()], 0);
        for rankings in each_worker.into_iter().multi_cartesian_product() {
            scope.run.proceed()?;
            for (elements, set) in chosen.iter_mut().zip(&self.states) {
                elements.clear();
                elements.extend(self.problem.elements_of(set));
                (scope.subject.choose)(elements, &rankings);
            }
            visit(&rankings, &chosen);
            ways += 1;
        }
        Ok(ways)
    }

    fn name(&self, (from, to): (usize, usize)) -> String {
        format!("{:?} and {:?}", self.states[from], self.states[to])
    }
}

fn remainders(scope: &Scope) -> Result<Cases> {
    scope.each_size(Domain::Sets, |problem, cases| {
        let sets = Sets::new(problem);
        let check = |rankings: &[Vec<u8>], chosen: &[Vec<u64>]| {
            for (&(from, to), i) in sets.pairs.iter().cartesian_product(1..=problem.workers()) {
                let (left, other) = (&chosen[from][i..], &chosen[to][i..]);
                let apart = left.iter().filter(|task| !other.contains(task)).count();
                cases.case(apart <= 1, || {
                    let pair = sets.name((from, to));
                    let ranks = format!("with the tasks ranked {rankings:?} by the workers");
                    format!("{ranks}, the {i}-remainders of {pair} differ by {apart} tasks")
                });
            }
        };
        sets.each_way(scope, check).map(drop)
    })
}

fn move_chance(scope: &Scope) -> Result<Cases> {
    scope.each_size(Domain::Sets, |problem, cases| {
        let sets = Sets::new(problem);
        let all = iproduct!(sets.pairs.iter().copied(), 0..problem.workers()).collect_vec();
        let mut moves = vec![0; all.len()];
        let ways = sets.each_way(scope, |_, chosen| {
            for (moves, &((from, to), worker)) in moves.iter_mut().zip(&all) {
                *moves += u64::from(chosen[from][worker] != chosen[to][worker]);
            }
        })?;
        for (moves, (pair, worker)) in moves.into_iter().zip(all) {
            let (chance, left) = (Ratio::new(moves, ways), (problem.workers() - worker) as u64);
            cases.case(chance <= Ratio::new(2, left), || {
                let (pair, worker) = (sets.name(pair), worker + 1);
                format!("between {pair}, worker {worker} moves with probability {chance}")
            });
            if left > 2 {
                cases.put(INFORMATIVE.0, 1);
                cases.put("greatest_chance", chance);
            }
        }
        Ok(())
    })
}
