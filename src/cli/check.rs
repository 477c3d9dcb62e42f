//! `check`, which is the separate checker's own command.

use std::sync::Arc;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::cli::flags::long::shard_from;
use crate::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  wta-verify check certificates/sweeps --trust certificates/trusted-keys
  wta-verify check certificates/sweeps --w 6 --t 10 --max-cost 5";

/// Re-check certificates, or folders of them, with the independent checker
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    checker: wta_check::cli::Args,
}

/// Returns the checker's exit status.
pub(super) fn run(Args { mut checker }: Args) -> Result<u8> {
    let shard = checker.shard.as_mut();
    if let Some(text) = shard.filter(|text| text.starts_with("auto")) {
        *text = shard_from(text)?.to_string();
    }
    let interrupted = Arc::default();
    for signal in [SIGINT, SIGTERM] {
        // The first signal ends the check with a report, and a second ends the process.
        flag::register_conditional_default(signal, Arc::clone(&interrupted))
            .and_then(|_| flag::register(signal, Arc::clone(&interrupted)))
            .map_err(|cause| Error::Limit(format!("cannot watch for signals: {cause}")))?;
    }
    Ok(wta_check::cli::run_until(&checker, &interrupted))
}
