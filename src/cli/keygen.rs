//! `keygen`.

use std::fmt::Write;
use std::path::PathBuf;

use super::output::Output;
use crate::certificate::key::public_path;
use crate::cli::flags::signing::own_key_path;
use crate::commands::keygen;
use crate::format::shown;
use crate::{Result, Verdict};

/// Make a signing key
///
/// The key has no password, and only you can read it. For one with a password, use `minisign -G`.
#[derive(clap::Args)]
#[group(skip)]
#[command(
    after_help = "Examples:\n  wta-verify keygen --out ci.key\n  cat ci.pub >> certificates/trusted-keys"
)]
pub(super) struct Args {
    /// The secret key's file; NAME.key gets NAME.pub beside it [default: your own key]
    #[arg(long, short, visible_alias = "key", value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let secret = args.out.map_or_else(own_key_path, Ok)?;
    let public = public_path(&secret);
    let key = keygen(&secret)?;
    let json = serde_json::json!({"secret_key_file": secret.to_string_lossy(), "public_key_file": public.to_string_lossy(), "public_key": key});
    args.output.emit(&json, |text| {
        writeln!(
            text,
            "secret key: {}\npublic key: {}\n{key}",
            shown(&secret),
            shown(&public)
        )
    })?;
    Ok(Verdict::Holds)
}
