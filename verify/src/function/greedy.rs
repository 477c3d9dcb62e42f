//! `greedy`: go through the pairs of a worker and a task in the order of their draws. The worker
//! takes the task if it has none yet and a copy is left.
//!
//! Most pairs change nothing, so only each idle worker's next pair is kept, in a heap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::draw::draws;

/// Where the pairs of this worker come in the order. Tasks count from 1 here, as in a state.
pub(super) fn place(seed: u64, worker: usize) -> impl Fn(u32) -> (u64, usize, u32) {
    let draw = draws(seed, 3, worker as u64);
    move |task| (draw(u64::from(task - 1)), worker, task)
}

/// Assigns these ascending tasks to the first workers.
pub(super) fn assign(seed: u64, tasks: &[u32], assignment: &mut [u32]) {
    // Each task that has copies left, with their number.
    let runs = tasks.chunk_by(|a, b| a == b);
    let mut left: Vec<(u32, usize)> = runs.map(|run| (run[0], run.len())).collect();
    let next_pair = |worker, left: &[(u32, usize)]| {
        let tasks = left.iter().map(|&(task, _)| task);
        tasks.map(place(seed, worker)).min().map(Reverse)
    };
    let workers = 0..tasks.len();
    let mut pairs: BinaryHeap<_> = workers.filter_map(|i| next_pair(i, &left)).collect();
    while let Some(Reverse((_, worker, task))) = pairs.pop() {
        let Ok(at) = left.binary_search_by_key(&task, |&(task, _)| task) else {
            // The task has run out. The worker's earlier pairs were with tasks that had too.
            pairs.extend(next_pair(worker, &left));
            continue;
        };
        assignment[worker] = task;
        left[at].1 -= 1;
        if left[at].1 == 0 {
            left.remove(at);
        }
    }
}
