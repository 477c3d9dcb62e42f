//! The `wta-check` program.

use std::process::ExitCode;

use clap::Parser;

/// Re-check certificates of wta-verify, by recomputing every figure in them
#[derive(Parser)]
#[command(name = "wta-check", version, after_help = EXAMPLES)]
struct Command {
    #[command(flatten)]
    args: wta_check::cli::Args,
}

const EXAMPLES: &str = "\
Examples:
  wta-check certificates --trust certificates/trusted-keys
  wta-check huge.json --audit 40
  wta-check huge.json --shard 3/16

Exit status:
  0  every certificate holds, or a shard finished its part
  1  a certificate is rejected, or truly records a violation
  2  bad usage or input
  3  inconclusive: a quick check, an audit or a run out of time found nothing wrong";

fn main() -> ExitCode {
    wta_check::cli::run(Command::parse().args).into()
}
