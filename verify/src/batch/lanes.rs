//! One bit for each core of a batch. The loops are plain, and compilers turn them into vector code.

use std::array;
use std::ops::{BitAnd, BitOr, BitXor, Not};

const WORDS: usize = 8;
/// The most cores in a batch. Each has a *lane*: the same bit of every [`Lanes`].
pub(super) const LANES: u64 = 64 * WORDS as u64;

/// A set of lanes.
#[derive(Clone, Copy)]
pub(super) struct Lanes([u64; WORDS]);

pub(super) const NONE: Lanes = Lanes([0; WORDS]);

impl Lanes {
    pub fn insert(&mut self, lane: usize) {
        self.0[lane / 64] |= 1 << (lane % 64);
    }

    pub fn any(self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) != 0
    }

    pub fn count(self) -> u64 {
        self.0.iter().map(|word| u64::from(word.count_ones())).sum()
    }

    pub fn first(self) -> Option<u64> {
        (0..LANES).find(|lane| (self.0[*lane as usize / 64] >> (lane % 64)) & 1 == 1)
    }
}

macro_rules! word_by_word {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Lanes {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                Self(array::from_fn(|at| self.0[at].$method(other.0[at])))
            }
        }
    )*};
}
word_by_word!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl Not for Lanes {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0.map(Not::not))
    }
}
