//! The states with a given number of backends down, and their answers.

use rayon::prelude::*;

use super::greatest::Greatest;
use super::shares::Shares;
use crate::order::Order;
use crate::rejection::{Rejection, ensure};
use crate::statement::{ByLive, DeadOwner, Load, Loss, Membership};

/// Each owner takes 2 bytes of memory, and two layers are kept.
pub(super) const MAX_OWNERS: u64 = 1 << 30;

pub(super) struct Layer<'a> {
    claim: &'a Membership,
    /// The lists of the backends that are down.
    pub states: Order,
    /// The owner of each slot, state after state.
    pub owners: Vec<u16>,
}

/// What some layers have, in their states and in the pairs whose larger state is theirs.
#[derive(Default)]
pub(super) struct Found {
    pub by_live: Vec<ByLive>,
    pub failure: Option<DeadOwner>,
    pub imbalance: Greatest<Load>,
    pub moved: Greatest<Loss>,
    pub excess: Greatest<Loss>,
}

impl<'a> Layer<'a> {
    /// A layer with room for its answers, but none yet.
    pub fn new(claim: &'a Membership, down: usize) -> Result<Self, Rejection> {
        let states = Order::new(down, 1, claim.backends as u32, false);
        let (mut owners, size) = (Vec::new(), states.count() * claim.slots);
        ensure!(
            owners.try_reserve_exact(size as usize).is_ok(),
            TooLarge,
            "there is not enough memory for {size} owners"
        );
        Ok(Self {
            claim,
            states,
            owners,
        })
    }

    /// The live backends of the state with this rank, ascending.
    pub fn live(&self, rank: u64) -> Vec<u32> {
        let down = self.states.unrank(rank);
        let backends = 1..=self.claim.backends as u32;
        let live = backends.filter(|backend| down.binary_search(backend).is_err());
        live.collect()
    }

    fn answer(&self, rank: u64) -> &[u16] {
        let slots = self.claim.slots as usize;
        &self.owners[rank as usize * slots..][..slots]
    }

    pub fn shares(&self, rank: u64) -> Shares {
        let weighed = |&backend: &u32| (backend, self.claim.weights[backend as usize - 1]);
        Shares::new(self.claim.slots, self.live(rank).iter().map(weighed))
    }

    /// A state's first slot whose owner is not live.
    fn failure(&self, rank: u64) -> Option<DeadOwner> {
        let live = self.live(rank);
        let mut is_live = vec![false; self.claim.backends as usize + 1];
        for &backend in &live {
            is_live[backend as usize] = true;
        }
        let mut slots = (1..).zip(self.answer(rank));
        let (slot, &owner) = slots.find(|&(_, &owner)| !is_live[usize::from(owner)])?;
        let owner = owner.into();
        Some(DeadOwner { live, slot, owner })
    }

    /// A state's imbalance, at its rank, its first backend that has it, and that backend's load.
    fn imbalance(&self, rank: u64) -> Greatest<(u64, u32, u64)> {
        let mut loads = vec![0_u64; self.claim.backends as usize + 1];
        for &owner in self.answer(rank) {
            loads[usize::from(owner)] += 1;
        }
        let (imbalance, backend) = self.shares(rank).imbalance(&loads);
        Greatest::at((rank, backend, loads[backend as usize]), imbalance)
    }

    /// `moved` and `excess` over a state's pairs, each at its rank and the backend that is lost.
    fn losses(&self, rank: u64, next: &Self) -> [Greatest<(u64, u32)>; 2] {
        let down = self.states.unrank(rank);
        let mut more_down = vec![0; down.len() + 1];
        let mut found = Default::default();
        for lost in self.live(rank) {
            crate::problem::add(&down, lost, &mut more_down);
            let after = next.answer(next.states.rank(&more_down));
            let (mut moved, mut excess) = (0_u32, 0_u32);
            for (&before, &after) in self.answer(rank).iter().zip(after) {
                moved += u32::from(before != after);
                excess += u32::from((before != after) & (before != lost as u16));
            }
            let pair = [moved, excess].map(|figure| Greatest::at((rank, lost), figure.into()));
            found = Greatest::each_followed_by(found, pair);
        }
        found
    }

    /// Adds this layer to what the earlier ones have. `next` has one more backend down.
    pub fn add_to(&self, earlier: Found, next: Option<&Self>) -> Found {
        // rayon's `reduce` keeps the order.
        let ranks = || (0..self.states.count()).into_par_iter();
        let failures = || ranks().filter_map(|rank| self.failure(rank));
        let imbalance = ranks()
            .map(|rank| self.imbalance(rank))
            .reduce(Greatest::default, Greatest::followed_by)
            .map(|(rank, backend, load)| Load {
                live: self.live(rank),
                backend,
                load,
            });
        let loss = |(rank, lost)| Loss {
            live: self.live(rank),
            lost,
        };
        let [moved, excess] = ranks()
            .filter_map(|rank| Some(self.losses(rank, next?)))
            .reduce(Default::default, Greatest::each_followed_by)
            .map(|figure| figure.map(loss));

        let (live, states) = (self.live(0).len() as u64, self.states.count());
        let failing_states = failures().count() as u64;
        let mut by_live = earlier.by_live;
        by_live.push(ByLive {
            live,
            states,
            pairs: next.map_or(0, |_| states * live),
            failing_states,
            moved: moved.value,
            excess: excess.value,
            imbalance: imbalance.value,
            total_moved: moved.total,
            total_excess: excess.total,
            total_imbalance: imbalance.total,
        });
        let first_failure = || (failing_states > 0).then(|| failures().find_first(|_| true))?;
        Found {
            by_live,
            failure: earlier.failure.or_else(first_failure),
            imbalance: earlier.imbalance.followed_by(imbalance),
            moved: earlier.moved.followed_by(moved),
            excess: earlier.excess.followed_by(excess),
        }
    }
}
