//! The progress bar, and the library's notes.

use std::fmt::Write;
use std::io::IsTerminal;
use std::sync::{Mutex, MutexGuard, PoisonError};

use indicatif::{ProgressBar, ProgressState, ProgressStyle};

use super::output::Output;
use crate::run::Observer;

/// A bar on standard error for the current phase.
#[derive(Default)]
pub(super) struct Bar(Mutex<Option<ProgressBar>>);

impl Bar {
    fn current(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn rate(state: &ProgressState, out: &mut dyn Write) {
    let rate = state.per_sec();
    let (scale, suffix) = [(1e9, "G"), (1e6, "M"), (1e3, "k")]
        .into_iter()
        .find(|&(scale, _)| rate >= scale)
        .unwrap_or((1.0, ""));
    write!(out, "{:.1}{suffix}", rate / scale).ok();
}

impl Observer for Bar {
    /// A `total` of 0 means that the end is not known.
    fn begin(&self, unit: &str, done: u64, total: u64) {
        if !std::io::stderr().is_terminal() {
            return;
        }
        let template = match total {
            0 => "{spinner} {elapsed} {human_pos} {prefix} {wide_msg}",
            _ => "{bar:20} {percent:>3}%  {rate} {prefix}/s  {eta} left {wide_msg}",
        };
        let style = ProgressStyle::with_template(template)
            .unwrap_or_else(|_| ProgressStyle::default_bar())
            .with_key("rate", rate);
        let bar = ProgressBar::new(total)
            .with_style(style)
            .with_prefix(unit.to_owned())
            .with_position(done);
        // Work done before a resume must not count in the speed shown.
        bar.reset_eta();
        bar.enable_steady_tick(std::time::Duration::from_millis(200));
        self.end();
        *self.current() = Some(bar);
    }

    fn advance(&self, by: u64) {
        self.current().iter().for_each(|bar| bar.inc(by));
    }

    fn remark(&self, text: &str) {
        self.current()
            .iter()
            .for_each(|bar| bar.set_message(text.to_owned()));
    }

    fn note(&self, text: &str) {
        let say = || Output::default().note(text);
        self.current()
            .as_ref()
            .map_or_else(say, |bar| bar.suspend(say));
    }

    fn end(&self) {
        if let Some(bar) = self.current().take() {
            bar.finish_and_clear();
        }
    }
}
