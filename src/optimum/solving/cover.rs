//! Splitting a question into cases, and proving that they cover every model.
//!
//! A case says how the states of the anchor are assigned (see verify/src/optimum/symmetry.rs). A
//! solver that sees only the anchor finds them one by one, and is told to deny each. When it finds
//! no more, its proof is the outline of the whole proof.

use std::collections::HashSet;
use std::sync::Arc;

use itertools::Itertools;
use wta_check::Domain;
use wta_check::optimum::{Formula, Question, Topic};

use super::solver::{IfItFits, Leash, Solver};
use crate::Result;

/// Up to this many sets are not split into cases: one solver is quicker, and its proof is shorter.
const FEW_SETS: usize = 255;

/// One way to assign the anchor.
#[derive(Clone, Default)]
pub(super) struct Case {
    /// The literals that say so.
    pub supposed: Vec<i32>,
    /// The anchor's tasks, starting with those that the fewest workers hold.
    pub steadiest: Vec<u32>,
}

pub(super) enum Next {
    Case(Case),
    /// The proof that there are no more.
    Outline(Vec<u8>),
}

pub(super) struct Cover {
    formula: Arc<Formula>,
    /// Empty if the question is not to be split, so that its one case supposes nothing.
    anchor: Vec<Vec<u32>>,
    /// Whether a case is left out if a shuffle of it has a greater pattern.
    pub skips_shuffles: bool,
    solver: Option<Solver>,
}

impl Cover {
    pub fn new(question: &Question, formula: &Arc<Formula>, leash: &Leash) -> Result<Self> {
        let is_split = match question.domain {
            Domain::Multisets => question.w < question.t,
            Domain::Sets => formula.holds().len() > FEW_SETS,
            // Workers cannot be renamed there, so each case would come up w! times.
            _ => false,
        };
        let tasks = (1..=question.w as u32 + 1).filter(|_| is_split);
        let anchor = tasks.combinations(question.w as usize).collect_vec();
        // `plain` removes no variables, so clauses can be added later.
        let mut solver = Solver::new("plain", formula, leash)?;
        for (topic, clauses) in formula.sections() {
            let wanted = match topic {
                Topic::States(states) => states.iter().all(|state| anchor.contains(state)),
                Topic::Workers => is_split,
                Topic::Tightness | Topic::Shuffle => false,
            };
            if wanted {
                solver.feed(clauses);
            }
        }
        Ok(Self {
            formula: Arc::clone(formula),
            anchor,
            skips_shuffles: is_split,
            solver: Some(solver),
        })
    }

    pub fn bytes(&self) -> u64 {
        self.solver.as_ref().map_or(0, Solver::bytes)
    }

    /// The cases come in the same order on every run. There is nothing after the outline.
    pub fn next(&mut self) -> IfItFits<Next> {
        while let Some(solver) = &mut self.solver {
            match solver.solve()? {
                None => break,
                Some(false) => {
                    let steps = self.solver.take().map_or(Ok(None), Solver::into_steps)?;
                    return Ok(steps.map(Next::Outline));
                }
                Some(true) => {}
            }
            // The shuffles are most of the formula and few are needed, so each waits until a model
            // breaks it.
            let shuffles = || {
                let sections = self.formula.sections();
                sections.filter(|(topic, _)| matches!(topic, Topic::Shuffle) && self.skips_shuffles)
            };
            match shuffles().position(|(_, clauses)| breaks(solver, clauses)) {
                Some(broken) => solver.feed(
                    shuffles()
                        .skip(broken)
                        .take(1)
                        .flat_map(|section| section.1),
                ),
                None => {
                    let case = case_of(solver, &self.formula, &self.anchor);
                    solver.cite(&case.supposed.iter().map(|literal| -literal).collect_vec())?;
                    return Ok(Some(Next::Case(case)));
                }
            }
        }
        Ok(None)
    }
}

/// Whether the model fails the comparison with a shuffle. Its variables that the solver does not
/// know say "tied so far", and are true only where an earlier clause makes them.
fn breaks<'a>(solver: &mut Solver, clauses: impl Iterator<Item = (u32, &'a [i32])>) -> bool {
    let mut tied = HashSet::new();
    'clauses: for (_, clause) in clauses {
        let mut open = None;
        for &literal in clause {
            match solver.is_true(literal) {
                Some(true) => continue 'clauses,
                Some(false) => {}
                None if literal > 0 => open = Some(literal),
                None if tied.contains(&-literal) => {}
                // An earlier digit has decided the comparison.
                None => return false,
            }
        }
        match open {
            Some(variable) => tied.insert(variable),
            None => return true,
        };
    }
    false
}

fn case_of(solver: &mut Solver, formula: &Formula, anchor: &[Vec<u32>]) -> Case {
    let (mut supposed, mut held) = (Vec::new(), HashSet::new());
    for (place, state) in anchor.iter().enumerate() {
        for (&task, holders) in &formula.holds()[state] {
            for (worker, &variable) in holders.iter().enumerate() {
                if solver.is_true(variable) == Some(true) {
                    held.insert((task, worker));
                    // The formula itself says how the first state is assigned.
                    supposed.extend((place > 0).then_some(variable));
                }
            }
        }
    }
    let holders = held.into_iter().counts_by(|(task, _)| task);
    let steadiest = holders
        .keys()
        .copied()
        .sorted_by_key(|task| (holders[task], *task));
    Case {
        supposed,
        steadiest: steadiest.collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Problem;
    use crate::optimum::formula::question;
    use crate::run::Run;

    /// benches/peers/second-proof.py counts the same classes by brute force.
    #[test]
    fn each_way_to_assign_the_anchor_is_one_case_up_to_renaming() {
        for (w, classes) in [(4, 18), (5, 25)] {
            let problem = Problem::new(w, w + 1, crate::Domain::Multisets).unwrap();
            let question = question(problem, Some(0), 3);
            let leash = Leash {
                run: Run::for_tests(),
                room: 1 << 30,
                paused: Arc::default(),
                work: Arc::default(),
            };
            let formula = Arc::new(Formula::new(&question).unwrap());
            let mut cover = Cover::new(&question, &formula, &leash).unwrap();
            let mut cases = 0;
            while let Next::Case(_) = cover.next().unwrap().unwrap() {
                cases += 1;
            }
            assert_eq!(cases, classes);
        }
    }
}
