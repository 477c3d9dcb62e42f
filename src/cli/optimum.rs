//! `optimum`.

use std::path::PathBuf;

use super::flags::long::shard_from;
use super::flags::resources::Resources;
use super::flags::signing::SigningArgs;
use super::output::Output;
use crate::commands::{
    Cuts, DryRun, Evidence, Request, Subject, admit_optimum, export_formula, optimum,
};
use crate::job::Shard;
use crate::{Domain, Error, Problem, Result, Verdict};

const EXAMPLES: &str = "\
Examples:
  wta-verify optimum --w 8 --t 4
  wta-verify optimum --w 9 --t 9 --time-limit 1  # exit 3
  wta-verify optimum --w 7 --t 8 --checkpoint saved/  # slow
  wta-verify optimum --w 3 --t 5 --cost 2 --export-cnf f.cnf

Exit status:
  0  the bounds meet, a shard did its share, or a file was exported
  1  evidence rejected    2  bad usage or input    3  the bounds do not meet";

/// Bound the least switching cost of any function, by a table and a proof
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The number of workers
    #[arg(long, short, required_unless_present = "from")]
    w: Option<u32>,
    /// The number of tasks
    #[arg(long, short, required_unless_present = "from")]
    t: Option<u32>,
    /// Which collections of tasks are states
    #[arg(long, value_enum, default_value_t)]
    domain: Domain,
    /// Only find out whether this cost suffices
    #[arg(long, value_name = "K")]
    cost: Option<u32>,
    /// The seed of the search for tables
    #[arg(long, value_name = "N", default_value_t)]
    seed: u64,
    /// Keep the solver's finished cases in this file or folder, and resume from it
    #[arg(long, value_name = "FILE", help_heading = "Long runs", conflicts_with_all = OUTSIDE)]
    checkpoint: Option<PathBuf>,
    /// Do one share of the cases of --cost, for `merge` to join: K/N, or auto under Slurm or mpirun
    #[arg(long, value_name = "K/N", help_heading = "Long runs", conflicts_with_all = OUTSIDE)]
    #[arg(value_parser = shard_from, requires = "cost")]
    shard: Option<Shard>,
    /// Check the flags and print the size, and search for nothing
    #[arg(long, help_heading = "Long runs", conflicts_with_all = OUTSIDE)]
    dry_run: bool,
    #[command(flatten)]
    outside: Outside,
    #[command(flatten)]
    signing: SigningArgs,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    output: Output,
}

/// The flags that replace the search.
const OUTSIDE: [&str; 4] = ["export_cnf", "from", "import_model", "import_proof"];

#[derive(clap::Args)]
#[command(next_help_heading = "Other solvers and checkers")]
struct Outside {
    /// Write the formula for --cost, or that of --from, in DIMACS, and do not search
    #[arg(long, value_name = "FILE", conflicts_with_all = ["import_model", "import_proof", "out"])]
    export_cnf: Option<PathBuf>,
    /// Write the proof of --from as plain LRAT
    #[arg(long, value_name = "FILE", requires = "from", conflicts_with_all = ["w", "t", "out"])]
    export_lrat: Option<PathBuf>,
    /// The certificate whose lower bound is exported
    #[arg(long, value_name = "CERTIFICATE")]
    #[arg(conflicts_with_all = ["w", "t", "domain", "cost", "repeats", "import_model", "import_proof"])]
    from: Option<PathBuf>,
    /// Take the upper bound from a solver's model of the formula for --cost
    #[arg(long, value_name = "FILE", requires = "cost", conflicts_with_all = ["import_proof", "repeats"])]
    import_model: Option<PathBuf>,
    /// Take the lower bound from an LRAT proof against the formula for --cost
    #[arg(long, value_name = "FILE", requires = "cost")]
    import_proof: Option<PathBuf>,
    /// Keep in the formula only the states where at most R pairs of workers share a task
    #[arg(long, value_name = "R", requires = "cost")]
    repeats: Option<u64>,
}

impl Args {
    fn problem(&self) -> Result<Problem> {
        // Both are required unless there is --from.
        Problem::new(self.w.unwrap_or(0), self.t.unwrap_or(0), self.domain)
    }

    /// What to export, if that is the job.
    fn subject(&self) -> Result<Option<Subject<'_>>> {
        let (outside, lrat) = (&self.outside, self.outside.export_lrat.as_deref());
        match (&outside.from, &outside.export_cnf, self.cost) {
            (Some(_), None, _) if lrat.is_none() => Err(Error::Input(
                "--from needs --export-cnf or --export-lrat".into(),
            )),
            (Some(certificate), ..) => Ok(Some(Subject::Certificate(certificate, lrat))),
            (None, Some(_), None) => {
                Err(Error::Input("--export-cnf needs --cost or --from".into()))
            }
            (None, Some(_), Some(cost)) => Ok(Some(Subject::Question(
                self.problem()?,
                cost,
                outside.repeats,
            ))),
            (None, None, _) => Ok(None),
        }
    }

    fn evidence(&self) -> Result<Evidence> {
        let outside = &self.outside;
        match (&outside.import_model, &outside.import_proof, self.cost) {
            (_, Some(path), Some(cost)) => Ok(Evidence::Proof(path.clone(), cost, outside.repeats)),
            _ if outside.repeats.is_some() => Err(Error::Input(
                "--repeats applies only to --export-cnf and --import-proof".into(),
            )),
            (Some(path), _, Some(cost)) => Ok(Evidence::Model(path.clone(), cost)),
            (.., cost) => Ok(Evidence::Search {
                cost,
                seed: self.seed,
                cuts: Cuts {
                    checkpoint: self.checkpoint.clone(),
                    shard: self.shard,
                    ..Cuts::default()
                },
            }),
        }
    }
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let (run, output) = (args.resources.start(args.output)?, args.output);
    let printed = if let Some(subject) = args.subject()? {
        export_formula(subject, args.outside.export_cnf.as_deref(), &run)?
            .map(|formula| output.report(&formula))
    } else {
        let request = Request {
            problem: args.problem()?,
            evidence: args.evidence()?,
            signing: args.signing.signing(),
        };
        if args.dry_run {
            let bytes = admit_optimum(request.problem, args.cost, &run)?;
            return output.report(&DryRun::of_search(request.problem, bytes)?);
        }
        optimum(&request, &run)?.map(|optimum| output.report(&optimum))
    };
    printed.unwrap_or_else(|rejected| output.report(&rejected))
}
