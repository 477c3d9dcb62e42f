//! Which rounds `balls-to-bins` and `disperser` play.

use super::disperser::Family;
use super::draw::draws;
use super::rounds::Matching;

/// Consecutive rounds with the same number of bins.
pub(crate) struct Stage {
    pub bins: u64,
    pub rounds: u64,
    hash: Hash,
}

enum Hash {
    /// `first` is the number of the stage's first round in the whole schedule.
    Random {
        seed: u64,
        first: u64,
    },
    Disperser(Box<Family>),
    OneBin,
}

impl Stage {
    /// One chain of a family: a round for each of its seeds.
    pub(crate) fn chain(family: Family) -> Self {
        let (bins, rounds) = (family.bins, family.seeds);
        Self {
            bins,
            rounds,
            hash: Hash::Disperser(Box::new(family)),
        }
    }

    fn one_bin(rounds: u64) -> Self {
        Self {
            bins: 1,
            rounds,
            hash: Hash::OneBin,
        }
    }

    /// The bins that [`Self::play`] gives in a round: to workers on side 1, and elements on side 2.
    pub(super) fn hash(&self, round: u64, side: u64) -> impl Fn(u64) -> u64 {
        move |x| match &self.hash {
            &Hash::Random { seed, first } => draws(seed, side, first + round)(x) % self.bins,
            Hash::Disperser(family) => family.hash(round % family.seeds)(x),
            Hash::OneBin => 0,
        }
    }

    /// Plays until the stage is over or nobody is left, and returns how many rounds that took.
    pub(crate) fn play(&self, matching: &mut Matching) -> u64 {
        for round in 0..self.rounds {
            if matching.left() == 0 {
                return round;
            }
            match &self.hash {
                &Hash::Random { seed, first } => {
                    let [worker, element] = [1, 2].map(|side| draws(seed, side, first + round));
                    matching.round(
                        self.bins,
                        |i| worker(i) % self.bins,
                        |e| element(e) % self.bins,
                    );
                }
                Hash::Disperser(family) => {
                    let hash = family.hash(round % family.seeds);
                    matching.round(self.bins, hash, hash);
                }
                Hash::OneBin => matching.round(1, |_| 0, |_| 0),
            }
        }
        self.rounds
    }
}

pub(crate) fn ceil_log2(number: u64) -> u32 {
    number.next_power_of_two().ilog2()
}

/// The paper's schedule of `balls-to-bins`, for w workers and n elements.
pub(crate) fn balls_to_bins(seed: u64, w: u64, n: u64, c: u64) -> Vec<Stage> {
    let mut bins = Vec::new();
    let mut x = w << 32;
    while bins.last() != Some(&1) {
        x = 10 * x / 11;
        bins.push(x.div_ceil(1 << 32));
    }
    random(seed, &bins, c * u64::from(ceil_log2(n).max(1)))
}

/// A stage of so many random rounds for each number of bins.
pub(super) fn random(seed: u64, bins: &[u64], rounds: u64) -> Vec<Stage> {
    let stage = |(stage, &bins)| {
        let first = stage * rounds;
        Stage {
            bins,
            rounds,
            hash: Hash::Random { seed, first },
        }
    };
    (0_u64..).zip(bins).map(stage).collect()
}

/// The schedule of `disperser`, for w workers and n elements. It ends with the closing round.
pub(super) fn disperser(w: u64, n: u64) -> Vec<Stage> {
    let stage = |k: u32| {
        if k < 2 {
            return Stage::one_bin(1 << k);
        }
        let family = Family::new(k, ceil_log2(n));
        let rounds = family.seeds * family.repeats();
        Stage {
            rounds,
            ..Stage::chain(family)
        }
    };
    (0..ceil_log2(w))
        .rev()
        .map(stage)
        .chain([Stage::one_bin(1)])
        .collect()
}
