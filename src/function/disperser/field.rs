//! The fields GF(2^b), with polynomials over GF(2) held as the bits of an integer.

fn remainder(mut dividend: u64, divisor: u64) -> u64 {
    while let Some(shift) = divisor
        .leading_zeros()
        .checked_sub(dividend.leading_zeros())
    {
        dividend ^= divisor << shift;
    }
    dividend
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub bits: u32,
    modulus: u64,
}

impl Field {
    /// Trial division takes milliseconds up to the 32 bits that are needed.
    pub fn new(bits: u32) -> Self {
        let mut modulus = 1 << bits;
        while (2..2 << (bits / 2)).any(|divisor| remainder(modulus, divisor) == 0) {
            modulus += 1;
        }
        Self { bits, modulus }
    }

    /// Digit `place` of `number`, as an element.
    pub fn digit(self, number: u64, place: u32) -> u64 {
        number >> (place * self.bits) & ((1 << self.bits) - 1)
    }

    /// The time depends on the length of `factor`.
    pub fn multiply(self, mut element: u64, mut factor: u64) -> u64 {
        let mut product = 0;
        while factor != 0 {
            product ^= element * (factor & 1);
            element = (element << 1) ^ (self.modulus * (element >> (self.bits - 1)));
            factor >>= 1;
        }
        product
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_moduli_are_the_documented_ones() {
        assert_eq!(
            [1, 2, 3, 4, 5, 6, 7, 8].map(|bits| Field::new(bits).modulus),
            [2, 7, 11, 19, 37, 67, 131, 283]
        );
        // The worked example of the AES standard, whose field this is.
        assert_eq!(Field::new(8).multiply(0x57, 0x83), 0xc1);
    }

    #[test]
    fn squaring_b_times_is_the_identity() {
        for bits in 1..=32 {
            let field = Field::new(bits);
            let element = field.digit(0x9e37_79b9, 0);
            assert_eq!(
                (0..bits).fold(element, |power, _| field.multiply(power, power)),
                element,
                "GF(2^{bits})"
            );
        }
    }
}
