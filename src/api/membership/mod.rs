//! Verifying a load balancer from Rust.

mod functions;

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::membership::Checks;
pub use crate::membership::{Contradiction, Load, Loss, MembershipReport, Orphan};
use crate::problem::fleet::{Backends, Fleet, Roster};
use crate::{Error, Result};

/// What to ask of a function that is told which backends are live, and chooses the owner of each slot.
///
/// ```
/// use wta_verify::{Membership, Verdict, Verifier};
///
/// let modulo = |live: &[u32]| (0..12).map(|slot| live[slot % live.len()]).collect();
/// let question = Membership::new(12, 3).ordered().max_excess(0);
/// let report = Verifier::new().membership(&question, modulo)?;
/// assert_eq!((report.verdict, report.excess, report.imbalance), (Verdict::Violated, 4, 0));
/// # Ok::<(), wta_verify::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Membership {
    roster: Roster,
    checks: Checks,
    names: Option<Vec<String>>,
    eligible: BTreeMap<u32, Vec<u32>>,
    against: Option<PathBuf>,
}

fn owned(names: &[impl AsRef<str>]) -> impl Iterator<Item = String> {
    names.iter().map(|name| name.as_ref().to_owned())
}

impl Membership {
    /// `slots` slots on the backends 1..=`backends`, of equal weight, with any number of them live.
    pub fn new(slots: u32, backends: u32) -> Self {
        Self {
            roster: Roster {
                slots,
                backends: Backends::Count(backends),
                ..Roster::default()
            },
            checks: Checks::default(),
            names: None,
            eligible: BTreeMap::new(),
            against: None,
        }
    }

    /// Makes each backend's share of the slots proportional to its weight.
    pub fn weights(mut self, weights: &[u32]) -> Self {
        self.roster.weights = Some(weights.iter().map(|&weight| weight.into()).collect());
        self
    }

    /// Leaves out the states with fewer than `backends` live.
    pub fn min_live(mut self, backends: u32) -> Self {
        self.roster.min_live = Some(backends);
        self
    }

    /// Makes it a violation if losing a backend moves more than `slots` slots that it did not own.
    pub fn max_excess(mut self, slots: u32) -> Self {
        self.checks.max_excess = Some(slots);
        self
    }

    /// Makes it a violation if a load is more than `slots` away from its rounded share.
    pub fn max_imbalance(mut self, slots: u32) -> Self {
        self.checks.max_imbalance = Some(slots);
        self
    }

    /// Always gives the backends in ascending order. Otherwise a sample is asked again shuffled.
    pub fn ordered(mut self) -> Self {
        self.checks.ordered = true;
        self
    }

    /// Stops at the first violation, which then gets no certificate. The fewest changes are tried first.
    pub fn fail_fast(mut self) -> Self {
        self.checks.fail_fast = true;
        self
    }

    /// Checks only so many `pairs`, at any size. The verdict is then never `Holds`.
    pub fn sample(mut self, pairs: u64, seed: u64) -> Self {
        (self.checks.sample, self.checks.seed) = (Some(pairs), seed);
        self
    }

    /// Names the backends, for reports and certificates.
    pub fn names(mut self, names: &[impl AsRef<str>]) -> Self {
        self.names = Some(owned(names).collect());
        self
    }

    /// Names the keys, which are the slots.
    pub fn keys(mut self, keys: &[impl AsRef<str>]) -> Self {
        self.roster.keys = Some(owned(keys).collect());
        self
    }

    /// [`Self::weights`], with up to three decimals.
    pub fn decimal_weights(mut self, weights: &[f64]) -> Self {
        self.roster.weights = Some(weights.to_vec());
        self
    }

    /// Puts each backend in a zone.
    pub fn zones(mut self, zones: &[impl AsRef<str>]) -> Self {
        self.roster.zones = Some(owned(zones).map(Some).collect());
        self
    }

    /// Lets only these `backends` own `key`. Both count from 1.
    pub fn eligible(mut self, key: u32, backends: &[u32]) -> Self {
        self.eligible.insert(key, backends.to_vec());
        self
    }

    /// Gives each key so many owners, or as many as are live and eligible.
    pub fn replicas(mut self, owners: u32) -> Self {
        self.roster.replicas = Some(owners);
        self
    }

    /// Requires a key's owners to lie in as many zones as they can.
    pub fn spread(mut self) -> Self {
        self.roster.spread = true;
        self
    }

    /// Lets a backend also be live with its weight times one of these `factors`.
    pub fn reweight(mut self, factors: &[f64]) -> Self {
        self.roster.reweight = factors.to_vec();
        self
    }

    /// Leaves out the states in which more than so many `backends` are down or reweighted.
    pub fn max_down(mut self, backends: u32) -> Self {
        self.roster.max_down = Some(backends);
        self
    }

    /// Also checks the loss of each whole zone from the whole fleet.
    pub fn lose_zones(mut self) -> Self {
        self.roster.lose_zones = true;
        self
    }

    /// Makes it a violation if an owner that gave up a key would still carry more than `ratio` times
    /// the load of the backend that took it, each over its weight.
    pub fn max_skew(mut self, ratio: f64) -> Self {
        self.checks.max_skew = Some(ratio);
        self
    }

    /// Compares the answers with those in a table, or in a certificate's table.
    pub fn against(mut self, file: impl Into<PathBuf>) -> Self {
        self.against = Some(file.into());
        self
    }

    /// Lets so many `keys` of a state differ from the second function's, in place of none.
    pub fn max_differing(mut self, keys: u32) -> Self {
        self.checks.max_differing = Some(keys);
        self
    }

    /// Takes a [`ring`](crate::Verifier::ring) on every walk of up to so many `steps`.
    pub fn history(mut self, steps: u32) -> Self {
        self.checks.history = Some(steps);
        self
    }

    fn fleet(&self) -> Result<Fleet> {
        let mut roster = self.roster.clone();
        if let (Some(names), Backends::Count(count)) = (&self.names, &roster.backends) {
            if names.len() != *count as usize {
                let given = names.len();
                let fault =
                    format!("each of the {count} backends needs a name, and the list has {given}");
                return Err(Error::Input(fault));
            }
            roster.backends = Backends::Named(names.clone());
        }
        let keys = 1..=roster.slots.min(crate::problem::MAX_WORKERS);
        if let Some(key) = self.eligible.keys().find(|key| !keys.contains(key)) {
            return Err(Error::Input(format!(
                "there is no key {key}: they are 1 to {}",
                keys.end()
            )));
        }
        if !self.eligible.is_empty() {
            roster.eligible = Some(keys.map(|key| self.eligible.get(&key).cloned()).collect());
        }
        Fleet::new(roster)
    }

    /// The fleet for a function that returns lists of owners.
    fn wide_fleet(&self) -> Result<Fleet> {
        let mut fleet = self.fleet()?;
        fleet.widen().map_err(Error::Input)?;
        Ok(fleet)
    }
}
