//! Kind `membership`: answer every state, a layer at a time, and compare each with those after it.
//!
//! A *layer* is the states with a given number of backends down. States are ordered by layer,
//! fewest down first, and then as `order.rs` orders the lists of those that are down. Pairs are
//! ordered by their larger state, then by the backend that is lost.

mod answers;
pub(crate) mod greatest;
mod layer;
pub(crate) mod lines;
pub(crate) mod shares;

use std::fmt::Display;
use std::path::Path;

use itertools::Itertools;

use crate::certificate::Certificate;
use crate::json;
use crate::order::binomial;
use crate::plan::Progress;
use crate::proved::Proved;
use crate::rejection::{Rejection, ensure, reject, same};
use crate::statement::{ByLive, Kind, Membership, Recorded};
use answers::Answers;
use layer::{Found, Layer, MAX_OWNERS};

const MAX_SLOTS: u64 = 1 << 20;
const MAX_BACKENDS: u64 = 1 << 12;

/// Checks a certificate: all of it if `whole`, otherwise only its form.
pub(crate) fn check(
    certificate: &Certificate,
    whole: bool,
    progress: &Progress,
) -> Result<Proved, Rejection> {
    let claim = validate(&certificate.bytes)?;
    if whole {
        let found = recompute(&claim, &certificate.folder, progress)?;
        for (at, (claimed, found)) in claim.by_live.iter().zip(&found.by_live).enumerate() {
            same(&format!("by_live[{at}]"), claimed, found)?;
        }
        same("failure", &claim.failure, &found.failure)?;
        same("moved_witness", &claim.moved_witness, &found.moved.first)?;
        same("excess_witness", &claim.excess_witness, &found.excess.first)?;
        let witness = Some(&claim.imbalance_witness);
        same(
            "imbalance_witness",
            &witness,
            &found.imbalance.first.as_ref(),
        )?;
    }
    proved(claim)
}

fn recompute(claim: &Membership, folder: &Path, progress: &Progress) -> Result<Found, Rejection> {
    progress.start(claim.states);
    let mut answers = Answers::new(claim, folder)?;
    let mut found = Found::default();
    let mut layer: Layer = answers.layer(claim, 0, progress)?;
    for down in 1..claim.by_live.len() {
        let next = answers.layer(claim, down, progress)?;
        found = layer.add_to(found, Some(&next));
        layer = next;
    }
    answers.finish()?;
    Ok(layer.add_to(found, None))
}

/// Parses a certificate, and checks that its totals and its verdict follow from `by_live`.
pub(crate) fn validate(bytes: &[u8]) -> Result<Membership, Rejection> {
    let claim: Membership = json::parse(bytes)?;
    claim.function.validate()?;
    let layers = states_by_layer(claim.slots, claim.backends, claim.min_live)?;
    validate_backends(&claim)?;

    let (given, due) = (claim.by_live.len(), layers.len());
    ensure!(
        given == due,
        False,
        "`by_live` has {given} entries for {due} numbers of live backends"
    );
    for (down, (layer, states)) in claim.by_live.iter().zip(layers).enumerate() {
        same(&format!("by_live[{down}].states"), &layer.states, &states)?;
    }

    let column = |figure: fn(&ByLive) -> u64| claim.by_live.iter().map(figure);
    let sum = |figure| column(figure).fold(0, u64::saturating_add);
    let greatest = |figure| column(figure).fold(0, u64::max);
    let failing_states = sum(|layer| layer.failing_states);
    for (field, claimed, found) in [
        ("states", claim.states, sum(|layer| layer.states)),
        ("pairs", claim.pairs, sum(|layer| layer.pairs)),
        ("failing_states", claim.failing_states, failing_states),
        ("total_excess", claim.total_excess, sum(|l| l.total_excess)),
        ("moved", claim.moved, greatest(|layer| layer.moved)),
        ("excess", claim.excess, greatest(|layer| layer.excess)),
        ("imbalance", claim.imbalance, greatest(|l| l.imbalance)),
    ] {
        same(field, &claimed, &found)?;
    }
    let within = |figure, bound: Option<u64>| bound.is_none_or(|most| figure <= most);
    let holds = failing_states == 0
        && within(claim.excess, claim.max_excess)
        && within(claim.imbalance, claim.max_imbalance);
    same("verdict", &claim.verdict, &Recorded::when(holds))?;
    Ok(claim)
}

pub(crate) fn validate_sizes(slots: u64, backends: u64, min_live: u64) -> Result<(), Rejection> {
    ensure!(
        slots >= 1 && (1..=backends).contains(&min_live),
        Malformed,
        "`slots` must be at least 1, and `min_live` from 1 to `backends`"
    );
    ensure!(
        slots <= MAX_SLOTS && backends <= MAX_BACKENDS,
        TooLarge,
        "{slots} slots on {backends} backends is past the limit of {MAX_SLOTS} on {MAX_BACKENDS}"
    );
    Ok(())
}

/// How many states each layer has, unless the sizes make no sense or are past the limits.
pub(crate) fn states_by_layer(
    slots: u64,
    backends: u64,
    min_live: u64,
) -> Result<Vec<u64>, Rejection> {
    validate_sizes(slots, backends, min_live)?;
    let fits = |states: &u64| states.saturating_mul(slots) <= MAX_OWNERS;
    let states = |down| match binomial(backends, down).filter(fits) {
        Some(states) => Ok(states),
        None => reject!(
            TooLarge,
            "the states with {down} backends down are past the limit of {MAX_OWNERS} owners; \
             those with at least {} live are within it",
            backends - down + 1
        ),
    };
    (0..=backends - min_live).map(states).collect()
}

fn validate_backends(claim: &Membership) -> Result<(), Rejection> {
    let backends = claim.backends;
    let is_weight = |weight| (1..1 << 32).contains(weight);
    ensure!(
        claim.weights.len() as u64 == backends && claim.weights.iter().all(is_weight),
        Malformed,
        "`weights` must have a number from 1 to 2^32 - 1 for each backend"
    );
    validate_names(claim.names.as_deref(), backends)
}

pub(crate) fn validate_names(names: Option<&[String]>, backends: u64) -> Result<(), Rejection> {
    let separates = |c: char| c == ',' || c.is_whitespace() || c.is_control();
    let is_name = |name: &String| (1..=255).contains(&name.len()) && !name.contains(separates);
    let are_names = |names: &[String]| {
        names.len() as u64 == backends && names.iter().all(is_name) && names.iter().all_unique()
    };
    ensure!(
        names.is_none_or(are_names),
        Malformed,
        "`names` must have a different name for each backend: 1 to 255 bytes, with no comma, \
         white space or control character"
    );
    Ok(())
}

/// A figure, and which side of its bound it is on.
pub(crate) fn against_bound<T: Display + Ord>(figure: T, bound: Option<T>) -> String {
    match bound {
        None => format!("{figure}"),
        Some(most) if figure <= most => format!("{figure}, within the bound of {most}"),
        Some(most) => format!("{figure}, over the bound of {most}"),
    }
}

fn proved(claim: Membership) -> Result<Proved, Rejection> {
    let summary = format!(
        "{} with {} slots on {} backends{}, at least {} live: {}; imbalance {}; {}",
        claim.function.validate()?,
        claim.slots,
        claim.backends,
        if claim.weights.iter().all_equal() {
            ""
        } else {
            " of unequal weight"
        },
        claim.min_live,
        match claim.pairs {
            0 => "no backend is ever lost, so excess is untested".into(),
            _ => format!("excess {}", against_bound(claim.excess, claim.max_excess)),
        },
        against_bound(claim.imbalance, claim.max_imbalance),
        match claim.failing_states {
            0 => "every owner is live".into(),
            failing => format!("an owner is not live in {failing} of the states"),
        },
    );
    Ok(Proved {
        holds: claim.verdict == Recorded::Holds,
        w: Some(claim.slots as u32),
        t: Some(claim.backends as u32),
        min_live: Some(claim.min_live as u32),
        names: claim.names,
        weights: Some(claim.weights),
        pairs: Some(claim.pairs),
        excess: Some(claim.excess),
        imbalance: Some(claim.imbalance),
        function: Some(claim.function),
        ..Proved::new(Kind::Membership, summary)
    })
}
