//! The constructions that offer elements in a fixed order, on every lane at once.

use std::ops::Range;

use fearless_simd::Simd;

use super::board::Board;
use crate::Result;
use crate::run::Run;
use crate::sweep::kernel::plane::Stack;

/// `sorted`. `tasks` has the places of each task's copies.
#[inline(always)]
pub(super) fn in_order<S: Simd>(
    board: &mut Board<S>,
    tasks: &mut [Range<usize>],
    run: &Run,
) -> Result<()> {
    let mut first = 0;
    for worker in 0..board.workers.len() {
        if worker % 64 == 63 {
            run.proceed()?;
        }
        first += tasks[first..]
            .iter()
            .take_while(|copies| copies.start == copies.end)
            .count();
        for copies in tasks[first..]
            .iter_mut()
            .filter(|copies| copies.start < copies.end)
        {
            board.take_copy(worker, copies);
            if !board.workers[worker].any() {
                break;
            }
        }
    }
    Ok(())
}

/// `greedy`, with `tasks` as for `sorted`.
#[inline(always)]
pub(super) fn by_pairs<S: Simd>(
    board: &mut Board<S>,
    pairs: &[(u32, u32)],
    tasks: &mut [Range<usize>],
    run: &Run,
) -> Result<()> {
    for stretch in pairs.chunks(4096) {
        run.proceed()?;
        for &(worker, task) in stretch {
            board.take_copy(worker as usize, &mut tasks[task as usize - 1]);
        }
    }
    Ok(())
}

/// `random-permutation`. `places` has the place of each element, or one past the last.
#[inline(always)]
pub(super) fn by_preference<S: Simd>(
    board: &mut Board<S>,
    orders: &[u32],
    places: &[u32],
    run: &Run,
) -> Result<()> {
    let all = !Stack::empty(board.simd);
    for (worker, order) in orders.chunks(places.len()).enumerate() {
        if worker % 16 == 15 {
            run.proceed()?;
        }
        // Filtering a stretch without branches beats testing each element and stopping at the first chance.
        for stretch in order.chunks(16) {
            let (mut live, mut count) = ([0; 16], 0);
            for &number in stretch {
                let place = places[number as usize] as usize;
                live[count % 16] = place;
                count += usize::from(*board.live.get(place).unwrap_or(&false));
            }
            if count > 0 {
                board.serve(worker, live[..count].iter().copied(), all);
                if !board.workers[worker].any() {
                    break;
                }
            }
        }
    }
    Ok(())
}
