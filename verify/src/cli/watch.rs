//! Runs checks on other threads, while this one draws the progress bar and minds the time. The
//! checks themselves never look at a clock, so none of them can end early and seem complete.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::print::counted;
use crate::certificate::Certificate;
use crate::kinds;
use crate::plan::{Coverage, Plan, Progress};
use crate::proved::Proved;
use crate::rejection::{Rejection, printable};
use crate::signature::TrustedKeys;

/// Short, since a caller may be watching the memory.
const TICK: Duration = Duration::from_millis(2);
const STEPS_PER_CERTIFICATE: u64 = 1 << 20;
const MOVING: &str = "{msg} [{wide_bar}] {percent}%, {eta} left";
/// Certificates differ too much in size to tell the time left for several.
const UNEVEN: &str = "{msg} [{wide_bar}] {elapsed} so far";

/// How the check of one certificate ended.
pub(super) enum Outcome {
    /// Nothing that the plan looked at is wrong.
    Checked {
        proved: Box<Proved>,
        coverage: Coverage,
        signer: String,
    },
    Rejected(Rejection),
    Stopped,
}

/// A file to check, or a folder that cannot be listed and the reason.
pub(super) type Listed = (PathBuf, Option<Rejection>);

/// The surroundings of a check.
pub struct Watch<'a> {
    /// How many threads to use, or 0 for every core.
    pub threads: usize,
    /// Asked often. Once it is true, unfinished checks are left running on their threads.
    pub stop: &'a dyn Fn() -> bool,
    /// Whether to draw a progress bar, if standard error is a terminal.
    pub bar: bool,
}

/// What the threads share.
struct Queue {
    listed: Vec<Listed>,
    progress: Vec<Progress>,
    next: AtomicUsize,
    trusted: Option<TrustedKeys>,
    plan: Plan,
    pool: rayon::ThreadPool,
}

impl Queue {
    /// Checks one certificate after another, until there are no more or nobody listens.
    fn serve(&self, outcomes: &Sender<(usize, Outcome)>) {
        let taken = std::iter::repeat_with(|| self.next.fetch_add(1, Relaxed));
        for at in taken.take_while(|&at| at < self.listed.len()) {
            let outcome = self.pool.install(|| self.check(at));
            self.progress[at].start(1);
            self.progress[at].advance(1);
            let outcome = outcome.unwrap_or_else(Outcome::Rejected);
            if outcomes.send((at, outcome)).is_err() {
                return;
            }
        }
    }

    fn check(&self, at: usize) -> Result<Outcome, Rejection> {
        let (path, rejection) = &self.listed[at];
        rejection.clone().map_or(Ok(()), Err)?;
        let certificate = Certificate::open(path, self.trusted.as_ref())?;
        let (proved, coverage) = kinds::check(&certificate, self.plan, &self.progress[at])?;
        Ok(Outcome::Checked {
            proved: Box::new(proved),
            coverage,
            signer: certificate.signer,
        })
    }

    fn draw(&self, bar: &ProgressBar) {
        let shares = self.progress.iter().map(Progress::share);
        let steps = (shares.sum::<f64>() * STEPS_PER_CERTIFICATE as f64) as u64;
        let moving = steps > 0 && self.listed.len() == 1;
        let style = ProgressStyle::with_template(if moving { MOVING } else { UNEVEN });
        let style = style.expect("the templates are valid");
        bar.set_style(style.progress_chars("=> "));
        bar.set_position(steps);
    }
}

impl Watch<'_> {
    /// Checks as many certificates at once as there are threads, and passes `take` the outcome of
    /// each, in the order of the list.
    pub(super) fn check(
        &self,
        listed: Vec<Listed>,
        trusted: Option<TrustedKeys>,
        plan: Plan,
        mut take: impl FnMut(&Path, Outcome),
    ) -> Result<(), String> {
        let failed = |error: &dyn std::error::Error| format!("cannot start the threads: {error}");
        let pool = rayon::ThreadPoolBuilder::new().num_threads(match self.threads {
            0 => allotted_cores(),
            given => given,
        });
        let count = listed.len();
        let queue = Arc::new(Queue {
            progress: listed.iter().map(|_| Progress::default()).collect(),
            listed,
            next: AtomicUsize::new(0),
            trusted,
            plan,
            pool: pool.build().map_err(|error| failed(&error))?,
        });
        let (sender, receiver) = mpsc::channel();
        for _ in 0..count.min(queue.pool.current_num_threads()) {
            let (queue, sender) = (queue.clone(), sender.clone());
            let thread = std::thread::Builder::new().spawn(move || queue.serve(&sender));
            thread.map_err(|error| failed(&error))?;
        }
        drop(sender);

        let bar = match self.bar {
            true => ProgressBar::new(count as u64 * STEPS_PER_CERTIFICATE),
            false => ProgressBar::hidden(),
        };
        let bar = bar.with_message(counted(count, "certificate"));
        queue.draw(&bar);
        let (mut finished, mut stopped) = (BTreeMap::new(), false);
        for (at, (path, _)) in queue.listed.iter().enumerate() {
            while !finished.contains_key(&at) && !stopped {
                stopped = (self.stop)();
                match receiver.recv_timeout(TICK) {
                    Ok(_) if stopped => {}
                    Ok(outcome) => finished.extend([outcome]),
                    Err(RecvTimeoutError::Disconnected) => panic!("a check ended with no result"),
                    Err(RecvTimeoutError::Timeout) if bar.is_hidden() => {}
                    Err(RecvTimeoutError::Timeout) => queue.draw(&bar),
                }
            }
            let outcome = finished.remove(&at).unwrap_or(Outcome::Stopped);
            bar.suspend(|| take(path, outcome));
        }
        bar.finish_and_clear();
        Ok(())
    }
}

/// Slurm may allot a task fewer cores than it can see. With 0, rayon takes them all.
fn allotted_cores() -> usize {
    let visible = std::thread::available_parallelism().map_or(1, usize::from);
    let allotted = std::env::var("SLURM_CPUS_PER_TASK").unwrap_or_default();
    allotted.parse().map_or(0, |allotted| visible.min(allotted))
}

pub(super) fn trusted_keys(path: Option<&Path>) -> Result<Option<TrustedKeys>, String> {
    let read = |path: &Path| {
        let name = printable(&path.to_string_lossy());
        let failed = |error| format!("cannot read trusted keys from {name}: {error}");
        TrustedKeys::read(path).map_err(failed)
    };
    path.map(read).transpose()
}
