//! Kind `search`: a witness from below, and a theorem from above. Two states are all the work.

use crate::bounds;
use crate::certificate::Certificate;
use crate::function::Construction;
use crate::json;
use crate::plan::Progress;
use crate::problem::{MAX_SIZE, cost, count_pairs, is_full, replaced};
use crate::proved::Proved;
use crate::rejection::{Rejection, ensure, same};
use crate::statement::{Assigned, Domain, Kind, Pair, Recorded, Searched};

/// Checks a certificate. It has nothing but witnesses, so every plan checks all of it.
pub(crate) fn check(certificate: &Certificate, _: bool, _: &Progress) -> Result<Proved, Rejection> {
    let claim = validate(&certificate.bytes)?;
    let construction = Construction::new(&claim.function, claim.w, claim.t, claim.domain)?;
    for (field, shown) in shown_states(&claim) {
        let mut found = vec![0; claim.w as usize];
        construction.assign(&shown.tasks, &mut found);
        same(&format!("{field}.assignment"), &shown.assignment, &found)?;
    }
    proved(claim)
}

fn shown_states(claim: &Searched) -> impl Iterator<Item = (&str, &Assigned)> {
    let ends = claim.witness.iter();
    ends.flat_map(|pair| [("witness.from", &pair.from), ("witness.to", &pair.to)])
        .chain(claim.failure.iter().map(|state| ("failure", state)))
}

/// Parses a certificate, and checks all that follows if its assignments are the function's.
pub(crate) fn validate(bytes: &[u8]) -> Result<Searched, Rejection> {
    let claim: Searched = json::parse(bytes)?;
    let (w, t, domain) = (claim.w, claim.t, claim.domain);
    claim.function.validate()?;
    ensure!(
        claim.function.table.is_none(),
        Malformed,
        "a search's `function` must be a construction"
    );
    ensure!(
        w >= 1 && t >= 1 && (domain.repeats() || w <= t),
        Malformed,
        "`w` and `t` must be at least 1, and on sets `w` at most `t`"
    );
    ensure!(
        w <= MAX_SIZE && t < 1 << 32,
        TooLarge,
        "w = {w}, t = {t} is past the limit of {MAX_SIZE} workers and 2^32 - 1 tasks"
    );
    for (field, Assigned { tasks, assignment }) in shown_states(&claim) {
        let is_state = (tasks.len() as u64 == w
            || (domain == Domain::UpTo && (tasks.len() as u64) < w))
            && tasks.iter().all(|&task| (1..=t).contains(&task.into()))
            && tasks.is_sorted_by(|a, b| a < b || (a == b && domain.repeats()));
        ensure!(
            is_state,
            False,
            "`{field}.tasks` is not a state of w = {w}, t = {t}, {domain}"
        );
        ensure!(
            assignment.len() as u64 == w,
            False,
            "`{field}.assignment` must have {w} entries"
        );
        let full = is_full(tasks, assignment);
        ensure!(
            !full || field != "failure",
            False,
            "`failure` is fully assigned"
        );
        ensure!(
            full || claim.failure.is_some(),
            False,
            "`{field}` is not fully assigned, but `failure` is null"
        );
    }

    let mut lower = 0;
    if let Some(Pair { from, to }) = &claim.witness {
        let state = |tasks: &[u32]| [&vec![0; w as usize - tasks.len()], tasks].concat();
        ensure!(
            replaced(&state(&from.tasks), &state(&to.tasks)) == 1,
            False,
            "the states of `witness` are not adjacent"
        );
        lower = cost(&from.assignment, &to.assignment) as u64;
    }
    same("lower", &claim.lower, &lower)?;
    let (upper, always_full) = theorem(&claim);
    same("upper", &claim.upper, &upper)?;
    let verdict = if claim.failure.is_some() || claim.max_cost.is_some_and(|most| lower > most) {
        Recorded::Violated
    } else if always_full && upper <= claim.max_cost.unwrap_or(lower) {
        Recorded::Holds
    } else {
        Recorded::Inconclusive
    };
    same("verdict", &claim.verdict, &verdict)?;
    Ok(claim)
}

/// What is known of a construction without trying it: a bound on its cost, and whether it is sure
/// to assign every state in full.
fn theorem(claim: &Searched) -> (u64, bool) {
    let (w, t, algo) = (claim.w, claim.t, claim.function.algo.as_deref());
    let upper = match algo {
        _ if count_pairs(w, t, claim.domain) == Some(0) => 0,
        Some("sorted") if claim.domain != Domain::UpTo => w.min(t - 1),
        Some("network") => w.min(bounds::network(w, t)),
        _ => w,
    };
    let always_full = matches!(
        algo,
        Some("sorted" | "random-permutation" | "greedy" | "network")
    );
    (upper, always_full)
}

fn proved(claim: Searched) -> Result<Proved, Rejection> {
    let Searched {
        w,
        t,
        domain,
        lower,
        upper,
        ..
    } = claim;
    let name = claim.function.validate()?;
    let mut summary = format!(
        "{name} at w = {w}, t = {t}, {domain}: switching cost at least {lower} by a search, \
         and at most {upper} by a theorem"
    );
    if let Some(most) = claim.max_cost {
        let side = match () {
            () if upper <= most => "within",
            () if lower > most => "over",
            () => "perhaps over",
        };
        summary += &format!(", {side} the bound of {most}");
    }
    let always_full = theorem(&claim).1;
    summary += match (&claim.failure, always_full) {
        (Some(_), _) => ", a state not fully assigned",
        (None, true) => ", fully assigning by construction",
        (None, false) => ", not known to be fully assigning",
    };
    Ok(Proved {
        holds: claim.verdict == Recorded::Holds,
        inconclusive: claim.verdict == Recorded::Inconclusive,
        function: Some(claim.function),
        w: Some(w as u32),
        t: Some(t as u32),
        domain: Some(domain),
        cost_at_least: Some(lower as u32),
        cost_at_most: (always_full && claim.failure.is_none()).then_some(upper as u32),
        ..Proved::new(Kind::Search, summary)
    })
}
