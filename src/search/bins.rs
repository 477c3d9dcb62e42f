//! Rounds of bins from a table, which lets the annealer try many more pairs.
//! It only steers: a pair counts once the construction itself has evaluated it.

use itertools::Itertools;

use crate::Problem;
use crate::function::rounds::{Schedule, Side};
use crate::problem::cost;

/// With more workers, a design does better than annealing.
const MOST_WORKERS: u32 = 128;
const MOST_TASKS: u32 = 1024;
const MOST_ROUNDS: u64 = 512;
const VACANT: u16 = u16::MAX;

/// The bins of the workers, and of the first copies of each task, in the first rounds.
pub(super) struct Bins {
    /// The problem, with no more tasks than the table has.
    pub problem: Problem,
    copies: usize,
    /// In each round, the bin of each worker and then of each element.
    rounds: Vec<Vec<u16>>,
    /// Whether a last worker and a last element are sure to meet.
    is_sure: bool,
}

/// One thread's room to play rounds in.
pub(super) struct Player<'a> {
    bins: &'a Bins,
    /// The least free worker in each bin.
    leaders: Vec<u16>,
    workers: Vec<u16>,
    elements: Vec<u16>,
    assignments: [Vec<u32>; 2],
}

impl Bins {
    /// The most memory of a table, and of a player.
    pub const BYTES: (u64, u64) = (8 << 20, 1 << 18);

    /// `None` if the table would be too large.
    pub fn new(problem: Problem, schedule: &dyn Schedule) -> Option<Self> {
        let tasks = problem.t().min(MOST_TASKS);
        let problem_here = Problem::new(problem.w(), tasks, problem.domain()).ok();
        let narrowed = problem_here.filter(|_| problem.w() <= MOST_WORKERS)?;
        let (w, t) = (u64::from(problem.w()), u64::from(tasks));
        let copies = problem.copies().min(5 + 4 * w / t);
        let elements =
            (0..t).flat_map(|task| (0..copies).map(move |copy| task * problem.copies() + copy));
        let sides = [
            (Side::Workers, (0..w).collect_vec()),
            (Side::Elements, elements.collect()),
        ];
        let round = |round| {
            let bins = sides
                .iter()
                .flat_map(|(side, items)| schedule.bins(round, *side, items));
            bins.map(|bin| u16::try_from(bin).ok()).collect()
        };
        let rounds = schedule.rounds().min(MOST_ROUNDS);
        Some(Self {
            problem: narrowed,
            copies: copies as usize,
            rounds: (0..rounds).map(round).collect::<Option<_>>()?,
            is_sure: schedule.sure_rounds() >= rounds,
        })
    }

    pub fn player(&self) -> Player<'_> {
        Player {
            bins: self,
            leaders: vec![VACANT; 1 << 16],
            workers: Vec::new(),
            elements: Vec::new(),
            assignments: Default::default(),
        }
    }
}

impl Player<'_> {
    /// `None` if either state goes beyond the table, as one that is not fully assigned does.
    pub fn cost(&mut self, [from, to]: &[Vec<u32>; 2]) -> Option<u32> {
        self.play(from, 0)?;
        self.play(to, 1)?;
        Some(cost(&self.assignments[0], &self.assignments[1]))
    }

    fn play(&mut self, tasks: &[u32], side: usize) -> Option<()> {
        let Self {
            bins,
            leaders,
            workers,
            elements,
            assignments,
        } = self;
        let (w, copies, taken) = (bins.problem.workers(), bins.copies, &mut assignments[side]);
        elements.clear();
        for run in tasks.chunk_by(|a, b| a == b) {
            let first = w + (run[0] as usize - 1) * copies;
            if run.len() > copies {
                return None;
            }
            elements.extend((first..first + run.len()).map(|node| node as u16));
        }
        workers.clear();
        workers.extend((0..tasks.len() as u16).rev());
        // The last place takes what an element in a bin without a worker writes, which saves a branch.
        taken.clear();
        taken.resize(w + 1, 0);
        let mut free = tasks.len();
        for round in &bins.rounds {
            if free <= usize::from(bins.is_sure) {
                break;
            }
            let bin = |node: u16| usize::from(round[usize::from(node)]);
            workers[..free]
                .iter()
                .for_each(|&worker| leaders[bin(worker)] = worker);
            let mut kept = 0;
            for place in 0..free {
                let element = elements[place];
                let leader = std::mem::replace(&mut leaders[bin(element)], VACANT);
                taken[usize::from(leader).min(w)] = element.into();
                elements[kept] = element;
                kept += usize::from(leader == VACANT);
            }
            kept = 0;
            for place in 0..free {
                let worker = workers[place];
                leaders[bin(worker)] = VACANT;
                workers[kept] = worker;
                kept += usize::from(taken[usize::from(worker)] == 0);
            }
            free = kept;
        }
        match free {
            0 => {}
            1 if bins.is_sure => taken[usize::from(workers[0])] = elements[0].into(),
            _ => return None,
        }
        taken.pop();
        taken[..tasks.len()]
            .iter_mut()
            .for_each(|node| *node = (*node - w as u32) / copies as u32 + 1);
        Some(())
    }
}
