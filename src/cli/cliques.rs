//! `cliques`.

use std::fmt::{self, Write};

use itertools::Itertools;
use serde_json::json;

use super::dry_run;
use super::flags::function::FunctionArgs;
use super::flags::long::Long;
use super::flags::resources::Resources;
use super::flags::signing::SigningArgs;
use super::output::{Output, headline};
use super::show::{self, Names, counted, grouped};
use crate::certificate::cliques::{self, Cliques, Goal};
use crate::certificate::pass::Ending;
use crate::job::Coverage;
use crate::{Domain, Result, Verdict};

const DOMAIN: &str = "The domain that the function is built for; only its sets are searched [default: sets, or what a table shows]";

/// Search for the monochromatic cliques that force cost w
#[derive(clap::Args)]
#[group(skip)]
#[command(mut_arg("domain", |flag| flag.help(DOMAIN)))]
#[command(after_help = "Examples:
  wta-verify cliques --w 4 --t 14 --algo balls-to-bins
  wta-verify cliques --w 5 --t 100 --algo disperser --least-t")]
pub(crate) struct Args {
    /// Stop at the first clique
    #[arg(long, conflicts_with = "shard")]
    first: bool,
    /// Find the least t, up to --t, at which there is a clique
    #[arg(long, conflicts_with_all = ["shard", "checkpoint", "dry_run"])]
    least_t: bool,
    #[command(flatten)]
    function: FunctionArgs,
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
        .pass(args.function.source(Domain::Sets)?, &args.signing);
    let goal = match (args.least_t, args.first) {
        (true, _) => Goal::LeastT,
        (_, true) => Goal::First,
        _ => Goal::All,
    };
    if args.long.dry_run {
        return dry_run::of_pass(cliques::estimate(&pass, &run)?, args.output);
    }
    print(cliques::search(&pass, goal, &run)?, args.output)
}

pub(super) fn print((result, ending): (Cliques, Ending), output: Output) -> Result<Verdict> {
    let mut json = json!(result);
    if let Some(least_t) = result.least_t {
        json["least_t"] = json!(least_t);
    }
    ending.emit(output, json, |text| describe(text, &result, &ending))?;
    Ok(result.verdict)
}

fn describe(text: &mut String, result: &Cliques, ending: &Ending) -> fmt::Result {
    let &Cliques {
        ref function,
        problem,
        ref found,
        verdict,
        least_t,
        ..
    } = result;
    let (coverage, names) = (ending.coverage, Names(&ending.names));
    let (w, cliques) = (problem.w(), counted(found.cliques, "monochromatic clique"));
    let finding = match (coverage, least_t) {
        _ if found.failure.is_some() => {
            format!("{function} is not fully assigning, so some sets have no colour")
        }
        (Coverage::Part(shard), _) => {
            format!("shard {shard} of {function} is done; alone it rules out no clique")
        }
        (Coverage::Stopped(share), _) => format!(
            "the search of {function} was stopped at {}",
            show::percent(share)
        ),
        (_, Some(Some(t))) => {
            format!("the least t at which {function} has a monochromatic clique is {t}")
        }
        (_, Some(None)) => format!(
            "{function} has no monochromatic clique at any t up to {}",
            problem.t()
        ),
        (Coverage::Settled, _) => {
            format!("{function} has a monochromatic clique, so its switching cost is w = {w}")
        }
        _ if found.cliques == 0 => format!("{function} has no monochromatic clique"),
        _ => format!("{function} has {cliques}, so its switching cost is w = {w}"),
    };
    writeln!(text, "{} {finding}", headline(verdict))?;
    let candidates = counted(found.candidates, "candidate");
    match coverage {
        Coverage::Whole => writeln!(text, "  {problem}: all {candidates} examined")?,
        Coverage::Settled => writeln!(
            text,
            "  {problem}: {candidates} examined, up to the first clique"
        )?,
        Coverage::Part(_) | Coverage::Stopped(_) | Coverage::FailedFast(_) => {
            writeln!(text, "  {problem}: {candidates} examined, which is not all")?
        }
    }
    writeln!(
        text,
        "  among them {cliques}, and {} with ends of one colour",
        counted(found.shift_edges, "shift edge")
    )?;
    if coverage == Coverage::Whole && found.cliques == 0 {
        let remark = if found.shift_edges == 0 {
            "a pair of cost w need not come from a clique"
        } else {
            "each such shift edge is a pair of cost w"
        };
        writeln!(text, "  having no clique does not bound the cost: {remark}")?;
    }

    if let Some(failure) = &found.failure {
        writeln!(
            text,
            "\nfirst failing set of {}:",
            grouped(found.failing_states)
        )?;
        names.failure(text, failure)?;
    }
    if let Some(clique) = &found.witness {
        let colour = if w <= 16 {
            format!("the colour ({})", clique.colour.iter().format(" "))
        } else {
            "one colour".to_owned()
        };
        writeln!(
            text,
            "\nfirst clique: {}, whose subsets all have {colour}",
            names.state(&clique.tasks)
        )?;
        writeln!(
            text,
            "evaluated again, its first and last w tasks move {}:",
            counted(clique.pair.cost().into(), "worker")
        )?;
        names.pair(text, &clique.pair)?;
    }
    Ok(())
}
