//! When each worker of the cast first meets each element of it.

use itertools::Itertools;

use super::meetings::{FRACTION, Meetings, time_of};
use super::{Cast, Link};
use crate::Result;
use crate::function::Rule;
use crate::function::rounds::{Schedule, Side};
use crate::run::Run;

/// The time of a meeting that is not known to happen.
pub(super) const NEVER: u32 = u32::MAX;
const MOST_ROUNDS: u64 = 1 << 12;
/// In these first rounds most workers are still free, so an element needs help to get through them.
const CROWDED: u32 = 3;

pub(super) struct Times {
    /// For each side and member, its time with each member of the other side. 0 forbids them to be in the chains together.
    pub rows: [Vec<Vec<u32>>; 2],
    /// Those members, earliest first.
    orders: [Vec<Vec<u16>>; 2],
    /// The low bits of a time, which order those who are at one meeting.
    pub within: u32,
}

impl Times {
    pub fn new(rule: &Rule, cast: Cast, meetings: &Meetings, run: &Run) -> Result<Self> {
        let (rows, within) = match rule {
            Rule::Rounds(schedule) => {
                let mut rows = first_rounds(&**schedule, cast, run)?;
                forbid(&mut rows, cast, meetings);
                (rows, (1 << FRACTION) - 1)
            }
            Rule::Greedy(greedy) => {
                let row = |worker| {
                    let priority = greedy.priority(worker);
                    cast.tasks()
                        .map(|task| time_of(priority(task + 1)))
                        .collect()
                };
                (cast.workers().map(row).collect_vec(), 0)
            }
            _ => unreachable!("no other rule has meetings"),
        };
        let column = |element: usize| rows.iter().map(|row: &Vec<u32>| row[element]).collect();
        let columns = (0..rows[0].len()).map(column).collect();
        let rows: [Vec<Vec<u32>>; 2] = [rows, columns];
        let order = |row: &Vec<u32>| {
            let keys = (0..)
                .zip(row)
                .map(|(member, &time)| u64::from(time) << 16 | member);
            let order = keys.sorted_unstable().map(|key| key as u16).collect_vec();
            run.proceed().map(|()| order)
        };
        let [workers, elements] = rows
            .each_ref()
            .map(|side| side.iter().map(order).try_collect());
        let orders = [workers?, elements?];
        Ok(Self {
            rows,
            orders,
            within,
        })
    }

    /// Those whom `head` of this `side` meets before its own time, and when: latest first.
    pub fn before(&self, side: usize, head: Link) -> impl Iterator<Item = (u16, u32)> {
        let place = usize::from(head.member);
        let (row, order) = (&self.rows[side][place], &self.orders[side][place]);
        let count = order.partition_point(|&member| row[usize::from(member)] < head.time);
        let earlier = order[..count]
            .iter()
            .rev()
            .map(|&member| (member, row[usize::from(member)]));
        // The first two rounds are too crowded for a link to be left alone at its meeting.
        earlier.take_while(|&(_, time)| time > 2 * self.within + 1)
    }
}

fn first_rounds(schedule: &dyn Schedule, cast: Cast, run: &Run) -> Result<Vec<Vec<u32>>> {
    let workers = cast.workers().map(u64::from).collect_vec();
    let elements = cast.pool.elements(cast.tasks(), cast.copies);
    let (mut rows, mut met) = (vec![vec![NEVER; elements.len()]; workers.len()], 0);
    for round in 0..schedule.rounds().min(MOST_ROUNDS) {
        run.proceed()?;
        let seats = schedule.bins(round, Side::Workers, &workers);
        let seats = seats.into_iter().zip(0..).sorted_unstable().collect_vec();
        for (element, bin) in schedule
            .bins(round, Side::Elements, &elements)
            .into_iter()
            .enumerate()
        {
            let first = seats.partition_point(|seat| seat.0 < bin);
            for &(_, worker) in seats[first..].iter().take_while(|seat| seat.0 == bin) {
                let within = ((worker + element) << FRACTION) / (workers.len() + elements.len());
                let row: &mut Vec<u32> = &mut rows[worker];
                row[element] = row[element].min((round as u32) << FRACTION | within as u32);
                met += 1;
            }
        }
        // By now most have met, so that few could still be free together.
        if met > 2 * workers.len() * elements.len() {
            break;
        }
    }
    Ok(rows)
}

/// Keeps each element apart from the workers that its helpers would take, or from all if it has none.
fn forbid(rows: &mut [Vec<u32>], cast: Cast, meetings: &Meetings) {
    for member in 0..rows[0].len() {
        let (task, copy) = cast.element(member as u16);
        let Some(helpers) = helpers(meetings.node(task, copy), meetings) else {
            rows.iter_mut().for_each(|row| row[member] = 0);
            continue;
        };
        let firsts = helpers
            .into_iter()
            .filter_map(|helper| meetings.of(helper).first());
        let taken = firsts.map(|&meeting| meetings.at(meeting, 0)[0]);
        for worker in taken.filter_map(|worker| worker.checked_sub(cast.workers().start)) {
            rows[worker as usize][member] = 0;
        }
    }
}

/// The elements that a state would likely need, for `element` to stay free through the crowded rounds.
/// At each meeting a lesser element must stand in for it, or the workers there must be taken earlier.
fn helpers(element: u32, meetings: &Meetings) -> Option<Vec<u32>> {
    let copy = |node: &u32| meetings.element(*node).1;
    let lesser = |meeting, node| {
        meetings
            .at(meeting, 1)
            .iter()
            .copied()
            .filter(move |&other| other < node)
    };
    let mut all = Vec::from_iter(element - copy(&element)..element);
    let own = meetings.of(element).iter().copied();
    for meeting in own.take_while(|&meeting| meetings.round(meeting) < CROWDED) {
        let can_come = |&node: &u32| {
            let first = meetings.of(node)[0];
            first == meeting || lesser(first, node).any(|other| copy(&other) <= 1)
        };
        let stand_in = lesser(meeting, element).filter(can_come).min_by_key(copy);
        let taker = |&worker: &u32| {
            let mut earlier = meetings
                .of(worker)
                .iter()
                .copied()
                .take_while(|&at| at < meeting);
            let chance =
                earlier.find(|&at| meetings.round(at) > 0 || meetings.at(at, 0)[0] == worker)?;
            meetings.at(chance, 1).iter().copied().min_by_key(copy)
        };
        let takers: Option<Vec<u32>> = meetings.at(meeting, 0).iter().map(taker).collect();
        // A later copy brings the earlier ones along.
        let burden = |way: &Vec<u32>| way.iter().map(copy).sum::<u32>();
        let ways = takers.into_iter().chain(stand_in.map(|node| vec![node]));
        let way = ways.min_by_key(burden).filter(|way| burden(way) <= 1)?;
        all.extend(way.into_iter().flat_map(|node| node - copy(&node)..=node));
    }
    Some(all)
}
