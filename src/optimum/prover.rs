//! Answering one question: with a single solver, or case by case.
//!
//! A case fixes the anchor's pattern (see verify/src/optimum/symmetry.rs). It nearly always fails
//! already on a *focus*: the states in which only one or two chosen tasks repeat. A solver that is
//! shown just those is done many times sooner. All the cases go into one proof of the whole formula.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use itertools::Itertools;
use wta_check::Cause;
use wta_check::optimum::Formula;

use super::Question;
use super::proof::{Refutation, Spool};
use super::solver::{Answer, Solver};
use crate::run::Run;
use crate::{Error, Result};

/// About what the solver and the checker take for a literal of the formula.
const BYTES_PER_LITERAL: u64 = 100;
/// The most tasks that repeat in a focus. If no focus fails, the case gets all the states.
const WIDEST_FOCUS: usize = 3;

pub(super) struct Prover {
    pub question: Question,
    pub formula: Formula,
    spool: Rc<RefCell<Spool>>,
    /// The task and the variable of each digit of the pattern. Empty if there are to be no cases.
    digits: Vec<(u32, i32)>,
    /// Has the whole formula; or, to find the cases, the anchor and the denial of each case so far.
    main: Solver,
    case: Option<Case>,
}

struct Case {
    pattern: Vec<i32>,
    /// The tasks that may repeat in each focus still to be tried, the current one first.
    foci: VecDeque<Vec<u32>>,
    solver: Option<Solver>,
}

fn repeated(state: &[u32]) -> impl Iterator<Item = u32> {
    state
        .windows(2)
        .filter(|two| two[0] == two[1])
        .map(|two| two[0])
}

/// Gives `solver` the clauses that speak of no state but the `wanted` ones.
fn feed(
    solver: &mut Solver,
    formula: &Formula,
    wanted: impl Fn(&[u32]) -> bool,
    shuffles: bool,
    run: &Run,
) -> Result<()> {
    let mut unwanted = vec![false; formula.variables() as usize + 1];
    for (_, holds) in formula.holds().iter().filter(|(state, _)| !wanted(state)) {
        holds
            .values()
            .flatten()
            .for_each(|&variable| unwanted[variable as usize] = true);
    }
    for (index, clause) in formula.clauses().enumerate() {
        if index % 4096 == 0 {
            run.proceed()?;
        }
        if (shuffles || !formula.shuffle_clauses().contains(&index))
            && !clause
                .iter()
                .any(|literal| unwanted[literal.unsigned_abs() as usize])
        {
            solver.add(index as u32 + 1, clause);
        }
    }
    Ok(())
}

impl Prover {
    /// `None` if the formula is past the checker's limits or the memory allowed.
    pub fn new(question: Question, run: &Run) -> Result<Option<Self>> {
        // Lower costs are decided in no time, and without repeats there is nothing to focus on.
        let by_cases = question.cost >= 3
            && question.w < question.t
            && question.domain == wta_check::Domain::Multisets;
        Self::start(question, by_cases, run)
    }

    fn start(question: Question, by_cases: bool, run: &Run) -> Result<Option<Self>> {
        let formula = match Formula::new(&question) {
            Ok(formula) => formula,
            Err(refusal) if refusal.cause() == Cause::TooLarge => return Ok(None),
            Err(refusal) => return Err(Error::Internal(refusal.to_string())),
        };
        let literals: usize = formula.clauses().map(<[i32]>::len).sum();
        if literals as u64 * BYTES_PER_LITERAL > run.budget() {
            return Ok(None);
        }
        let spool = Rc::new(RefCell::new(Spool::new(&formula)?));

        let tasks = 1..=question.w as u32 + 1;
        let in_anchor = |state: &[u32]| {
            repeated(state).next().is_none() && state.iter().all(|task| tasks.contains(task))
        };
        let pairs = formula
            .handed_over()
            .iter()
            .filter(|(pair, _)| by_cases && pair.iter().all(|state| in_anchor(state)));
        let digits = pairs
            .flat_map(|(_, handed_over)| handed_over.clone())
            .collect();

        // `plain` removes no variables, so clauses can be added later. `unsat` does not look hard
        // for models, which are the local search's job.
        let mut main = Solver::new(if by_cases { "plain" } else { "unsat" }, &[], &spool, run);
        feed(
            &mut main,
            &formula,
            |state| !by_cases || in_anchor(state),
            true,
            run,
        )?;
        Ok(Some(Self {
            question,
            formula,
            spool,
            digits,
            main,
            case: None,
        }))
    }

    /// Goes on for at most so many more conflicts.
    pub fn solve(&mut self, mut conflicts: u32, run: &Run) -> Result<Answer> {
        while conflicts > 0 {
            let Some(case) = &mut self.case else {
                match self.main.solve(&mut conflicts)? {
                    Answer::Yes if !self.digits.is_empty() => self.case = Some(self.next_case()),
                    answer => return Ok(answer),
                }
                continue;
            };
            let solver = match &mut case.solver {
                Some(solver) => solver,
                None => {
                    let mut solver = Solver::new("unsat", &case.pattern, &self.spool, run);
                    let wanted =
                        |state: &[u32]| repeated(state).all(|task| case.foci[0].contains(&task));
                    feed(&mut solver, &self.formula, wanted, false, run)?;
                    case.solver.insert(solver)
                }
            };
            match solver.solve(&mut conflicts)? {
                Answer::No(number) => {
                    self.main.add(
                        number,
                        &case.pattern.iter().map(|literal| -literal).collect_vec(),
                    );
                    self.case = None;
                }
                Answer::Yes if case.foci.len() > 1 => {
                    case.foci.pop_front();
                    case.solver = None;
                }
                answer => return Ok(answer),
            }
        }
        Ok(Answer::Unknown)
    }

    /// The case of the main solver's model.
    fn next_case(&mut self) -> Case {
        let (mut pattern, mut handed) = (Vec::new(), Vec::new());
        for &(task, variable) in &self.digits {
            let value = self.main.is_true(variable);
            pattern.push(if value { variable } else { -variable });
            handed.extend(value.then_some(task));
        }
        // A second copy is hardest to fit in for a task that otherwise stays with one worker.
        let handed = handed.into_iter().counts();
        let steadiest = (1..=self.question.w as u32 + 1).sorted_by_key(|task| handed.get(task));
        let foci = (1..=WIDEST_FOCUS).flat_map(|width| steadiest.clone().combinations(width));
        let everything = (1..=self.question.t as u32).collect();
        Case {
            pattern,
            foci: foci.chain([everything]).collect(),
            solver: None,
        }
    }

    /// By variable, once the answer is yes. Only those that say who holds what are filled in.
    pub fn model(&mut self) -> Vec<bool> {
        let solver = self
            .case
            .as_mut()
            .and_then(|case| case.solver.as_mut())
            .unwrap_or(&mut self.main);
        let mut model = vec![false; self.formula.variables() as usize + 1];
        for &variable in self
            .formula
            .holds()
            .values()
            .flat_map(|holds| holds.values().flatten())
        {
            model[variable as usize] = solver.is_true(variable);
        }
        model
    }

    /// The proof, once the answer is no.
    pub fn refutation(self, run: &Run) -> Result<Refutation> {
        drop(self.main);
        self.spool
            .borrow_mut()
            .finish(self.question, &self.formula, run)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optimum::{model::assignment, question};
    use crate::problem::cost;
    use crate::{Domain, Problem};

    /// Solves by cases, a few conflicts at a time so that it has to resume.
    fn by_cases(w: u32, t: u32, cost: u32, run: &Run) -> (Prover, Answer) {
        let question = question(Problem::new(w, t, Domain::Multisets).unwrap(), None, cost);
        let mut prover = Prover::start(question, true, run).unwrap().unwrap();
        loop {
            match prover.solve(20, run).unwrap() {
                Answer::Unknown => {}
                answer => return (prover, answer),
            }
        }
    }

    #[test]
    fn cases_join_into_a_proof_that_the_checker_accepts() {
        let run = Run::for_tests();
        for (w, t) in [(3, 5), (4, 5), (5, 6)] {
            let (prover, answer) = by_cases(w, t, 2, &run);
            assert!(matches!(answer, Answer::No(_)));
            prover.refutation(&run).unwrap();
        }
    }

    #[test]
    fn a_case_that_no_focus_refutes_gives_a_model_of_every_state() {
        let (mut prover, answer) = by_cases(3, 4, 2, &Run::for_tests());
        assert!(matches!(answer, Answer::Yes));
        let model = prover.model();
        for pair in prover.formula.handed_over().keys() {
            let [from, to] = pair
                .each_ref()
                .map(|state| assignment(&prover.formula, state, &model));
            assert!(from.iter().sorted().eq(&pair[0]) && cost(&from, &to) <= 2);
        }
    }
}
