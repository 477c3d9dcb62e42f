//! The states that one child is asked, and their text.

use std::ops::Range;

use crate::Problem;
use crate::problem::tasks_of;

pub(super) enum Questions<'a> {
    Ranks(Range<u64>),
    Listed(&'a [Vec<u32>]),
}

impl Questions<'_> {
    pub fn count(&self) -> usize {
        match self {
            Self::Ranks(ranks) => (ranks.end - ranks.start) as usize,
            Self::Listed(states) => states.len(),
        }
    }

    pub fn each(&self, problem: Problem, places: Range<usize>, mut visit: impl FnMut(&[u32])) {
        match self {
            Self::Ranks(ranks) => {
                problem.states().each(
                    ranks.start + places.start as u64..ranks.start + places.end as u64,
                    |_, state| visit(tasks_of(state)),
                );
            }
            Self::Listed(states) => states[places].iter().for_each(|tasks| visit(tasks)),
        }
    }

    pub fn state(&self, problem: Problem, place: usize) -> Vec<u32> {
        let mut state = Vec::new();
        self.each(problem, place..place + 1, |tasks| state = tasks.to_vec());
        state
    }

    pub fn write(&self, problem: Problem, places: Range<usize>, text: &mut Vec<u8>) {
        let mut digits = itoa::Buffer::new();
        self.each(problem, places, |tasks| {
            for &task in tasks {
                // Byte by byte, which beats a call to copy one or two digits.
                digits
                    .format(task)
                    .bytes()
                    .for_each(|digit| text.push(digit));
                text.push(b' ');
            }
            if !tasks.is_empty() {
                text.pop();
            }
            text.push(b'\n');
        });
    }
}
