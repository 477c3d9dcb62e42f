//! The codes of the first sets in state order, worked out block by block on first use.

use std::sync::OnceLock;

use super::colour::{Painter, UNCOLOURED};
use crate::problem::Ranker;
use crate::{Problem, Result};

/// As many codes as a word of a candidate set has bits.
pub(super) const WINDOW: usize = usize::BITS as usize;
/// With more workers, a search within the limits has fewer candidates than sets, so a cache cannot pay.
pub(super) const MOST_WORKERS: usize = 32;
const BLOCK: u64 = 2048;
/// Its codes, and its place in the list and in the allocator.
const BLOCK_BYTES: u64 = 2 * (BLOCK + WINDOW as u64) + 64;

pub(super) struct Cache {
    sets: Problem,
    pub ranker: Ranker,
    /// Each block repeats the first window of the next, so that every window lies within one block.
    blocks: Vec<OnceLock<Vec<u16>>>,
}

impl Cache {
    /// As large as `budget` bytes allow.
    pub fn new(sets: Problem, budget: u64) -> Option<Self> {
        let blocks = (budget.checked_sub(Ranker::bytes(sets))? / BLOCK_BYTES)
            .min(sets.states().count().div_ceil(BLOCK));
        let build = || Self {
            sets,
            ranker: Ranker::new(sets),
            blocks: (0..blocks).map(|_| OnceLock::new()).collect(),
        };
        (sets.workers() <= MOST_WORKERS).then(build)
    }

    pub fn bytes(&self) -> u64 {
        Ranker::bytes(self.sets) + self.blocks.len() as u64 * BLOCK_BYTES
    }

    pub fn is_whole(&self) -> bool {
        self.blocks.len() as u64 * BLOCK >= self.sets.states().count()
    }

    /// The codes from `rank` on, unless it is past the cache.
    #[inline]
    pub fn window(&self, rank: u64, painter: &mut Painter) -> Result<Option<&[u16; WINDOW]>> {
        let Some(block) = self.blocks.get((rank / BLOCK) as usize) else {
            return Ok(None);
        };
        let codes = match block.get() {
            Some(codes) => codes,
            None => {
                let codes = self.paint(rank - rank % BLOCK, painter)?;
                block.get_or_init(|| codes)
            }
        };
        Ok(codes[(rank % BLOCK) as usize..].first_chunk())
    }

    #[cold]
    fn paint(&self, first: u64, painter: &mut Painter) -> Result<Vec<u16>> {
        let (order, mut codes) = (
            self.sets.states(),
            vec![UNCOLOURED; BLOCK as usize + WINDOW],
        );
        let (mut set, mut done) = (order.unrank(first), 0);
        let length = (order.count() - first).min(codes.len() as u64) as usize;
        while done < length {
            let row_end = set.get(1).copied().unwrap_or(self.sets.t() + 1);
            let end = length.min(done + (row_end - set[0]) as usize);
            painter.row(&mut set, &mut codes[done..end])?;
            set[0] -= 1;
            order.advance(&mut set);
            done = end;
        }
        Ok(codes)
    }

    /// Whether any of the `count` sets from `rank` on may have this code.
    #[inline]
    pub fn may_hold(
        &self,
        rank: u64,
        count: usize,
        code: u16,
        painter: &mut Painter,
    ) -> Result<bool> {
        for at in (0..count).step_by(WINDOW) {
            let Some(window) = self.window(rank + at as u64, painter)? else {
                return Ok(true);
            };
            let wanted = (count - at).min(WINDOW) as i16;
            let holds =
                |any, (lane, &other): (i16, &u16)| any | ((other == code) & (lane < wanted));
            if (0..).zip(window).fold(false, holds) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Bit i is whether `window[i]` is `code`.
#[inline]
pub(super) fn matches(window: &[u16; WINDOW], code: u16) -> usize {
    // Comparing into bytes vectorises, and one multiplication then gathers eight of them into bits.
    let equal = window.map(|other| u8::from(other == code));
    let gather = |eight: &[u8; 8]| {
        (u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56) as usize
    };
    equal
        .as_chunks::<8>()
        .0
        .iter()
        .rev()
        .fold(0, |bits, eight| bits << 8 | gather(eight))
}
