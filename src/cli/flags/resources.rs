//! The flags for threads, kernel, memory and time, and the signals that stop a run.

use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use crate::cli::output::{Output, warn};
use crate::cli::progress::Bar;
use crate::run::{Kernel, Run};
use crate::{Error, Result, system};

#[derive(clap::Args)]
#[command(next_help_heading = "Resources")]
pub(crate) struct Resources {
    /// Threads to use [default: every core, or SLURM_CPUS_PER_TASK]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// The vector instructions to use
    #[arg(long, value_enum, default_value_t)]
    kernel: Kernel,
    /// The most memory to use, such as 512M or 4GiB [default: 1GiB, or less under a container's limit]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory: Option<u64>,
    /// Stop after this long, with exit status 3
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
}

/// K, M and G are powers of 1024, as Slurm reads them.
pub fn size(text: &str) -> Result<u64, String> {
    parse_size::Config::new()
        .with_binary()
        .parse_size(text)
        .map_err(|cause| format!("{cause}; give a size such as 512M or 4GiB"))
}

pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "give a number of seconds, such as 90 or 0.5".to_owned())
}

/// Slurm does not always confine a task to the cores that it was given.
pub fn allotted_threads() -> Option<usize> {
    let allotted: NonZero<usize> = std::env::var("SLURM_CPUS_PER_TASK").ok()?.parse().ok()?;
    Some(
        allotted
            .min(std::thread::available_parallelism().ok()?)
            .get(),
    )
}

impl Resources {
    /// From here on SIGINT and SIGTERM only raise the run's flag, so the command must watch it.
    pub fn start(&self, output: Output) -> Result<Run> {
        let mut run = Run::new(self.threads.or_else(allotted_threads), self.memory)?;
        run.caveat().inspect(|caveat| warn(caveat));
        run.kernel = self.kernel;
        run.deadline = self
            .time_limit
            .and_then(|limit| Instant::now().checked_add(limit));
        if !output.quiet {
            run.progress = Arc::new(Bar::default());
        }
        stop_on_signals(Arc::clone(&run.interrupted))
            .map_err(|cause| Error::Limit(format!("cannot watch for signals: {cause}")))?;
        Ok(run)
    }
}

/// A closed terminal should save the checkpoint and end child processes, but a run under `nohup` must go on.
fn stop_on_signals(interrupted: Arc<AtomicBool>) -> std::io::Result<()> {
    let mut signals = signal_hook::iterator::Signals::new(
        [SIGINT, SIGTERM]
            .into_iter()
            .chain((!system::ignores_hangup()?).then_some(SIGHUP)),
    )?;
    std::thread::Builder::new().spawn(move || {
        let mut first = None;
        for signal in &mut signals {
            interrupted.store(true, Ordering::Relaxed);
            // Launchers often send two signals at once, so only a later second signal ends the process at
            // once.
            if first.get_or_insert_with(Instant::now).elapsed() > Duration::from_secs(2) {
                signal_hook::low_level::emulate_default_handler(signal).ok();
            }
        }
    })?;
    Ok(())
}
