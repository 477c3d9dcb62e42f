//! The step that every construction is made of: each lane takes the first element offered that it still has.

use fearless_simd::Simd;

use super::plane::Plane;

/// Each bit of a byte as a whole word: a load is cheaper than shifting and broadcasting.
static SPREAD: [[u64; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut at = 0;
    while at < 256 * 8 {
        table[at / 8][at % 8] = ((at / 8) as u64 >> (at % 8) & 1).wrapping_neg();
        at += 1;
    }
    table
};

pub(super) struct Choice<S: Simd, const B: usize> {
    simd: S,
    /// The lanes that still want an element.
    pub open: Plane<S>,
    /// The bits of the code that each of the others took. Open and unwanting lanes hold nothing meaningful.
    pub code: [Plane<S>; B],
}

impl<S: Simd, const B: usize> Choice<S, B> {
    #[inline(always)]
    pub fn new(simd: S, open: Plane<S>) -> Self {
        Self {
            simd,
            open,
            code: [Plane::empty(simd); B],
        }
    }

    /// Offers an element, and returns the lanes that it stays unmatched in.
    #[inline(always)]
    pub fn offer(&mut self, code: u32, unmatched: &mut Plane<S>) -> Plane<S> {
        // Every open lane notes the code, and the lanes that have the element stop noting: one operation a bit.
        for bit in 0..B {
            let spread = SPREAD[(code >> (bit / 8 * 8)) as u8 as usize][bit % 8];
            self.code[bit] =
                (self.open & Plane::splat(self.simd, spread)) | (self.code[bit] & !self.open);
        }
        let had = *unmatched;
        let left = had & !self.open;
        *unmatched = left;
        self.open &= !had;
        left
    }

    /// Gives one worker, who was `wanting`, the whole choice.
    #[inline(always)]
    pub fn give(self, wanting: &mut Plane<S>, code: &mut [Plane<S>; B]) {
        for (plane, chosen) in code.iter_mut().zip(self.code) {
            *plane = chosen & *wanting & !self.open;
        }
        *wanting = self.open;
    }
}
