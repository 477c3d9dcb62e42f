//! What a signer can ask before it works: whether the checker would refuse a size as too large.
//! Nothing here evaluates a function.

use crate::certificate::{MAX_CERTIFICATE_BYTES, MAX_PART_BYTES};
pub use crate::claims::MAX_PARAMETER as MAX_CLAIM_PARAMETER;
use crate::problem::Problem;
use crate::rejection::{Rejection, ensure};
use crate::statement::Domain;
use crate::{fleet, json, membership, sweep, table};

/// A stored table with a row for each state.
pub fn table(w: u64, t: u64, domain: Domain) -> Result<(), Rejection> {
    table::entries(&Problem::new(w, t, domain)?).map(drop)
}

/// The certificate of a sweep, if every range should have a pair of this `cost`.
pub fn sweep(w: u64, t: u64, domain: Domain, cost: u64) -> Result<(), Rejection> {
    let problem = Problem::new(w, t, domain)?;
    let ranges = sweep::ranges(&problem);
    let pairs_in_range = problem.pairs / problem.cores.count() * ranges[0].end;
    let digits = u64::from(pairs_in_range.max(1).ilog10()) + 1;
    // Beside the histograms there are a few small fields, and seven lists of w numbers.
    let (counts, others) = (ranges.len() as u64 * (cost + 1), 7 * w + (1 << 16));
    let (values, bytes) = (counts + others, counts * (digits + 2) + others * 10);
    ensure!(
        values <= json::MAX_VALUES as u64 && bytes <= MAX_CERTIFICATE_BYTES,
        TooLarge,
        "the histograms of {problem} could take {values} values and {bytes} bytes, past the limit \
         of {} values or {MAX_CERTIFICATE_BYTES} bytes",
        json::MAX_VALUES
    );
    Ok(())
}

/// The states of a membership result.
pub fn membership(slots: u64, backends: u64, min_live: u64) -> Result<(), Rejection> {
    membership::states_by_layer(slots, backends, min_live).map(drop)
}

/// The states of a fleet, and the owners that its table stores: R for each entry.
pub fn fleet(states: u64, stored_owners: u64) -> Result<(), Rejection> {
    fleet::within_limits(states, stored_owners)
}

/// The size of a finished file of this kind.
pub fn file(kind: &str, bytes: &[u8]) -> Result<(), Rejection> {
    let is_part = kind == "part";
    let limit = match is_part {
        true => MAX_PART_BYTES,
        false => MAX_CERTIFICATE_BYTES,
    };
    let size = bytes.len() as u64;
    ensure!(
        size <= limit,
        TooLarge,
        "the file has {size} bytes, over the limit of {limit}"
    );
    if !is_part {
        json::field_paths(bytes)?;
    }
    Ok(())
}
