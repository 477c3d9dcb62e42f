//! One bit for each of the cores in a batch.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Not};

use fearless_simd::prelude::*;

/// The vectors of a plane.
pub(super) const VECTORS: usize = 2;
/// The planes of a stack. More would share each branch further, but not stay in registers.
pub(super) const LAYERS: usize = 4;

/// A part of a plane.
pub(super) type Vector<S> = Lanes<S, 1>;
/// A bit for each core of a batch.
pub(super) type Plane<S> = Lanes<S, VECTORS>;
/// A plane for each of a few additions.
pub(super) type Stack<S> = Lanes<S, { LAYERS * VECTORS }>;

/// N vectors of bits. All vector instructions come from here.
///
/// Everything that touches them is `inline(always)`: only code inlined into
/// [`Simd::vectorize`] is compiled for the chosen instructions.
#[derive(Clone, Copy)]
pub(super) struct Lanes<S: Simd, const N: usize>(pub [S::u64s; N]);

impl<S: Simd> Stack<S> {
    /// `plane` in every layer.
    #[inline(always)]
    pub fn repeat(plane: Plane<S>) -> Self {
        let mut stack = Self([plane.0[0]; _]);
        for layer in 0..LAYERS {
            stack.set_layer(layer, plane);
        }
        stack
    }

    #[inline(always)]
    pub fn layer(&self, layer: usize) -> Plane<S> {
        Lanes(self.0.as_chunks().0[layer])
    }

    #[inline(always)]
    pub fn set_layer(&mut self, layer: usize, plane: Plane<S>) {
        self.0.as_chunks_mut().0[layer] = plane.0;
    }
}

impl<S: Simd, const N: usize> Lanes<S, N> {
    pub const WORDS: usize = N * S::u64s::LEN;
    pub const LANES: usize = 64 * Self::WORDS;

    /// `word` in every word.
    #[inline(always)]
    pub fn splat(simd: S, word: u64) -> Self {
        Self([S::u64s::splat(simd, word); N])
    }

    #[inline(always)]
    pub fn empty(simd: S) -> Self {
        Self::splat(simd, 0)
    }

    #[inline(always)]
    pub fn part(self, part: usize) -> Vector<S> {
        Lanes([self.0[part]])
    }

    /// The plane whose words lie `stride` apart in `words`.
    #[inline(always)]
    pub fn strided(simd: S, words: &[u64], stride: usize) -> Self {
        let mut plane = Self::empty(simd);
        if stride == 1 {
            for (at, vector) in plane.0.iter_mut().enumerate() {
                *vector = S::u64s::from_slice(simd, &words[at * S::u64s::LEN..][..S::u64s::LEN]);
            }
        } else {
            for word in 0..Self::WORDS {
                *plane.word(word) = words[word * stride];
            }
        }
        plane
    }

    /// The first `lanes` lanes.
    #[inline(always)]
    pub fn leading(simd: S, lanes: usize) -> Self {
        let mut plane = Self::empty(simd);
        for word in 0..lanes.div_ceil(64) {
            *plane.word(word) = u64::MAX >> (64 - (lanes - 64 * word).min(64));
        }
        plane
    }

    /// Lanes 64 `index` and up.
    #[inline(always)]
    pub fn word(&mut self, index: usize) -> &mut u64 {
        &mut self.0[index / S::u64s::LEN % N].as_mut_slice()[index % S::u64s::LEN]
    }

    /// Flips the lanes from `lane` to the end of its word.
    #[inline(always)]
    pub fn flip_from(&mut self, lane: usize) {
        *self.word(lane / 64) ^= u64::MAX << (lane % 64);
    }

    /// The OR of the vectors.
    #[inline(always)]
    pub fn folded(self) -> Vector<S> {
        let mut all = self.0[0];
        for vector in 1..N {
            all |= self.0[vector];
        }
        Lanes([all])
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.folded().0[0].simd_eq(0).any_false()
    }

    #[inline(always)]
    pub fn first(mut self) -> Option<usize> {
        let word = (0..Self::WORDS).find(|&word| *self.word(word) != 0)?;
        Some(64 * word + self.word(word).trailing_zeros() as usize)
    }

    #[inline(always)]
    pub fn count(self, simd: S) -> u64 {
        let mut counter = Counter::new(simd);
        counter.add(self);
        counter.total()
    }

    /// Each word shifted towards its higher lanes.
    #[inline(always)]
    pub fn shifted_up(mut self, by: u32) -> Self {
        for vector in &mut self.0 {
            *vector <<= by;
        }
        self
    }

    #[inline(always)]
    pub fn shifted_down(mut self, by: u32) -> Self {
        for vector in &mut self.0 {
            *vector >>= by;
        }
        self
    }
}

macro_rules! lane_by_lane {
    ($($Op:ident $op:ident $Assign:ident $assign:ident),*) => {$(
        impl<S: Simd, const N: usize> $Assign for Lanes<S, N> {
            #[inline(always)]
            fn $assign(&mut self, other: Self) {
                for vector in 0..N {
                    self.0[vector].$assign(other.0[vector]);
                }
            }
        }

        impl<S: Simd, const N: usize> $Op for Lanes<S, N> {
            type Output = Self;

            #[inline(always)]
            fn $op(mut self, other: Self) -> Self {
                self.$assign(other);
                self
            }
        }
    )*};
}

lane_by_lane!(
    BitAnd bitand BitAndAssign bitand_assign,
    BitOr bitor BitOrAssign bitor_assign,
    BitXor bitxor BitXorAssign bitxor_assign
);

impl<S: Simd, const N: usize> Not for Lanes<S, N> {
    type Output = Self;

    #[inline(always)]
    fn not(mut self) -> Self {
        for vector in &mut self.0 {
            *vector = !*vector;
        }
        self
    }
}

/// Counts the set lanes of many planes, and adds across the vector only once.
#[derive(Clone, Copy)]
pub(super) struct Counter<S: Simd>(S::u64s);

impl<S: Simd> Counter<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self(S::u64s::splat(simd, 0))
    }

    #[inline(always)]
    pub fn add<const N: usize>(&mut self, lanes: Lanes<S, N>) {
        for vector in 0..N {
            self.0 += lanes.0[vector].count_ones();
        }
    }

    #[inline(always)]
    pub fn total(self) -> u64 {
        self.0.as_slice().iter().sum()
    }
}
