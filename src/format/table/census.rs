//! Which problem the rows pose: its t, its domain, and whether 0 is a task or an idle worker.

use super::Hints;
use super::layout::Layout;
use crate::problem::sort_into;
use crate::{Domain, Problem, Result};

/// What the states of the rows show. Each line is the first of its kind.
#[derive(Default)]
pub(super) struct Census {
    pub rows: u64,
    pub greatest: u32,
    pub greatest_at: u64,
    /// The greatest task of a worker. It is another only where the state has columns of its own.
    pub greatest_held: u32,
    pub zero_at: Option<u64>,
    rows_with_zero: u64,
    /// Whether a worker has 0 and a later one a task, which no full assignment has of an idle worker.
    has_early_zero: bool,
    pub has_empty_state: bool,
    /// A task that is in one state twice, and the line.
    repeat: Option<(u32, u64)>,
}

/// The problem, and what is added to each task: 1 where they count from 0.
pub(super) type Reading = (Problem, u32);

impl Census {
    #[inline]
    pub fn add(&mut self, line: u64, state: &[u32], held: &[u32]) {
        let greatest = state.iter().copied().fold(0, u32::max);
        if greatest > self.greatest {
            (self.greatest, self.greatest_at) = (greatest, line);
        }
        if !std::ptr::eq(state, held) {
            self.greatest_held = held.iter().copied().fold(self.greatest_held, u32::max);
        }
        if state.contains(&0) {
            self.rows_with_zero += 1;
            self.zero_at.get_or_insert(line);
            self.has_early_zero |= !held.is_sorted_by_key(|&task| task == 0);
            self.has_empty_state |= greatest == 0;
        }
        if self.repeat.is_none() {
            thread_local!(static SORTED: std::cell::RefCell<Vec<u32>> = Default::default());
            self.repeat = SORTED.with_borrow_mut(|sorted| {
                sort_into(state, sorted);
                sorted
                    .windows(2)
                    .find(|two| two[0] == two[1])
                    .map(|two| (two[0], line))
            });
        }
        self.rows += 1;
    }

    pub fn join(&mut self, later: &Self) {
        if later.greatest > self.greatest {
            (self.greatest, self.greatest_at) = (later.greatest, later.greatest_at);
        }
        self.greatest_held = self.greatest_held.max(later.greatest_held);
        self.rows += later.rows;
        self.rows_with_zero += later.rows_with_zero;
        self.zero_at = self.zero_at.or(later.zero_at);
        self.has_early_zero |= later.has_early_zero;
        self.has_empty_state |= later.has_empty_state;
        self.repeat = self.repeat.or(later.repeat);
    }

    /// Whether far fewer rows hold a 0 than would if it were a task like the others.
    fn zeros_are_stray(&self, w: u32, domain: Domain) -> bool {
        let (w, tasks) = (f64::from(w), f64::from(self.greatest) + 1.0);
        let share = match domain {
            Domain::Sets => w / tasks,
            Domain::Multisets | Domain::UpTo => w / (tasks + w - 1.0),
        };
        (self.rows_with_zero as f64) < share.min(1.0) * self.rows as f64 / 2.0
    }

    /// `names` is how many tasks go by name.
    pub fn infer(
        &self,
        layout: &Layout,
        names: u32,
        hints: &Hints,
        notes: &mut Vec<String>,
    ) -> Result<Reading> {
        let w = u32::try_from(layout.w).unwrap_or(u32::MAX);
        let refuse = |line, why: &str| Err(layout.blame(format!("{}: {why}", layout.place(line))));
        // Sets are inferred only when no row at all repeats a task, so a lost row cannot bring that about.
        let plain = if self.repeat.is_some() || w == 1 {
            Domain::Multisets
        } else {
            Domain::Sets
        };
        let (plain, may_be_idle) = match hints.domain {
            None => (plain, self.repeat.is_some() || w == 1),
            Some(domain) => (domain, false),
        };
        // Counted from 0 there would be no room for the greatest task.
        let from_one = hints.t.is_some_and(|t| self.greatest >= t);
        let (domain, shift) = match self.zero_at {
            _ if layout.idle => (Domain::UpTo, 0),
            None => (plain, 0),
            Some(line) if self.zeros_are_stray(w, plain) || from_one && !may_be_idle => {
                return refuse(
                    line,
                    "task 0 is out of range, since the rest of the table counts from 1; a worker may be idle only with ‹domain = up-to›",
                );
            }
            Some(line) if may_be_idle && hints.t.is_none() && !self.has_early_zero => {
                return refuse(
                    line,
                    "0 could be an idle worker or the first task; give ‹domain = up-to› for idle workers, or ‹domain = multisets› for tasks that count from 0",
                );
            }
            Some(_) if from_one => (Domain::UpTo, 0),
            Some(_) => (plain, 1),
        };
        let needed = u64::from(self.greatest.max(names)) + u64::from(shift);
        let t = hints
            .t
            .unwrap_or(needed.max(1).try_into().unwrap_or(u32::MAX));
        if names > t {
            return Err(layout.blame(format!("the table names {names} tasks, but ‹t› is {t}")));
        } else if needed > t.into() {
            return refuse(
                self.greatest_at,
                &format!("task {} is out of range: t is {t}", self.greatest),
            );
        }
        let inferred = match (domain, self.repeat) {
            (Domain::Sets, Some((task, line))) => {
                let task = if layout.named {
                    "a task".into()
                } else {
                    format!("task {task}")
                };
                return refuse(line, &format!("{task} is repeated, and the domain is sets"));
            }
            (Domain::Sets, None) => Some(
                "no row repeats a task, so the domain is taken to be sets; ‹domain = multisets› asks for those states too",
            ),
            (Domain::UpTo, _) => {
                Some("a worker with no task is taken to be idle, and the domain to be up-to")
            }
            (Domain::Multisets, _) => {
                (shift == 1).then_some("if 0 is an idle worker, give ‹domain = up-to›")
            }
        };
        if shift == 1 {
            notes.push(
                "tasks count from 0 here, so task k of the table is task k + 1 in the result"
                    .into(),
            );
        }
        notes.extend(
            inferred
                .filter(|_| hints.domain.is_none())
                .map(String::from),
        );
        if hints.t.is_none() {
            notes.push(format!("t = {t} is taken from the tasks in the table; with ‹t›, a table that lacks its last task is an error"));
        }
        Ok((Problem::new(w, t, domain)?, shift))
    }
}
