//! The default command: check every state and every pair.

use std::fmt::{self, Write};

use super::dry_run;
use super::flags::function::FunctionArgs;
use super::flags::long::Long;
use super::flags::resources::Resources;
use super::flags::signing::SigningArgs;
use super::output::{Output, headline, warn};
use super::show::{self, Names, counted, grouped};
use crate::certificate::pass::Ending;
use crate::certificate::{Description, sweep};
use crate::job::Coverage;
use crate::{Domain, Problem, Report, Result, Verdict};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    #[command(flatten)]
    function: FunctionArgs,
    /// Fail if any change of one task moves more than K workers
    #[arg(long, value_name = "K")]
    max_cost: Option<u32>,
    /// End at the first violation, with no certificate
    #[arg(long)]
    fail_fast: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    signing: SigningArgs,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    long: Long,
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let run = args.resources.start(args.output)?;
    let pass = args
        .long
        .pass(args.function.source(Domain::Multisets)?, &args.signing);
    if args.long.dry_run {
        return dry_run::of_pass(sweep::estimate(&pass, &run)?, args.output);
    }
    print(
        sweep::verify(&pass, args.max_cost, args.fail_fast, &run)?,
        args.output,
    )
}

pub(super) fn print((report, ending): (Report, Ending), output: Output) -> Result<Verdict> {
    let (problem, mut json) = (ending.job.problem()?, serde_json::json!(report));
    if ending.coverage != Coverage::Whole && report.failure.is_none() {
        // Not known: states that were not seen may fail.
        json["fully_assigning"] = serde_json::Value::Null;
    }
    ending.emit(output, json, |text| {
        describe(text, &report, problem, &ending)
    })?;
    if problem.counts()?.pairs == 0 {
        warn(format_args!(
            "{problem} has one state and no pairs, so no switching cost was tested"
        ));
    }
    let is_own = matches!(ending.job.function, Description::Table { .. });
    if is_own && report.failing_states > report.states / 4 * 3 + 1 {
        output.note(
            "nearly every state is not fully assigned. If the function is told which backends are live \
             and chooses the loads itself, as a load balancer does, use `wta-verify membership`",
        );
    }
    Ok(report.verdict)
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
    let (formula, bound) = problem.trivial_formula();
    let (checked, cost) = match ending.coverage {
        Coverage::Whole => (
            format!("all {states} and {pairs} checked"),
            "switching cost",
        ),
        Coverage::Stopped(share) | Coverage::FailedFast(share) => (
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
        Names(&ending.names).failure(text, failure)?;
    }
    if let Some(witness) = &report.witness {
        writeln!(
            text,
            "\nwitness: this change of one task moves {}",
            counted(witness.cost().into(), "worker")
        )?;
        Names(&ending.names).pair(text, witness)?;
        writeln!(text)?;
    }
    show::histogram(text, &report.histogram)
}
