//! One round of bins.

use super::construction::Element;

/// An assignment in the making.
pub(crate) struct Matching<'a> {
    /// The unmatched workers and elements, both ascending.
    workers: Vec<usize>,
    elements: Vec<Element>,
    assignment: &'a mut [u32],
    /// A hash table from a bin to its least worker, until that is matched. There may be 2^32 bins,
    /// which rules out an array.
    slots: Vec<Option<(u64, Option<usize>)>>,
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
            slots: Vec::new(),
        }
    }

    /// How many workers are unmatched.
    pub(crate) fn left(&self) -> usize {
        self.workers.len()
    }

    /// In each bin, the least unmatched worker takes the least unmatched element.
    pub(crate) fn round(
        &mut self,
        of_worker: impl Fn(u64) -> u64,
        of_element: impl Fn(u64) -> u64,
    ) {
        let Self {
            workers,
            elements,
            assignment,
            slots,
        } = self;
        slots.clear();
        slots.resize((4 * workers.len()).next_power_of_two(), None);
        for &worker in workers.iter() {
            let bin = of_worker(worker as u64);
            slot(slots, bin).get_or_insert((bin, Some(worker)));
        }
        elements.retain(|element| {
            let bin = slot(slots, of_element(element.number));
            let worker = bin.as_mut().and_then(|(_, worker)| worker.take());
            if let Some(worker) = worker {
                assignment[worker] = element.task;
            }
            worker.is_none()
        });
        workers.retain(|&worker| assignment[worker] == 0);
    }
}

/// The slot that holds a bin, or else the empty slot where it would go.
fn slot<T>(slots: &mut [Option<(u64, T)>], bin: u64) -> &mut Option<(u64, T)> {
    let mask = slots.len() - 1;
    let mut at = bin as usize & mask;
    while slots[at].as_ref().is_some_and(|(other, _)| *other != bin) {
        at = (at + 1) & mask;
    }
    &mut slots[at]
}
