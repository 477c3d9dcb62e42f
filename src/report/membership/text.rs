//! The result of `membership` for people. Its length does not grow with the slots or the backends.

use std::cmp::Reverse;
use std::fmt::{self, Write};

use itertools::Itertools;

use super::json::moves;
use crate::error::printable;
use crate::function::owners::Contradiction;
use crate::function::{Algo, Sampled};
use crate::membership::{Load, Loss, MembershipReport, Orphan};
use crate::problem::backends::Fleet;
use crate::report::show::{counted, grouped};
use crate::report::style::{BOLD, headline};

const COLUMNS: usize = 80;
/// The most rows in a list of moves or of loads.
const MOST_ROWS: usize = 6;

/// `start`, and then as many of `items` as fit on its line.
fn line(
    text: &mut String,
    start: &str,
    items: impl ExactSizeIterator<Item = String>,
) -> fmt::Result {
    let (mut line, count) = (start.to_owned(), items.len());
    for (place, item) in items.enumerate() {
        let more = |left: usize| format!(" and {} more", grouped(left as u64));
        let tail = match count - place - 1 {
            0 => 0,
            left => more(left).len(),
        };
        if place > 0 && line.chars().count() + 2 + item.chars().count() + tail > COLUMNS {
            line += &more(count - place);
            break;
        }
        line += if place > 0 { ", " } else { "" };
        line += &item;
    }
    writeln!(text, "{line}")
}

/// `65537` as `65,537 slots`.
fn slots(count: impl Into<u64>) -> String {
    counted(count.into(), "slot")
}

struct Page<'a> {
    text: &'a mut String,
    fleet: &'a Fleet,
}

impl Page<'_> {
    fn name(&self, backend: u32) -> String {
        match (backend, &self.fleet.names) {
            (0, _) => "no backend".into(),
            (_, Some(_)) => printable(self.fleet.name(backend)),
            (_, None) => format!("backend {backend}"),
        }
    }

    fn backends(&mut self, start: &str, backends: &[u32]) -> fmt::Result {
        let names = backends.iter().map(|&b| printable(self.fleet.name(b)));
        line(self.text, start, names)
    }

    /// A state, by the backends that are down if that is much the shorter list.
    fn live(&mut self, live: &[u32]) -> fmt::Result {
        let down = self.fleet.others(live).collect_vec();
        match (live.len(), down.len()) {
            (9.., 0) => writeln!(self.text, "  live: all {}", live.len()),
            (up @ 9.., few) if few < up => self.backends("  live: all but ", &down),
            _ => self.backends("  live: ", live),
        }
    }

    fn contradiction(&mut self, found: &Contradiction) -> fmt::Result {
        let (first, second) = (self.name(found.first), self.name(found.second));
        writeln!(self.text, "\n{BOLD}two answers{BOLD:#} for one state:")?;
        self.live(&found.live.iter().copied().sorted().collect_vec())?;
        writeln!(
            self.text,
            "  slot {} went to {first}, and then to {second}",
            found.slot
        )?;
        if !found.live.is_sorted() {
            self.backends("  the second time, the order was ", &found.live)?;
        }
        Ok(())
    }

    fn failure(&mut self, orphan: &Orphan, failing: u64) -> fmt::Result {
        let fault = match orphan.owner {
            0 => "has an owner that is no backend".into(),
            down => format!("goes to {}, which is not live", self.name(down)),
        };
        let (slot, failing) = (orphan.slot, grouped(failing));
        writeln!(
            self.text,
            "\n{BOLD}first failing state{BOLD:#} of {failing}:"
        )?;
        self.live(&orphan.live)?;
        writeln!(self.text, "  slot {slot} {fault}")
    }

    fn excess(&mut self, excess: u32, loss: &Loss) -> fmt::Result {
        write!(
            self.text,
            "\n{BOLD}excess {}:{BOLD:#} ",
            grouped(excess.into())
        )?;
        if excess == 0 {
            return writeln!(
                self.text,
                "a loss moves only the slots of the backend that is lost"
            );
        }
        let (lost, moves) = (self.name(loss.lost), moves(loss));
        let all = slots(moves.values().map(|slots| slots.len() as u64).sum::<u64>());
        let excess = grouped(excess.into());
        writeln!(
            self.text,
            "losing {lost} moves {all}, {excess} of them not its own"
        )?;
        self.live(&loss.live)?;
        let mut needless = moves
            .iter()
            .filter(|((from, _), _)| *from != loss.lost)
            .collect_vec();
        needless.sort_by_key(|(_, slots)| Reverse(slots.len()));
        for &(&(from, to), moved) in needless.iter().take(MOST_ROWS) {
            let plural = if moved.len() == 1 { "" } else { "s" };
            let start = format!("  {} to {}: slot{plural} ", self.name(from), self.name(to));
            line(self.text, &start, moved.iter().map(u32::to_string))?;
        }
        let rest = needless
            .iter()
            .skip(MOST_ROWS)
            .map(|(_, slots)| slots.len() as u64);
        match rest.sum() {
            0 => Ok(()),
            rest => writeln!(
                self.text,
                "  and {} between others; --json has them all",
                slots(rest)
            ),
        }
    }

    fn imbalance(&mut self, imbalance: u32, uneven: &Load) -> fmt::Result {
        write!(
            self.text,
            "\n{BOLD}imbalance {}:{BOLD:#} ",
            grouped(imbalance.into())
        )?;
        if imbalance == 0 {
            return writeln!(self.text, "every load is its share, rounded up or down");
        }
        let weight = |backend: u32| f64::from(self.fleet.weights[backend as usize - 1]);
        let total: f64 = uneven.live.iter().map(|&backend| weight(backend)).sum();
        let row = |&backend: &u32| {
            let share = f64::from(self.fleet.slots) * weight(backend) / total;
            let load = uneven.loads[backend as usize];
            (
                self.name(backend),
                load,
                share,
                100.0 * f64::from(load) / share,
            )
        };
        let (name, load, share, percent) = row(&uneven.backend);
        let mut rows = uneven.live.iter().map(row).collect_vec();
        rows.sort_by(|a, b| b.3.total_cmp(&a.3));
        let load = slots(load);
        writeln!(
            self.text,
            "{name} owns {load}, {percent:.1}% of its share of {share:.1}"
        )?;
        self.live(&uneven.live)?;
        // The most and the least loaded.
        let left_out = rows.len().saturating_sub(MOST_ROWS);
        if left_out > 0 {
            rows.drain(MOST_ROWS / 2..MOST_ROWS / 2 + left_out);
        }
        let width = rows
            .iter()
            .map(|row| row.0.chars().count())
            .max()
            .unwrap_or(0);
        for (place, (name, load, _, percent)) in rows.into_iter().enumerate() {
            if left_out > 0 && place == MOST_ROWS / 2 {
                writeln!(self.text, "  ({left_out} in between)")?;
            }
            let load = grouped(load.into());
            writeln!(self.text, "  {name:<width$} {load:>7} {percent:>7.1}%")?;
        }
        Ok(())
    }

    fn moved(&mut self, moved: u32, loss: &Loss) -> fmt::Result {
        let (moved, lost) = (grouped(moved.into()), self.name(loss.lost));
        writeln!(
            self.text,
            "\n{BOLD}moved {moved}:{BOLD:#} no loss moves more than that of {lost}"
        )?;
        self.live(&loss.live)
    }
}

/// A row for each number of live backends. A loss counts in the row of the state before it.
fn by_live(text: &mut String, report: &MembershipReport) -> fmt::Result {
    let [moved, excess, imbalance] = ["moved", "excess", "imbalance"];
    writeln!(text, "\n{:19}{moved:>20}{excess:>20}{imbalance:>20}", "")?;
    let figures = format!("{:>10}{:>10}", "worst", "mean").repeat(3);
    writeln!(text, "  live{:>13}{figures}", "states")?;
    for layer in &report.by_live {
        write!(text, "{:>6}{:>13}", layer.live, grouped(layer.states))?;
        for (worst, total, count) in [
            (layer.moved, layer.total_moved, layer.pairs),
            (layer.excess, layer.total_excess, layer.pairs),
            (layer.imbalance, layer.total_imbalance, layer.states),
        ] {
            let (worst, mean) = (grouped(worst.into()), total as f64 / count as f64);
            match count {
                0 => write!(text, "{0:>10}{0:>10}", "-")?,
                _ => write!(text, "{worst:>10}{mean:>10.1}")?,
            }
        }
        writeln!(text)?;
    }
    Ok(())
}

/// What follows the verdict on the first line.
fn finding(report: &MembershipReport) -> String {
    let over = |(name, figure, bound)| format!("{name} {figure} is over --max-{name} {bound}");
    let over = report.over_bounds().map(over).join(",\n  and ");
    match (&report.not_memoryless, report.failing_states) {
        (Some(found), _) if found.by_order => {
            "the answer depends on the order of the backends".into()
        }
        (Some(_), _) => "not memoryless: the answer for one state varies".into(),
        (None, failing @ 1..) => format!("an owner is not live in {}", counted(failing, "state")),
        (None, 0) if !over.is_empty() => over,
        (None, 0) => {
            let figure = |name, figure, bound: Option<u32>| match bound {
                Some(bound) => format!("{name} {figure} (limit {bound})"),
                None => format!("{name} {figure}"),
            };
            format!(
                "every owner is live; {}, {}",
                figure("excess", report.excess, report.max_excess),
                figure("imbalance", report.imbalance, report.max_imbalance)
            )
        }
    }
}

pub(super) fn describe(
    text: &mut String,
    fleet: &Fleet,
    algo: Option<&Algo>,
    sampled: Option<&Sampled>,
    report: &MembershipReport,
) -> fmt::Result {
    writeln!(text, "{} {}", headline(report.verdict), finding(report))?;
    if let Some(algo) = algo {
        writeln!(text, "  {algo}, given exact quotas")?;
    }
    writeln!(text, "  {fleet}")?;
    let (states, pairs) = (
        counted(report.states, "state"),
        counted(report.pairs, "pair"),
    );
    writeln!(text, "  all {states} and {pairs} checked")?;
    let mut page = Page { text, fleet };
    match (&report.not_memoryless, sampled) {
        (Some(found), _) => {
            page.contradiction(found)?;
            if found.by_order {
                let advice =
                    "sort the backends, or give --ordered if their order is always the same";
                writeln!(page.text, "  {advice}")?;
            }
            writeln!(
                page.text,
                "  the figures below are those of the first answers"
            )?;
        }
        (None, Some(sampled)) => writeln!(page.text, "  {}", sampled.remark)?,
        (None, None) => {}
    }
    if let Some(orphan) = &report.failure {
        page.failure(orphan, report.failing_states)?;
    }
    if let Some(loss) = &report.excess_witness {
        page.excess(report.excess, loss)?;
    }
    page.imbalance(report.imbalance, &report.imbalance_witness)?;
    if let Some(loss) = &report.moved_witness {
        page.moved(report.moved, loss)?;
    }
    by_live(text, report)
}
