//! Runs work that cannot be interrupted on its own thread, so that a stopped run need not wait for it.

use std::thread::{Builder, JoinHandle};
use std::time::{Duration, Instant};

use crate::run::Run;
use crate::{Error, Result};

pub(super) struct Background<T>(JoinHandle<Result<T>>);

impl<T: Send + 'static> Background<T> {
    pub fn start(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<Self> {
        let thread = Builder::new().spawn(work);
        thread
            .map(Self)
            .map_err(|cause| Error::Limit(format!("cannot start a thread: {cause}")))
    }

    pub fn is_finished(&self) -> bool {
        self.0.is_finished()
    }

    pub fn wait(self, run: &Run) -> Result<T> {
        let began = Instant::now();
        while !self.is_finished() {
            run.proceed()?;
            nap(began);
        }
        self.0
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

/// Sleeps for a small part of the time that has been spent waiting.
pub(super) fn nap(waiting_since: Instant) {
    std::thread::sleep(Duration::from_millis(10).min(waiting_since.elapsed() / 8));
}

/// The result of `work`, or [`Error::Stopped`] as soon as the run is.
pub(crate) fn in_background<T: Send + 'static>(
    run: &Run,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    Background::start(work)?.wait(run)
}
