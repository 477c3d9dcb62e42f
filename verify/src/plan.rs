//! How much of a certificate is recomputed.

use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::Serialize;

#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub(crate) enum Plan {
    /// Every range.
    Full,
    /// No range.
    Quick,
    /// So many ranges, at random.
    Audit(usize),
    /// Every n-th range. The shards k = 1..=n together take each range once.
    Shard { k: u64, n: u64 },
}

impl Plan {
    /// The ranges to recompute, in ascending order. `offset` differs between certificates, so that
    /// a folder of small ones does not all fall to the first shard.
    pub(crate) fn pick(self, ranges: usize, offset: u32) -> Vec<usize> {
        let mut picked: Vec<usize> = (0..ranges).collect();
        match self {
            Self::Full => {}
            Self::Quick => picked.clear(),
            Self::Audit(count) => {
                // The operating system keys this hash, so no signer can foresee the order.
                let random = RandomState::new();
                picked.sort_by_key(|range| random.hash_one(range));
                picked.truncate(count);
                picked.sort();
            }
            Self::Shard { k, n } => {
                picked.retain(|&range| (range as u64 + u64::from(offset)) % n + 1 == k);
            }
        }
        picked
    }
}

/// How much was recomputed.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Coverage {
    pub ranges: usize,
    pub recomputed: usize,
    /// The share of the work, from 0 to 1. The last range may be shorter than the others.
    pub share: f64,
}

impl Coverage {
    pub(crate) fn of_one_range(recomputed: bool) -> Self {
        Self {
            ranges: 1,
            recomputed: recomputed.into(),
            share: u8::from(recomputed).into(),
        }
    }

    /// The chance that a uniform sample of this size leaves out one given range.
    #[cfg(feature = "cli")]
    pub(crate) fn miss_chance(&self) -> f64 {
        (self.ranges - self.recomputed) as f64 / self.ranges as f64
    }
}

/// How far the check of one certificate has come, in any unit. No verdict depends on it.
#[derive(Default)]
pub(crate) struct Progress {
    done: AtomicU64,
    total: AtomicU64,
}

impl Progress {
    pub(crate) fn start(&self, total: u64) {
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
    }

    pub(crate) fn advance(&self, steps: u64) {
        self.done.fetch_add(steps, Relaxed);
    }

    /// From 0 to 1.
    #[cfg(feature = "cli")]
    pub(crate) fn share(&self) -> f64 {
        let (done, total) = (self.done.load(Relaxed), self.total.load(Relaxed));
        done.min(total) as f64 / total.max(1) as f64
    }
}
