//! Advice on a command line that is wrong, or says more than it does.

use std::path::Path;

use clap::ArgMatches;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::parser::ValueSource;

use super::output::warn;
use crate::format::printable;

/// Commands that take `--kernel` with the other resources, but sweep nothing.
const WITHOUT_KERNEL: [&str; 8] = [
    "assign",
    "cliques",
    "distortion",
    "embed",
    "export",
    "membership",
    "merge",
    "search",
];

/// What the user probably meant by `stray`, a word of `words` that is no flag or command.
fn meant(stray: &str, words: &[String]) -> Option<String> {
    let place = words.iter().rposition(|word| word == stray)?;
    let exec = words[..place]
        .iter()
        .rposition(|word| word.starts_with("--"));
    if let Some(exec) = exec.filter(|&exec| words[exec] == "--exec" && exec + 1 < place) {
        let command = words[exec + 1..]
            .iter()
            .take_while(|word| !word.starts_with("--"));
        let command = command.cloned().collect::<Vec<_>>().join(" ");
        return Some(format!(
            "put the whole command in quotes: --exec {}",
            quoted(&command)
        ));
    }
    let (path, file) = (Path::new(stray), quoted(stray));
    match path.extension().and_then(|extension| extension.to_str()) {
        _ if stray.starts_with('-') => None,
        _ if path.with_added_extension("minisig").exists() || stray.ends_with(".wta.json") => {
            Some(format!("to check a certificate: wta-verify check {file}"))
        }
        Some("py" | "sh" | "js") => Some(format!(
            "to verify a program, give the command that runs it: --exec 'COMMAND {}'",
            printable(stray)
        )),
        Some(_) => Some(format!("to verify a table: wta-verify --table {file}")),
        None => None,
    }
}

fn quoted(text: &str) -> String {
    crate::error::shell_word(&printable(text))
}

/// `error`, or a better one where a stray word shows what was meant.
pub(super) fn improve(mut error: clap::Error) -> clap::Error {
    let stray = [ContextKind::InvalidSubcommand, ContextKind::InvalidArg]
        .into_iter()
        .find_map(|kind| error.get(kind));
    let words: Vec<_> = std::env::args_os()
        .map(|word| word.to_string_lossy().into_owned())
        .collect();
    let stray = stray.map(ToString::to_string).unwrap_or_default();
    // clap would echo the user's words raw.
    for kind in [
        ContextKind::InvalidSubcommand,
        ContextKind::InvalidArg,
        ContextKind::InvalidValue,
    ] {
        if let Some(ContextValue::String(text)) = error.get(kind) {
            error.insert(kind, ContextValue::String(printable(text)));
        }
    }
    meant(&stray, &words).map_or(error, |advice| {
        clap::Error::raw(
            ErrorKind::UnknownArgument,
            format!("unexpected argument {}\n  {advice}\n", quoted(&stray)),
        )
    })
}

/// Warns of each flag that is accepted here but changes nothing.
pub(super) fn warn_of_idle_flags(matches: &ArgMatches) {
    let (command, flags) = matches.subcommand().unwrap_or(("verify", matches));
    let given = |name: &str| {
        flags.ids().any(|id| id == name)
            && flags.value_source(name) == Some(ValueSource::CommandLine)
    };
    if given("kernel") && WITHOUT_KERNEL.contains(&command) {
        warn(format_args!("--kernel has no effect on {command}"));
    }
    if given("key") && given("no_certificate") {
        warn("--key has no effect with --no-certificate");
    }
}
