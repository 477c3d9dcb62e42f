//! `membership`.

use std::path::PathBuf;
use std::sync::Arc;

use serde_json::{Value, json};

use super::dry_run;
use super::flags::function::Tuning;
use super::flags::resources::Resources;
use super::flags::signing::SigningArgs;
use super::output::{Output, warn};
use crate::commands::{Source, membership};
use crate::function::AlgoName;
use crate::membership::Question;
use crate::problem::backends::{Backends, Fleet};
use crate::{Error, Result, Verdict};

/// Check a load balancer: what moves when a backend is lost, and how even the load is
#[derive(clap::Args)]
#[group(skip)]
#[command(mut_arg("state_columns", |flag| flag.hide(true)))]
#[command(after_help = "Examples:
  wta-verify membership --slots 271 --backends 8 --algo greedy --max-excess 20
  wta-verify membership --slots 271 --backends east,west,north,south \\
      --exec 'python3 examples/ring.py' --max-excess 0")]
pub(crate) struct Args {
    /// The number of slots: keys, partitions or table entries
    #[arg(long, value_name = "W")]
    slots: u32,
    /// The number of backends, or their names with commas between
    #[arg(long, value_name = "T|NAMES", value_parser = backends)]
    backends: Backends,
    /// The weight of each backend, such as 1,1,2,6 [default: all 1]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = weight, action = clap::ArgAction::Set)]
    weights: Option<Vec<u32>>,
    /// Check only the states with at least M backends live
    #[arg(long, value_name = "M", default_value_t = 1)]
    min_live: u32,
    /// Fail if losing a backend moves more than K slots that it did not own
    #[arg(long, value_name = "K")]
    max_excess: Option<u32>,
    /// Fail if a load is more than K slots away from its rounded share
    #[arg(long, value_name = "K")]
    max_imbalance: Option<u32>,
    /// Print the size, the memory and an estimate of the time, and verify nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    function: BalancerArgs,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    signing: SigningArgs,
    #[command(flatten)]
    resources: Resources,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Function")]
struct BalancerArgs {
    /// A shell command that reads the live backends on each line and writes the owner of each slot
    #[arg(long, value_name = "COMMAND", value_hint = clap::ValueHint::CommandString)]
    exec: Option<String>,
    /// Let the command's answer depend on the order of the backends, which is that of --backends
    #[arg(long)]
    ordered: bool,
    /// A file whose rows give the live backends and then the owners; - is standard input
    #[arg(long, value_name = "FILE", conflicts_with = "exec")]
    table: Option<PathBuf>,
    /// A built-in construction, applied to exact shares
    #[arg(long, value_enum, value_name = "NAME", conflicts_with_all = ["table", "exec"])]
    algo: Option<AlgoName>,
    /// The seed of a construction that has random bits [default: 0]
    #[arg(long, value_name = "N", conflicts_with_all = ["table", "exec"])]
    seed: Option<u64>,
    #[command(flatten)]
    tuning: Tuning,
}

fn backends(text: &str) -> Result<Backends, std::num::ParseIntError> {
    if text.trim().bytes().all(|byte| byte.is_ascii_digit()) {
        return text.trim().parse().map(Backends::Count);
    }
    let names = text.split(',').map(|name| name.trim().to_owned());
    Ok(Backends::Named(names.collect()))
}

fn weight(text: &str) -> Result<u32, &'static str> {
    let weight = text.trim().parse();
    weight.or(Err("a weight is a whole number from 1 to 4294967295"))
}

impl BalancerArgs {
    fn source(self) -> Result<Source<'static, ()>> {
        let tuning = &self.tuning;
        tuning.check(
            self.algo.as_slice(),
            self.table.is_some(),
            self.exec.is_some(),
        )?;
        if self.ordered && self.exec.is_none() {
            warn("--ordered has no effect without --exec");
        }
        if tuning.reading.hints().state_columns.is_some() {
            let fault = "--state-columns does not apply here: a row starts with its live backends";
            return Err(Error::Input(fault.into()));
        }
        match (self.algo, self.table, self.exec) {
            (Some(name), ..) => {
                let algo = tuning.algo(name, self.seed.unwrap_or(0));
                if self.seed.is_some() && algo.seed().is_none() {
                    warn(format_args!(
                        "--seed has no effect: {algo} has no random bits"
                    ));
                }
                Ok(Source::Algo(algo, ()))
            }
            (_, Some(path), _) => Ok(Source::Table(path, tuning.reading.hints())),
            (.., Some(command)) => Ok(Source::Outside(
                Arc::new(tuning.running.program(&command)),
                (),
            )),
            _ => Err(Error::Input(
                "name a function with --exec, --table or --algo".into(),
            )),
        }
    }
}

fn size(fleet: &Fleet) -> Value {
    json!({
        "slots": fleet.slots,
        "backends": fleet.backends(),
        "min_live": fleet.min_live,
        "states": fleet.states(),
        "pairs": fleet.pairs(),
    })
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let question = Question {
        fleet: Fleet::new(args.slots, args.backends, args.weights, args.min_live)?,
        max_excess: args.max_excess,
        max_imbalance: args.max_imbalance,
        ordered: args.function.ordered,
        source: args.function.source()?,
    };
    let (fleet, output) = (&question.fleet, args.output);
    let run = args.resources.start(output)?;
    if args.dry_run {
        return dry_run::report(fleet, size(fleet), &question.estimate(&run)?, output);
    }
    output.report(&membership(&question, &args.signing.signing(), &run)?)
}
