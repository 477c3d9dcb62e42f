//! The built-in functions.

use std::convert::Infallible;
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::balls_to_bins::BallsToBins;
use super::greedy::Greedy;
use super::network;
use super::random_permutation::{preference, try_choose};
use super::rounds::{Schedule, Unmatched};
use crate::run::Run;
use crate::{Problem, Result};

/// About a millisecond's work.
const DRAWS_BETWEEN_CHECKS: usize = 1 << 16;

/// A construction's name and parameters, as a certificate records them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "algo", rename_all = "kebab-case")]
pub enum Algo {
    Sorted,
    RandomPermutation {
        seed: u64,
    },
    BallsToBins {
        seed: u64,
        #[serde(flatten)]
        plan: Plan,
    },
    Disperser,
    Greedy {
        seed: u64,
    },
    Network,
}

/// A construction, as flags name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[doc(hidden)]
pub enum AlgoName {
    Sorted,
    RandomPermutation,
    BallsToBins,
    Disperser,
    Greedy,
    Network,
}

impl AlgoName {
    /// Each takes the parameters that it has a use for.
    pub fn with(self, seed: u64, plan: Plan) -> Algo {
        match self {
            Self::Sorted => Algo::Sorted,
            Self::RandomPermutation => Algo::RandomPermutation { seed },
            Self::BallsToBins => Algo::BallsToBins { seed, plan },
            Self::Disperser => Algo::Disperser,
            Self::Greedy => Algo::Greedy { seed },
            Self::Network => Algo::Network,
        }
    }
}

/// How `balls-to-bins` gets its rounds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Plan {
    C(u32),
    Bins(Vec<u32>),
}

impl Algo {
    pub fn seed(&self) -> Option<u64> {
        match *self {
            Self::Sorted | Self::Disperser | Self::Network => None,
            Self::RandomPermutation { seed }
            | Self::BallsToBins { seed, .. }
            | Self::Greedy { seed } => Some(seed),
        }
    }

    /// The same with another seed, if it has one.
    pub fn with_seed(&self, other: u64) -> Self {
        let mut algo = self.clone();
        match &mut algo {
            Self::Sorted | Self::Disperser | Self::Network => {}
            Self::RandomPermutation { seed }
            | Self::BallsToBins { seed, .. }
            | Self::Greedy { seed } => *seed = other,
        }
        algo
    }

    /// A file name with the parameters after `size`. A list of bins stands there by its `hash`.
    pub fn stem(&self, size: &str, hash: fn(&[u8]) -> String) -> String {
        let seed = self
            .seed()
            .map_or(String::new(), |seed| format!("-seed{seed}"));
        let plan = match self {
            Self::BallsToBins {
                plan: Plan::C(c @ 2..),
                ..
            } => format!("-c{c}"),
            Self::BallsToBins {
                plan: Plan::Bins(bins),
                ..
            } => format!("-bins{:.8}", hash(format!("{bins:?}").as_bytes())),
            _ => String::new(),
        };
        format!("{}-{size}{seed}{plan}", self.name())
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Sorted => "sorted",
            Self::RandomPermutation { .. } => "random-permutation",
            Self::BallsToBins { .. } => "balls-to-bins",
            Self::Disperser => "disperser",
            Self::Greedy { .. } => "greedy",
            Self::Network => "network",
        }
    }
}

impl fmt::Display for Algo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        match self {
            Self::Sorted | Self::Disperser | Self::Network => Ok(()),
            Self::RandomPermutation { seed }
            | Self::Greedy { seed }
            | Self::BallsToBins {
                seed,
                plan: Plan::C(1),
            } => write!(f, " (seed {seed})"),
            Self::BallsToBins {
                seed,
                plan: Plan::C(c),
            } => write!(f, " (seed {seed}, c = {c})"),
            Self::BallsToBins {
                seed,
                plan: Plan::Bins(bins),
            } => write!(f, " (seed {seed}, {} listed rounds)", bins.len()),
        }
    }
}

/// How a construction matches workers to elements.
#[derive(Clone, Debug)]
pub(crate) enum Rule {
    Sorted,
    Preference { seed: u64 },
    Rounds(Arc<dyn Schedule>),
    Greedy(Greedy),
    Network,
}

/// A built-in assignment function. It works at any size, in memory that does not grow with t.
///
/// ```
/// use wta_verify::{Construction, Domain, Problem};
///
/// let function = Construction::balls_to_bins(Problem::new(6, 10, Domain::Multisets)?, 0, 1)?;
/// assert_eq!(function.assign(&[1, 1, 4, 7, 7, 10])?, [7, 10, 7, 1, 4, 1]);
/// # Ok::<(), wta_verify::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Construction {
    problem: Problem,
    pub(crate) algo: Algo,
    pub(crate) rule: Rule,
}

impl Construction {
    pub(crate) fn new(problem: Problem, algo: Algo) -> Result<Self> {
        let rule = match &algo {
            Algo::Sorted => Rule::Sorted,
            &Algo::RandomPermutation { seed } => Rule::Preference { seed },
            Algo::BallsToBins { seed, plan } => Rule::Rounds(Arc::new(match plan {
                Plan::C(c) => BallsToBins::paper(problem, *seed, *c)?,
                Plan::Bins(bins) => BallsToBins::listed(*seed, bins)?,
            })),
            Algo::Disperser => Rule::Rounds(super::disperser::schedule(problem)?),
            &Algo::Greedy { seed } => Rule::Greedy(Greedy { seed }),
            Algo::Network => Rule::Network,
        };
        Ok(Self {
            problem,
            algo,
            rule,
        })
    }

    /// The i-th worker takes the i-th smallest task.
    pub fn sorted(problem: Problem) -> Result<Self> {
        Self::new(problem, Algo::Sorted)
    }

    /// Workers choose in turn, each by a seeded order of preference.
    pub fn random_permutation(problem: Problem, seed: u64) -> Result<Self> {
        Self::new(problem, Algo::RandomPermutation { seed })
    }

    /// The paper's randomised algorithm, with `c` log n rounds a stage. The usual `c` is 1.
    ///
    /// It has no fallback, so an unlucky seed can leave a worker idle. Verifying rules that out.
    pub fn balls_to_bins(problem: Problem, seed: u64, c: u32) -> Result<Self> {
        Self::new(
            problem,
            Algo::BallsToBins {
                seed,
                plan: Plan::C(c),
            },
        )
    }

    /// [`Self::balls_to_bins`] with the number of bins in each round given outright.
    pub fn listed_bins(problem: Problem, seed: u64, bins: &[u32]) -> Result<Self> {
        Self::new(
            problem,
            Algo::BallsToBins {
                seed,
                plan: Plan::Bins(bins.to_vec()),
            },
        )
    }

    /// The paper's explicit algorithm. It has no seed, and is always fully assigning.
    pub fn disperser(problem: Problem) -> Result<Self> {
        Self::new(problem, Algo::Disperser)
    }

    /// All pairs of a worker and a task come up in one seeded order, and each is matched if it still can be.
    ///
    /// It is always fully assigning. It is not from the paper, and has no proved bound on its cost.
    /// An assignment takes time in proportion to w times the number of distinct tasks.
    ///
    /// ```
    /// use wta_verify::{Construction, Domain, Problem};
    ///
    /// // 65,537 slots, spread evenly over 100 backends.
    /// let quotas: Vec<u32> = (0..65_537).map(|slot| slot % 100 + 1).collect();
    /// let greedy = Construction::greedy(Problem::new(65_537, 100, Domain::Multisets)?, 0)?;
    /// let owners = greedy.assign(&quotas)?;
    /// assert_eq!(owners.iter().filter(|&&owner| owner == 100).count(), 655);
    /// # Ok::<(), wta_verify::Error>(())
    /// ```
    pub fn greedy(problem: Problem, seed: u64) -> Result<Self> {
        Self::new(problem, Algo::Greedy { seed })
    }

    /// The tasks run through a tree of bitonic merges. It has no seed, and is always fully assigning.
    ///
    /// It is not from the paper. Its switching cost is at most 2 ⌈log2 w⌉ ⌈log2 t⌉ + 1.
    ///
    /// ```
    /// use wta_verify::{Construction, Domain, Problem};
    ///
    /// let network = Construction::network(Problem::new(3, 16, Domain::Multisets)?)?;
    /// assert_eq!(network.assign(&[14, 15, 16])?, [16, 14, 15]);
    /// # Ok::<(), wta_verify::Error>(())
    /// ```
    pub fn network(problem: Problem) -> Result<Self> {
        Self::new(problem, Algo::Network)
    }

    /// The problem that this was built for.
    pub fn problem(&self) -> Problem {
        self.problem
    }

    /// The task of each worker, 0 for an idle one. `tasks` may come in any order, but must be a state.
    pub fn assign(&self, tasks: &[u32]) -> Result<Vec<u32>> {
        let mut assignment = vec![0; self.problem.workers()];
        self.assign_into(&self.problem.state(tasks)?, &mut assignment);
        Ok(assignment)
    }

    /// The memory that it holds, and the scratch of one evaluation.
    pub(crate) fn bytes(&self) -> u64 {
        let w = u64::from(self.problem.w());
        let scratch = match self.rule {
            Rule::Sorted => 0,
            Rule::Preference { .. } => 8 * w,
            Rule::Rounds(_) => 20 * w + 8 * (2 * w).next_power_of_two(),
            Rule::Greedy(_) => 16 * (w + w.min(self.problem.t().into())),
            Rule::Network => 4 * w.next_power_of_two(),
        };
        match &self.algo {
            Algo::BallsToBins {
                plan: Plan::Bins(bins),
                ..
            } => scratch + 8 * bins.len() as u64,
            _ => scratch,
        }
    }

    /// `tasks` must be an ascending state, without leading zeros.
    pub(crate) fn assign_into(&self, tasks: &[u32], assignment: &mut [u32]) {
        let Ok(()) = self.evaluate(tasks, assignment, |_| Ok::<_, Infallible>(()));
    }

    /// [`Self::assign_into`], which gives up if the run stops: a large state can take many minutes.
    pub(crate) fn assign_within(
        &self,
        tasks: &[u32],
        assignment: &mut [u32],
        run: &Run,
    ) -> Result<()> {
        let mut unchecked = 0;
        self.evaluate(tasks, assignment, |draws| {
            unchecked += draws;
            if unchecked < DRAWS_BETWEEN_CHECKS {
                return Ok(());
            }
            unchecked = 0;
            run.proceed()
        })
    }

    /// Tells `spend` of the draws it makes, and stops if that fails.
    pub(crate) fn evaluate<E>(
        &self,
        tasks: &[u32],
        assignment: &mut [u32],
        mut spend: impl FnMut(usize) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let problem = self.problem;
        let elements = || {
            let mut elements = Vec::with_capacity(tasks.len());
            elements.extend(problem.elements_of(tasks));
            elements
        };
        assignment.fill(0);
        match &self.rule {
            Rule::Sorted => assignment[..tasks.len()].copy_from_slice(tasks),
            &Rule::Preference { seed } => {
                let mut elements = elements();
                try_choose(&mut elements, |worker| preference(seed, worker), spend)?;
                for (task, element) in assignment.iter_mut().zip(elements) {
                    *task = problem.task_of(element);
                }
            }
            Rule::Rounds(schedule) => {
                let mut unmatched = Unmatched::new((0..tasks.len() as u64).collect(), elements());
                let matched =
                    |worker, element| assignment[worker as usize] = problem.task_of(element);
                unmatched.play(&**schedule, matched, spend)?;
            }
            Rule::Greedy(greedy) => greedy.assign(tasks, assignment, spend)?,
            Rule::Network => {
                let list = &mut assignment[..tasks.len()];
                list.copy_from_slice(tasks);
                let mut row = Vec::with_capacity(tasks.len().next_power_of_two());
                network::arrange(list, &mut row, &mut spend)?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering;

    use super::*;
    use crate::{Domain, Error};

    #[test]
    fn a_long_evaluation_gives_up_when_the_run_stops() {
        let (problem, run) = (
            Problem::new(1 << 20, u32::MAX, Domain::Sets).unwrap(),
            Run::for_tests(),
        );
        let (tasks, mut assignment) = (Vec::from_iter(1..=1 << 20), vec![0; 1 << 20]);
        run.interrupted.store(true, Ordering::Relaxed);
        for name in [
            AlgoName::RandomPermutation,
            AlgoName::BallsToBins,
            AlgoName::Disperser,
            AlgoName::Greedy,
            AlgoName::Network,
        ] {
            let construction = Construction::new(problem, name.with(0, Plan::C(1))).unwrap();
            let outcome = construction.assign_within(&tasks, &mut assignment, &run);
            assert!(matches!(outcome, Err(Error::Stopped)), "{name:?}");
        }
    }
}
