//! The command line, shared by `wta-check` and `wta-verify check`. All printing is in here.

mod report;
mod watch;

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::certificate::Certificate;
use crate::plan::{Plan, Progress};
use crate::rejection::{Rejection, printable};
use crate::{TrustedKeys, certificates_in};
use report::{Outcome, Report};

// The arguments of a check. A doc comment here would replace the description of the command.
#[allow(missing_docs)]
#[derive(Clone, Debug, clap::Args)]
#[group(skip)]
#[non_exhaustive]
pub struct Args {
    /// Certificates, or folders: every *.json below a folder is checked
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Reject any signer that is not in this file of minisign public keys
    #[arg(long, value_name = "KEYS")]
    trust: Option<PathBuf>,

    /// Check only signatures and witnesses; this proves no upper bound (exit status 3)
    #[arg(long, conflicts_with_all = ["audit", "shard"])]
    quick: bool,

    /// Recompute only N random ranges of each certificate (exit status 3)
    #[arg(long, value_name = "N", conflicts_with = "shard")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    audit: Option<u32>,

    /// Do the K-th of N shares of the check, from 1; all N together are a full check
    #[arg(long, value_name = "K/N")]
    pub shard: Option<String>,

    /// Stop after this long (exit status 3)
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,

    /// Threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,

    /// Print the result as JSON
    #[arg(long)]
    json: bool,

    /// Show no progress, and print only what is rejected or violated
    #[arg(long, short)]
    quiet: bool,
}

/// Runs a check, prints its result, and returns the exit status.
///
/// The caller should then exit: a check that ran out of time is left running on its threads.
pub fn run(args: Args) -> u8 {
    try_run(&args).unwrap_or_else(|message| {
        // If standard error is closed too, the exit status is all that is left.
        let _ = writeln!(std::io::stderr(), "error: {}", printable(&message));
        2
    })
}

fn try_run(args: &Args) -> Result<u8, String> {
    let deadline = args
        .time_limit
        .and_then(|limit| Instant::now().checked_add(limit));
    let plan = plan(args)?;
    let trusted = Arc::new(trusted_keys(args)?);
    let listed = list(&args.paths)?;
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(args.threads.unwrap_or(0).into())
        .build()
        .map_err(|error| format!("cannot start the threads: {error}"))?;

    let mut report = Report::new(args, plan);
    let count = listed.len();
    for (number, (path, rejection)) in (1..).zip(listed) {
        let (file, trusted) = (path.clone(), trusted.clone());
        let check = move |progress: &Progress| {
            let certificate = Certificate::open(&file, Option::as_ref(&trusted))?;
            let (proved, coverage) = certificate.check(plan, progress)?;
            let signer = certificate.signer;
            Ok(Outcome::Checked {
                proved,
                coverage,
                signer,
            })
        };
        let label = (!args.quiet).then(|| format!("certificate {number} of {count}"));
        let outcome = match rejection {
            Some(rejection) => Outcome::Rejected(rejection),
            None => watch::watch(&pool, deadline, label, check),
        };
        report.add(&path, outcome);
    }
    report.finish()
}

fn plan(args: &Args) -> Result<Plan, String> {
    let Some(shard) = &args.shard else {
        return Ok(match args.audit {
            Some(count) => Plan::Audit(count as usize),
            None if args.quick => Plan::Quick,
            None => Plan::Full,
        });
    };
    match shard.split_once('/').map(|(k, n)| (k.parse(), n.parse())) {
        Some((Ok(k), Ok(n))) if 1 <= k && k <= n => Ok(Plan::Shard { k, n }),
        _ if shard == "auto" => Err("only `wta-verify check` takes --shard auto; give K/N".into()),
        _ => Err(format!("--shard takes K/N with 1 <= K <= N, not `{shard}`")),
    }
}

fn trusted_keys(args: &Args) -> Result<Option<TrustedKeys>, String> {
    let read = |path: &PathBuf| {
        let failed = |error| format!("cannot read trusted keys from {}: {error}", path.display());
        TrustedKeys::read(path).map_err(failed)
    };
    args.trust.as_ref().map(read).transpose()
}

/// The files to check. A folder that cannot be listed stands for itself, with the reason.
fn list(paths: &[PathBuf]) -> Result<Vec<(PathBuf, Option<Rejection>)>, String> {
    let mut listed = Vec::new();
    for path in paths {
        let failed = |error| format!("cannot read {}: {error}", path.display());
        if path.metadata().map_err(failed)?.is_dir() {
            match certificates_in(path) {
                Ok(found) => listed.extend(found.into_iter().map(|file| (file, None))),
                Err(rejection) => listed.push((path.clone(), Some(rejection))),
            }
        } else if path.is_symlink() && path.is_file() {
            // The user named this link, so following it is not a certificate's doing.
            listed.push((path.canonicalize().map_err(failed)?, None));
        } else {
            listed.push((path.clone(), None));
        }
    }
    Ok(listed)
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a number of seconds, such as 90 or 0.5")
}
