//! The formula for "some fully assigning function has a switching cost of at most k".
//!
//! A refutation is a lower bound provided that any such function yields an assignment to the
//! variables that makes every clause true. So each variable has a stated meaning, and each clause
//! is true under it. Stored proofs name clauses by number, so their order is part of the format.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::cnf::{Cnf, FALSE, Literal, MAX_FORMULA_SIZE};
use crate::problem::{Problem, add, tasks_of};
use crate::rejection::{Rejection, ensure};
use crate::statement::Domain;

const MAX_SIZE: u64 = 255;
const MAX_STATES: u64 = 1 << 22;

/// "Can these states be assigned in full so that no pair of them costs more than `cost`?"
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Question {
    /// The number of workers.
    pub w: u64,
    /// The number of tasks.
    pub t: u64,
    /// The domain.
    pub domain: Domain,
    /// If given, only the states in which at most this many pairs of workers have the same entry.
    /// A function for all the states serves any subset, so this can only make a refutation harder.
    pub repeats: Option<u64>,
    /// The bound on the cost.
    pub cost: u64,
}

impl Question {
    pub(super) fn problem(&self) -> Result<Problem, Rejection> {
        let problem = Problem::new(self.w, self.t, self.domain)?;
        ensure!(
            self.w <= MAX_SIZE && self.t <= MAX_SIZE && problem.states.count() <= MAX_STATES,
            TooLarge,
            "a formula for {problem} is past the limits: {MAX_SIZE} workers, {MAX_SIZE} tasks and {MAX_STATES} states"
        );
        ensure!(
            (1..self.w).contains(&self.cost),
            Malformed,
            "a formula's cost must be at least 1 and less than its w = {}, not {}",
            self.w,
            self.cost
        );
        Ok(problem)
    }

    /// Refuses a question that is malformed, or past a limit that shows before its formula is built.
    pub fn admit(&self) -> Result<(), Rejection> {
        self.problem().map(drop)
    }

    fn keeps(&self, state: &[u32]) -> bool {
        let copies = state.chunk_by(|a, b| a == b).map(|run| run.len() as u64);
        self.repeats
            .is_none_or(|most| copies.map(|n| n * (n - 1) / 2).sum::<u64>() <= most)
    }
}

/// A state as in `problem.rs`. Its zeros are treated as copies of a task 0, which idle workers hold.
pub(super) type State = Vec<u32>;

/// What a section of the clauses is about. Solvers choose clauses by it; checking ignores it.
pub enum Topic {
    /// One state is assigned in full, or a pair is within the cost.
    States(Vec<Vec<u32>>),
    /// No group is tighter than the anchor.
    Tightness,
    /// One shuffle gives the anchor no greater pattern.
    Shuffle,
    /// The workers are in order.
    Workers,
}

/// The clauses of a [`Question`].
pub struct Formula {
    pub(super) cnf: Cnf,
    /// By state, task and worker: "in this state, this worker holds this task".
    pub(super) holds: BTreeMap<State, BTreeMap<u32, Vec<Literal>>>,
    /// By pair, the lesser state first, and by task of its core: "of the workers who hold this
    /// task, fewer keep it than the core has copies".
    pub(super) handed_over: BTreeMap<[State; 2], BTreeMap<u32, Literal>>,
    /// Each section's topic, the number of its first clause, and the place of its first literal.
    sections: Vec<(Topic, u32, usize)>,
}

impl Formula {
    /// Builds the formula, unless it is past the limits.
    pub fn new(question: &Question) -> Result<Self, Rejection> {
        Self::within(question, MAX_FORMULA_SIZE)
    }

    /// [`Self::new`], with a lower limit on [`Self::size`].
    pub fn within(question: &Question, size: usize) -> Result<Self, Rejection> {
        let problem = question.problem()?;
        let mut formula = Self {
            cnf: Cnf::new(size),
            holds: BTreeMap::new(),
            handed_over: BTreeMap::new(),
            sections: Vec::new(),
        };
        for state in (0..problem.states.count()).map(|rank| problem.states.unrank(rank)) {
            if question.keeps(&state) {
                formula.assign_in_full(state)?;
            }
        }
        ensure!(
            !formula.holds.is_empty(),
            Malformed,
            "no state of {problem} has so few repeats"
        );

        for core in (0..problem.cores.count()).map(|rank| problem.cores.unrank(rank)) {
            // A state has at least the repeats of its core.
            if !question.keeps(&core) {
                continue;
            }
            let around = problem.additions(&core).map(|number| {
                let mut state = vec![0; problem.w];
                add(&core, number, &mut state);
                state
            });
            let around = around.filter(|state| question.keeps(state)).collect_vec();
            for pair in around.into_iter().combinations(2) {
                formula.limit_cost(&core, [&pair[0], &pair[1]], question.cost as usize);
                formula.cnf.within_limit()?;
            }
        }
        formula.break_symmetry(&problem, question.cost as usize)?;
        Ok(formula)
    }

    pub(super) fn begin(&mut self, topic: Topic) {
        let cnf = &self.cnf;
        self.sections
            .push((topic, cnf.clauses + 1, cnf.literals.len()));
    }

    /// Each worker has one entry, each task has as many workers as copies, and the last are idle.
    fn assign_in_full(&mut self, state: State) -> Result<(), Rejection> {
        self.begin(Topic::States(vec![state.clone()]));
        let (w, cnf) = (state.len(), &mut self.cnf);
        let mut holds = BTreeMap::new();
        for copies in state.chunk_by(|a, b| a == b) {
            let holders = (0..w).map(|_| cnf.variable()).collect_vec();
            cnf.exactly(&holders, copies.len());
            cnf.within_limit()?;
            holds.insert(copies[0], holders);
        }
        for worker in 0..w {
            cnf.exactly(
                &holds.values().map(|holders| holders[worker]).collect_vec(),
                1,
            );
        }
        for &idle in holds
            .get(&0)
            .into_iter()
            .flatten()
            .skip(tasks_of(&state).len())
        {
            cnf.clause(&[idle]);
        }
        self.holds.insert(state, holds);
        Ok(())
    }

    /// A worker who stays put keeps one of the core's w - 1 copies. So the cost is 1 plus the copies
    /// that are not kept, which is at least 1 plus the tasks that are handed over.
    fn limit_cost(&mut self, core: &[u32], pair: [&State; 2], cost: usize) {
        self.begin(Topic::States(pair.map(Clone::clone).into()));
        let (w, cnf) = (core.len() + 1, &mut self.cnf);
        let [first, second] = pair.map(|state| &self.holds[state]);
        let sides = [(pair[0], first, second), (pair[1], second, first)];

        let mut handed_over = BTreeMap::new();
        for copies in core.chunk_by(|a, b| a == b) {
            let (task, handed) = (copies[0], cnf.variable());
            for (state, here, there) in sides {
                // Where the state has only the core's copies, all their holders must keep them.
                if state.iter().filter(|&&other| other == task).count() == copies.len() {
                    for (&here, &there) in here[&task].iter().zip(&there[&task]) {
                        cnf.clause(&[-here, there, handed]);
                    }
                }
            }
            // A single copy is kept as soon as one worker holds it in both states.
            if copies.len() == 1 {
                for (&here, &there) in first[&task].iter().zip(&second[&task]) {
                    cnf.clause(&[-here, -there, -handed]);
                }
            }
            handed_over.insert(task, handed);
        }
        cnf.at_most(&handed_over.values().copied().collect_vec(), cost - 1);

        // From cost 3 up, that count can miss a second copy of a task, so count the workers too.
        if cost >= 3 && handed_over.len() < core.len() {
            let moves = (0..w).map(|_| cnf.variable()).collect_vec();
            for (_, here, there) in sides {
                for (task, holders) in here {
                    for worker in 0..w {
                        let stays = there.get(task).map_or(FALSE, |holders| holders[worker]);
                        cnf.clause(&[-holders[worker], stays, moves[worker]]);
                    }
                }
            }
            cnf.at_most(&moves, cost);
        }
        self.handed_over.insert(pair.map(Clone::clone), handed_over);
    }

    /// The variables are 1 to this.
    pub fn variables(&self) -> i32 {
        self.cnf.variables
    }

    /// The clauses, which proofs number from 1.
    pub fn clauses(&self) -> impl Iterator<Item = &[i32]> {
        clauses_in(&self.cnf.literals)
    }

    /// The number of the last clause.
    pub fn last_clause(&self) -> u32 {
        self.cnf.clauses
    }

    /// The variables, clauses and literals together.
    pub fn size(&self) -> usize {
        self.cnf.size()
    }

    /// Each state, with its zeros, and for each of its numbers the variables that say that worker
    /// 1, 2, ... has that entry.
    pub fn holds(&self) -> &BTreeMap<Vec<u32>, BTreeMap<u32, Vec<i32>>> {
        &self.holds
    }

    /// For solvers: the clauses with their numbers, in sections.
    pub fn sections(&self) -> impl Iterator<Item = (&Topic, impl Iterator<Item = (u32, &[i32])>)> {
        let ends = self.sections.iter().skip(1).map(|section| section.2);
        let sections = self
            .sections
            .iter()
            .zip(ends.chain([self.cnf.literals.len()]));
        sections.map(|((topic, first, start), end)| {
            let clauses = clauses_in(&self.cnf.literals[*start..end]);
            (topic, (*first..).zip(clauses))
        })
    }
}

fn clauses_in(literals: &[Literal]) -> impl Iterator<Item = &[Literal]> {
    let clauses = literals.split_inclusive(|&literal| literal == 0);
    clauses.map(|clause| &clause[..clause.len() - 1])
}
