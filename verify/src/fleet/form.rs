//! What a certificate of kind `fleet` must satisfy before any answer is looked at.

use itertools::Itertools;

use super::answers::within_limits;
use crate::decimal::Decimal;
use crate::membership::{validate_names, validate_sizes};
use crate::rejection::{Rejection, ensure, same};
use crate::statement::{Eligible, Fleet, Recorded};
use crate::{json, table};

/// Parses a certificate, and checks its question, and that its verdict follows from its figures.
pub(crate) fn validate(bytes: &[u8]) -> Result<Fleet, Rejection> {
    let claim: Fleet = json::parse(bytes)?;
    claim.function.validate()?;
    if let Some(against) = &claim.against {
        against.validate(table::NAME.0, table::NAME.1)?;
    }
    validate_sizes(claim.slots, claim.backends, claim.min_live)?;
    validate_names(claim.names.as_deref(), claim.backends)?;
    for (is_sound, rule) in rules(&claim) {
        ensure!(is_sound, Malformed, "{rule}");
    }
    let (states, owners) = (
        claim.count_states().unwrap_or(u64::MAX),
        claim.slots * claim.replicas,
    );
    within_limits(states, owners)?;
    ensure!(
        owners <= 1 << 22 && states * owners <= 1 << 36,
        TooLarge,
        "{states} states of {owners} owners are past the limit of 2^22 in each, or 2^36 in all"
    );
    same("states", &claim.states, &states)?;

    fn within<T: Ord>(figure: Option<T>, bound: Option<T>) -> bool {
        bound.is_none() || (figure.is_some() && figure <= bound)
    }
    let holds = claim.failing_states == 0
        && within(Some(claim.excess), claim.max_excess)
        && within(claim.imbalance, claim.max_imbalance)
        && within(Some(claim.skew), claim.max_skew)
        && within(claim.differing, claim.max_differing);
    same("verdict", &claim.verdict, &Recorded::when(holds))?;
    Ok(claim)
}

impl Fleet {
    /// Whether a backend has a share, and so an imbalance.
    pub(super) fn has_shares(&self) -> bool {
        self.replicas == 1 && self.eligible.is_none()
    }
}

/// Whether each rule on the form is kept.
#[rustfmt::skip]
fn rules(claim: &Fleet) -> [(bool, &'static str); 15] {
    let (w, t) = (claim.slots as usize, claim.backends as usize);
    let is_name = |name: &String| (1..=1024).contains(&name.len()) && !name.contains(char::is_control);
    let is_weight = |weight| (Decimal(1)..=Decimal::whole(u32::MAX.into())).contains(weight);
    let is_factor = |&f: &Decimal| (Decimal(1)..=Decimal::whole(1000)).contains(&f) && f != Decimal::ONE;
    let is_skew = |skew| (Decimal::ONE..=Decimal::whole(10_u64.pow(9))).contains(&skew);
    let are_zones = |zones: &Vec<Option<String>>| {
        zones.len() == t && zones.iter().any(Option::is_some) && zones.iter().flatten().all(is_name)
    };
    let are_keys = |keys: &Vec<String>| {
        keys.len() == w && keys.iter().all(is_name) && keys.iter().all_unique()
    };
    let is_set = |set: &Vec<u32>| {
        set.is_sorted_by(|a, b| a < b) && set.iter().all(|&b| (1..=t).contains(&(b as usize)))
    };
    let is_eligible = |Eligible { sets, of }: &Eligible| {
        sets.iter().all(is_set) && sets.iter().all_unique()
            && of.len() == w && of.iter().copied().unique().eq(0..sets.len())
    };
    let factors = &claim.reweight;
    let zoned = claim.zones.iter().flatten().flatten().count();
    [
        (claim.names.iter().flatten().all(|name| name != "-" && !name.contains(['+', '='])),
            "none of `names` may be `-`, or have `+` or `=`"),
        (claim.weights.len() == t && claim.weights.iter().all(is_weight),
            "`weights` must have a decimal from 0.001 to 2^32 - 1 for each backend"),
        (claim.zones.as_ref().is_none_or(are_zones),
            "`zones` must have a name or null for each backend, and some name"),
        (zoned == t || !(claim.spread || claim.lose_zones),
            "`spread` and `lose_zones` need a zone for every backend"),
        (claim.keys.as_ref().is_none_or(are_keys),
            "`keys` must have a different name for each: 1 to 1024 bytes, with no control character"),
        (claim.eligible.as_ref().is_none_or(is_eligible),
            "`eligible` must have different ascending sets of backends, in the order of their first \
             use, and one of them for each key"),
        ((1..=64).contains(&claim.replicas), "`replicas` must be from 1 to 64"),
        (factors.len() <= 16 && factors.is_sorted_by(|a, b| a < b) && factors.iter().all(is_factor),
            "`reweight` must have up to 16 ascending decimals from 0.001 to 1000, other than 1"),
        (claim.max_down <= claim.backends, "`max_down` must be at most `backends`"),
        (claim.function.table.is_some() || (claim.has_shares() && !claim.spread),
            "a construction has no quotas with `replicas`, `eligible` or `spread`"),
        (claim.tested_history.is_none_or(|depth| (1..=64).contains(&depth)),
            "`tested_history` must be from 1 to 64"),
        (claim.max_excess.is_none() || claim.pairs > 0, "`max_excess` needs a pair"),
        (claim.max_imbalance.is_none() || claim.has_shares(),
            "`max_imbalance` cannot go with `replicas` or `eligible`"),
        (claim.max_skew.is_none_or(is_skew), "`max_skew` must be from 1 to 10^9"),
        (claim.max_differing.is_some() == claim.against.is_some(),
            "`max_differing` must be given just when `against` is"),
    ]
}
