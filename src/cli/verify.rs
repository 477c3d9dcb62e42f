//! The default command: check every state and every pair.

use std::fmt::{self, Write};

use super::ending::{Conclude, Coverage, Ending};
use super::output::{Output, headline};
use super::show::{self, counted, grouped};
use crate::cli::flags::function::FunctionArgs;
use crate::cli::flags::long::{Long, Work};
use crate::cli::flags::resources::Resources;
use crate::cli::flags::signing::SigningArgs;
use crate::sweep::{Findings, Sweep};
use crate::{Domain, Problem, Report, Result, Verdict};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    #[command(flatten)]
    function: FunctionArgs,
    /// Fail if any change of one task moves more than K workers
    #[arg(long, value_name = "K")]
    max_cost: Option<u32>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    signing: SigningArgs,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    long: Long,
}

pub(super) fn run(mut args: Args) -> Result<Verdict> {
    let run = args.resources.start(args.output)?;
    let function = args.long.load(
        &args.function,
        Domain::Multisets,
        &args.signing.signing(),
        &run,
    )?;
    let work = Work {
        job: &Sweep::new(&function, &run)?,
        function: &function,
        max_cost: args.max_cost,
        run: &run,
    };
    args.long.run(work, &args.signing.signing(), args.output)
}

impl Conclude for Findings {
    const KIND: &str = "sweep";

    fn conclude(self, ending: &Ending) -> Result<Verdict> {
        let (problem, max_cost) = (ending.job.problem()?, ending.job.max_cost);
        let report = match ending.coverage {
            Coverage::Whole => Report::whole(problem, self, max_cost)?,
            coverage => Report::partial(
                problem,
                self,
                max_cost,
                matches!(coverage, Coverage::Part(_)),
            )?,
        };
        if let Some(destination) = ending.destination {
            destination.write_sweep(&ending.job.function, &report)?;
        }
        let mut json = serde_json::json!(report);
        if ending.coverage != Coverage::Whole && report.failure.is_none() {
            // Not known: states that were not seen may fail.
            json["fully_assigning"] = serde_json::Value::Null;
        }
        ending.emit(json, |text| describe(text, &report, problem, ending))?;
        Ok(report.verdict)
    }
}

/// What follows the verdict on the first line.
fn finding(report: &Report, ending: &Ending) -> String {
    let (function, cost) = (&ending.job.function, report.switching_cost);
    let at_least = if ending.coverage == Coverage::Whole {
        ""
    } else {
        "at least "
    };
    match (report.verdict, ending.coverage, report.max_cost) {
        (Verdict::Violated, ..) if report.failure.is_some() => {
            format!(
                "{function} is not fully assigning: it fails on {at_least}{}",
                counted(report.failing_states, "state")
            )
        }
        (Verdict::Violated, _, Some(most)) => format!(
            "{function} has switching cost {at_least}{cost}, which is over --max-cost {most}"
        ),
        (_, Coverage::Part(shard), _) => {
            format!("shard {shard} of {function} is done; alone it bounds nothing from above")
        }
        (_, Coverage::Stopped(share), _) => format!(
            "{function} was stopped at {}, with no violation so far",
            show::percent(share)
        ),
        (.., Some(most)) => format!(
            "{function} is fully assigning, with switching cost {cost}, within --max-cost {most}"
        ),
        (.., None) => format!("{function} is fully assigning, with switching cost {cost}"),
    }
}

fn describe(text: &mut String, report: &Report, problem: Problem, ending: &Ending) -> fmt::Result {
    writeln!(
        text,
        "{} {}",
        headline(report.verdict),
        finding(report, ending)
    )?;
    let (states, pairs) = (
        counted(report.states, "state"),
        counted(report.pairs, "pair"),
    );
    let (formula, bound) = match report.domain {
        Domain::UpTo => ("min(w, t)", report.w.min(report.t)),
        Domain::Multisets | Domain::Sets => ("min(w, t-1)", report.w.min(report.t - 1)),
    };
    let (checked, cost) = match ending.coverage {
        Coverage::Whole => (
            format!("all {states} and {pairs} checked"),
            "switching cost",
        ),
        Coverage::Stopped(share) => (
            format!(
                "{states} and {pairs} checked, {} of the work",
                show::percent(share)
            ),
            "worst cost so far",
        ),
        Coverage::Part(_) | Coverage::Settled => (
            format!("{states} and {pairs} checked"),
            "worst cost in this shard",
        ),
    };
    writeln!(text, "  {problem}: {checked}")?;
    writeln!(
        text,
        "  {cost} {}; trivial bound {formula} = {bound}",
        report.switching_cost
    )?;

    if let Some(failure) = &report.failure {
        writeln!(
            text,
            "\nfirst failing state of {}:",
            grouped(report.failing_states)
        )?;
        show::failure(text, failure)?;
    }
    if let Some(witness) = &report.witness {
        writeln!(
            text,
            "\nwitness: this change of one task moves {}",
            counted(witness.cost().into(), "worker")
        )?;
        show::pair(text, witness)?;
        writeln!(text)?;
    }
    show::histogram(text, &report.histogram)
}
