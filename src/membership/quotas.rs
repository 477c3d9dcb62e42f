//! A construction as a load balancer: it assigns the multiset of the live backends' quotas.

use std::cmp::Reverse;
use std::sync::Arc;

use crate::function::{Algo, Ask, local};
use crate::problem::fleet::Fleet;
use crate::run::Run;
use crate::{Construction, Domain, Problem, Result};

/// Each live backend as often as its quota: its share rounded down, and one more for those with the
/// greatest remainders while slots are left.
fn demands(fleet: &Fleet, live: &[u32]) -> Vec<u32> {
    let (mut quotas, remainders): (Vec<u32>, Vec<u128>) = fleet.shares(live).unzip();
    let mut places: Vec<_> = (0..live.len()).collect();
    places.sort_by_key(|&place| Reverse(remainders[place]));
    let left = fleet.slots - quotas.iter().sum::<u32>();
    for &place in &places[..left as usize] {
        quotas[place] += 1;
    }
    let copies = |(&member, quota)| std::iter::repeat_n(fleet.backend(member), quota as usize);
    live.iter().zip(quotas).flat_map(copies).collect()
}

pub(super) fn balancer<'a>(fleet: &'a Fleet, algo: &Algo) -> Result<Arc<dyn Ask + 'a>> {
    let problem = Problem::new(fleet.slots, fleet.backends(), Domain::Multisets)?;
    let construction = Construction::new(problem, algo.clone())?;
    let scratch = construction.bytes() + 8 * u64::from(fleet.slots);
    Ok(local::built_in(scratch, move |live, run: &Run| {
        let mut owners = vec![0; problem.workers()];
        construction.assign_within(&demands(fleet, live), &mut owners, run)?;
        Ok(owners)
    }))
}
