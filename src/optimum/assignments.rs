//! The rows of a table that is being grown, a byte to an entry.

/// A row of entries for each place so far, padded with zeros to whole words.
#[derive(Clone)]
pub(super) struct Assignments {
    pub w: usize,
    entries: Vec<u8>,
}

impl Assignments {
    pub fn new(w: usize) -> Self {
        Self {
            w,
            entries: Vec::new(),
        }
    }

    fn stride(&self) -> usize {
        self.w.next_multiple_of(8)
    }

    pub fn len(&self) -> usize {
        self.entries.len() / self.stride()
    }

    pub fn row(&self, place: usize) -> &[u8] {
        &self.entries[place * self.stride()..][..self.stride()]
    }

    /// A row without its padding.
    pub fn row_mut(&mut self, place: usize) -> &mut [u8] {
        let start = place * self.stride();
        &mut self.entries[start..][..self.w]
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = u8>) -> &mut [u8] {
        let place = self.len();
        self.entries.extend(row);
        self.entries.resize((place + 1) * self.stride(), 0);
        self.row_mut(place)
    }
}

/// The cost of two padded rows, eight workers at a time.
pub(super) fn cost(a: &[u8], b: &[u8]) -> u8 {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    let mut total = 0;
    for (&a, &b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let differ = u64::from_ne_bytes(a) ^ u64::from_ne_bytes(b);
        let nonzero = (((differ & (127 * ONES)) + 127 * ONES) | differ) >> 7 & ONES;
        total += (nonzero.wrapping_mul(ONES) >> 56) as u8;
    }
    total
}

/// Fills each gap among the busy workers from the last of them.
pub(super) fn idle_last(row: &mut [u8]) {
    while let Some(gap) = row.iter().position(|&task| task == 0)
        && let Some(last) = row
            .iter()
            .rposition(|&task| task != 0)
            .filter(|&last| last > gap)
    {
        row.swap(gap, last);
    }
}
