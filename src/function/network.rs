//! `network`: the tasks run through a tree of bitonic merges. `docs/reference/network.md` proves its bound.

use crate::Problem;

/// log2, rounded up.
pub(crate) fn lg(count: u32) -> u32 {
    u64::from(count).next_power_of_two().ilog2()
}

/// The proved bound on the switching cost, 2 lg w lg t + 1. At small sizes it is above w.
pub(crate) fn cost_bound(problem: Problem) -> u32 {
    2 * lg(problem.w()) * lg(problem.t()) + 1
}

/// Merges the first `left` entries of `list` with the others, in place. `row` is scratch.
///
/// No entry may be 0, which marks an empty place. Where each goes depends only on the two lengths.
pub(crate) fn merge(list: &mut [u32], left: usize, row: &mut Vec<u32>) {
    let right = list.len() - left;
    if right == 0 {
        return;
    }
    let mut stride = list.len().next_power_of_two();
    row.clear();
    row.extend_from_slice(&list[..left]);
    row.resize(stride - right, 0);
    row.extend(list[left..].iter().rev());
    // A stride fills the lower half or empties the upper one, so only the other half goes on.
    let mut settled = 0;
    while stride > 1 && settled < list.len() {
        stride /= 2;
        let (lower, upper) = row[settled..][..2 * stride].split_at_mut(stride);
        for (low, high) in lower.iter_mut().zip(upper) {
            let falling = if *low == 0 { *high } else { 0 };
            *low |= falling;
            *high ^= falling;
        }
        if list.len() - settled >= stride {
            settled += stride;
        }
    }
    list.copy_from_slice(&row[..list.len()]);
}

/// Puts the ascending `tasks` in the workers' order. Tells `spend` of its work, and stops if that fails.
pub(crate) fn arrange<E>(
    tasks: &mut [u32],
    row: &mut Vec<u32>,
    spend: &mut impl FnMut(usize) -> Result<(), E>,
) -> Result<(), E> {
    by_bits(tasks, u32::MAX, row, spend)
}

/// [`arrange`] for tasks that agree outside the lowest `bits`, a mask.
fn by_bits<E>(
    tasks: &mut [u32],
    bits: u32,
    row: &mut Vec<u32>,
    spend: &mut impl FnMut(usize) -> Result<(), E>,
) -> Result<(), E> {
    let (least, greatest) = match *tasks {
        [least, .., greatest] if least != greatest => (least - 1, greatest - 1),
        _ => return Ok(()),
    };
    let split = 1 << (least ^ greatest).ilog2();
    let left = tasks.partition_point(|task| (task - 1) & split == 0);
    by_bits(&mut tasks[..left], split - 1, row, spend)?;
    by_bits(&mut tasks[left..], split - 1, row, spend)?;
    merge(tasks, left, row);
    // At each higher bit all the tasks are on one side. Only the 1 side is reordered.
    for _ in 0..(least & greatest & bits & !(split - 1)).count_ones() {
        merge(tasks, 0, row);
    }
    spend(tasks.len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Construction, Domain};

    /// The definition, word for word, on a row of `width` places.
    fn by_every_couple(left: &[u32], right: &[u32], width: usize) -> Vec<u32> {
        let mut row = left.to_vec();
        row.resize(width - right.len(), 0);
        row.extend(right.iter().rev());
        for stride in (0..width.ilog2()).rev().map(|bit| 1 << bit) {
            for lower in (0..width).filter(|place| place & stride == 0) {
                if row[lower] == 0 {
                    row.swap(lower, lower + stride);
                }
            }
        }
        row[..left.len() + right.len()].to_vec()
    }

    fn by_every_bit(tasks: &[u32], bits: u32) -> Vec<u32> {
        if bits == 0 || tasks.is_empty() {
            return tasks.to_vec();
        }
        let sides: (Vec<u32>, Vec<u32>) = tasks
            .iter()
            .partition(|&&task| (task - 1) >> (bits - 1) & 1 == 0);
        let [left, right] = [sides.0, sides.1].map(|side| by_every_bit(&side, bits - 1));
        by_every_couple(&left, &right, tasks.len().next_power_of_two())
    }

    #[test]
    fn a_merge_gives_what_every_couple_does_on_a_row_of_any_width() {
        for length in 0..=40 {
            let entries = Vec::from_iter(1..=length);
            for left in 0..=entries.len() {
                let mut merged = entries.clone();
                merge(&mut merged, left, &mut Vec::new());
                let (left, right) = entries.split_at(left);
                for width in [entries.len().next_power_of_two(), 128] {
                    assert_eq!(merged, by_every_couple(left, right, width));
                }
            }
        }
    }

    #[test]
    fn an_assignment_is_what_splitting_at_every_bit_gives() {
        let mut random = fastrand::Rng::with_seed(20);
        for _ in 0..200 {
            let (w, t) = (random.u32(1..40), u32::MAX >> random.u32(..32));
            let least = t - (random.u32(..t) >> random.u32(..32));
            let tasks = Vec::from_iter((0..random.u32(..=w)).map(|_| random.u32(least..=t)));
            let mut expected = by_every_bit(&tasks, lg(t));
            expected.resize(w as usize, 0);
            let network = Construction::network(Problem::new(w, t, Domain::UpTo).unwrap());
            assert_eq!(network.unwrap().assign(&tasks).unwrap(), expected);
        }
    }

    #[test]
    fn the_bound_rounds_both_logarithms_up() {
        let bound = |w, t| cost_bound(Problem::new(w, t, Domain::Multisets).unwrap());
        assert_eq!([bound(1, 9), bound(9, 1), bound(3, 5)], [1, 1, 13]);
        assert_eq!([bound(128, 128), bound(1 << 20, u32::MAX)], [99, 1281]);
    }
}
