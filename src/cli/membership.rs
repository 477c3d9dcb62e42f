//! `membership`.

use std::path::PathBuf;
use std::sync::Arc;

use super::flags::function::Tuning;
use super::flags::resources::Resources;
use super::flags::signing::SigningArgs;
use super::output::{Output, warn};
use crate::commands::{DryRun, Source, membership};
use crate::format::membership::roster;
use crate::function::AlgoName;
use crate::membership::{Checks, Question};
use crate::problem::fleet::{Backends, Fleet, Roster};
use crate::run::Run;
use crate::{Error, Result, Verdict};

/// Check a load balancer: what moves when a backend is lost, and how even the load is
#[derive(clap::Args)]
#[group(skip)]
#[command(mut_arg("state_columns", |flag| flag.hide(true)))]
#[command(after_help = "Examples:
  wta-verify membership --slots 271 --backends 8 --algo greedy --max-excess 20
  wta-verify membership --slots 271 --backends east,west,north,south \\
      --exec 'python3 examples/ring.py' --max-excess 0
  wta-verify membership --fleet examples/fleet.csv --slots 256 --replicas 3 \\
      --exec 'python3 examples/place.py' --spread --max-down 1 --lose-zones")]
pub(crate) struct Args {
    /// The number of slots: keys, partitions or table entries
    #[arg(long, value_name = "W", required_unless_present = "keys")]
    slots: Option<u32>,
    /// The number of backends, or their names with commas between
    #[arg(long, value_name = "T|NAMES", value_parser = backends, required_unless_present = "fleet")]
    backends: Option<Backends>,
    /// The weight of each backend, such as 1,1,2,0.5 [default: all 1]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = number, action = clap::ArgAction::Set)]
    weights: Option<Vec<f64>>,
    /// Check only the states with at least M backends live
    #[arg(long, value_name = "M", default_value_t = 1)]
    min_live: u32,
    /// Fail if losing a backend moves more than K slots that it did not own
    #[arg(long, value_name = "K")]
    max_excess: Option<u32>,
    /// Fail if a load is more than K slots away from its rounded share
    #[arg(long, value_name = "K")]
    max_imbalance: Option<u32>,
    /// Fail if a backend that gave up a key would still carry X times the load of the one that took it
    #[arg(long, value_name = "X", value_parser = number)]
    max_skew: Option<f64>,
    /// Stop at the first violation, trying the fewest changes first; it gets no certificate
    #[arg(long)]
    fail_fast: bool,
    /// Check only N seeded pairs, at any size; the result is never "holds"
    #[arg(long, value_name = "N")]
    sample: Option<u64>,
    /// Print the size, the memory and an estimate of the time, and verify nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    fleet: FleetArgs,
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
#[group(skip)]
#[command(next_help_heading = "Fleets")]
struct FleetArgs {
    /// A list of backends, or a table with the columns name, weight and zone
    #[arg(long, value_name = "FILE", conflicts_with_all = ["backends", "weights"])]
    fleet: Option<PathBuf>,
    /// A list of keys, or a table with the columns key and eligible; a program finds them in $WTA_KEYS
    #[arg(long, value_name = "FILE", conflicts_with = "slots")]
    keys: Option<PathBuf>,
    /// A key has up to R owners, which a program joins with +
    #[arg(long, value_name = "R")]
    replicas: Option<u32>,
    /// A key's owners must lie in as many zones as they can
    #[arg(long)]
    spread: bool,
    /// A backend may also have its weight times one of these, such as 0.5,2
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = number, action = clap::ArgAction::Set)]
    reweight: Vec<f64>,
    /// Check only the states with at most K backends down or reweighted
    #[arg(long, value_name = "K")]
    max_down: Option<u32>,
    /// Also check the loss of each whole zone
    #[arg(long)]
    lose_zones: bool,
    /// Compare the answers with a table, or with a certificate's
    #[arg(long, value_name = "FILE", conflicts_with = "against_exec")]
    against: Option<PathBuf>,
    /// Compare the answers with this command's
    #[arg(long, value_name = "COMMAND", value_hint = clap::ValueHint::CommandString)]
    against_exec: Option<String>,
    /// Fail if more than K keys differ from those in one state [default: 0]
    #[arg(long, value_name = "K")]
    max_differing: Option<u32>,
    /// The command keeps one ring, which an empty line starts afresh; play every walk of up to D changes
    #[arg(long, value_name = "D")]
    history: Option<u32>,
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
    /// The seed of --sample, and of a construction that has random bits [default: 0]
    #[arg(long, value_name = "N")]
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

fn number(text: &str) -> Result<f64, &'static str> {
    text.trim()
        .parse()
        .or(Err("give a number, such as 2 or 0.5"))
}

impl BalancerArgs {
    fn file(&self, path: &std::path::Path) -> Source<'static, ()> {
        Source::Table(path.to_owned(), self.tuning.reading.hints())
    }

    fn program(&self, command: &str) -> Source<'static, ()> {
        Source::Outside(Arc::new(self.tuning.running.program(command)), ())
    }

    /// The function, and the one that it is compared with.
    fn sources(
        &self,
        fleet: &FleetArgs,
        samples: bool,
    ) -> Result<(Source<'static, ()>, Option<Source<'static, ()>>)> {
        let tuning = &self.tuning;
        tuning.check(
            self.algo.as_slice(),
            self.table.is_some() || fleet.against.is_some(),
            self.exec.is_some() || fleet.against_exec.is_some(),
        )?;
        let is_seed_spare = self.seed.is_some() && !samples;
        if is_seed_spare && self.algo.is_none() {
            return Err(Error::Input(
                "--seed applies only to --algo and --sample".into(),
            ));
        }
        if self.ordered && self.exec.is_none() {
            warn("--ordered has no effect without --exec");
        }
        if tuning.reading.hints().state_columns.is_some() {
            let fault = "--state-columns does not apply here: a row starts with its live backends";
            return Err(Error::Input(fault.into()));
        }
        let source = match (self.algo, &self.table, &self.exec) {
            (Some(name), ..) => {
                let algo = tuning.algo(name, self.seed.unwrap_or(0));
                if is_seed_spare && algo.seed().is_none() {
                    warn(format_args!(
                        "--seed has no effect: {algo} has no random bits"
                    ));
                }
                Source::Algo(algo, ())
            }
            (_, Some(path), _) => self.file(path),
            (.., Some(command)) => self.program(command),
            _ => {
                return Err(Error::Input(
                    "name a function with --exec, --table or --algo".into(),
                ));
            }
        };
        let file = fleet.against.as_deref().map(|path| self.file(path));
        let program = fleet
            .against_exec
            .as_deref()
            .map(|command| self.program(command));
        Ok((source, file.or(program)))
    }
}

impl Args {
    fn question(&self, run: &Run) -> Result<Question<'static>> {
        let wide = &self.fleet;
        let files = [&wide.fleet, &wide.keys, &wide.against, &self.function.table];
        if files
            .into_iter()
            .flatten()
            .filter(|path| path.as_os_str() == "-")
            .count()
            > 1
        {
            return Err(Error::Input("only one file can be standard input".into()));
        }
        let mut roster = Roster {
            backends: self.backends.clone().unwrap_or_default(),
            weights: self.weights.clone(),
            slots: self.slots.unwrap_or(0),
            replicas: wide.replicas,
            spread: wide.spread,
            reweight: wide.reweight.clone(),
            min_live: Some(self.min_live),
            max_down: wide.max_down,
            lose_zones: wide.lose_zones,
            ..Roster::default()
        };
        if let Some(path) = &wide.fleet {
            roster::read_backends(path, &mut roster, run)?;
        }
        if let Some(path) = &wide.keys {
            roster::read_keys(path, &mut roster, run)?;
        }
        let fleet = Fleet::new(roster)?;
        let (source, against) = self.function.sources(wide, self.sample.is_some())?;
        let checks = Checks {
            max_excess: self.max_excess,
            max_imbalance: self.max_imbalance,
            max_skew: self.max_skew,
            max_differing: wide.max_differing,
            history: wide.history,
            ordered: self.function.ordered,
            fail_fast: self.fail_fast,
            sample: self.sample,
            seed: self.function.seed.unwrap_or(0),
        };
        let mut question = Question::new(source, against, fleet, checks, run)?;
        (wide.fleet.iter().chain(&wide.keys)).for_each(|path| question.came_from(path));
        Ok(question)
    }
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let (run, output) = (args.resources.start(args.output)?, args.output);
    let question = args.question(&run)?;
    if args.dry_run {
        return output.report(&DryRun::of_membership(&question, &run)?);
    }
    output.report(&membership(&question, &args.signing.signing(), &run)?)
}
