//! Kind `cliques`: take each set of w tasks in order, and add each task below its least.

use rayon::prelude::*;

use crate::certificate::{Certificate, assigning, no_failure};
use crate::function::Function;
use crate::json;
use crate::order::binomial;
use crate::plan::Progress;
use crate::problem::{Problem, cost, is_full};
use crate::proved::Proved;
use crate::rejection::{Rejection, ensure, reject, same};
use crate::statement::{Clique, Cliques, Domain, Kind, Recorded, Search};

/// Checks a certificate: the whole search, or else only its form and its witnesses.
pub(crate) fn check(
    certificate: &Certificate,
    whole: bool,
    progress: &Progress,
) -> Result<Proved, Rejection> {
    let (claim, sets) = validate(&certificate.bytes)?;
    let function = Function::restricted(&claim.function, claim.domain, &sets, &certificate.folder)?;
    function.confirm_failure(claim.failure.as_ref())?;
    if let Some(witness) = &claim.witness {
        let Some(found) = clique(&function, &witness.tasks) else {
            reject!(False, "`witness.tasks` is not a monochromatic clique");
        };
        same("witness", witness, &found)?;
    }
    if whole {
        // If the witness is not the first clique, the search up to it finds an earlier one.
        let last = claim
            .witness
            .as_ref()
            .filter(|_| claim.search == Search::First);
        let function = if last.is_none() {
            function.tabulated()
        } else {
            function
        };
        let found = search(&function, last.map(|witness| &witness.tasks[..]), progress);
        same("candidates", &claim.candidates, &found.candidates)?;
        same("cliques", &claim.cliques, &found.cliques)?;
        same("shift_edges", &claim.shift_edges, &found.shift_edges)?;
        same(
            "failing_states",
            &claim.failing_states,
            &found.failing_states,
        )?;
        same(
            "failure",
            &claim.failure,
            &found.failure.map(|set| function.assigned(&set)),
        )?;
        same(
            "witness",
            &claim.witness,
            &found.first.and_then(|tasks| clique(&function, &tasks)),
        )?;
    }

    let Cliques {
        w,
        t,
        domain,
        cliques,
        shift_edges,
        candidates,
        ..
    } = claim;
    let (name, which) = match claim.search {
        Search::First if cliques > 0 => (claim.function.validate()?, "the first"),
        _ => (claim.function.validate()?, "all"),
    };
    let mut summary = format!(
        "{name} at w = {w}, t = {t}, {domain}: cliques {cliques} and shift edges {shift_edges} \
         among {which} {candidates} candidates"
    );
    // The search does not see every state, so it cannot say "fully assigning".
    if claim.failing_states > 0 {
        summary += &assigning(claim.failing_states);
    }
    Ok(Proved {
        holds: claim.verdict == Recorded::Holds,
        function: Some(claim.function),
        domain: Some(domain),
        ..Proved::about(Kind::Cliques, &sets, summary)
    })
}

/// Parses a certificate, and checks that its figures agree with each other.
pub(crate) fn validate(bytes: &[u8]) -> Result<(Cliques, Problem), Rejection> {
    let claim: Cliques = json::parse(bytes)?;
    let sets = Problem::new(claim.w, claim.t, Domain::Sets)?;
    claim.function.validate()?;
    if claim.search == Search::First && claim.witness.is_some() {
        same("cliques", &claim.cliques, &1)?;
    } else {
        same(
            "candidates",
            &Some(claim.candidates),
            &binomial(claim.t, claim.w + 1),
        )?;
    }
    ensure!(
        [claim.cliques, claim.shift_edges, claim.candidates].is_sorted(),
        False,
        "`cliques` cannot exceed `shift_edges`, nor that `candidates`"
    );
    ensure!(
        claim.witness.is_none() == (claim.cliques == 0),
        False,
        "`witness` must be null just when there is no clique"
    );
    let full = no_failure(claim.failing_states, claim.failure.as_ref())?;
    same("verdict", &claim.verdict, &Recorded::when(full))?;
    Ok((claim, sets))
}

/// What a search finds.
#[derive(Default)]
pub(crate) struct Found {
    candidates: u64,
    pub cliques: u64,
    /// Cliques whose first w and last w tasks are not a pair of cost w. The paper says none is.
    pub cheap_cliques: u64,
    shift_edges: u64,
    failing_states: u64,
    failure: Option<Vec<u32>>,
    first: Option<Vec<u32>>,
}

/// Examines the candidates up to and including `last`, or all of them.
pub(crate) fn search(function: &Function, last: Option<&[u32]>, progress: &Progress) -> Found {
    let sets = &function.problem.states;
    let count = last.map_or(sets.count(), |last| sets.rank(&last[1..]) + 1);
    progress.start(count);
    let visit = |rank| {
        let set = sets.unrank(rank);
        let below = last
            .filter(|last| last[1..] == set)
            .map_or(set[0], |last| last[0] + 1);
        progress.advance(1);
        extend(function, &set, below)
    };
    // rayon's `reduce` keeps the order.
    (0..count)
        .into_par_iter()
        .map(visit)
        .reduce(Found::default, |a, b| Found {
            candidates: a.candidates + b.candidates,
            cliques: a.cliques + b.cliques,
            cheap_cliques: a.cheap_cliques + b.cheap_cliques,
            shift_edges: a.shift_edges + b.shift_edges,
            failing_states: a.failing_states + b.failing_states,
            failure: a.failure.or(b.failure),
            first: a.first.or(b.first),
        })
}

/// Examines one set, and the candidates made by adding each task under `below`.
fn extend(function: &Function, set: &[u32], below: u32) -> Found {
    let w = set.len();
    let mut found = Found {
        candidates: u64::from(below - 1),
        ..Found::default()
    };
    let assignment = function.assigned(set).assignment;
    let Some(colour) = colour(set, &assignment) else {
        return Found {
            failing_states: 1,
            failure: Some(set.to_vec()),
            ..found
        };
    };
    let (mut candidate, mut row) = ([&[0], set].concat(), vec![0; w]);
    for task in 1..below {
        candidate[0] = task;
        function.assign(&candidate[..w], &mut row);
        if has_colour(&candidate[..w], &row, &colour) {
            found.shift_edges += 1;
            if is_monochromatic(function, &candidate, &colour) {
                found.cliques += 1;
                found.cheap_cliques += u64::from(cost(&row, &assignment) != w);
                found.first.get_or_insert_with(|| candidate.clone());
            }
        }
    }
    found
}

/// The place of each worker's task in the set, from 1. Only a fully assigned set has a colour.
fn colour(set: &[u32], assignment: &[u32]) -> Option<Vec<u32>> {
    let place = |task| set.partition_point(|other| other <= task) as u32;
    is_full(set, assignment).then(|| assignment.iter().map(place).collect())
}

fn has_colour(set: &[u32], assignment: &[u32], colour: &[u32]) -> bool {
    assignment
        .iter()
        .zip(colour)
        .all(|(&task, &place)| task == set[place as usize - 1])
}

/// Whether each subset that leaves out one task has this colour.
fn is_monochromatic(function: &Function, candidate: &[u32], colour: &[u32]) -> bool {
    let mut row = vec![0; colour.len()];
    (0..candidate.len()).all(|out| {
        let subset = [&candidate[..out], &candidate[out + 1..]].concat();
        function.assign(&subset, &mut row);
        has_colour(&subset, &row, colour)
    })
}

/// These tasks as a certificate shows a clique, if they are one.
fn clique(function: &Function, tasks: &[u32]) -> Option<Clique> {
    let sets = function.problem;
    let ends = [tasks.split_last()?.1, tasks.split_first()?.1];
    if !tasks.is_sorted_by(|a, b| a < b) || !ends.iter().all(|end| sets.states.contains(end)) {
        return None;
    }
    let [from, to] = ends.map(|end| function.assigned(end));
    let colour = colour(&to.tasks, &to.assignment)?;
    is_monochromatic(function, tasks, &colour).then(|| Clique {
        tasks: tasks.to_vec(),
        colour,
        from,
        to,
    })
}
