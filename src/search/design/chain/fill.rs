//! Tasks for the workers outside the chains, such that they all pair off among themselves.
//!
//! The links of the chains stand at their meetings, but are never taken. Whoever would take one, or is
//! left over, **clashes**. One element more or less changes one path of meetings, and the number of
//! clashes by one, so a trial costs only that path.

use fastrand::Rng;

use super::meetings::Meetings;
use super::{Cast, Link, Work, side};
use crate::Result;
use crate::search::Adjacent;

const LEFT_OVER: u32 = u32::MAX;
/// The trials that one more link may take.
const PATIENCE: u32 = 50_000;
/// A trial that makes one more clash is kept once in this many times.
const RELUCTANCE: u32 = 15;
/// A trial adds or removes at most this many copies.
const REACH: u32 = 3;

pub(super) struct Fill<'a> {
    meetings: &'a Meetings,
    cast: Cast,
    /// How many copies of each task there are outside the chains.
    counts: Vec<u32>,
    /// The copy of each task that is in a chain.
    linked_copies: Vec<Option<u32>>,
    /// The tasks that start the chains, which the two states add.
    heads: [u32; 2],
    /// Each node is free at the meetings before this one: 0 if it is not in the state.
    until: Vec<u32>,
    linked: Vec<bool>,
    /// The meetings of two links. Only one of the two may come, so anyone else there clashes.
    reserved: Vec<bool>,
    /// What the current trial has overwritten in `until`.
    undo: Vec<(u32, u32)>,
}

impl<'a> Fill<'a> {
    pub fn new(meetings: &'a Meetings, cast: Cast) -> Self {
        let (tasks, nodes) = (
            cast.pool.tasks as usize,
            meetings.node(cast.pool.tasks, 0) as usize,
        );
        Self {
            meetings,
            cast,
            counts: vec![0; tasks],
            linked_copies: vec![None; tasks],
            heads: [0; 2],
            until: vec![0; nodes],
            linked: vec![false; nodes],
            reserved: vec![false; meetings.times.len()],
            undo: Vec::new(),
        }
    }

    /// Leaves nobody in the state but `links`, of which there are at least three.
    fn stand(&mut self, links: &[Link]) {
        let meetings = self.meetings;
        self.linked_copies.fill(None);
        self.until.fill(0);
        self.linked.fill(false);
        self.reserved.fill(false);
        for (place, link) in links.iter().enumerate() {
            let node = if side(place) == 0 {
                self.cast.workers().start + u32::from(link.member)
            } else {
                let (task, copy) = self.cast.element(link.member);
                (
                    self.linked_copies[task as usize],
                    self.heads[usize::from(link.chain)],
                ) = (Some(copy), task);
                meetings.node(task, copy)
            };
            let time = if place == 0 {
                links[1].time.max(links[2].time)
            } else {
                link.time
            };
            self.linked[node as usize] = true;
            self.until[node as usize] = meetings.times.partition_point(|&at| at <= time) as u32;
            for &meeting in meetings.of(node) {
                self.reserved[meeting as usize] =
                    self.least(meeting, 0).and(self.least(meeting, 1)).is_some();
            }
        }
    }

    /// The nearest to `count` that `task` can have. A state has no copy without the earlier ones.
    fn allowed(&self, task: u32, count: u32) -> u32 {
        let Some(link) = self.linked_copies[task as usize] else {
            return count;
        };
        let most = if self.heads.contains(&task) {
            link
        } else {
            self.cast.pool.copies - 1
        };
        count.clamp(if self.cast.alike { 0 } else { link }, most)
    }

    fn least(&self, meeting: u32, side: usize) -> Option<u32> {
        let mut there = self.meetings.at(meeting, side).iter().copied();
        there.find(|&node| self.until[node as usize] > meeting)
    }

    fn set(&mut self, node: u32, until: u32) -> u32 {
        let old = std::mem::replace(&mut self.until[node as usize], until);
        self.undo.push((node, old));
        old
    }

    /// Puts `node` into the state, or takes it out. Returns whether that makes one more clash, or one less.
    fn toggle(&mut self, mut node: u32) -> bool {
        // Either `node` is newly free from the meeting `from` on, or it no longer comes to the one before.
        let mut from = self.set(node, 0);
        let mut is_free = from == 0;
        loop {
            let side = self.meetings.side(node);
            let sight = |meeting| {
                Some((
                    meeting,
                    self.least(meeting, 1 - side)?,
                    self.least(meeting, side),
                ))
            };
            let seen = if is_free {
                let later = self
                    .meetings
                    .of(node)
                    .iter()
                    .copied()
                    .filter(|&meeting| meeting >= from);
                later.filter_map(sight).find(|&(meeting, _, rival)| {
                    self.reserved[meeting as usize] || rival.is_none_or(|rival| node < rival)
                })
            } else {
                (from != LEFT_OVER).then(|| from - 1).and_then(sight)
            };
            if is_free {
                self.set(node, seen.map_or(LEFT_OVER, |(meeting, ..)| meeting + 1));
            }
            let Some((meeting, partner, rival)) =
                seen.filter(|seen| !self.reserved[seen.0 as usize])
            else {
                return is_free;
            };
            let meets_link = self.linked[partner as usize];
            (node, is_free) = match rival {
                Some(rival) if self.linked[rival as usize] => {
                    // Listed as changed, since it may have begun to clash.
                    self.set(partner, self.until[partner as usize]);
                    return is_free == meets_link;
                }
                Some(rival) => (rival, is_free),
                None if meets_link => return is_free,
                None => (partner, !is_free),
            };
            from = if is_free {
                meeting + 1
            } else {
                self.set(node, meeting + 1)
            };
        }
    }

    /// Changes the count of `task`, and returns how many more clashes that makes.
    fn recount(&mut self, task: u32, from: u32, to: u32) -> i32 {
        self.counts[task as usize] = to;
        let link = self.linked_copies[task as usize];
        let toggle = |count| {
            let copy = count + u32::from(link.is_some_and(|link| link <= count));
            if self.toggle(self.meetings.node(task, copy)) {
                1
            } else {
                -1
            }
        };
        (from.min(to)..from.max(to)).map(toggle).sum()
    }

    fn clashes(&self, node: u32) -> bool {
        match self.until[node as usize] {
            0 => false,
            _ if self.linked[node as usize] => false,
            LEFT_OVER => true,
            until => {
                let partner = self.least(until - 1, 1 - self.meetings.side(node));
                self.reserved[until as usize - 1]
                    || partner.is_some_and(|partner| self.linked[partner as usize])
            }
        }
    }

    /// Adds or removes an element that may bear on the clash of `node`: itself, or one a few meetings
    /// away. Returns whether the change was kept.
    fn mend(&mut self, mut node: u32, random: &mut Rng) -> bool {
        while self.meetings.side(node) == 0 || random.u32(..5) < 2 {
            let (all, until) = (self.meetings.of(node), self.until[node as usize]);
            let early = all.partition_point(|&meeting| meeting < until).max(1);
            let Some(&meeting) = all.get(random.u32(..early as u32) as usize) else {
                return false;
            };
            let there = self.meetings.at(meeting, usize::from(random.u32(..4) > 0));
            node = there[random.u32(..there.len() as u32) as usize];
        }
        let (task, copy) = self.meetings.element(node);
        let (count, link) = (
            self.counts[task as usize],
            self.linked_copies[task as usize],
        );
        let below = copy - u32::from(link.is_some_and(|link| link < copy));
        let wanted = self.allowed(task, below + u32::from(below >= count));
        if wanted.abs_diff(count) > REACH {
            return false;
        }
        self.undo.clear();
        let is_kept = (0..self.recount(task, count, wanted)).all(|_| random.u32(..RELUCTANCE) == 0);
        if !is_kept {
            self.counts[task as usize] = count;
            for &(node, until) in self.undo.iter().rev() {
                self.until[node as usize] = until;
            }
        }
        is_kept
    }

    /// Changes the counts until nothing clashes with `links`, and says whether that came about.
    pub fn settle(&mut self, links: &[Link], work: &mut Work) -> Result<bool> {
        work.run.proceed()?;
        let (w, before) = (self.cast.pool.problem.w(), self.counts.clone());
        work.spend(400 * u64::from(w) + 2 * self.until.len() as u64);
        self.stand(links);
        self.undo.clear();
        for worker in 0..w {
            if !self.linked[worker as usize] {
                self.toggle(worker);
            }
        }
        for (task, &count) in (0..).zip(&before) {
            self.recount(task, 0, self.allowed(task, count));
        }
        let mut suspects =
            Vec::from_iter((0..self.until.len() as u32).filter(|&node| self.clashes(node)));
        for _ in 0..PATIENCE + 64 * w {
            if suspects.is_empty() || work.steps == 0 {
                break;
            }
            work.spend(250);
            let place = work.random.u32(..suspects.len() as u32) as usize;
            if !self.clashes(suspects[place]) {
                suspects.swap_remove(place);
            } else if self.mend(suspects[place], &mut work.random) {
                for &(node, _) in &self.undo {
                    if self.clashes(node) && !suspects.contains(&node) {
                        suspects.push(node);
                    }
                }
            }
        }
        if !suspects.is_empty() {
            self.counts = before;
        }
        Ok(suspects.is_empty())
    }

    /// The pair, once the chains are settled and each starts with an element.
    pub fn pair(&self) -> Adjacent {
        let copies = |task: u32| {
            let is_shared =
                self.linked_copies[task as usize].is_some() && !self.heads.contains(&task);
            std::iter::repeat_n(
                task + 1,
                self.counts[task as usize] as usize + usize::from(is_shared),
            )
        };
        Adjacent::new(
            (0..self.cast.pool.tasks).flat_map(copies).collect(),
            self.heads.map(|task| task + 1),
        )
    }
}
