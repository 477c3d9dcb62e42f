//! Two long chains, built backwards from the worker at which both end.
//!
//! A newcomer must meet the head of a chain before that head's own meeting, and before it meets
//! anyone else in the chains. Time runs out at the start, so a beam keeps the chains that have most left.

use std::cmp::Reverse;

use super::times::{NEVER, Times};
use super::{Cast, Link, Work, side};
use crate::Result;

struct Partial {
    links: Vec<Link>,
    /// The last link of each chain.
    heads: [Link; 2],
}

impl Partial {
    fn new(links: Vec<Link>) -> Self {
        let head = |chain| {
            *links
                .iter()
                .rfind(|link| link.chain == chain)
                .unwrap_or(&links[0])
        };
        Self {
            heads: [head(0), head(1)],
            links,
        }
    }

    fn of_side(&self, wanted: usize) -> impl Iterator<Item = Link> {
        let links = self.links.iter().enumerate();
        links
            .filter(move |&(place, _)| side(place) == wanted)
            .map(|(_, &link)| link)
    }

    /// The chains that may grow next. After a worker, its chain needs an element.
    fn open(&self) -> std::ops::RangeInclusive<u8> {
        match self.links.len() {
            1 => 0..=0,
            2 => 1..=1,
            place if side(place) == 0 => 0..=1,
            place => self.links[place - 1].chain..=self.links[place - 1].chain,
        }
    }
}

/// The longest chains found that go on from the links `known`, without the `banned` members of each side.
pub(super) fn extend(
    times: &Times,
    cast: Cast,
    known: Vec<Link>,
    banned: &[Vec<bool>; 2],
    width: usize,
    work: &mut Work,
) -> Result<Vec<Link>> {
    let end = |_| {
        let member = work.random.u16(..times.rows[0].len() as u16);
        Partial::new(vec![Link {
            member,
            chain: 0,
            time: NEVER,
        }])
    };
    let mut beam = match known.is_empty() {
        true => (0..width.isqrt()).map(end).collect(),
        false => vec![Partial::new(known)],
    };
    let mut rivals = Vec::new();
    loop {
        work.run.proceed()?;
        let (own, mut floor) = (side(beam[0].links.len()), 0);
        // A chain takes only one copy of a task.
        let kin = if own == 1 { cast.copies as u16 } else { 1 };
        let mut next = Vec::with_capacity(2 * width);
        let key = |&(score, parent, link): &(u64, usize, Link)| {
            (Reverse(score), parent, link.member, link.chain)
        };
        for (parent, partial) in beam.iter().enumerate() {
            rivals.clear();
            rivals.extend(partial.of_side(1 - own));
            work.spend(200 + 4 * partial.links.len() as u64);
            for chain in partial.open() {
                let [head, other] =
                    [chain, 1 - chain].map(|chain| partial.heads[usize::from(chain)]);
                for (member, time) in times.before(1 - own, head) {
                    // Both chains need time, but the one that is nearer the start needs it more.
                    let score =
                        2 * u64::from(time.min(other.time)) + u64::from(time.max(other.time));
                    if score <= floor {
                        break;
                    }
                    work.spend(24);
                    let row = &times.rows[own][usize::from(member)];
                    let spoils = |rival: &Link| {
                        let both_free = time.min(rival.time) | times.within;
                        row[usize::from(rival.member)] <= both_free && rival.member != head.member
                    };
                    let is_kin = |link: Link| link.member.wrapping_sub(member - member % kin) < kin;
                    if banned[own][usize::from(member)]
                        || rivals.iter().any(spoils)
                        || partial.of_side(own).any(is_kin)
                    {
                        continue;
                    }
                    next.push((
                        score,
                        parent,
                        Link {
                            member,
                            chain,
                            time,
                        },
                    ));
                    if next.len() == 2 * width {
                        floor = next.select_nth_unstable_by_key(width, key).1.0;
                        next.truncate(width);
                    }
                }
            }
        }
        if next.is_empty() {
            return Ok(beam.swap_remove(0).links);
        }
        next.sort_unstable_by_key(key);
        let grow = |&(_, parent, link): &(_, usize, Link)| {
            Partial::new([&beam[parent].links[..], &[link]].concat())
        };
        beam = next.iter().take(width).map(grow).collect();
    }
}
