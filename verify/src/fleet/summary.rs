//! What a certificate of kind `fleet` proves, with every option in its one line.

use itertools::Itertools;

use crate::membership::against_bound;
use crate::proved::Proved;
use crate::rejection::Rejection;
use crate::statement::{Fleet, Kind, Recorded};

pub(super) fn proved(claim: Fleet) -> Result<Proved, Rejection> {
    let (name, slots, backends) = (claim.function.validate()?, claim.slots, claim.backends);
    let factors = claim.reweight.iter().join(" or ");
    let changed = match factors.is_empty() {
        true => "down".into(),
        false => format!("down or reweighted by {factors}"),
    };
    let zones = claim.zone_losses(claim.min_live).len();
    let question = [
        Some(format!("{name} with {slots} keys on {backends} backends")),
        (claim.replicas > 1).then(|| format!("{} replicas", claim.replicas)),
        claim.spread.then(|| "spread over zones".into()),
        claim
            .eligible
            .as_ref()
            .map(|_| "only on eligible backends".into()),
        Some(format!("at least {} live", claim.min_live)),
        Some(format!("at most {} {changed}", claim.max_down)),
        claim.lose_zones.then(|| match zones {
            0 => "too few left to lose any zone".into(),
            1 => "or one zone lost, the only one that can be".into(),
            _ => format!("or any one of {zones} zones lost"),
        }),
    ];
    let differing = claim.differing.zip(claim.against.as_ref());
    let figures = [
        Some(match claim.pairs {
            0 => "nothing ever changes, so excess is untested".into(),
            _ => format!("excess {}", against_bound(claim.excess, claim.max_excess)),
        }),
        claim.imbalance.map(|off| format!("imbalance {}", against_bound(off, claim.max_imbalance))),
        Some(format!("skew {}", against_bound(claim.skew, claim.max_skew))),
        differing.map(|(keys, table)| {
            let (keys, file) = (against_bound(keys, claim.max_differing), &table.file);
            format!("keys differing from {file}: {keys}; where that table came from is tested, not shown")
        }),
        claim.tested_history.map(|steps| format!("history {steps} is the signer's word: tested, not shown")),
        Some(match claim.failing_states {
            0 => "every key has the owners it should".into(),
            failing => format!("a key lacks the owners it should have in {failing} of the states"),
        }),
    ];
    let summary = format!(
        "{}: {}",
        question.iter().flatten().join(", "),
        figures.iter().flatten().join("; ")
    );
    Ok(Proved {
        holds: claim.verdict == Recorded::Holds,
        w: Some(slots as u32),
        t: Some(backends as u32),
        min_live: Some((backends - claim.most_down()) as u32),
        names: claim.names.clone(),
        weights: claim
            .weights
            .iter()
            .map(|weight| weight.as_whole())
            .collect(),
        pairs: Some(claim.pairs),
        excess: Some(claim.excess),
        imbalance: claim.imbalance,
        function: Some(claim.function.clone()),
        fleet: Some(Box::new(claim)),
        ..Proved::new(Kind::Fleet, summary)
    })
}
