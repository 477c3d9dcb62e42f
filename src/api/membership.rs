//! Verifying a load balancer from Rust.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::Verifier;
use crate::certificate::membership::answer_and_sign;
use crate::format::Source;
use crate::function::{Ask, local};
use crate::membership::{Checks, Question};
pub use crate::membership::{Contradiction, Load, Loss, MembershipReport, Orphan};
use crate::problem::fleet::{Backends, Fleet, Roster};
use crate::run::Run;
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

/// Lists of owners as an answer.
fn flattened(fleet: &Fleet, lists: Vec<impl AsRef<[u32]>>) -> Vec<u32> {
    let mut answer = Vec::with_capacity(fleet.width());
    for list in &lists {
        fleet.push_owners(list.as_ref().iter().copied(), &mut answer);
    }
    answer
}

fn placing<'a, Owners: AsRef<[u32]>>(
    fleet: &'a Fleet,
    function: &'a (impl Fn(&[(u32, f64)]) -> Vec<Owners> + Sync),
) -> Arc<dyn Ask + 'a> {
    local::closure(|state| flattened(fleet, function(&fleet.live(state))))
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

    /// Takes a [`ring`](Verifier::ring) on every walk of up to so many `steps`.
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

impl Verifier {
    /// Checks every set of live backends, and every loss of one. `function` is given the live
    /// backends, and returns the owner of each slot.
    ///
    /// # Errors
    ///
    /// - [`Error::Panicked`], with a state that the function panics on.
    /// - [`Error::Input`], for an answer of the wrong length, a weight of 0, a bound on the excess
    ///   where no backend can be lost, or a
    ///   [`max_cost`](Self::max_cost), which bounds nothing here.
    /// - [`Error::Limit`], at once, if the problem is too large.
    pub fn membership(
        &self,
        asked: &Membership,
        function: impl Fn(&[u32]) -> Vec<u32> + Sync,
    ) -> Result<MembershipReport> {
        let fleet = asked.fleet()?;
        if fleet.replicas > 1 || !fleet.factors.is_empty() {
            let fault =
                "this function is told no weights, and gives one owner; use Verifier::fleet";
            return Err(Error::Input(fault.into()));
        }
        let owners = |live: &[u32]| {
            let mut owners = function(live);
            for owner in &mut owners {
                *owner = if *owner > fleet.backends() { 0 } else { *owner };
            }
            owners
        };
        self.place(asked, &fleet, local::closure(owners), None)
    }

    /// [`Self::membership`] for a function that is given each live backend with its weight, and
    /// returns a list of owners for each key.
    ///
    /// ```
    /// use wta_verify::{Membership, Verdict, Verifier};
    ///
    /// // Two backends in a row, which may share a zone.
    /// let place = |live: &[(u32, f64)]| {
    ///     (0..8).map(|key| [key, key + 1].map(|at| live[at % live.len()].0)).collect()
    /// };
    /// let asked = Membership::new(8, 4).zones(&["a", "a", "b", "b"]).replicas(2).max_down(1).ordered();
    /// assert_eq!(Verifier::new().fleet(&asked, place)?.verdict, Verdict::Holds);
    /// assert_eq!(Verifier::new().fleet(&asked.spread(), place)?.failing_states, 5);
    /// # Ok::<(), wta_verify::Error>(())
    /// ```
    pub fn fleet<Owners: AsRef<[u32]>>(
        &self,
        asked: &Membership,
        function: impl Fn(&[(u32, f64)]) -> Vec<Owners> + Sync,
    ) -> Result<MembershipReport> {
        let fleet = asked.wide_fleet()?;
        self.place(asked, &fleet, placing(&fleet, &function), None)
    }

    /// [`Self::fleet`], which also counts the keys whose owners are not those that `second` gives.
    pub fn fleet_against<Owners: AsRef<[u32]>, Others: AsRef<[u32]>>(
        &self,
        asked: &Membership,
        function: impl Fn(&[(u32, f64)]) -> Vec<Owners> + Sync,
        second: impl Fn(&[(u32, f64)]) -> Vec<Others> + Sync,
    ) -> Result<MembershipReport> {
        let fleet = asked.wide_fleet()?;
        let second = Some(placing(&fleet, &second));
        self.place(asked, &fleet, placing(&fleet, &function), second)
    }

    /// [`Self::fleet`] for a ring that is kept and changed. `new` makes an empty one, which is then
    /// called with each state of a walk, of up to [`Membership::history`] steps.
    ///
    /// ```
    /// use wta_verify::{Membership, Verifier};
    ///
    /// // The oldest backend owns the key, so one that comes back does not get it again.
    /// let new = || {
    ///     let mut ring = Vec::new();
    ///     move |live: &[(u32, f64)]| {
    ///         ring.retain(|old| live.contains(old));
    ///         ring.extend(live.iter().filter(|new| !ring.contains(*new)).collect::<Vec<_>>());
    ///         vec![[ring[0].0]]
    ///     }
    /// };
    /// let report = Verifier::new().ring(&Membership::new(1, 2).ordered().history(2), new)?;
    /// assert_eq!(report.history(), Some(vec![vec![(2, 1.0)], vec![(1, 1.0), (2, 1.0)]]));
    /// # Ok::<(), wta_verify::Error>(())
    /// ```
    pub fn ring<Ring, Owners>(
        &self,
        asked: &Membership,
        new: impl Fn() -> Ring + Sync,
    ) -> Result<MembershipReport>
    where
        Ring: FnMut(&[(u32, f64)]) -> Vec<Owners> + Send,
        Owners: AsRef<[u32]>,
    {
        if asked.checks.history.is_none() {
            return Err(Error::Input(
                "a ring needs Membership::history, or it would never be changed".into(),
            ));
        }
        // Walks are played on one thread, so a step finds the ring of the state before.
        let (fleet, kept) = (asked.wide_fleet()?, Mutex::new(None));
        let kept = || kept.lock().unwrap_or_else(PoisonError::into_inner);
        let answer = |state: &[u32]| {
            let ring = kept().take().filter(|_| Fleet::is_step(state));
            let mut ring = ring.unwrap_or_else(&new);
            let lists = ring(&fleet.live(state));
            *kept() = Some(ring);
            flattened(&fleet, lists)
        };
        self.place(asked, &fleet, local::closure(answer), None)
    }

    fn place<'a>(
        &self,
        asked: &Membership,
        fleet: &Fleet,
        function: Arc<dyn Ask + 'a>,
        second: Option<Arc<dyn Ask + 'a>>,
    ) -> Result<MembershipReport> {
        if self.max_cost.is_some() {
            let fault = "max_cost does not apply to membership; use Membership::max_excess";
            return Err(Error::Input(fault.into()));
        }
        let against = match (second, asked.against.clone()) {
            (Some(_), Some(_)) => {
                return Err(Error::Input(
                    "give a second function or a file of its answers, not both".into(),
                ));
            }
            (Some(second), _) => Some(Source::Outside(second, ())),
            (_, file) => file.map(|file| Source::Table(file, Default::default())),
        };
        let (run, source) = (
            Run::new(self.threads, self.memory)?,
            Source::Outside(function, ()),
        );
        let question = Question::new(source, against, fleet.clone(), asked.checks.clone(), &run)?;
        let destination = self.destination()?;
        let out = destination.as_ref().map(|place| place.path.as_path());
        crate::format::atomic::spare(asked.against.as_deref(), out)?;
        let folder = destination.as_ref().map(|place| place.folder().to_owned());
        match answer_and_sign(&question, folder.as_deref(), |_| Ok(destination), &run) {
            Err(Error::Panicked { tasks, message }) => {
                let tasks = fleet.live(&tasks).iter().map(|live| live.0).collect();
                Err(Error::Panicked { tasks, message })
            }
            signed => Ok(signed?.report),
        }
    }
}
