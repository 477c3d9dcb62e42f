//! A table's rows, turned into planes.
//!
//! Neighbouring cores mostly have neighbouring rows, so rows are copied in runs. They are transposed
//! as they lie, which deals the cores to the words of a plane in turn: see [`lane_of`].

use std::ops::Range;

use fearless_simd::Simd;

use super::plane::{Plane, Vector};
use super::rows::{OwnStates, Rows};
use crate::function::Table;
use crate::problem::Jump;

/// Most runs are shorter than this many words, and copying a fixed length needs no loop.
const SHORT_RUN: usize = 16;

/// The word and the bit of a plane that a batch's core at `offset` has.
#[inline(always)]
fn lane_of<S: Simd>(offset: usize) -> (usize, usize) {
    (offset % Plane::<S>::WORDS, offset / Plane::<S>::WORDS)
}

/// The lanes of a batch's first `cores` cores.
#[inline(always)]
pub(super) fn leading<S: Simd>(simd: S, cores: usize) -> Plane<S> {
    let mut plane = Plane::empty(simd);
    for offset in cores.saturating_sub(Plane::<S>::WORDS)..cores {
        let (word, bit) = lane_of::<S>(offset);
        *plane.word(word) = u64::MAX >> (63 - bit);
    }
    plane
}

/// The offset of the first core that has one of these lanes.
pub(super) fn first<S: Simd>(mut lanes: Plane<S>) -> Option<usize> {
    (0..Plane::<S>::LANES).find(|&offset| {
        let (word, bit) = lane_of::<S>(offset);
        *lanes.word(word) >> bit & 1 == 1
    })
}

/// One of the six steps of a 64 × 64 transposition, between planes that are `step` apart here and `by` in all.
#[inline(always)]
fn exchange<S: Simd>(simd: S, planes: &mut [Vector<S>; 8], step: usize, by: u32) {
    let mask = Vector::splat(simd, u64::MAX / ((1 << by) + 1));
    for pair in 0..4 {
        let at = pair / step * 2 * step + pair % step;
        let (a, b) = (planes[at], planes[at + step]);
        planes[at] = (a & mask) | (b.shifted_up(by) & !mask);
        planes[at + step] = (a.shifted_down(by) & mask) | (b & !mask);
    }
}

/// Three steps at once, because eight planes stay in registers.
#[inline(always)]
fn exchange_all<S: Simd>(simd: S, planes: &mut [Vector<S>; 8], apart: u32) {
    exchange(simd, planes, 4, 4 * apart);
    exchange(simd, planes, 2, 2 * apart);
    exchange(simd, planes, 1, apart);
}

/// Puts bit k of each `stride`-th word into one vector of plane k, for each k below `needed`.
#[inline(always)]
fn transpose<S: Simd>(
    simd: S,
    words: &[u64],
    stride: usize,
    planes: &mut [Vector<S>; 64],
    needed: usize,
) {
    for first in 0..8 {
        let mut eight = [Vector::empty(simd); 8];
        for (at, plane) in eight.iter_mut().enumerate() {
            let start = (first + 8 * at) * Plane::<S>::WORDS * stride;
            *plane = Vector::strided(simd, &words[start..], stride);
        }
        exchange_all(simd, &mut eight, 8);
        for (at, &plane) in eight.iter().enumerate() {
            planes[first + 8 * at] = plane;
        }
    }
    for eight in planes.as_chunks_mut().0.iter_mut().take(needed.div_ceil(8)) {
        exchange_all(simd, eight, 1);
    }
}

/// One thread's buffers.
#[derive(Default)]
pub(super) struct Gatherer {
    /// The offset of each core at which the addition in hand starts a new run.
    jumps: Vec<(usize, Jump)>,
    /// The ranks around the first core.
    starts: Vec<u64>,
    /// One addition's rows, core by core.
    copied: Vec<u64>,
}

impl Gatherer {
    pub fn bytes(table: &Table, lanes: usize) -> u64 {
        let for_a_lane = size_of::<(usize, Jump)>() + 8 * table.packed.row_words;
        (lanes * for_a_lane) as u64 + 8 * (table.problem.additions() + SHORT_RUN as u64)
    }

    /// Finds the runs, and counts the states that belong to `cores`.
    #[inline(always)]
    fn survey(&mut self, table: &Table, cores: Range<u64>) -> OwnStates {
        let (problem, mut own) = (table.problem, OwnStates::default());
        let mut count = |offset, core: &[u32], first: u64| {
            let owned = problem.states().extensions_below(core);
            own.states += owned;
            if let Some(failing) = &table.failing {
                let failing = failing.count_ones(first as usize..(first + owned) as usize) as u64;
                own.fail(failing, (failing > 0).then_some(offset));
            }
        };
        let order = problem.cores();
        let mut core = order.unrank(cores.start);
        self.starts.clear();
        self.starts.reserve_exact(problem.additions() as usize);
        table.ranker.around(&core, |rank| self.starts.push(rank));
        count(0, &core, self.starts[0]);
        self.jumps.clear();
        for offset in 1..(cores.end - cores.start) as usize {
            let rewritten = order.advance(&mut core);
            let jump = table.ranker.jump(&core, rewritten);
            count(offset, &core, table.ranker.after(jump, 0));
            self.jumps.push((offset, jump));
        }
        own
    }

    /// Copies the rows of `addition` for `lanes` cores. Additions must come in order.
    #[inline(always)]
    fn copy(&mut self, table: &Table, addition: usize, lanes: usize) {
        let (words, width) = (&table.packed.words[..], table.packed.row_words);
        let (jumps, copied) = (&mut self.jumps[..], &mut self.copied[..]);
        let mut copy_run = |rank: u64, offsets: Range<usize>| {
            let from = &words[rank as usize * width..];
            let to = &mut copied[offsets.start * width..];
            let length = (offsets.end - offsets.start) * width;
            // This may copy past the run's end; the next run overwrites the surplus.
            match (from.first_chunk::<SHORT_RUN>(), to.first_chunk_mut()) {
                (Some(from), Some(to)) if length <= SHORT_RUN => *to = *from,
                _ => to[..length].copy_from_slice(&from[..length]),
            }
        };
        let (mut rank, mut start, mut kept) = (self.starts[addition], 0, 0);
        for at in 0..jumps.len() {
            let (offset, jump) = jumps[at];
            copy_run(rank, start..offset);
            (rank, start) = (table.ranker.after(jump, addition), offset);
            jumps[kept] = (offset, jump);
            kept += usize::from(jump.additions() > addition + 1);
        }
        copy_run(rank, start..lanes);
        copied[lanes * width..].fill(0);
        self.jumps.truncate(kept);
    }

    /// Fills `rows` with the assignments around `cores`, 64 planes for each word of a packed row.
    #[inline(always)]
    pub fn gather<S: Simd>(
        &mut self,
        simd: S,
        table: &Table,
        cores: Range<u64>,
        rows: &mut Rows<S>,
    ) -> OwnStates {
        let (width, lanes) = (table.packed.row_words, (cores.end - cores.start) as usize);
        let bits = table.problem.workers() * table.packed.bits;
        self.copied.resize(Plane::<S>::LANES * width + SHORT_RUN, 0);
        let own = self.survey(table, cores);
        for addition in 0..table.problem.additions() as usize {
            self.copy(table, addition, lanes);
            for (part, vectors) in rows.parts.iter_mut().enumerate() {
                let words = &self.copied[part * Vector::<S>::WORDS * width..];
                let row = vectors[addition * rows.pitch..][..64 * width]
                    .as_chunks_mut()
                    .0;
                for (word, planes) in row.iter_mut().enumerate() {
                    // With a constant stride, the compiler loads whole vectors and not single words.
                    if width == 1 {
                        transpose(simd, words, 1, planes, bits);
                    } else {
                        transpose(simd, &words[word..], width, planes, bits - 64 * word);
                    }
                }
            }
        }
        own
    }
}
