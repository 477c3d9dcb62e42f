//! The colour of a set, and its two-byte code.

use super::shortcut::{FEW_WORKERS, LANES, Shortcut};
use crate::function::Function;
use crate::run::Run;
use crate::{Assigned, Problem, Result};

/// The code of a set that is not fully assigned.
pub(super) const UNCOLOURED: u16 = u16::MAX;

/// For each worker, the place of its task in the set, from 1; `None` if the set is not fully assigned.
pub(crate) fn colour(set: &Assigned) -> Option<Vec<u32>> {
    let place = |task| {
        set.tasks
            .binary_search(task)
            .ok()
            .map(|place| place as u32 + 1)
    };
    set.fault()
        .map_or_else(|| set.assignment.iter().map(place).collect(), |_| None)
}

/// Whether different colours have different codes.
pub(super) fn is_exact(sets: Problem) -> bool {
    sets.workers() <= FEW_WORKERS
}

/// One thread's means of colouring sets.
pub(super) struct Painter<'a> {
    function: &'a Function,
    shortcut: Option<&'a Shortcut>,
    run: &'a Run,
    assignment: Vec<u32>,
    /// Past eight workers, the whole colour of the set that was last coded: the worker at each place.
    pub takers: Vec<u32>,
}

impl<'a> Painter<'a> {
    pub fn new(function: &'a Function, shortcut: Option<&'a Shortcut>, run: &'a Run) -> Self {
        let w = function.problem().workers();
        Self {
            function,
            shortcut,
            run,
            assignment: vec![0; w],
            takers: vec![0; w],
        }
    }

    /// Equal colours have equal codes.
    pub fn code(&mut self, set: &[u32]) -> Result<u16> {
        let codes = self.shortcut.and_then(|shortcut| shortcut.codes(set, 1));
        codes.map_or_else(|| self.by_definition(set), |codes| Ok(codes[0]))
    }

    /// Fills `codes` from `set` on, raising its least task by one for each.
    pub fn row(&mut self, set: &mut [u32], codes: &mut [u16]) -> Result<()> {
        for codes in codes.chunks_mut(LANES) {
            if let Some(quick) = self
                .shortcut
                .and_then(|shortcut| shortcut.codes(set, codes.len()))
            {
                codes.copy_from_slice(&quick[..codes.len()]);
                set[0] += codes.len() as u32;
                continue;
            }
            for code in codes {
                *code = self.by_definition(set)?;
                set[0] += 1;
            }
        }
        Ok(())
    }

    fn by_definition(&mut self, set: &[u32]) -> Result<u16> {
        self.function
            .assign_within(set, &mut self.assignment, self.run)?;
        Ok(self.code_of_assignment(set).unwrap_or(UNCOLOURED))
    }

    fn code_of_assignment(&mut self, set: &[u32]) -> Option<u16> {
        const NOBODY: u32 = u32::MAX;
        self.takers.fill(NOBODY);
        for (worker, task) in (0..).zip(&self.assignment) {
            if std::mem::replace(&mut self.takers[set.binary_search(task).ok()?], worker) != NOBODY
            {
                return None;
            }
        }
        if set.len() > FEW_WORKERS {
            let mix = |hash: u64, &worker: &u32| {
                (hash ^ u64::from(worker)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
            };
            return Some((self.takers.iter().fold(0, mix) >> 49) as u16);
        }
        // The permutation's rank, as the shortcut finds it too.
        let digit = |place: usize| {
            self.takers[place..]
                .iter()
                .filter(|&&later| later < self.takers[place])
                .count()
        };
        Some((0..set.len()).fold(0, |rank, place| rank * (set.len() - place) + digit(place)) as u16)
    }
}
