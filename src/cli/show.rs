//! Numbers, witnesses and histograms, for people.

use std::fmt::{self, Write};

use itertools::Itertools;

use super::output::MARKED;
use crate::{Assigned, Pair};

/// Longer lists are cut; `--json` has them whole.
const MOST_COLUMNS: usize = 32;
const BAR_WIDTH: u128 = 40;

/// `1234567` as `1,234,567`.
pub(super) fn grouped(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}

/// `1 pair`, `2 pairs`.
pub(super) fn counted(number: u64, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        grouped(number),
        if number == 1 { "" } else { "s" }
    )
}

/// Rounded down, so that unfinished work never reads as 100%.
pub(super) fn percent(share: f64) -> String {
    format!("{:.2}%", (share * 1e4).floor() / 100.0)
}

fn cut(items: impl ExactSizeIterator<Item = impl fmt::Display>, separator: &str) -> String {
    let more = if items.len() > MOST_COLUMNS {
        " ..."
    } else {
        ""
    };
    format!("{}{more}", items.take(MOST_COLUMNS).format(separator))
}

/// `{1, 1, 4}`, or `{1 x900, 4 x100}` for a long one.
pub(super) fn state(tasks: &[u32]) -> String {
    if tasks.len() <= MOST_COLUMNS / 2 {
        return format!("{{{}}}", tasks.iter().format(", "));
    }
    let runs = tasks.chunk_by(|a, b| a == b).map(|run| {
        if run.len() == 1 {
            run[0].to_string()
        } else {
            format!("{} x{}", run[0], run.len())
        }
    });
    format!("{{{}}}", cut(runs.collect_vec().iter(), ", "))
}

/// The two assignments as rows, with the workers that move marked.
pub(super) fn pair(text: &mut String, Pair { from, to }: &Pair) -> fmt::Result {
    let w = from.assignment.len();
    let moved = |&worker: &usize| from.assignment[worker] != to.assignment[worker];
    let columns = (0..w)
        .filter(|worker| w <= MOST_COLUMNS || moved(worker))
        .take(MOST_COLUMNS)
        .collect_vec();
    let widest = columns
        .iter()
        .map(|&worker| {
            from.assignment[worker]
                .max(to.assignment[worker])
                .max(worker as u32 + 1)
        })
        .max();
    let width = widest.unwrap_or(0).to_string().len() + 1;
    let row = |cell: &dyn Fn(usize) -> String| columns.iter().map(|&worker| cell(worker)).join(" ");

    write!(
        text,
        "  worker {}",
        row(&|worker| format!("{:>width$}", worker + 1))
    )?;
    writeln!(
        text,
        "{}",
        if columns.len() < w {
            format!("   ({} of {w} workers shown)", columns.len())
        } else {
            String::new()
        }
    )?;
    for (name, side) in [("from", from), ("to", to)] {
        let cell = |worker: usize| {
            let style = if moved(&worker) {
                MARKED
            } else {
                anstyle::Style::new()
            };
            format!("{style}{:>width$}{style:#}", side.assignment[worker])
        };
        writeln!(
            text,
            "  {name:<6} {}   state {}",
            row(&cell),
            state(&side.tasks)
        )?;
    }
    writeln!(
        text,
        "  moved  {}",
        row(&|worker| format!("{:>width$}", if moved(&worker) { "^" } else { "" })).trim_end()
    )
}

/// A state that is not fully assigned, and what is wrong with it.
pub(super) fn failure(text: &mut String, failing: &Assigned) -> fmt::Result {
    writeln!(text, "  state       {}", state(&failing.tasks))?;
    writeln!(
        text,
        "  assignment  {}",
        cut(failing.assignment.iter(), " ")
    )?;
    writeln!(
        text,
        "  fault       {}",
        failing.fault().unwrap_or_default()
    )
}

/// A bar for each cost from the least that occurs to the greatest.
pub(super) fn histogram(text: &mut String, counts: &[u64]) -> fmt::Result {
    let Some((first, last)) = counts
        .iter()
        .positions(|&count| count > 0)
        .minmax()
        .into_option()
    else {
        return Ok(());
    };
    let most = counts.iter().copied().max().unwrap_or(1);
    let width = grouped(most).len().max("pairs".len());
    writeln!(text, "  cost  {:>width$}", "pairs")?;
    for (cost, &count) in counts.iter().enumerate().take(last + 1).skip(first) {
        // Rounded up: the rare costs are the ones that matter.
        let bar = "█".repeat((u128::from(count) * BAR_WIDTH).div_ceil(most.into()) as usize);
        writeln!(
            text,
            "{}",
            format!("  {cost:>4}  {:>width$}  {bar}", grouped(count)).trim_end()
        )?;
    }
    Ok(())
}
