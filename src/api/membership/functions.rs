//! The forms that a load balancer may have in Rust.

use std::sync::{Arc, Mutex, PoisonError};

use super::{Membership, MembershipReport};
use crate::certificate::membership::answer_and_sign;
use crate::format::Source;
use crate::function::{Ask, local};
use crate::membership::Question;
use crate::problem::fleet::Fleet;
use crate::run::Run;
use crate::{Error, Result, Verifier};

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
