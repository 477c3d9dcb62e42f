//! The result of `membership` for people. Its length does not grow with the slots or the backends.

use std::cmp::Reverse;
use std::fmt::{self, Write};

use itertools::Itertools;

use super::fleet;
use super::json::moves;
use crate::error::printable;
use crate::function::Sampled;
use crate::membership::{Contradiction, Coverage, Load, Loss, MembershipReport, Orphan, Question};
use crate::problem::fleet::Fleet;
use crate::report::show::{counted, grouped};
use crate::report::style::{BOLD, headline};

const COLUMNS: usize = 80;
/// The most rows in a list of moves or of loads.
pub(super) const MOST_ROWS: usize = 6;

/// `start`, and then as many of `items` as fit on its line.
pub(super) fn line(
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
        let down = self
            .fleet
            .changes(live)
            .iter()
            .map(|change| change.backend)
            .collect_vec();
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
        let weight = |backend: u32| self.fleet.weight(backend).to_f64();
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
    let (found, bounds) = (&report.found, report.found.bounds);
    let over = |(name, figure, bound): &(&str, String, String)| {
        format!("{name} {figure} is over --max-{name} {bound}")
    };
    let (over, failing) = (
        found.over.iter().map(over).join(",\n  and "),
        counted(report.failing_states, "state"),
    );
    match (&found.varied, &found.walk, &found.failure) {
        (Some(found), ..) if found.by_order => {
            "the answer depends on the order of the backends".into()
        }
        (Some(_), ..) => "not memoryless: the answer for one state varies".into(),
        (_, Some(_), _) => "the answer depends on the changes that came before".into(),
        (.., Some((.., rule))) if found.fleet.is_wide => {
            format!(
                "{}; the owners are wrong in {failing}",
                fleet::broken(*rule)
            )
        }
        (.., Some(_)) => format!("an owner is not live in {failing}"),
        _ if !over.is_empty() => over,
        _ => {
            fn figure<T: fmt::Display>(name: &str, figure: T, bound: Option<T>) -> String {
                match bound {
                    Some(bound) => format!("{name} {figure} (limit {bound})"),
                    None => format!("{name} {figure}"),
                }
            }
            let figures = [
                Some(figure("excess", report.excess, bounds.excess)),
                (found.fleet.has_shares())
                    .then(|| figure("imbalance", report.imbalance, bounds.imbalance)),
                (found.fleet.is_wide).then(|| figure("skew", found.skew(), bounds.skew)),
                (report.differing()).map(|keys| figure("differing", keys, bounds.differing)),
            ];
            let opening = match found.coverage {
                Coverage::Whole if found.fleet.is_wide => "every key has its owners",
                Coverage::Whole => "every owner is live",
                _ => "no violation in the part that was checked",
            };
            format!("{opening}; {}", figures.iter().flatten().join(", "))
        }
    }
}

/// Without the `question`, the function is not named, and no command asks it again.
pub(super) fn describe(
    text: &mut String,
    question: Option<&Question>,
    sampled: Option<&Sampled>,
    report: &MembershipReport,
) -> fmt::Result {
    let (fleet, coverage) = (&*report.found.fleet, report.found.coverage);
    writeln!(text, "{} {}", headline(report.verdict), finding(report))?;
    if let Some(algo) = question.and_then(|question| question.source.algo()) {
        writeln!(text, "  {algo}, given exact quotas")?;
    }
    writeln!(text, "  {fleet}")?;
    let checked = format!(
        "{} and {}",
        counted(report.states, "state"),
        counted(report.pairs, "pair")
    );
    let why = match coverage {
        Coverage::Whole => None,
        Coverage::Sampled => Some("--sample chose them"),
        Coverage::FailFast => Some("--fail-fast ended the run"),
        Coverage::Stopped => Some("the run was stopped"),
        Coverage::Memory => Some("no more fit"),
    };
    match why {
        None => writeln!(text, "  all {checked} checked")?,
        Some(why) => writeln!(text, "  {checked} checked, and {why}: no certificate")?,
    }
    if let Some(sampled) = sampled {
        writeln!(text, "  {}", sampled.remark)?;
    }
    if fleet.is_wide {
        return fleet::describe(text, question, report);
    }
    let mut page = Page { text, fleet };
    if let Some(found) = &report.not_memoryless {
        page.contradiction(found)?;
        after_contradiction(page.text, found.by_order)?;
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
    why.map_or_else(|| by_live(text, report), |_| Ok(()))
}

pub(super) fn after_contradiction(text: &mut String, by_order: bool) -> fmt::Result {
    if by_order {
        writeln!(
            text,
            "  sort the backends, or give --ordered if their order is always the same"
        )?;
    }
    writeln!(text, "  the figures below are those of the first answers")
}
