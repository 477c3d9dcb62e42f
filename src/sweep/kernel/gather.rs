//! A table's rows, turned into planes.

use std::ops::Range;

use fearless_simd::Simd;

use super::plane::Plane;
use super::scanner::Checked;
use crate::function::Table;

/// Transposes the 64 × 64 bits that each word position of `planes` holds.
#[inline(always)]
fn transpose<S: Simd>(simd: S, planes: &mut [Plane<S>; 64]) {
    let mut low = u64::MAX;
    for step in [32, 16, 8, 4, 2, 1] {
        low ^= low << step;
        let mask = Plane::splat(simd, low);
        for block in planes.chunks_exact_mut(2 * step as usize) {
            let (upper, lower) = block.split_at_mut(step as usize);
            for (a, b) in upper.iter_mut().zip(lower) {
                let swapped = (a.shifted_down(step) ^ *b) & mask;
                *a ^= swapped.shifted_up(step);
                *b ^= swapped;
            }
        }
    }
}

/// Fills `rows` with the assignments around `cores`, 64 planes for each word of a packed row.
#[inline(always)]
pub(super) fn gather<S: Simd>(
    simd: S,
    table: &Table,
    cores: Range<u64>,
    ranks: &mut Vec<u64>,
    rows: &mut [Plane<S>],
) -> Checked {
    let (problem, packed) = (table.problem, &table.packed);
    let (slots, lanes) = (problem.slots() as usize, (cores.end - cores.start) as usize);
    let mut checked = Checked::default();
    // By slot and then lane, since neighbouring lanes mostly read neighbouring rows.
    let pitch = Plane::<S>::LANES + 8;
    ranks.resize(slots * pitch, 0);
    problem.cores().each(cores.clone(), |rank, core| {
        let lane = (rank - cores.start) as usize;
        let mut at = lane;
        table.ranker.around(core, |state| {
            ranks[at] = state;
            at += pitch;
        });
        let owned = problem.states().extensions_below(core);
        checked.states += owned;
        if let Some(failing) = &table.failing {
            let failing =
                failing.count_ones(ranks[lane] as usize..(ranks[lane] + owned) as usize) as u64;
            checked.fail(failing, (failing > 0).then_some(lane));
        }
    });

    for (row, ranks) in rows
        .chunks_mut(64 * packed.row_words)
        .zip(ranks.chunks(pitch))
    {
        for (word, planes) in row.as_chunks_mut::<64>().0.iter_mut().enumerate() {
            if lanes < Plane::<S>::LANES {
                planes.fill(Plane::empty(simd));
            }
            for (group, ranks) in ranks[..lanes].chunks(64).enumerate() {
                for (plane, &rank) in planes.iter_mut().zip(ranks) {
                    *plane.word(group) = packed.words[rank as usize * packed.row_words + word];
                }
            }
            transpose(simd, planes);
        }
    }
    checked
}
