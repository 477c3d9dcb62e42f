//! Kind `cliques`: from a function to the signed counts of a clique search.

use serde::Serialize;

use super::pass::{Conclude, Ending, Pass, Work};
use super::{Description, Destination, Identity};
use crate::cliques::{CliqueSearch, Found, at_least_t, sets_of};
use crate::function::{Function, Whole};
use crate::job::{self, Coverage, Estimate};
use crate::run::Run;
use crate::{Assigned, Problem, Result, Verdict};

/// What a search is after.
#[derive(Clone, Copy, Debug)]
pub enum Goal {
    /// Every clique.
    All,
    /// The first one.
    First,
    /// The least t at which there is one.
    LeastT,
}

/// The result of a search, with the fields of its certificate.
#[derive(Serialize)]
#[must_use]
pub struct Cliques {
    pub function: Description,
    #[serde(flatten)]
    pub problem: Problem,
    search: &'static str,
    #[serde(flatten)]
    pub found: Found<false>,
    pub verdict: Verdict,
    /// There if it was asked for.
    #[serde(skip)]
    pub least_t: Option<Option<u32>>,
}

/// Searches a function's sets for monochromatic cliques.
pub fn search(pass: &Pass, goal: Goal, run: &Run) -> Result<(Cliques, Ending)> {
    let function = pass.load(run)?;
    match goal {
        Goal::All => count::<false>(pass, &function, run),
        Goal::First => count::<true>(pass, &function, run),
        Goal::LeastT => least_t(pass, function, run),
    }
}

/// What a [`search`] of every candidate would cost.
pub fn estimate(pass: &Pass, run: &Run) -> Result<(Problem, Estimate)> {
    pass.estimate(run, |function| {
        pass.trial(&CliqueSearch::<false>::new(function, run)?, run)
    })
}

fn count<const FIRST: bool>(pass: &Pass, function: &Whole, run: &Run) -> Result<(Cliques, Ending)> {
    let job = &CliqueSearch::<FIRST>::new(function, run)?;
    pass.run(
        &Work {
            job,
            function,
            max_cost: None,
            fail_fast: None,
        },
        run,
    )
}

fn least_t(pass: &Pass, function: Whole, run: &Run) -> Result<(Cliques, Ending)> {
    sets_of(function.problem())?;
    // A construction has the same description at every t.
    let (description, table) = function.stage(pass.signing.folder()?.as_deref(), run)?;
    let mut job = Identity::new(Found::<true>::KIND, description, function.problem(), None);
    let destination = pass
        .signing
        .destination(&format!("least-{}", job.stem()?))?;
    let (found, least) = match &*function {
        Function::Construction(construction) => {
            let (smaller, found) = at_least_t(construction, run)?;
            job.t = smaller.problem().t();
            let least = found.witness.as_ref().map(|_| job.t);
            (found, least)
        }
        Function::Table(_) => {
            let found = job::complete(&CliqueSearch::<true>::new(&function, run)?, run)?;
            let least = found
                .witness
                .as_ref()
                .and_then(|clique| clique.tasks.last().copied());
            (found, least)
        }
    };
    let coverage = if least.is_some() {
        Coverage::Settled
    } else {
        Coverage::Whole
    };
    let ending = Ending::new(job, coverage, destination.as_ref());
    let ending = ending.confirmed(&found, &function, run)?;
    if let Some(destination) = &destination {
        destination.attach(table);
    }
    let mut result = found.conclude(&ending.job, coverage, destination.as_ref())?;
    // A set that fails ends the search before the question is answered.
    result.least_t = Some(least.filter(|_| result.verdict == Verdict::Holds));
    Ok((result, ending))
}

impl<const FIRST: bool> Conclude for Found<FIRST> {
    /// Both searches end in a certificate of kind `cliques`, but neither can resume the other.
    const KIND: &str = if FIRST { "first-clique" } else { "cliques" };
    type Outcome = Cliques;

    fn violates(&self, _: &Identity) -> bool {
        self.failure.is_some()
    }

    fn evidence(&self) -> Vec<&Assigned> {
        self.witness
            .iter()
            .flat_map(|clique| [&clique.pair.from, &clique.pair.to])
            .chain(&self.failure)
            .collect()
    }

    fn conclude(
        self,
        job: &Identity,
        coverage: Coverage,
        destination: Option<&Destination>,
    ) -> Result<Cliques> {
        let problem = job.problem()?;
        let unless_violated = match coverage {
            Coverage::Whole | Coverage::Settled => self
                .check_complete(sets_of(problem)?)
                .map(|()| Verdict::Holds)?,
            Coverage::Part(_) => Verdict::Part,
            Coverage::Stopped(_) | Coverage::FailedFast(_) => Verdict::Inconclusive,
        };
        let Self {
            candidates,
            cliques,
            shift_edges,
            failing_states,
            failure,
            witness,
        } = self;
        let result = Cliques {
            function: job.function.clone(),
            problem,
            search: if FIRST { "first" } else { "all" },
            verdict: if failure.is_some() {
                Verdict::Violated
            } else {
                unless_violated
            },
            found: Found {
                candidates,
                cliques,
                shift_edges,
                failing_states,
                failure,
                witness,
            },
            least_t: None,
        };
        destination
            .map(|destination| destination.write("cliques", &result))
            .transpose()?;
        Ok(result)
    }
}
