//! Some seeded pairs of a fleet whose states need not be countable.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Change, Fleet, States};

impl Fleet {
    /// The most memory that [`Self::sample`] takes.
    pub(crate) fn sample_bytes(&self, pairs: u64) -> u64 {
        // A state has half the depth at most, on average, and is kept three times.
        let zones = 64 * u64::from(self.backends());
        pairs
            .min(self.pairs())
            .saturating_mul(512 + 24 * u64::from(self.depth()))
            + zones
    }

    /// Keeps only `count` distinct pairs, or all if there are no more, and their states.
    pub(crate) fn sample(&mut self, count: u64, seed: u64) {
        let (mut random, count) = (Rng::with_seed(seed), count.min(self.pairs()) as usize);
        // A lost zone is one pair among millions, and would never be drawn.
        let mut zones = self.lost_zones();
        random.shuffle(&mut zones);
        let zones = zones.into_iter().take(count.div_ceil(2));
        let mut pairs: BTreeSet<_> = zones.map(|zone| [Vec::new(), zone]).collect();
        if self.pairs() <= 4 * count as u64 || self.depth() == 0 {
            let mut all = self.listed_pairs().to_vec();
            self.each(0..self.states(), |from, state| {
                let Ok(()) = self.each_pair::<std::convert::Infallible>(from, state, |_, to| {
                    all.push((from, to));
                    Ok(())
                });
            });
            random.shuffle(&mut all);
            while let Some((from, to)) = all.pop().filter(|_| pairs.len() < count) {
                pairs.insert([from, to].map(|rank| self.state(rank).changes));
            }
        }
        while pairs.len() < count {
            pairs.insert(self.draw(&mut random));
        }
        self.states = States::of_pairs(pairs.into_iter().collect()).into();
    }

    /// Nearly all pairs have half the fleet down, and few faults need that. So the number of changes
    /// is drawn first: evenly, or evenly in its logarithm.
    fn draw(&self, random: &mut Rng) -> [Vec<Change>; 2] {
        let most = match random.bool() {
            true => self.depth(),
            false => self.depth().min(1 << random.u32(..=self.depth().ilog2())),
        };
        let count = random.u32(1..=most) as usize;
        let mut backends = random.choose_multiple(1..=self.backends(), count);
        random.shuffle(&mut backends);
        let mut spare = self.backends() - self.min_live;
        let change = |backend| {
            let level = random.u32(u32::from(spare == 0)..=self.factors.len() as u32);
            spare -= u32::from(level == 0);
            Change { backend, level }
        };
        let to: Vec<_> = backends.into_iter().map(change).collect();
        let mut pair = [to[1..].to_vec(), to];
        pair.iter_mut().for_each(|changes| changes.sort_unstable());
        pair
    }
}
