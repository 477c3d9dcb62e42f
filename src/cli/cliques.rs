//! `cliques`.

use std::fmt::{self, Write};

use itertools::Itertools;
use serde::Serialize;
use serde_json::json;

use crate::certificate::Description;
use crate::cli::ending::{Conclude, Coverage, Ending};
use crate::cli::flags::function::FunctionArgs;
use crate::cli::flags::long::{Long, Work, job_stem};
use crate::cli::flags::resources::Resources;
use crate::cli::flags::signing::SigningArgs;
use crate::cli::output::{Output, headline};
use crate::cli::show::{self, counted, grouped};
use crate::cliques::{Found, Search, at_least_t, sets_of};
use crate::format::Staged;
use crate::function::Function;
use crate::job::{self, Identity};
use crate::run::Run;
use crate::{Domain, Problem, Result, Verdict};

/// Search for the monochromatic cliques that force cost w; the domain defaults to sets
#[derive(clap::Args)]
#[group(skip)]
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

pub(super) fn run(mut args: Args) -> Result<Verdict> {
    let run = args.resources.start(args.output)?;
    let function = args
        .long
        .load(&args.function, Domain::Sets, &args.signing.signing(), &run)?;
    match (args.least_t, args.first) {
        (true, _) => least_t(function, &args, &run),
        (_, true) => search::<true>(&function, &args, &run),
        _ => search::<false>(&function, &args, &run),
    }
}

fn search<const FIRST: bool>(function: &Function, args: &Args, run: &Run) -> Result<Verdict> {
    let work = Work {
        job: &Search::<FIRST>::new(function, run)?,
        function,
        max_cost: None,
        run,
    };
    args.long.run(work, &args.signing.signing(), args.output)
}

fn least_t(function: Function, args: &Args, run: &Run) -> Result<Verdict> {
    sets_of(function.problem())?;
    // A construction has the same description at every t.
    let (description, table) = function.stage(args.signing.signing().folder()?.as_deref(), run)?;
    let identify = |problem: Problem| Identity {
        kind: Found::<true>::KIND.into(),
        function: description.clone(),
        w: problem.w(),
        t: problem.t(),
        domain: problem.domain(),
        max_cost: None,
    };
    let destination = args.signing.signing().destination(&format!(
        "least-{}",
        job_stem(&identify(function.problem()))?
    ))?;
    let (found, least, function) = match &function {
        Function::Construction(construction) => {
            let (function, found) = at_least_t(construction, run)?;
            let least = found.witness.as_ref().map(|_| function.problem().t());
            (found, least, function)
        }
        Function::Table(_) => {
            let found = job::complete(&Search::<true>::new(&function, run)?, run)?;
            let least = found
                .witness
                .as_ref()
                .and_then(|clique| clique.tasks.last().copied());
            (found, least, function)
        }
    };
    table.map(Staged::commit).transpose()?;
    let ending = Ending {
        job: &identify(function.problem()),
        coverage: if found.witness.is_some() {
            Coverage::Settled
        } else {
            Coverage::Whole
        },
        destination: destination.as_ref(),
        written: destination
            .as_ref()
            .map(|destination| destination.path.as_path()),
        checkpoint: None,
        output: args.output,
    };
    report(&found, &ending, Some(least))
}

impl<const FIRST: bool> Conclude for Found<FIRST> {
    /// Both searches end in a certificate of kind `cliques`, but neither can resume the other.
    const KIND: &str = if FIRST { "first-clique" } else { "cliques" };

    fn conclude(self, ending: &Ending) -> Result<Verdict> {
        report(&self, ending, None)
    }
}

#[derive(Serialize)]
struct Body<'a, const FIRST: bool> {
    function: &'a Description,
    #[serde(flatten)]
    problem: Problem,
    search: &'static str,
    #[serde(flatten)]
    found: &'a Found<FIRST>,
    verdict: Verdict,
}

/// `least_t` is there if it was asked for.
fn report<const FIRST: bool>(
    found: &Found<FIRST>,
    ending: &Ending,
    least_t: Option<Option<u32>>,
) -> Result<Verdict> {
    let problem = ending.job.problem()?;
    let unless_violated = match ending.coverage {
        Coverage::Whole | Coverage::Settled => found
            .check_complete(sets_of(problem)?)
            .map(|()| Verdict::Holds)?,
        Coverage::Part(_) => Verdict::Part,
        Coverage::Stopped(_) => Verdict::Inconclusive,
    };
    let verdict = if found.failure.is_some() {
        Verdict::Violated
    } else {
        unless_violated
    };
    let body = Body {
        function: &ending.job.function,
        problem,
        search: if FIRST { "first" } else { "all" },
        found,
        verdict,
    };
    if let Some(destination) = ending.destination {
        destination.write("cliques", &body)?;
    }
    let mut json = json!(body);
    if let Some(least_t) = least_t {
        // A set that fails ends the search before the question is answered.
        json["least_t"] = json!(least_t.filter(|_| verdict == Verdict::Holds));
    }
    ending.emit(json, |text| describe(text, &body, ending.coverage, least_t))?;
    Ok(verdict)
}

fn describe<const FIRST: bool>(
    text: &mut String,
    body: &Body<FIRST>,
    coverage: Coverage,
    least_t: Option<Option<u32>>,
) -> fmt::Result {
    let Body {
        function,
        problem,
        found,
        verdict,
        ..
    } = *body;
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
        Coverage::Part(_) | Coverage::Stopped(_) => {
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
        show::failure(text, failure)?;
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
            show::state(&clique.tasks)
        )?;
        writeln!(
            text,
            "evaluated again, its first and last w tasks move {}:",
            counted(clique.pair.cost().into(), "worker")
        )?;
        show::pair(text, &clique.pair)?;
    }
    Ok(())
}
