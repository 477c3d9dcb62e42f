//! A set of any size in little memory: its members whose hashes are least.

use std::collections::HashSet;
use std::hash::{BuildHasherDefault, Hasher};

/// A set of up to this many members is held exactly. A greater one is counted to about 3%.
const KEPT: usize = 2048;

/// Spreads a number over 64 bits, so that the sum over a multiset tells it from any other. 0 stays 0.
#[inline]
pub(super) const fn mix(value: u64) -> u64 {
    let value = (value ^ value >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let value = (value ^ value >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    value ^ value >> 31
}

/// For keys that are hashes already.
#[derive(Default)]
struct Unchanged(u64);

impl Hasher for Unchanged {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes
            .first_chunk()
            .map_or(0, |&key| u64::from_ne_bytes(key));
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// What it holds does not depend on the order in which the members came.
#[derive(Clone, Default)]
pub(super) struct Sketch {
    kept: HashSet<u64, BuildHasherDefault<Unchanged>>,
    /// A hash is kept if it starts with this many zeros.
    level: u32,
}

impl Sketch {
    #[inline]
    pub fn add(&mut self, hash: u64) {
        if hash.leading_zeros() >= self.level && self.kept.insert(hash) {
            while self.kept.len() > KEPT {
                self.thin(self.level + 1);
            }
        }
    }

    fn thin(&mut self, level: u32) {
        self.level = self.level.max(level);
        self.kept.retain(|hash| hash.leading_zeros() >= level);
    }

    pub fn join(&mut self, other: &Self) {
        self.thin(other.level);
        other.kept.iter().for_each(|&hash| self.add(hash));
    }

    pub fn count(&self) -> u64 {
        (self.kept.len() as u64).saturating_mul(1 << self.level.min(63))
    }

    /// The share of its members that `other` has too. It is exactly 1 if `other` has them all.
    pub fn share_in(&self, other: &Self) -> f64 {
        let comparable = |hash: &&u64| hash.leading_zeros() >= other.level;
        let hashes = self.kept.iter().filter(comparable);
        let found = hashes.clone().filter(|hash| other.kept.contains(hash));
        found.count() as f64 / hashes.count().max(1) as f64
    }
}
