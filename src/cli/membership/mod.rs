//! `membership`.

use crate::{Error, Result, Verdict};

#[derive(clap::Args)]
#[command(hide = true)]
pub(super) struct Args {}

pub(super) fn run(_: Args) -> Result<Verdict> {
    Err(Error::Input("membership is not built yet".into()))
}
