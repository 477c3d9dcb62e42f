//! The merges of `network`.

use std::iter::zip;

use rayon::prelude::*;

use super::count::{Count, Worked, whole};
use super::scope::Scope;
use crate::fraction::Fraction;
use crate::function::network::lg;

/// A merge of n entries fills the first n places, and the last entry of either list displaces at
/// most lg n others. `merge` gives the whole row, with 0 for an empty place.
pub(super) fn merges(scope: Scope, merge: fn(&[u32], &[u32]) -> Vec<u32>) -> Worked {
    let w = scope.w as usize;
    let entries = Vec::from_iter(1..=2 * w as u32);
    let (lefts, rights) = entries.split_at(w);
    let mut count = Count::default();
    // The rows for a left list one entry shorter, by the length of the right one.
    let mut previous: Vec<Vec<u32>> = Vec::new();
    for left in 0..=w {
        let row = |right| merge(&lefts[..left], &rights[..right]);
        let rows: Vec<Vec<u32>> = (0..=w - left).into_par_iter().map(row).collect();
        let case = |right: usize| {
            let (row, n) = (&rows[right], left + right);
            let mut waiting = vec![false; 2 * w + 1];
            waiting[1..][..left].fill(true);
            waiting[1 + w..][..right].fill(true);
            let (first, rest) = row.split_at(n);
            let arrives = |&entry: &u32| std::mem::take(&mut waiting[entry as usize]);
            let fills = first.iter().all(arrives) && rest.iter().all(|&place| place == 0);
            let without = [previous.get(right), rows[..right].last()];
            let changed = |old: &Vec<u32>| zip(&old[..n - 1], row).filter(|(a, b)| a != b).count();
            let displaced = without.into_iter().flatten().map(changed).max();
            let displaced = displaced.unwrap_or(0) as u64;
            let fails = !fills || displaced > lg(n as u64).into();
            Count::case(fails).measuring(Fraction(displaced, 1))
        };
        let rights = usize::from(left == 0)..=w - left;
        count += rights.into_par_iter().map(case).sum();
        previous = rows;
    }
    count.with([("most_displaced", whole(count.greatest))])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::function::network::merge;

    #[test]
    fn a_merge_that_shifts_a_list_or_loses_an_entry_fails() {
        let scope = Scope {
            w: 8,
            t: 1,
            bins: 1,
            seeds: 1,
        };
        let failures = |merge| merges(scope, merge).unwrap().0.failures;
        assert_eq!(failures(merge), 0);
        assert!(failures(|left, right| [left, right].concat()) > 0);
        assert_eq!(failures(|a, b| vec![1; a.len() + b.len()]), 43);
    }
}
