//! From the arguments of a check to its exit status.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use super::args::Args;
use super::print;
use super::report::Report;
use super::watch::{Listed, Watch, trusted_keys};
use crate::files::certificates_in;

/// Runs a check, prints its result, and returns the exit status.
///
/// The caller should then exit: a check that ran out of time is left running on its threads.
#[must_use = "this is the exit status"]
pub fn run(args: Args) -> u8 {
    run_until(&args, &AtomicBool::new(false))
}

/// [`run`], which also stops once the flag is raised.
#[doc(hidden)]
#[must_use = "this is the exit status"]
pub fn run_until(args: &Args, interrupted: &AtomicBool) -> u8 {
    let checked = check(args, interrupted, None);
    let status = checked.and_then(|mut report| report.finish());
    status.unwrap_or_else(|message| print::fail(&message))
}

/// [`run`] for a binding: it returns the JSON and the text, and prints neither.
#[doc(hidden)]
pub fn collect(args: &Args) -> Result<(String, String), String> {
    check(args, &AtomicBool::new(false), Some(String::new()))?.collect()
}

fn check<'a>(
    args: &'a Args,
    interrupted: &'a AtomicBool,
    kept: Option<String>,
) -> Result<Report<'a>, String> {
    let start = Instant::now();
    let is_late = || args.time_limit.is_some_and(|most| start.elapsed() >= most);
    let watch = Watch {
        threads: args.threads.unwrap_or(0).into(),
        stop: &|| is_late() || interrupted.load(Relaxed),
        bar: !args.quiet,
    };
    let plan = args.plan()?;
    args.wanted.validate()?;
    let trusted = trusted_keys(args.trust.as_deref())?;
    let mut report = Report::new(args, plan, interrupted, kept);
    watch.check(list(&args.paths)?, trusted, plan, |path, outcome| {
        report.add(path, outcome);
    })?;
    Ok(report)
}

/// The files to check. A folder that cannot be listed stands for itself, with the reason.
fn list(paths: &[PathBuf]) -> Result<Vec<Listed>, String> {
    let mut listed = Vec::new();
    for path in paths {
        let failed = |error| format!("cannot read {}: {error}", path.display());
        if path.metadata().map_err(failed)?.is_dir() {
            match certificates_in(path) {
                Ok(found) => listed.extend(found.into_iter().map(|file| (file, None))),
                Err(rejection) => listed.push((path.clone(), Some(rejection))),
            }
        } else if path.is_symlink() && path.is_file() {
            // A link is followed here only because the user named it; a certificate cannot make us follow
            // one.
            listed.push((path.canonicalize().map_err(failed)?, None));
        } else {
            listed.push((path.clone(), None));
        }
    }
    Ok(listed)
}
