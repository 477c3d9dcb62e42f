//! Answering one question, with a thread for each case in hand.
//!
//! The answer does not depend on the threads. A case takes the same work whenever it is solved, and
//! the cases are judged in order: a round ends at the first that takes more work than the round
//! allows. Threads that have gone further are paused, and their work counts in a later round.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use wta_check::optimum::{Formula, Question};

use super::case::{self, Solved};
use super::cover::{Case, Cover, Next};
use super::solver::Leash;
use crate::job::Shard;
use crate::optimum::background::{Background, nap};
use crate::optimum::cases::{RefutedCase, Store};
use crate::optimum::formula::{self, CHECKING, HOLDING};
use crate::optimum::proof::Refutation;
use crate::run::Run;
use crate::{Error, Result};

/// The cases of round 0, and the clauses that the solver may derive for each.
const CASES: usize = 32;
const WORK: u64 = 1 << 15;
/// No thread starts with less memory than this, unless it is the only one.
const BYTES_PER_THREAD: u64 = 32 << 20;

pub(super) enum Answer {
    /// A model, by variable.
    Yes(Vec<bool>),
    /// Every case is refuted, or is another shard's.
    No,
    Unknown,
    OutOfMemory,
}

enum Phase {
    Waiting(Case),
    /// With the work so far.
    Solving(Case, Arc<AtomicU64>),
    Refuted(RefutedCase),
    /// With the work that it took.
    Model(Vec<bool>, u64),
    /// It is another shard's.
    Elsewhere,
}

/// The threads at work, by case. They end soon after this is dropped.
#[derive(Default)]
struct Crew {
    threads: BTreeMap<usize, Background<Option<Solved>>>,
    paused: Arc<AtomicBool>,
    dismissed: Arc<AtomicBool>,
}

impl Crew {
    /// Ends the threads, and waits until their memory is free.
    fn dismiss(&mut self, run: &Run) {
        self.dismissed.store(true, Relaxed);
        for thread in std::mem::take(&mut self.threads).into_values() {
            thread.wait(run).ok();
        }
        *self = Self::default();
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.dismissed.store(true, Relaxed);
    }
}

pub(super) struct Prover {
    pub question: Question,
    pub formula: Arc<Formula>,
    shard: Option<Shard>,
    /// The bytes that all of this may take.
    room: u64,
    cover: Cover,
    outline: Option<Vec<u8>>,
    cases: Vec<Phase>,
    /// How many of the first cases are solved.
    settled: usize,
    /// The bytes of the refuted cases.
    kept: u64,
    crew: Crew,
    most_threads: usize,
}

impl Prover {
    /// `None` if a proof against the formula could not be checked in `room` bytes.
    pub fn new(
        question: Question,
        shard: Option<Shard>,
        room: u64,
        run: &Run,
    ) -> Result<Option<Self>> {
        let Some(formula) = formula::build(question, room / CHECKING, run)? else {
            return Ok(None);
        };
        let leash = Leash {
            run: run.clone(),
            room: room / 4,
            paused: Arc::default(),
            work: Arc::default(),
        };
        Ok(Some(Self {
            cover: Cover::new(&question, &formula, &leash)?,
            question,
            formula,
            shard,
            room,
            outline: None,
            cases: Vec::new(),
            settled: 0,
            kept: 0,
            crew: Crew::default(),
            most_threads: run.threads().min((room / BYTES_PER_THREAD).max(1) as usize),
        }))
    }

    /// Does the work of a round. `show` is told how many cases are solved.
    pub fn solve(
        &mut self,
        round: u32,
        store: &mut dyn Store,
        show: impl Fn(usize),
        run: &Run,
    ) -> Result<Answer> {
        self.crew.paused.store(false, Relaxed);
        let (mut changed, mut shown) = (Instant::now(), None);
        let answer = loop {
            if !self.collect(store, run)? {
                break Answer::OutOfMemory;
            }
            if let Some(answer) = self.judge(round) {
                break answer;
            }
            if shown.replace(self.settled) != Some(self.settled) {
                show(self.settled);
            }
            run.proceed()?;
            let has_free_thread = self.crew.threads.len() < self.most_threads;
            let is_waiting = |stage: &Phase| matches!(stage, Phase::Waiting(_));
            if has_free_thread
                && let Some(at) = self.cases[self.settled..].iter().position(is_waiting)
            {
                self.start(self.settled + at, run)?;
                changed = Instant::now();
            } else if has_free_thread && self.outline.is_none() && self.cases.len() < CASES << round
            {
                match self.cover.next()? {
                    Some(Next::Case(case)) => self.add(case, store)?,
                    Some(Next::Outline(outline)) => self.outline = Some(outline),
                    None => break Answer::OutOfMemory,
                }
            } else {
                nap(changed);
            }
        };
        self.crew.paused.store(true, Relaxed);
        Ok(answer)
    }

    fn add(&mut self, case: Case, store: &dyn Store) -> Result<()> {
        let is_ours = |shard: Shard| self.cases.len() as u64 % shard.n == shard.k - 1;
        let stage = if !self.shard.is_none_or(is_ours) {
            Phase::Elsewhere
        } else if let Some(refuted) = store.find(&self.question, &case.supposed)? {
            self.kept += refuted.steps.len() as u64;
            Phase::Refuted(refuted)
        } else {
            Phase::Waiting(case)
        };
        self.cases.push(stage);
        Ok(())
    }

    fn start(&mut self, index: usize, run: &Run) -> Result<()> {
        let Phase::Waiting(case) = &self.cases[index] else {
            return Ok(());
        };
        let taken = HOLDING * self.formula.size() as u64 + self.cover.bytes() + self.kept;
        let mut leash = Leash {
            run: run.clone(),
            room: self.room.saturating_sub(taken) / self.most_threads as u64,
            paused: Arc::clone(&self.crew.paused),
            work: Arc::default(),
        };
        leash.run.interrupted = Arc::clone(&self.crew.dismissed);
        let (formula, case) = (Arc::clone(&self.formula), case.clone());
        self.cases[index] = Phase::Solving(case.clone(), Arc::clone(&leash.work));
        let thread = Background::start(move || case::solve(&formula, &case, &leash))?;
        self.crew.threads.insert(index, thread);
        Ok(())
    }

    /// Takes the results of the threads that have ended. False if the memory is too small.
    fn collect(&mut self, store: &mut dyn Store, run: &Run) -> Result<bool> {
        let ended = self
            .crew
            .threads
            .extract_if(.., |_, thread| thread.is_finished());
        let mut outgrown = false;
        for (index, thread) in ended.collect::<Vec<_>>() {
            match (thread.wait(run)?, &self.cases[index]) {
                (Some(Solved::Refuted(refuted)), _) => {
                    store.keep(&self.question, &refuted)?;
                    self.kept += refuted.steps.len() as u64;
                    self.cases[index] = Phase::Refuted(refuted);
                }
                (Some(Solved::Model(model)), Phase::Solving(_, work)) => {
                    self.cases[index] = Phase::Model(model, work.load(Relaxed));
                }
                _ => outgrown = true,
            }
        }
        // Half as many threads have twice the memory each.
        if outgrown {
            self.crew.dismiss(run);
            self.most_threads /= 2;
            for stage in &mut self.cases {
                if let Phase::Solving(case, _) = stage {
                    *stage = Phase::Waiting(std::mem::take(case));
                }
            }
        }
        Ok(self.most_threads > 0 && self.spare().is_some())
    }

    /// The bytes that are left once the proof has been compressed and is being checked.
    fn spare(&self) -> Option<u64> {
        let checking = CHECKING * self.formula.size() as u64;
        self.room.checked_sub(checking + 2 * self.kept)
    }

    /// The answer of this round, if the cases so far give it.
    fn judge(&mut self, round: u32) -> Option<Answer> {
        while let Some(stage) = self.cases.get_mut(self.settled) {
            let work = match stage {
                Phase::Waiting(_) | Phase::Elsewhere => 0,
                Phase::Solving(_, work) => work.load(Relaxed),
                Phase::Refuted(RefutedCase { work, .. }) | Phase::Model(_, work) => *work,
            };
            match stage {
                _ if work > WORK << round => return Some(Answer::Unknown),
                Phase::Waiting(_) | Phase::Solving(..) => return None,
                Phase::Model(model, _) => return Some(Answer::Yes(std::mem::take(model))),
                Phase::Refuted(_) | Phase::Elsewhere => self.settled += 1,
            }
        }
        match self.outline {
            Some(_) => Some(Answer::No),
            None => (self.settled >= CASES << round).then_some(Answer::Unknown),
        }
    }

    /// The cases that are refuted here, in order.
    pub fn into_cases(self) -> Vec<RefutedCase> {
        let refuted = |stage| match stage {
            Phase::Refuted(case) => Some(case),
            _ => None,
        };
        self.cases.into_iter().filter_map(refuted).collect()
    }

    /// The proof, once the answer is no.
    pub fn refutation(mut self, run: &Run) -> Result<Refutation> {
        let (question, formula) = (self.question, Arc::clone(&self.formula));
        let room = self.spare().unwrap_or(0);
        let outline = self.outline.take();
        let outline =
            outline.ok_or_else(|| Error::Internal("the cases are not complete".into()))?;
        Refutation::new(question, formula, (outline, self.into_cases()), room, run)
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::optimum::formula::question;
    use crate::optimum::model::assignment;
    use crate::problem::cost;
    use crate::{Domain, Problem};

    const ROOM: u64 = 1 << 30;

    /// The cases so far, and how many of them were solved since it was made.
    #[derive(Default)]
    struct Counting(Vec<RefutedCase>, usize);

    impl Store for Counting {
        fn find(&self, _: &Question, supposed: &[i32]) -> Result<Option<RefutedCase>> {
            Ok(self
                .0
                .iter()
                .find(|case| case.supposed == supposed)
                .cloned())
        }

        fn keep(&mut self, _: &Question, case: &RefutedCase) -> Result<()> {
            self.0.push(case.clone());
            self.1 += 1;
            Ok(())
        }
    }

    /// Asks about cost 2. Every renaming is a case here, so that a small question has many.
    fn solve(
        (w, t): (u32, u32),
        shard: Option<Shard>,
        store: &mut Counting,
        run: &Run,
    ) -> (Prover, Answer) {
        let question = question(Problem::new(w, t, Domain::Multisets).unwrap(), None, 2);
        let mut prover = Prover::new(question, shard, ROOM, run).unwrap().unwrap();
        prover.cover.skips_shuffles = false;
        let answer = prover.solve(3, store, drop, run).unwrap();
        (prover, answer)
    }

    fn proof(store: &mut Counting, threads: usize) -> Result<Vec<u8>> {
        let run = Run::new(Some(threads), ROOM).unwrap();
        let (prover, answer) = solve((4, 5), None, store, &run);
        assert!(matches!(answer, Answer::No));
        Ok(prover.refutation(&run)?.compressed().to_vec())
    }

    #[test]
    fn cases_join_into_one_proof_whatever_the_threads_and_shards() {
        let mut alone = Counting::default();
        let whole = proof(&mut alone, 1).unwrap();
        assert!(alone.1 >= 5);
        assert_eq!(proof(&mut Counting::default(), 4).unwrap(), whole);

        let mut gathered = Counting::default();
        for k in 1..=3 {
            let (shard, mut own) = (Shard::new(k, 3).ok(), Counting::default());
            let cases = solve((4, 5), shard, &mut own, &Run::for_tests())
                .0
                .into_cases();
            assert!(own.1 == cases.len() && cases.len().abs_diff(alone.1 / 3) <= 1);
            gathered.0.extend(cases);
        }
        assert_eq!(proof(&mut gathered, 2).unwrap(), whole);
        assert_eq!((gathered.0.len(), gathered.1), (alone.1, 0));
    }

    #[test]
    fn a_case_with_the_proof_of_another_gives_no_bound() {
        let mut store = Counting::default();
        proof(&mut store, 1).unwrap();
        store.0[0].steps = store.0[1].steps.clone();
        assert!(matches!(proof(&mut store, 1), Err(Error::Internal(_))));
    }

    #[test]
    fn a_case_that_no_focus_refutes_gives_a_model_of_every_state() {
        let (prover, answer) = solve((3, 4), None, &mut Counting::default(), &Run::for_tests());
        let Answer::Yes(model) = answer else {
            panic!("cost 2 suffices at (3, 4)");
        };
        let row = |state: &[u32]| assignment(&prover.formula, state, &model);
        for (from, to) in prover.formula.holds().keys().tuple_combinations() {
            assert!(row(from).iter().sorted().eq(from));
            let copies = |state: &[u32], task| state.iter().filter(|&&own| own == task).count();
            let distance: usize = (1..=4)
                .map(|x| copies(from, x).abs_diff(copies(to, x)))
                .sum();
            assert!(distance > 2 || cost(&row(from), &row(to)) <= 2);
        }
    }

    #[test]
    fn a_solver_that_outgrows_its_room_ends_the_search() {
        let run = Run::for_tests();
        let question = question(Problem::new(9, 4, Domain::Multisets).unwrap(), None, 2);
        let mut prover = Prover::new(question, None, ROOM, &run).unwrap().unwrap();
        prover.room = CHECKING * prover.formula.size() as u64;
        let answer = prover.solve(9, &mut (), drop, &run).unwrap();
        assert!(matches!(answer, Answer::OutOfMemory) && prover.most_threads == 0);
    }
}
