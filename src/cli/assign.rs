//! `assign`.

use std::fmt::Write;
use std::io::Read;
use std::path::Path;

use itertools::Itertools;

use super::output::{self, Output, headline};
use crate::cli::flags::function::FunctionArgs;
use crate::cli::flags::resources::Resources;
use crate::{Assigned, Domain, Error, Result, Verdict};

/// Room for the most workers, with the longest task numbers.
const MAX_LIST_BYTES: u64 = 1 << 24;

/// Print one assignment, at any size: the task of each worker, or 0 for an idle one
#[derive(clap::Args)]
#[group(skip)]
#[command(
    after_help = "Example:\n  wta-verify assign --w 6 --t 10 --algo balls-to-bins --tasks 1,1,4,7,7,10"
)]
pub(super) struct Args {
    /// The state, in any order; - reads it from standard input
    #[arg(long, value_name = "LIST")]
    tasks: String,
    #[command(flatten)]
    function: FunctionArgs,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    resources: Resources,
}

fn read_tasks(given: String) -> Result<Vec<u32>> {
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
    let words = list
        .trim_start_matches('\u{feff}')
        .split(|c: char| c == ',' || c.is_whitespace())
        .filter(|word| !word.is_empty());
    words
        .zip(1..)
        .map(|(word, place)| {
            word.parse().map_err(|_| {
                Error::Input(format!(
                    "--tasks: {word:.40?} (number {place} in the list) is not a task"
                ))
            })
        })
        .collect()
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let tasks = read_tasks(args.tasks)?;
    let run = args.resources.start(args.output)?;
    let oracle = args.function.source(Domain::Multisets)?.oracle(&run)?;
    let tasks = oracle.problem().state(&tasks)?;
    let assignment = oracle
        .assign_all(std::slice::from_ref(&tasks), &run)?
        .concat();
    let assigned = Assigned { tasks, assignment };
    let fault = assigned.fault();
    let verdict = if fault.is_some() {
        Verdict::Violated
    } else {
        Verdict::Holds
    };

    let json = serde_json::json!({"tasks": assigned.tasks, "assignment": assigned.assignment, "full": fault.is_none()});
    args.output.emit(&json, |text| {
        writeln!(text, "{}", assigned.assignment.iter().format(" "))
    })?;
    if let Some(fault) = fault {
        output::to_stderr(format_args!(
            "{} not fully assigned: {fault}",
            headline(verdict)
        ));
    }
    Ok(verdict)
}
