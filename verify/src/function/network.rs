//! `network`: split the tasks by their highest bit, assign each part, and merge the two lists.

use std::iter::zip;

/// The logarithm to base 2, rounded up.
pub(crate) fn lg(n: u64) -> u32 {
    n.next_power_of_two().ilog2()
}

/// The list of these ascending tasks, which count from 1. Counted from 0, they differ only in
/// their lowest `bits` bits.
pub(crate) fn list(bits: u32, tasks: &[u32]) -> Vec<u32> {
    if tasks.first() == tasks.last() {
        return tasks.to_vec();
    }
    let bit = bits - 1;
    let (left, right) = tasks.split_at(tasks.partition_point(|task| (task - 1) >> bit & 1 == 0));
    let mut row = merge(&list(bit, left), &list(bit, right));
    row.truncate(tasks.len());
    row
}

/// The whole row after a merge, with 0 for an empty place. No entry may be 0.
pub(crate) fn merge(left: &[u32], right: &[u32]) -> Vec<u32> {
    let depth = lg((left.len() + right.len()) as u64);
    let mut row = vec![0; 1 << depth];
    row[..left.len()].copy_from_slice(left);
    zip(row.iter_mut().rev(), right).for_each(|(place, &entry)| *place = entry);
    for stride in (0..depth).rev().map(|bit| 1 << bit) {
        for block in row.chunks_exact_mut(2 * stride) {
            let (lower, upper) = block.split_at_mut(stride);
            for (low, high) in zip(lower, upper) {
                (*low, *high) = if *low == 0 { (*high, 0) } else { (*low, *high) };
            }
        }
    }
    row
}
