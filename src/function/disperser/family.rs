//! A (k, 1/4)-strong disperser: a Reed-Solomon code, concatenated with a simplex code.

use super::field::Field;
use crate::{Error, Result};

/// A prime past any number of seeds, so multiplying by it permutes them.
const STRIDE: u128 = 11_400_714_819_323_198_549;
/// From this many items on, tabulating a round costs less than hashing each.
const WORTH_TABULATING: usize = 256;

/// The hash functions of one stage, one for each seed.
#[derive(Debug)]
pub(crate) struct Family {
    pub k: u32,
    n: u32,
    /// `None` for a single bin.
    code: Option<Code>,
}

#[derive(Debug)]
struct Code {
    shape: Shape,
    /// The field of the bins.
    inner: Field,
    /// The field of the symbols, unless a number is a single symbol.
    outer: Option<Field>,
}

/// The docs' s, L, A, P and Q.
#[derive(Clone, Copy, Debug)]
struct Shape {
    digits: u32,
    symbols: u32,
    points: u128,
    directions: u128,
    blind_directions: u128,
}

/// The docs' g and h: the chance that two draws from 2^k numbers may share a bin.
fn allowed_rate(bins: u128) -> (u128, u128) {
    if bins == 2 { (3, 4) } else { (4, 3 * bins) }
}

impl Shape {
    /// With the fewest points that the collision bound allows, if the field has that many.
    fn new(k: u32, n: u32, m: u32, digits: u32) -> Option<Self> {
        let (size, bins, field_size) = (1u128 << k, 1u128 << m, 1u128 << (m * digits));
        let (g, h) = allowed_rate(bins);
        let symbols = n.div_ceil(m * digits);
        let directions = (field_size - 1) / (bins - 1);
        let blind_directions = (directions - 1) / bins;
        let slack = g * size * directions - h * directions - h * (size - 1) * blind_directions;
        let excess = h * (size - 1) * u128::from(symbols - 1) * (directions - blind_directions);
        let points = excess.div_ceil(slack).max(1);
        (points <= field_size).then_some(Self {
            digits,
            symbols,
            points,
            directions,
            blind_directions,
        })
    }

    fn seeds(self) -> u128 {
        self.points * self.directions
    }

    /// The most seeds on which two different numbers share a bin.
    fn collisions(self) -> u128 {
        self.points * self.blind_directions
            + u128::from(self.symbols - 1) * (self.directions - self.blind_directions)
    }
}

impl Code {
    /// The point and the direction of a round.
    fn seed(&self, round: u64) -> (u64, u64) {
        let seed = u128::from(round) * STRIDE % self.shape.seeds();
        let (mut index, mut leading_one) = ((seed / self.shape.points) as u64, 1);
        while index >= leading_one {
            index -= leading_one;
            leading_one <<= self.inner.bits;
        }
        ((seed % self.shape.points) as u64, leading_one + index)
    }

    fn bin(&self, (point, direction): (u64, u64), number: u64) -> u32 {
        let symbol = self.outer.map_or(number, |outer| {
            (0..self.shape.symbols).rev().fold(0, |sum, place| {
                outer.multiply(sum, point) ^ outer.digit(number, place)
            })
        });
        let term = |place| {
            self.inner.multiply(
                self.inner.digit(symbol, place),
                self.inner.digit(direction, place),
            )
        };
        (0..self.shape.digits).fold(0, |sum, place| sum ^ term(place)) as u32
    }
}

impl Family {
    /// For sets of 2^k numbers of n bits.
    pub fn new(k: u32, n: u32) -> Result<Self> {
        if k < 2 {
            return Ok(Self { k, n, code: None });
        }
        let m = k.saturating_sub(3).max(1);
        let shape = (1..=n.div_ceil(m))
            .filter_map(|digits| Shape::new(k, n, m, digits))
            .min_by_key(|shape| shape.seeds());
        let code = shape.map(|shape| Code {
            shape,
            inner: Field::new(m),
            outer: (shape.symbols > 1).then(|| Field::new(m * shape.digits)),
        });
        let family = Self { k, n, code };
        match shape {
            Some(shape) if family.disperses_with(shape.collisions() as u64) => Ok(family),
            _ => Err(Error::Internal(format!(
                "the family for k = {k}, n = {n} misses its collision bound"
            ))),
        }
    }

    /// M.
    pub fn bins(&self) -> u64 {
        self.code.as_ref().map_or(1, |code| 1 << code.inner.bits)
    }

    /// D, which is also the length of a chain.
    pub fn seeds(&self) -> u64 {
        self.code
            .as_ref()
            .map_or(1, |code| code.shape.seeds() as u64)
    }

    /// The chains that take 2^(k+1) workers down to 2^k, at M/4 matches each.
    pub fn repeats(&self) -> u64 {
        (1 << self.k) / self.bins().div_ceil(4)
    }

    /// Whether the (k, 1/4) property follows if no two numbers share a bin on more than `collisions` seeds.
    pub fn disperses_with(&self, collisions: u64) -> bool {
        let (size, seeds, (g, h)) = (
            1u128 << self.k,
            u128::from(self.seeds()),
            allowed_rate(self.bins().into()),
        );
        h * (seeds + (size - 1) * u128::from(collisions)) <= g * size * seeds
    }

    /// The bin of each item in a round of the stage.
    pub fn place(&self, round: u64, items: &[u64], bins: &mut [u32]) {
        let Some(code) = &self.code else {
            return bins.fill(0);
        };
        let seed = code.seed(round);
        if items.len() < WORTH_TABULATING {
            return bins
                .iter_mut()
                .zip(items)
                .for_each(|(bin, &item)| *bin = code.bin(seed, item));
        }
        // A bin is linear in the bits of its item, so each byte's share can be looked up.
        let mut tables = vec![[0; 256]; self.n.div_ceil(8) as usize];
        for bit in 0..self.n {
            let (table, image, half) = (
                &mut tables[bit as usize / 8],
                code.bin(seed, 1 << bit),
                1 << (bit % 8),
            );
            for byte in 0..half {
                table[half + byte] = table[byte] ^ image;
            }
        }
        for (bin, item) in bins.iter_mut().zip(items) {
            *bin = tables
                .iter()
                .zip(item.to_le_bytes())
                .fold(0, |sum, (table, byte)| sum ^ table[usize::from(byte)]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_documented_examples_are_built() {
        for (k, n, expected) in [
            (2, 6, [2, 12, 4]),
            (3, 8, [2, 28, 8]),
            (5, 12, [4, 75, 32]),
            (9, 12, [64, 53, 32]),
            (13, 44, [1024, 10_013_225, 32]),
            (19, 52, [65_536, 20_614_139_054, 32]),
        ] {
            let family = Family::new(k, n).unwrap();
            assert_eq!([family.bins(), family.seeds(), family.repeats()], expected);
            assert!(!family.disperses_with(family.seeds()));
        }
    }

    #[test]
    fn every_size_has_a_family_that_hashes_alike_by_table() {
        let mut random = fastrand::Rng::with_seed(1);
        for (k, n) in (2..20).flat_map(|k| (k + 1..=52).map(move |n| (k, n))) {
            let family = Family::new(k, n).unwrap();
            assert!(
                family.seeds() <= (family.bins() * u64::from(n)).pow(2),
                "k = {k}, n = {n}"
            );
            let (round, items) = (
                random.u64(..family.seeds()),
                [(); WORTH_TABULATING].map(|()| random.u64(..1 << n)),
            );
            let (mut tabulated, mut direct) = ([0; WORTH_TABULATING], [0; 16]);
            family.place(round, &items, &mut tabulated);
            family.place(round, &items[..16], &mut direct);
            assert_eq!(tabulated[..16], direct);
            assert!(tabulated.iter().all(|&bin| u64::from(bin) < family.bins()));
        }
    }
}
