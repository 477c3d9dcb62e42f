//! `assign`.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use super::output::Output;
use crate::cli::flags::function::FunctionArgs;
use crate::cli::flags::resources::Resources;
use crate::commands::assign;
use crate::problem::MAX_WORKERS;
use crate::{Domain, Error, Result, Verdict};

/// Room for the most workers, with the longest task numbers.
const MAX_LIST_BYTES: u64 = 1 << 24;

/// Print one assignment, at any size: the task of each worker, or 0 for an idle one
#[derive(clap::Args)]
#[group(skip)]
#[command(
    after_help = "Example:\n  wta-verify assign --w 6 --t 10 --algo balls-to-bins --tasks 1,1,4,7,7,10"
)]
pub(super) struct Args {
    /// The state, in any order, such as 1,1,4 or "{1 x2, 4}"; - reads it from standard input
    #[arg(long, value_name = "LIST")]
    tasks: String,
    #[command(flatten)]
    function: FunctionArgs,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    resources: Resources,
}

fn read_list(given: String) -> Result<String> {
    let mut list = given;
    if list == "-" {
        list.clear();
        let read = encoding_rs_io::DecodeReaderBytes::new(std::io::stdin())
            .take(MAX_LIST_BYTES)
            .read_to_string(&mut list)
            .map_err(Error::io("read", Path::new("standard input")))?;
        if read as u64 == MAX_LIST_BYTES {
            return Err(Error::Limit(
                "the list of tasks is past the limit of 16 MiB".into(),
            ));
        }
    }
    Ok(list)
}

/// Reads numbers or `names`, also in the form that reports print: `{1 x3, 4}`.
fn parse_tasks(list: &str, names: &[String]) -> Result<Vec<u32>> {
    let list = list.trim_start_matches('\u{feff}').trim();
    let unwrap = |(open, close)| list.strip_prefix(open)?.strip_suffix(close);
    let list = [('{', '}'), ('[', ']'), ('(', ')')]
        .into_iter()
        .find_map(unwrap)
        .unwrap_or(list);
    let numbers: HashMap<_, _> = names.iter().map(String::as_str).zip(1..).collect();
    // A name may have spaces in it.
    let words = list.split(',').map(str::trim).flat_map(|item| {
        let is_name = numbers.contains_key(item);
        item.split(move |c: char| c.is_whitespace() && !is_name)
            .filter(|word| !word.is_empty())
    });
    let mut tasks = Vec::new();
    for (word, place) in words.zip(1..) {
        let copies = word
            .strip_prefix('x')
            .and_then(|copies| copies.parse::<u32>().ok());
        match (
            numbers.get(word).copied().or(word.parse().ok()),
            copies,
            tasks.last(),
        ) {
            (Some(task), ..) => tasks.push(task),
            (_, Some(copies @ 1..), Some(&task))
                if tasks.len() + copies as usize <= MAX_WORKERS as usize + 1 =>
            {
                tasks.resize(tasks.len() + copies as usize - 1, task);
            }
            _ => {
                return Err(Error::Input(format!(
                    "--tasks: {word:.40?} (number {place} in the list) is not a task"
                )));
            }
        }
    }
    Ok(tasks)
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let list = read_list(args.tasks)?;
    let run = args.resources.start(args.output)?;
    let source = args.function.source(Domain::Multisets)?;
    args.output
        .report(&assign(&source, |names| parse_tasks(&list, names), &run)?)
}
