//! Kind `sweep`: the main job, from a function to a signed result.

use serde::Serialize;

use super::pass::{Conclude, Ending, Pass, Work};
use super::{Description, Destination, Identity};
use crate::job::{Coverage, Estimate};
use crate::run::Run;
use crate::sweep::{Findings, Summary, Sweep};
use crate::{Assigned, Problem, Report, Result};

#[derive(Serialize)]
struct Fields<'a> {
    function: &'a Description,
    #[serde(flatten)]
    report: &'a Report,
    ranges: &'a [Summary],
}

/// `report` must be of a whole sweep.
pub(crate) fn write(
    destination: &Destination,
    function: &Description,
    report: &Report,
) -> Result<()> {
    destination.write(
        Findings::KIND,
        &Fields {
            function,
            report,
            ranges: &report.ranges,
        },
    )
}

/// Checks every state and pair. With `fail_fast` the first violation ends the run, and nothing is signed.
pub fn verify(
    pass: &Pass,
    max_cost: Option<u32>,
    fail_fast: bool,
    run: &Run,
) -> Result<(Report, Ending)> {
    let function = &pass.load(run)?;
    pass.signing.admit(super::Planned::sweep(function))?;
    let job = &Sweep::new(function, run)?;
    let scout = |span| {
        let (findings, cores) = job.scout(span, max_cost)?;
        Ok(findings.violated(max_cost).then_some((findings, cores)))
    };
    pass.run(
        &Work {
            job,
            function,
            max_cost,
            fail_fast: fail_fast.then_some(&scout),
        },
        run,
    )
}

/// What [`verify`] would cost.
pub fn estimate(pass: &Pass, run: &Run) -> Result<(Problem, Estimate)> {
    pass.estimate(run, |function| pass.trial(&Sweep::new(function, run)?, run))
}

impl Conclude for Findings {
    const KIND: &str = "sweep";
    type Outcome = Report;

    fn violates(&self, job: &Identity) -> bool {
        self.violated(job.max_cost)
    }

    fn evidence(&self) -> Vec<&Assigned> {
        self.shown()
    }

    fn conclude(
        self,
        job: &Identity,
        coverage: Coverage,
        destination: Option<&Destination>,
    ) -> Result<Report> {
        let report = Report::covering(coverage, job.problem()?, self, job.max_cost)?;
        if let Some(destination) = destination {
            write(destination, &job.function, &report)?;
        }
        Ok(report)
    }
}
