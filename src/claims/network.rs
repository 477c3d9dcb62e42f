//! The construction `network`, which is not in the paper: its merges, and its bound.

use std::iter::zip;

use itertools::Itertools;
use rayon::prelude::*;

use super::basics::outcome;
use super::bounds::{DOMAINS, crossover};
use super::cases::{Cases, Fold, INFORMATIVE};
use super::claim::{Claim, OWN_SEEDS};
use super::scope::{Range, Scope, sweep_steps};
use crate::function::Algo;
use crate::function::network::{cost_bound, lg};
use crate::{Domain, Result};

pub(super) const MERGES: Claim = Claim {
    id: "network-merges",
    source: "own construction",
    statement: "A merge of n entries puts them in the first n places. The last entry of either list displaces at most lg n others.",
    note: Some("Where an entry goes depends only on the two lengths, so these are all the merges."),
    range: Range::to(1024, 0),
    cases: "pairs of lengths",
    figures: &[("most_displaced", Fold::Greatest)],
    steps: |range| f64::from(range.w).powi(3),
    check: merges,
    ..OWN_SEEDS
};

pub(super) const BOUND: Claim = Claim {
    id: "network-bound",
    statement: "On all three domains, network is fully assigning, and costs at most 2 lg w lg t + 1.",
    note: Some(
        "The informative cases are those with a bound below w. sorted does better on them: \
         at t = w + 1, the bound first beats the trivial one at w = crossover.",
    ),
    range: Range::to(12, 6),
    cases: "sizes and domains, each swept whole",
    figures: &[
        ("greatest_cost", Fold::Greatest),
        ("crossover", Fold::Least),
        INFORMATIVE,
    ],
    steps: |range| 3.0 * range.steps(Domain::UpTo, sweep_steps),
    check: bound,
    ..MERGES
};

fn merges(scope: &Scope) -> Result<Cases> {
    let w = scope.range.w;
    // An entry keeps its name as the lists grow: the left one counts from 1, the right from w + 1.
    let [lefts, rights] = [0, w].map(|before| (before + 1..=before + w).collect_vec());
    // The merges of one entry fewer, by the length of their left list.
    let (mut all, mut shorter) = (scope.cases(), vec![Vec::new()]);
    for n in 1..=w as usize {
        let merge = |row: &mut Vec<u32>, left: usize| {
            let mut list = [&lefts[..left], &rights[..n - left]].concat();
            (scope.subject.merge)(&mut list, left, row);
            list
        };
        let lengths = (0..n + 1).into_par_iter();
        let merged: Vec<_> = scope
            .run
            .install(|| lengths.map_init(Vec::new, merge).collect());
        all = all.then(scope.each(0..n + 1, |left, cases| {
            let (list, right) = (&merged[left], n - left);
            let mut placed = vec![0_u8; 2 * w as usize + 1];
            list.iter().for_each(|&entry| placed[entry as usize] = 1);
            let fills = !placed[1..][..left].contains(&0)
                && !placed[w as usize + 1..][..right].contains(&0);
            let displaced = shorter[left.saturating_sub(1)..n.min(left + 1)]
                .iter()
                .map(|before| zip(before, list).filter(|(a, b)| a != b).count() as u64)
                .fold(0, u64::max);
            cases.case(fills && displaced <= lg(n as u32).into(), || {
                let fault = match fills {
                    true => format!("a last entry displaces {displaced} others"),
                    false => "an entry is not in the first places".to_owned(),
                };
                format!("in a merge of {left} entries with {right}, {fault}")
            });
            cases.put("most_displaced", displaced);
            Ok(())
        })?);
        shorter = merged;
    }
    Ok(all)
}

fn bound(scope: &Scope) -> Result<Cases> {
    let sizes = DOMAINS.into_iter().flat_map(|on| scope.range.sizes(on));
    let mut cases = scope.in_turn(sizes, |problem, cases| {
        let report = scope.sweep(&(scope.subject.build)(problem, Algo::Network)?)?;
        let (cost, bound) = (report.switching_cost, cost_bound(problem));
        cases.case(report.fully_assigning && cost <= bound, || {
            let outcome = outcome(&report);
            format!("network at {problem} has the bound {bound}, and {outcome}")
        });
        cases.put("greatest_cost", u64::from(cost));
        let informative = problem.t() > 1 && bound < problem.w();
        cases.put(INFORMATIVE.0, u64::from(informative));
        Ok(())
    })?;
    let first = crossover(|problem| Ok(cost_bound(problem).into()))?;
    cases.put("crossover", first);
    Ok(cases)
}
