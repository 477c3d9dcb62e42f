//! Sorting an assignment into its state.

/// Batcher's odd-even merge sort. It stays in registers, and has no branch that depends on the tasks.
#[inline]
fn sort_eight(tasks: &mut [u32; 8]) {
    macro_rules! order {
        ($($a:literal $b:literal),*) => {$(
            (tasks[$a], tasks[$b]) = (tasks[$a].min(tasks[$b]), tasks[$a].max(tasks[$b]));
        )*};
    }
    order!(0 1, 2 3, 0 2, 1 3, 1 2);
    order!(4 5, 6 7, 4 6, 5 7, 5 6);
    order!(0 4, 1 5, 2 6, 3 7, 2 4, 3 5, 1 2, 3 4, 5 6);
}

/// Makes `sorted` the ascending `tasks`.
#[inline]
pub(crate) fn sort_into(tasks: &[u32], sorted: &mut Vec<u32>) {
    sorted.clear();
    if tasks.len() <= 8 {
        let mut padded = std::array::from_fn(|at| tasks.get(at).copied().unwrap_or(u32::MAX));
        sort_eight(&mut padded);
        sorted.extend_from_slice(&padded);
        sorted.truncate(tasks.len());
    } else {
        sorted.extend_from_slice(tasks);
        sorted.sort_unstable();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A network that sorts all zeros and ones sorts anything.
    #[test]
    fn every_row_of_two_values_is_sorted() {
        let mut sorted = Vec::new();
        for length in 0..=9 {
            for bits in 0..1u32 << length {
                let mut tasks: Vec<u32> =
                    (0..length).map(|at| (bits >> at & 1) * u32::MAX).collect();
                sort_into(&tasks, &mut sorted);
                tasks.sort();
                assert_eq!(sorted, tasks);
            }
        }
    }
}
