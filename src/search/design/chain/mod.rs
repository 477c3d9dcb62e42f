//! A bad pair for `greedy` and `balls-to-bins`. Both hold **meetings** in a fixed order, and at each the
//! least free worker there takes the least free element.
//!
//! One more element then sets off a chain. It takes a worker, whose own element takes another worker
//! at a later meeting, and so on. A pair moves the workers of two such chains. [`beam`] finds two long
//! ones as if nobody else were there, and [`fill`] gives the other workers tasks that keep them away.

mod beam;
mod fill;
mod meetings;
mod times;

use std::ops::Range;

use self::fill::Fill;
use self::meetings::{HORIZON, Meetings};
use self::times::Times;
use super::{Designer, Pool, Work};
use crate::Result;
use crate::function::Rule;
use crate::run::Run;
use crate::search::Adjacent;

pub(super) const MOST_WORKERS: u32 = 1 << 13;
const WIDEST: u64 = 1 << 13;
/// Where tasks are scarce, luck in the fill matters more than a wide beam, so it is better to start anew.
const WIDEST_IF_SCARCE: u64 = 1 << 9;
/// When a link cannot be filled, so many before it are given up too: they were chosen for its sake.
const RETREAT: usize = 4;
const MOST_RETREATS: u32 = 24;

/// A worker or an element in a chain.
#[derive(Clone, Copy)]
struct Link {
    /// Its place among the cast of its side.
    member: u16,
    /// Which of the two chains.
    chain: u8,
    /// When it meets the next in that chain.
    time: u32,
}

/// The side of the link at `place`: 0 for a worker, and 1 for an element. Links are listed backwards
/// in time: the worker at which both chains end, an element for each, and then the sides in turn.
fn side(place: usize) -> usize {
    usize::from(place == 1 || (place > 0 && place.is_multiple_of(2)))
}

/// Who may be in a chain: the greatest workers and tasks, since the lesser come first at a meeting.
#[derive(Clone, Copy)]
pub(super) struct Cast {
    pool: Pool,
    /// How many copies of each task.
    copies: u32,
    /// Whether the copies of a task go to the same meetings, as in `greedy`.
    alike: bool,
}

impl Cast {
    pub fn new(pool: Pool, alike: bool) -> Self {
        let copies = if alike {
            1
        } else {
            (1200 / pool.tasks).clamp(1, pool.copies.min(4))
        };
        Self {
            pool,
            copies,
            alike,
        }
    }

    fn workers(self) -> Range<u32> {
        self.pool.problem.w().saturating_sub(1 << 10)..self.pool.problem.w()
    }

    fn tasks(self) -> Range<u32> {
        self.pool.tasks.saturating_sub(1 << 12)..self.pool.tasks
    }

    /// The task and the copy of an element of the cast. Where copies are alike, the last stands for whichever is taken last.
    fn element(self, member: u16) -> (u32, u32) {
        let member = u32::from(member);
        let copy = if self.alike {
            self.pool.copies - 1
        } else {
            member % self.copies
        };
        (self.tasks().start + member / self.copies, copy)
    }

    pub fn bytes(self) -> (u64, u64) {
        let Pool {
            problem,
            tasks,
            copies,
        } = self.pool;
        let times = (self.workers().len() * self.tasks().len()) as u64 * u64::from(self.copies);
        let visits = HORIZON * u64::from(problem.w().max(tasks) * (copies + 1));
        (12 * times + 32 * visits, 2 * visits + 4096 * WIDEST)
    }
}

pub(super) struct Chains {
    cast: Cast,
    times: Times,
    meetings: Meetings,
}

impl Chains {
    pub fn new(rule: &Rule, cast: Cast, run: &Run) -> Result<Self> {
        let meetings = Meetings::new(rule, cast.pool, run)?;
        let times = Times::new(rule, cast, &meetings, run)?;
        Ok(Self {
            cast,
            times,
            meetings,
        })
    }
}

impl Designer for Chains {
    fn design(&self, work: &mut Work) -> Result<Option<Adjacent>> {
        let widest = if self.cast.copies > 1 {
            WIDEST_IF_SCARCE
        } else {
            WIDEST
        };
        let width = (work.steps / 2000 / self.cast.workers().len() as u64).clamp(8, widest);
        let mut banned = self
            .times
            .rows
            .each_ref()
            .map(|side| vec![false; side.len()]);
        let (mut fill, mut links) = (Fill::new(&self.meetings, self.cast), Vec::new());
        let (mut best, mut record) = (None, 0);
        for _ in 0..MOST_RETREATS {
            let mut place = links.len().max(2);
            links = beam::extend(&self.times, self.cast, links, &banned, width as usize, work)?;
            while place < links.len() && fill.settle(&links[..=place], work)? {
                if side(place) == 1 && place > record {
                    (best, record) = (Some(fill.pair()), place);
                }
                place += 1;
            }
            let Some(stuck) = links.get(place).filter(|_| work.steps > 0) else {
                break;
            };
            banned[side(place)][usize::from(stuck.member)] = true;
            links.truncate(place.saturating_sub(RETREAT));
        }
        Ok(best)
    }

    fn bytes(&self) -> (u64, u64) {
        self.cast.bytes()
    }
}
