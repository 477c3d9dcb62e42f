//! Assignments, and what makes one full or two far apart.

use serde::{Deserialize, Serialize};

/// A state, and what a function makes of it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Assigned {
    /// The state, in ascending order.
    pub tasks: Vec<u32>,
    /// The task of each worker, or 0 for an idle one.
    pub assignment: Vec<u32>,
}

/// Two states with their assignments.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pair {
    /// One state.
    pub from: Assigned,
    /// The other.
    pub to: Assigned,
}

impl Pair {
    /// How many workers move between the two.
    pub fn cost(&self) -> u32 {
        cost(&self.from.assignment, &self.to.assignment)
    }
}

/// A padded state without its leading zeros.
#[inline]
pub(crate) fn tasks_of(state: &[u32]) -> &[u32] {
    &state[state.iter().take_while(|&&task| task == 0).count()..]
}

#[inline]
pub(crate) fn cost(from: &[u32], to: &[u32]) -> u32 {
    from.iter().zip(to).map(|(a, b)| u32::from(a != b)).sum()
}

/// Whether the first workers hold exactly the ascending `tasks` and the rest are idle.
pub(crate) fn is_full(tasks: &[u32], assignment: &[u32], scratch: &mut Vec<u32>) -> bool {
    let Some((busy, idle)) = assignment.split_at_checked(tasks.len()) else {
        return false;
    };
    super::sort_into(busy, scratch);
    scratch == tasks && idle.iter().all(|&task| task == 0)
}

impl Assigned {
    /// What keeps this assignment from being full, in words.
    pub(crate) fn fault(&self) -> Option<String> {
        self.fault_naming(|task| task.to_string())
    }

    /// [`Self::fault`], with the tasks called as `name` says.
    pub(crate) fn fault_naming(&self, name: impl Fn(u32) -> String) -> Option<String> {
        let mut unheld = std::collections::BTreeMap::<u32, usize>::new();
        for &task in &self.tasks {
            *unheld.entry(task).or_default() += 1;
        }
        let mut first = None;
        for (worker, &task) in (1..).zip(&self.assignment) {
            let takes_part = worker <= self.tasks.len();
            let fault = match unheld.get_mut(&task) {
                _ if task == 0 && !takes_part => continue,
                _ if task == 0 => "is idle".to_owned(),
                None => format!("holds task {}, which is not in the state", name(task)),
                Some(0) => format!("holds one copy too many of task {}", name(task)),
                Some(copies) => {
                    *copies -= 1;
                    if takes_part {
                        continue;
                    }
                    format!("holds task {}, but should be idle", name(task))
                }
            };
            first.get_or_insert_with(|| format!("worker {worker} {fault}"));
        }
        let missing = unheld.iter().find(|&(_, &copies)| copies > 0);
        first.map(|first| match missing {
            Some((&task, _)) => format!("{first}, and task {} lacks a worker", name(task)),
            None => first,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_fault_is_named() {
        for (assignment, expected) in [
            ([4, 1, 0], None),
            (
                [4, 0, 0],
                Some("worker 2 is idle, and task 1 lacks a worker"),
            ),
            (
                [4, 4, 0],
                Some("worker 2 holds one copy too many of task 4, and task 1 lacks a worker"),
            ),
            (
                [9, 1, 0],
                Some("worker 1 holds task 9, which is not in the state, and task 4 lacks a worker"),
            ),
            ([0, 1, 4], Some("worker 1 is idle")),
            (
                [4, 1, 1],
                Some("worker 3 holds one copy too many of task 1"),
            ),
        ] {
            let assigned = Assigned {
                tasks: vec![1, 4],
                assignment: assignment.to_vec(),
            };
            assert_eq!(assigned.fault().as_deref(), expected);
            assert_eq!(
                is_full(&[1, 4], &assignment, &mut Vec::new()),
                expected.is_none()
            );
        }
    }
}
