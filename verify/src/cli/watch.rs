//! Runs a check on other threads, while this one draws the progress bar and minds the time. The
//! checks themselves never look at a clock, so none of them can end early and seem complete.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::report::Outcome;
use crate::plan::Progress;
use crate::rejection::Rejection;

const TICK: Duration = Duration::from_millis(100);
const MOVING: &str = "{msg} [{wide_bar}] {percent}%, {eta} left";
/// Until the first step there is no rate to go by.
const STARTING: &str = "{msg} [{wide_bar}] {elapsed} so far";

/// The outcome of `check`, unless the deadline comes first. There is a bar if there is a label.
pub(super) fn watch(
    pool: &rayon::ThreadPool,
    deadline: Option<Instant>,
    label: Option<String>,
    check: impl FnOnce(&Progress) -> Result<Outcome, Rejection> + Send + 'static,
) -> Outcome {
    let time_left = || deadline.map_or(TICK, |end| end.saturating_duration_since(Instant::now()));
    if time_left().is_zero() {
        return Outcome::OutOfTime;
    }
    let progress = Arc::new(Progress::default());
    let (sender, receiver) = mpsc::channel();
    let shared = progress.clone();
    // rayon aborts the process if this panics. Sending fails only once the time is up.
    pool.spawn(move || drop(sender.send(check(&shared))));

    // indicatif draws on standard error, and only if that is a terminal.
    let bar = label.map_or_else(ProgressBar::hidden, |label| {
        ProgressBar::new(1).with_message(label)
    });
    let outcome = loop {
        match receiver.recv_timeout(time_left().min(TICK)) {
            Ok(result) => break result.unwrap_or_else(Outcome::Rejected),
            Err(RecvTimeoutError::Disconnected) => panic!("a check ended without a result"),
            Err(RecvTimeoutError::Timeout) if time_left().is_zero() => break Outcome::OutOfTime,
            Err(RecvTimeoutError::Timeout) => {
                let (done, total) = progress.get();
                let style = ProgressStyle::with_template(if done == 0 { STARTING } else { MOVING });
                bar.set_style(
                    style
                        .expect("the templates are valid")
                        .progress_chars("=> "),
                );
                bar.set_length(total.max(1));
                bar.set_position(done);
            }
        }
    };
    bar.finish_and_clear();
    outcome
}
