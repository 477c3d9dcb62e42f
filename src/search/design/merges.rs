//! A bad pair for `network`, by dynamic programming over the sizes of its merges.
//!
//! The two added tasks lie in the two halves of the tasks. Each climbs a path of merges, and how many
//! entries it displaces in one depends on the two lengths. So a path grows from its leaf, a merge at a
//! time, and for each length only the list with the most displaced entries is kept.

use std::collections::BTreeMap;
use std::convert::Infallible;

use fastrand::Rng;

use super::{Designer, Work};
use crate::function::network::{arrange, merge};
use crate::problem::cost;
use crate::search::Adjacent;
use crate::{Problem, Result};

/// The entries that the tries of one level may hold between them.
const MOST_ENTRIES: u64 = 1 << 22;

pub(super) struct Merges(pub Problem);

/// The tasks below one merge, counted from 1.
struct Path {
    /// Their list without the added task, and with it.
    lists: [Vec<u32>; 2],
    added: u32,
    displaced: u32,
}

/// How many entries one more displaces in a merge, if it comes last in its own list.
fn promise(own: u32, other: u32, on_right: bool) -> u32 {
    ((own + other) & if on_right { own } else { !own }).count_ones()
}

impl Path {
    /// This path after a merge with `other` entries, spread evenly over a sibling of `span` tasks.
    fn merged(
        &self,
        span: u32,
        other: u32,
        on_right: bool,
        random: &mut Rng,
        row: &mut Vec<u32>,
    ) -> Self {
        let phase = random.u64(..u64::from(span));
        let task = |place| ((place * u64::from(span) + phase) / u64::from(other)) as u32 + 1;
        let mut sibling = Vec::from_iter((0..u64::from(other)).map(task));
        let Ok(()) = arrange(&mut sibling, row, &mut |_| Ok::<_, Infallible>(()));
        let lists = self.lists.each_ref().map(|own| match on_right {
            true => joined(&sibling, own, span, row),
            false => joined(own, &sibling, span, row),
        });
        Self {
            displaced: cost(&lists[0], &lists[1]),
            added: self.added + span * u32::from(on_right),
            lists,
        }
    }
}

/// The merge of two siblings of `span` tasks.
fn joined(left: &[u32], right: &[u32], span: u32, row: &mut Vec<u32>) -> Vec<u32> {
    let mut list = Vec::with_capacity(left.len() + right.len());
    list.extend(
        left.iter()
            .copied()
            .chain(right.iter().map(|task| task + span)),
    );
    merge(&mut list, left.len(), row);
    list
}

/// Lengths that agree in their leading bits share a place in the table.
fn class(length: u32, bits: u32) -> u32 {
    let dropped = (length | 1).ilog2().saturating_sub(bits);
    length >> dropped << dropped
}

impl Merges {
    /// A good path of `levels` merges that ends with `length` entries, from `tries` merges at each level.
    fn climb(&self, levels: u32, length: u32, tries: u64, work: &mut Work) -> Result<Path> {
        let leaf = Path {
            lists: [vec![], vec![1]],
            added: 1,
            displaced: 0,
        };
        let (mut paths, mut row, random) = (vec![leaf], Vec::new(), &mut work.random);
        let bits = tries.ilog2().saturating_sub(6).min(5);
        for span in (0..levels).map(|level| 1 << level) {
            // On sets a sibling holds only so many, so a path must not fall behind.
            let (room, later) = match self.0.domain().repeats() {
                true if 2 * span < 1 << levels => (length, length),
                true => (length, 0),
                false => (span, (1 << levels) - 2 * span),
            };
            let mut table = BTreeMap::<u32, Path>::new();
            for _ in 0..tries {
                work.run.proceed()?;
                let proposal = |_| {
                    let path = &paths[random.u32(..paths.len() as u32) as usize];
                    let (own, on_right) = (path.lists[0].len() as u32, random.bool());
                    let (fewest, most) =
                        (length.saturating_sub(later + own), room.min(length - own));
                    let other = fewest + (random.u32(..=most - fewest) >> random.u32(..3));
                    (
                        path.displaced + promise(own, other, on_right),
                        path,
                        other,
                        on_right,
                    )
                };
                let proposals = (0..8 + length / 64).map(proposal);
                let (_, path, other, on_right) = proposals
                    .max_by_key(|proposal| proposal.0)
                    .expect("there are at least 8");
                let next = path.merged(span, other, on_right, random, &mut row);
                let class = class(next.lists[0].len() as u32, bits);
                if table
                    .get(&class)
                    .is_none_or(|known| known.displaced < next.displaced)
                {
                    table.insert(class, next);
                }
            }
            paths = table.into_values().collect();
        }
        Ok(paths.swap_remove(0))
    }
}

impl Designer for Merges {
    fn design(&self, work: &mut Work) -> Result<Option<Adjacent>> {
        let levels = self.0.t().ilog2() - 1;
        let (half, shared) = (1 << levels, self.0.w() - 1);
        let room = if self.0.domain().repeats() {
            shared
        } else {
            half - 1
        };
        let total = shared.min(2 * room);
        let lefts = total.saturating_sub(room).max(total / 4)..=room.min(total - total / 4);
        let lefts = (0..4).map(|_| work.random.u32(lefts.clone()));
        let gain =
            |&left: &u32| promise(left, total - left, false) + promise(total - left, left, true);
        let left = lefts.max_by_key(gain).unwrap_or(0);
        let price = u64::from(levels) * (600 + u64::from(total * (4 + levels / 2)));
        let tries = (work.steps / price).clamp(1, (MOST_ENTRIES / u64::from(total)).min(1 << 13));
        work.spend(tries * price);
        let (mut core, mut added) = (Vec::new(), [0; 2]);
        for (side, (length, offset)) in [(left, 0), (total - left, half)].into_iter().enumerate() {
            let path = self.climb(levels, length, tries, work)?;
            core.extend(path.lists[0].iter().map(|task| task + offset));
            added[side] = path.added + offset;
        }
        // A set may need more tasks. Above the merge that parts the added ones, they change no cost.
        core.extend((1..=shared - total).map(|extra| 2 * half + extra));
        Ok(Some(Adjacent::new(core, added)))
    }

    fn bytes(&self) -> (u64, u64) {
        (0, (1024 * u64::from(self.0.w())).min(16 * MOST_ENTRIES))
    }
}
