//! One round of bins.

const NOBODY: usize = usize::MAX;

/// One copy of a task. Copy j of task x has the number x w + j, or just x on sets.
#[derive(Clone, Copy)]
pub(crate) struct Element {
    pub number: u64,
    /// From 1, as in an assignment.
    pub task: u32,
}

/// An assignment in the making.
pub(crate) struct Matching<'a> {
    /// The unmatched workers and elements, both ascending.
    workers: Vec<usize>,
    elements: Vec<Element>,
    assignment: &'a mut [u32],
    /// During a round, the least worker of each bin, until that is matched.
    least: Vec<usize>,
}

impl<'a> Matching<'a> {
    /// The workers and the elements must be ascending, and those workers idle in `assignment`.
    pub(crate) fn new(
        workers: Vec<usize>,
        elements: Vec<Element>,
        assignment: &'a mut [u32],
    ) -> Self {
        Self {
            workers,
            elements,
            assignment,
            least: Vec::new(),
        }
    }

    /// How many workers are unmatched.
    pub(crate) fn left(&self) -> usize {
        self.workers.len()
    }

    /// In each bin, the least unmatched worker takes the least unmatched element.
    pub(crate) fn round(
        &mut self,
        bins: u64,
        of_worker: impl Fn(u64) -> u64,
        of_element: impl Fn(u64) -> u64,
    ) {
        if bins <= 256 + 16 * self.left() as u64 {
            return self.round_in_array(bins, of_worker, of_element);
        }
        // Too many bins for an array: renumber those that have a worker, and lump the others.
        let mut used: Vec<u64> = self.workers.iter().map(|&i| of_worker(i as u64)).collect();
        used.sort_unstable();
        used.dedup();
        let number = |bin| used.binary_search(&bin).unwrap_or(used.len()) as u64;
        self.round_in_array(
            used.len() as u64 + 1,
            |i| number(of_worker(i)),
            |e| number(of_element(e)),
        );
    }

    fn round_in_array(
        &mut self,
        bins: u64,
        of_worker: impl Fn(u64) -> u64,
        of_element: impl Fn(u64) -> u64,
    ) {
        self.least.clear();
        self.least.resize(bins as usize, NOBODY);
        for &worker in self.workers.iter().rev() {
            self.least[of_worker(worker as u64) as usize] = worker;
        }
        self.elements.retain(|element| {
            let worker =
                std::mem::replace(&mut self.least[of_element(element.number) as usize], NOBODY);
            if worker != NOBODY {
                self.assignment[worker] = element.task;
            }
            worker == NOBODY
        });
        self.workers.retain(|&worker| self.assignment[worker] == 0);
    }
}
