//! Kind `distortion`: the two extreme pairs are real, and no pair beats either or ties it earlier.
//!
//! That test looks at each pair alone, so the checker can cut the pairs into ranges of its own.

use std::cmp::Reverse;

use rayon::prelude::*;

use crate::certificate::{Certificate, assigning, no_failure};
use crate::fraction::Fraction;
use crate::function::Function;
use crate::json;
use crate::plan::{Coverage, Progress};
use crate::problem::{Problem, cost, is_full, replaced, tasks_of};
use crate::proved::Proved;
use crate::rejection::{Rejection, ensure, reject, same};
use crate::statement::{Distortion, Kind, Recorded, Stretch};
use crate::table::Table;

const MAX_VECTORS: u64 = 1 << 21;
/// Each entry takes 8 bytes of memory.
const MAX_ENTRIES: u64 = 1 << 28;
const MAX_RANGES: u64 = 4096;

/// Every state with its assignment, by rank.
pub(crate) struct Embedding {
    states: Table,
    images: Table,
}

impl Embedding {
    pub(crate) fn new(function: &Function) -> Result<Self, Rejection> {
        within_limits(function.problem)?;
        Ok(Self {
            states: Table::of(function.problem, |state, row| row.copy_from_slice(state)),
            images: Table::of(function.problem, |state, row| function.assign(state, row)),
        })
    }

    /// `moved / distance` for the two different states with these ranks, not reduced.
    pub(crate) fn ratio(&self, from: u64, to: u64) -> Fraction {
        let moved = cost(self.images.row(from), self.images.row(to));
        Fraction(
            moved as u64,
            distance(self.states.row(from), self.states.row(to)),
        )
    }
}

/// The l1 distance of two states, as vectors that count the copies of each task.
fn distance(a: &[u32], b: &[u32]) -> u64 {
    let (a, b) = (tasks_of(a), tasks_of(b));
    let common = a.len() - replaced(a, b);
    (a.len() + b.len() - 2 * common) as u64
}

fn within_limits(problem: &Problem) -> Result<(), Rejection> {
    ensure!(
        problem.states.count() <= MAX_VECTORS && problem.entries() <= MAX_ENTRIES,
        TooLarge,
        "{problem} is past the limit of {MAX_VECTORS} vectors, with {MAX_ENTRIES} coordinates in all"
    );
    Ok(())
}

/// Checks a certificate, recomputing the ranges that `pick` chooses out of their number.
pub(crate) fn check(
    certificate: &Certificate,
    pick: &dyn Fn(usize) -> Vec<usize>,
    progress: &Progress,
) -> Result<(Proved, Coverage), Rejection> {
    let (claim, problem) = validate(&certificate.bytes)?;
    let function = Function::new(&claim.function, &problem, &certificate.folder)?;
    function.confirm_failure(claim.failure.as_ref())?;
    let extremes = match (&claim.least, &claim.greatest) {
        (Some(least), Some(greatest)) => Some((
            confirm("least", least, &function)?,
            confirm("greatest", greatest, &function)?,
        )),
        _ => None,
    };

    // A range is the pairs whose `to` has a given rank modulo the number of ranges.
    let ranges = claim.vectors.min(MAX_RANGES) as usize;
    let picked = pick(ranges);
    let of_range = |&range: &usize| (range as u64..claim.vectors).step_by(ranges);
    let ends: Vec<u64> = picked.iter().flat_map(of_range).collect();
    let pairs = ends.iter().sum();
    progress.start(pairs);
    if !picked.is_empty() {
        let embedding = Embedding::new(&function)?;
        check_failures(&claim, &function, &embedding)?;
        if let Some((least, greatest)) = extremes {
            let beaten = |&to: &u64| {
                progress.advance(to);
                (0..to).find_map(|from| {
                    let (ratio, place) = (embedding.ratio(from, to), (to, from));
                    let lower = (ratio, place) < least;
                    let higher = (ratio, Reverse(place)) > (greatest.0, Reverse(greatest.1));
                    (lower || higher).then_some((
                        if lower { "least" } else { "greatest" },
                        ratio,
                        place,
                    ))
                })
            };
            if let Some((field, ratio, (to, from))) = ends.par_iter().find_map_first(beaten) {
                reject!(
                    False,
                    "`{field}` is not the first extreme pair: states {from} and {to}, by rank, have the ratio {ratio}"
                );
            }
        }
    }

    let ratios = extremes.map_or("no pair".into(), |((least, _), (greatest, _))| {
        format!("moved / distance from {least} to {greatest}")
    });
    let (name, assigning) = (claim.function.validate()?, assigning(claim.failing_states));
    let proved = Proved {
        holds: claim.verdict == Recorded::Holds,
        function: Some(claim.function.clone()),
        ..Proved::about(
            Kind::Distortion,
            &problem,
            format!("{name} at {problem}: {ratios}{assigning}"),
        )
    };
    let share = match claim.pairs {
        0 => picked.len() as f64,
        all => pairs as f64 / all as f64,
    };
    Ok((
        proved,
        Coverage {
            ranges,
            recomputed: picked.len(),
            share,
        },
    ))
}

/// Parses a certificate, and checks that its figures agree with each other.
pub(crate) fn validate(bytes: &[u8]) -> Result<(Distortion, Problem), Rejection> {
    let claim: Distortion = json::parse(bytes)?;
    let problem = Problem::new(claim.w, claim.t, claim.domain)?;
    claim.function.validate()?;
    within_limits(&problem)?;
    let vectors = problem.states.count();
    same("vectors", &claim.vectors, &vectors)?;
    same("pairs", &claim.pairs, &(vectors * (vectors - 1) / 2))?;
    ensure!(
        claim.least.is_none() == (vectors == 1) && claim.greatest.is_none() == (vectors == 1),
        False,
        "`least` and `greatest` must be null just when there is no pair"
    );
    let full = no_failure(claim.failing_states, claim.failure.as_ref())?;
    same("verdict", &claim.verdict, &Recorded::when(full))?;
    Ok((claim, problem))
}

/// Checks that a pair is as shown, and returns its ratio and its place in the order of pairs.
fn confirm(
    field: &str,
    pair: &Stretch,
    function: &Function,
) -> Result<(Fraction, (u64, u64)), Rejection> {
    let from = function.confirm(&format!("{field}.from"), &pair.from)?;
    let to = function.confirm(&format!("{field}.to"), &pair.to)?;
    let place = (
        function.problem.states.rank(&to),
        function.problem.states.rank(&from),
    );
    ensure!(
        place.1 < place.0,
        False,
        "`{field}.from` must come before `{field}.to`"
    );
    let moved = cost(&pair.from.assignment, &pair.to.assignment) as u64;
    same(&format!("{field}.moved"), &pair.moved, &moved)?;
    same(
        &format!("{field}.distance"),
        &pair.distance,
        &distance(&from, &to),
    )?;
    Ok((Fraction(pair.moved, pair.distance), place))
}

fn check_failures(
    claim: &Distortion,
    function: &Function,
    embedding: &Embedding,
) -> Result<(), Rejection> {
    let Embedding { states, images } = embedding;
    let fails = |&rank: &u64| !is_full(states.row(rank), images.row(rank));
    let failing: Vec<u64> = (0..claim.vectors).into_par_iter().filter(fails).collect();
    same(
        "failing_states",
        &claim.failing_states,
        &(failing.len() as u64),
    )?;
    let first = failing
        .first()
        .map(|&rank| function.assigned(states.row(rank)));
    same("failure", &claim.failure, &first)
}
