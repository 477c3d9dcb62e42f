//! Numbers, witnesses and histograms, for people.

use std::fmt::{self, Write};

use itertools::Itertools;

use super::style::MARKED;
pub(crate) use crate::format::grouped;
use crate::format::printable;
pub(crate) use crate::job::percent;
use crate::setting::Spelling::Flags;
use crate::{Assigned, Pair};
use textwrap::core::display_width as width;

/// Longer lists are cut; `--json` has them whole.
const COLUMNS: usize = 80;
/// Past this many workers, a pair shows only those that move.
const MOST_WORKERS: usize = 32;
/// A longer state shows how often each task occurs.
const LISTED: usize = 16;
const BAR_WIDTH: u128 = 40;

/// `1 pair`, `2 pairs`.
pub(crate) fn counted(number: u64, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        grouped(number),
        if number == 1 { "" } else { "s" }
    )
}

/// A message that names flags, and has no control character but its line ends. Later lines are
/// indented, so that none can pass for a verdict.
pub(crate) fn message(text: impl fmt::Display) -> String {
    let indent = |(number, line): (usize, &str)| {
        let is_flush = number > 0 && !line.starts_with(' ');
        format!("{}{}", if is_flush { "  " } else { "" }, printable(line))
    };
    Flags
        .apply(text)
        .split('\n')
        .enumerate()
        .map(indent)
        .join("\n")
}

/// `items` on one line of at most `room` columns. Those that do not fit are left off.
fn cut(items: impl Iterator<Item = String>, separator: &str, room: usize) -> String {
    let mut line = String::new();
    for item in items {
        if !line.is_empty() {
            if width(&line) + separator.len() + width(&item) + " ...".len() > room {
                return line + " ...";
            }
            line += separator;
        }
        line += &item;
    }
    line
}

/// What the user calls tasks 1..=t. Any other task goes by its number.
#[derive(Clone, Copy)]
pub(crate) struct Names<'a>(pub &'a [String]);

impl Names<'_> {
    pub fn task(self, task: u32) -> String {
        let name = (task as usize)
            .checked_sub(1)
            .and_then(|place| self.0.get(place));
        name.map_or_else(|| task.to_string(), printable)
    }

    /// `{1, 1, 4}`, or `{1 x900, 4 x100}` for a long one.
    pub fn state(self, tasks: &[u32]) -> String {
        let run = |run: &[u32]| match run {
            [task] => self.task(*task),
            _ => format!("{} x{}", self.task(run[0]), run.len()),
        };
        let longest_run = if tasks.len() <= LISTED {
            1
        } else {
            tasks.len()
        };
        let runs = tasks
            .chunk_by(|a, b| a == b)
            .flat_map(|same| same.chunks(longest_run));
        format!(
            "{{{}}}",
            cut(runs.map(run), ", ", COLUMNS - "  state       {}".len())
        )
    }

    /// The two assignments as rows, with the workers that move marked.
    pub fn pair(self, text: &mut String, Pair { from, to }: &Pair) -> fmt::Result {
        let w = from.assignment.len();
        let moved = |worker: usize| from.assignment[worker] != to.assignment[worker];
        let cells = |worker: usize| {
            let [from, to] = [from, to].map(|side| self.task(side.assignment[worker]));
            let mark = if moved(worker) { "^" } else { "" };
            [(worker + 1).to_string(), from, to, mark.to_owned()]
        };
        let shown = (0..w).filter(|&worker| w <= MOST_WORKERS || moved(worker));
        let columns = shown
            .take(MOST_WORKERS)
            .map(|worker| (moved(worker), cells(worker)))
            .collect_vec();
        let widest = columns
            .iter()
            .flat_map(|(_, cells)| cells)
            .map(|cell| width(cell))
            .max();
        let each = widest.unwrap_or(0).max(2) + 1;
        let states = [from, to].map(|side| self.state(&side.tasks));
        let room = COLUMNS - "  worker".len();
        let beside = states
            .iter()
            .all(|state| each * columns.len() + "   state ".len() + width(state) <= room);

        for (number, block) in columns.chunks((room / each).max(1)).enumerate() {
            if number > 0 {
                writeln!(text)?;
            }
            for (row, label) in ["worker", "from", "to", "moved"].into_iter().enumerate() {
                let mut line = format!("  {label:<6}");
                for (moved, cells) in block {
                    let style = if *moved && matches!(row, 1 | 2) {
                        MARKED
                    } else {
                        anstyle::Style::new()
                    };
                    write!(
                        line,
                        "{:1$}{style}{2}{style:#}",
                        "",
                        each - width(&cells[row]),
                        cells[row]
                    )?;
                }
                if beside && matches!(row, 1 | 2) {
                    write!(line, "   state {}", states[row - 1])?;
                }
                writeln!(text, "{}", line.trim_end())?;
            }
        }
        if columns.len() < w {
            writeln!(text, "  ({} of {w} workers shown)", columns.len())?;
        }
        if !beside {
            writeln!(
                text,
                "  from state  {}\n  to state    {}",
                states[0], states[1]
            )?;
        }
        Ok(())
    }

    /// A state that is not fully assigned, and what is wrong with it.
    pub fn failure(self, text: &mut String, failing: &Assigned) -> fmt::Result {
        let assignment = failing.assignment.iter().map(|&task| self.task(task));
        let room = COLUMNS - "  assignment  ".len();
        let fault = failing.fault_naming(|task| self.task(task));
        writeln!(text, "  state       {}", self.state(&failing.tasks))?;
        writeln!(text, "  assignment  {}", cut(assignment, " ", room))?;
        writeln!(text, "  fault       {}", fault.unwrap_or_default())
    }
}

/// A bar for each cost from the least that occurs to the greatest.
pub(crate) fn histogram(text: &mut String, counts: &[u64]) -> fmt::Result {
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
