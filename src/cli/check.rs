//! `check`, which is the separate checker's own command.

use crate::Result;
use crate::cli::flags::long::shard_from;

/// Re-check certificates, or folders of them, with the independent checker
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    #[command(flatten)]
    checker: wta_check::cli::Args,
}

/// Returns the checker's exit status.
pub(super) fn run(Args { mut checker }: Args) -> Result<u8> {
    if let Some(text) = checker
        .shard
        .as_mut()
        .filter(|text| text.starts_with("auto"))
    {
        *text = shard_from(text)?.to_string();
    }
    Ok(wta_check::cli::run(checker))
}
