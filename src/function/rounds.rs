//! Matching in rounds of bins: the engine of `balls-to-bins` and `disperser`.

/// What is being put into bins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Workers,
    Elements,
}

/// A list of rounds, each a pair of hash functions. Everything here counts from 0.
pub(crate) trait Schedule: Send + Sync + std::fmt::Debug {
    fn rounds(&self) -> u64;

    /// Writes the bin that each of `items` falls into in `round`.
    fn place(&self, round: u64, side: Side, items: &[u64], bins: &mut [u32]);

    /// [`Self::place`] as a list.
    fn bins(&self, round: u64, side: Side, items: &[u64]) -> Vec<u32> {
        let mut bins = vec![0; items.len()];
        self.place(round, side, items, &mut bins);
        bins
    }

    /// Rounds before this index are followed by, or are, a round with one bin.
    ///
    /// Until then a last worker and a last element are sure to meet, so the kernels match them
    /// without waiting. 0 is always safe.
    fn sure_rounds(&self) -> u64;
}

const VACANT: u32 = u32::MAX;

/// The unmatched workers and elements, both ascending: the paper's input (W, T).
#[derive(Clone, Debug, Default)]
pub(crate) struct Unmatched {
    pub workers: Vec<u64>,
    pub elements: Vec<u64>,
    bins: Vec<u32>,
    /// (bin, its least worker's place), open-addressed because bins can far outnumber workers.
    leaders: Vec<(u32, u32)>,
}

impl Unmatched {
    pub fn new(workers: Vec<u64>, elements: Vec<u64>) -> Self {
        Self {
            workers,
            elements,
            ..Self::default()
        }
    }

    fn leader(leaders: &mut [(u32, u32)], bin: u32) -> &mut (u32, u32) {
        let mask = leaders.len() - 1;
        let mut at = bin as usize & mask;
        while leaders[at].0 != bin && leaders[at].0 != VACANT {
            at = (at + 1) & mask;
        }
        &mut leaders[at]
    }

    /// In each bin the least worker takes the least element. Calls `matched(worker, element)`.
    pub fn round(
        &mut self,
        schedule: &(impl Schedule + ?Sized),
        round: u64,
        mut matched: impl FnMut(u64, u64),
    ) {
        const TAKEN: u64 = u64::MAX;
        let Self {
            workers,
            elements,
            bins,
            leaders,
        } = self;
        leaders.clear();
        leaders.resize((2 * workers.len()).next_power_of_two(), (VACANT, VACANT));
        bins.resize(workers.len(), 0);
        schedule.place(round, Side::Workers, workers, bins);
        for (place, &bin) in bins.iter().enumerate().rev() {
            *Self::leader(leaders, bin) = (bin, place as u32);
        }
        bins.resize(elements.len(), 0);
        schedule.place(round, Side::Elements, elements, bins);
        let mut bins = bins.iter();
        elements.retain(|&element| {
            let place = bins.next().map_or(VACANT, |&bin| {
                std::mem::replace(&mut Self::leader(leaders, bin).1, VACANT)
            });
            if place != VACANT {
                matched(
                    std::mem::replace(&mut workers[place as usize], TAKEN),
                    element,
                );
            }
            place == VACANT
        });
        workers.retain(|&worker| worker != TAKEN);
    }

    /// Plays rounds until one side or the schedule runs out. Tells `spend` of the draws it makes, and stops if that fails.
    pub(super) fn play<E>(
        &mut self,
        schedule: &dyn Schedule,
        mut matched: impl FnMut(u64, u64),
        mut spend: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<(), E> {
        for round in 0..schedule.rounds() {
            if self.workers.is_empty() || self.elements.is_empty() {
                break;
            }
            spend(self.workers.len() + self.elements.len())?;
            self.round(schedule, round, &mut matched);
        }
        Ok(())
    }
}
