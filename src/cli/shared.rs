//! Shared flags that stand before the command.

use std::ffi::OsString;

use clap::error::ErrorKind;
use clap::{Arg, Command};

const SHARED: [&str; 11] = [
    "json",
    "quiet",
    "out",
    "no-certificate",
    "key",
    "threads",
    "kernel",
    "memory",
    "time-limit",
    "checkpoint",
    "shard",
];

/// The shared flags that open the arguments in `words`, and the place of the word after them.
fn leading<'a>(program: &'a Command, words: &[OsString]) -> Option<(Vec<&'a Arg>, usize)> {
    let is_shared = |flag: &&Arg| flag.get_long().is_some_and(|long| SHARED.contains(&long));
    let shared = || program.get_arguments().filter(is_shared);
    let (mut flags, mut place) = (Vec::new(), 1);
    loop {
        let word = words.get(place)?.to_string_lossy();
        if let Some(long) = word.strip_prefix("--") {
            let flag = shared().find(|flag| flag.get_long() == long.split('=').next())?;
            flags.push(flag);
            place += usize::from(flag.get_action().takes_values() && !long.contains('='));
        } else if let Some(letters) = word.strip_prefix('-') {
            for (at, letter) in letters.char_indices() {
                let flag = shared().find(|flag| flag.get_short() == Some(letter))?;
                flags.push(flag);
                if flag.get_action().takes_values() {
                    // The value is the rest of this word, or else the next word.
                    place += usize::from(at + 1 == letters.len());
                    break;
                }
            }
        } else {
            return Some((flags, place));
        }
        place += 1;
    }
}

/// `words`, with the command moved ahead of any shared flags. clap's global flags would not do:
/// every command would accept them, and most would ignore some.
pub(super) fn command_first(
    program: &Command,
    mut words: Vec<OsString>,
) -> Result<Vec<OsString>, clap::Error> {
    let Some((flags, place)) = leading(program, &words) else {
        return Ok(words);
    };
    let Some(command) = program.find_subcommand(&words[place]) else {
        return Ok(words);
    };
    for long in flags.into_iter().filter_map(Arg::get_long) {
        let mut taken = command
            .get_arguments()
            .filter_map(Arg::get_long_and_visible_aliases);
        if !taken.any(|names| names.contains(&long)) {
            let fault = format!("`{}` does not take --{long}\n", command.get_name());
            return Err(clap::Error::raw(ErrorKind::UnknownArgument, fault));
        }
    }
    words[1..=place].rotate_right(1);
    Ok(words)
}
