//! Ascending lists of numbers, in colexicographic order: by last number, then the one before.

/// C(n, k), or `None` if it does not fit in 64 bits.
pub(crate) fn binomial(n: u64, k: u64) -> Option<u64> {
    if k > n {
        return Some(0);
    }
    // Each step gives C(n, i + 1), which grows all the way since i < n / 2.
    (0..k.min(n - k)).try_fold(1_u64, |value, i| {
        u64::try_from(u128::from(value) * u128::from(n - i) / u128::from(i + 1)).ok()
    })
}

/// All ascending lists of one length over `least..=most`, with or without repeats.
///
/// Taking away the first list, place by place, turns either sort into a list of *digits* that
/// never falls, and keeps the order. So one ranking serves both.
#[derive(Clone)]
pub(crate) struct Order {
    first: Vec<u32>,
    digits: usize,
    /// At `place * (digits + 1) + d`: how many lists of `place + 1` digits have them all below `d`.
    below: Vec<u64>,
}

impl Order {
    /// The caller has made sure that there is at least one list, and fewer than 2^64.
    pub(crate) fn new(length: usize, least: u32, most: u32, repeats: bool) -> Self {
        let step = u32::from(!repeats);
        let first: Vec<u32> = (0..length as u32).map(|at| least + at * step).collect();
        let digits = first.last().map_or(1, |last| most - last + 1) as usize;
        let mut below = vec![0; length * (digits + 1)];
        for place in 0..length {
            for digit in 1..=digits {
                let at = place * (digits + 1) + digit;
                let shorter = if place == 0 {
                    1
                } else {
                    below[at - digits - 1]
                };
                below[at] = below[at - 1] + shorter;
            }
        }
        Self {
            first,
            digits,
            below,
        }
    }

    pub(crate) fn count(&self) -> u64 {
        self.below.last().copied().unwrap_or(1)
    }

    fn rows(&self) -> impl DoubleEndedIterator<Item = (&u32, &[u64])> + ExactSizeIterator {
        self.first
            .iter()
            .zip(self.below.chunks_exact(self.digits + 1))
    }

    /// The place of a list in the order, from 0.
    pub(crate) fn rank(&self, list: &[u32]) -> u64 {
        let mut rank = 0;
        for (place, (number, first)) in list.iter().zip(&self.first).enumerate() {
            rank += self.below[place * (self.digits + 1) + (number - first) as usize];
        }
        rank
    }

    /// The list of the given rank, which must be below [`Self::count`].
    pub(crate) fn unrank(&self, mut rank: u64) -> Vec<u32> {
        let mut list = vec![0; self.first.len()];
        for (number, (first, below)) in list.iter_mut().zip(self.rows()).rev() {
            let digit = below.partition_point(|&count| count <= rank) - 1;
            rank -= below[digit];
            *number = first + digit as u32;
        }
        list
    }

    /// Turns a list into the next. The last list turns into one that is not in the order.
    pub(crate) fn advance(&self, list: &mut [u32]) {
        let digit = |at: usize| list[at] - self.first[at];
        let grows = (1..list.len())
            .take_while(|&at| digit(at) == digit(0))
            .count();
        list[grows] += 1;
        list[..grows].copy_from_slice(&self.first[..grows]);
    }

    /// Whether this is one of the lists.
    pub(crate) fn contains(&self, list: &[u32]) -> bool {
        let digits = list.iter().zip(&self.first);
        let digits = digits.map(|(&number, &first)| i64::from(number) - i64::from(first));
        list.len() == self.first.len()
            && digits.clone().all(|d| (0..self.digits as i64).contains(&d))
            && digits.is_sorted()
    }
}
