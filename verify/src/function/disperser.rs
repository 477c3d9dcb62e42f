//! The bins of `disperser`: a Reed-Solomon code concatenated with a simplex code. The letters are
//! those of `docs/reference/disperser.md`.

/// The hash functions of one stage with k >= 2, one for each seed.
pub(crate) struct Family {
    /// M, K and D.
    pub bins: u64,
    pub size: u64,
    pub seeds: u64,
    /// The collision rate g / h that is allowed.
    pub rate: (u64, u64),
    /// A, s and L.
    points: u64,
    digits: u32,
    symbols: u32,
    /// GF(M), and GF(2^b) if there is more than one symbol.
    small: Field,
    large: Option<Field>,
}

impl Family {
    /// Stage k, for numbers of n bits, where 2 <= k < n.
    pub(crate) fn new(k: u32, n: u32) -> Self {
        let m = k.saturating_sub(3).max(1);
        let (bins, size) = (1_u128 << m, 1_u128 << k);
        let (g, h) = if bins == 2 { (3, 4) } else { (4, 3 * bins) };
        let option = |s: u32| {
            let symbols = n.div_ceil(m * s);
            let p = (bins.pow(s) - 1) / (bins - 1);
            let q = (p - 1) / bins;
            let needed = h * (size - 1) * u128::from(symbols - 1) * (p - q);
            let points = needed
                .div_ceil(g * size * p - h * p - h * (size - 1) * q)
                .max(1);
            (points <= 1 << (m * s)).then_some((points * p, s, points, symbols))
        };
        let best = (1..=n.div_ceil(m)).filter_map(option).min();
        let (seeds, digits, points, symbols) = best.expect("the last s needs only one point");
        Self {
            bins: bins as u64,
            size: size as u64,
            seeds: seeds as u64,
            rate: (g as u64, h as u64),
            points: points as u64,
            digits,
            symbols,
            small: Field::new(m),
            large: (symbols > 1).then(|| Field::new(m * digits)),
        }
    }

    /// How often the stage plays its chain.
    pub(crate) fn repeats(&self) -> u64 {
        self.size / self.bins.div_ceil(4)
    }

    /// The bin of each number in round j of a chain.
    pub(crate) fn hash(&self, j: u64) -> impl Fn(u64) -> u64 + Copy {
        let seed = (11_400_714_819_323_198_549 * u128::from(j) % u128::from(self.seeds)) as u64;
        let point = seed % self.points;
        // The integers with leading digit 1 come in runs: M^i of them, starting from M^i.
        let (mut run, mut index) = (1, seed / self.points);
        while index >= run {
            index -= run;
            run *= self.bins;
        }
        let direction = run + index;
        move |x| {
            let z = self.large.map_or(x, |field| {
                let symbols = (0..self.symbols).rev().map(|i| field.digit(x, i));
                symbols.fold(0, |z, symbol| field.multiply(z, point) ^ symbol)
            });
            let field = self.small;
            let term = |i| field.multiply(field.digit(z, i), field.digit(direction, i));
            (0..self.digits).fold(0, |bin, i| bin ^ term(i))
        }
    }
}

/// GF(2^degree): polynomials over GF(2), as bits, modulo the least irreducible one of that degree.
#[derive(Clone, Copy)]
struct Field {
    degree: u32,
    modulus: u64,
}

impl Field {
    fn new(degree: u32) -> Self {
        let is_irreducible = |&p: &u64| (2..2 << (degree / 2)).all(|d| remainder(p, d) != 0);
        let modulus = (1 << degree..)
            .find(is_irreducible)
            .expect("every degree has one");
        Self { degree, modulus }
    }

    /// Digit i of x, in the base that is this field's order.
    fn digit(self, x: u64, i: u32) -> u64 {
        (x >> (i * self.degree)) & ((1 << self.degree) - 1)
    }

    fn multiply(self, a: u64, b: u64) -> u64 {
        (0..self.degree).rev().fold(0, |product, bit| {
            let product = (product << 1) ^ (a * ((b >> bit) & 1));
            product ^ (self.modulus * (product >> self.degree))
        })
    }
}

/// Long division of polynomials over GF(2).
fn remainder(mut dividend: u64, divisor: u64) -> u64 {
    while dividend != 0 && dividend.ilog2() >= divisor.ilog2() {
        dividend ^= divisor << (dividend.ilog2() - divisor.ilog2());
    }
    dividend
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_documented_moduli_and_stages_come_out() {
        let moduli = [1, 2, 3, 4, 5, 6, 7, 8].map(|degree| Field::new(degree).modulus);
        assert_eq!(moduli, [2, 7, 11, 19, 37, 67, 131, 283]);
        for (k, n, expected) in [
            (2, 6, (2, 2, 3, 4, 12, 4)),
            (3, 8, (2, 3, 3, 4, 28, 8)),
            (5, 12, (4, 2, 3, 15, 75, 32)),
            (9, 12, (64, 1, 2, 53, 53, 32)),
            (13, 44, (1024, 2, 3, 9769, 10_013_225, 32)),
            (19, 52, (65536, 2, 2, 314_542, 20_614_139_054, 32)),
        ] {
            let f = Family::new(k, n);
            assert_eq!(
                (f.bins, f.digits, f.symbols, f.points, f.seeds, f.repeats()),
                expected
            );
        }
    }
}
