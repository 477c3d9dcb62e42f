//! The witnesses for a fleet, for people. Each reads as a bug report: a rule, a key, its owners, a command.

use std::fmt::{self, Write};

use itertools::Itertools;

use super::rerun::Reruns;
use super::text::{MOST_ROWS, after_contradiction, line};
use crate::error::printable;
use crate::function::owners::{Mismatch, differing};
use crate::membership::measure::{Rule, Rules, leaving, loads};
use crate::membership::{Answer, Coverage, MembershipReport, Question, Shift};
use crate::problem::fleet::{Change, Decimal, Fleet};
use crate::report::show::{counted, grouped};
use crate::report::style::BOLD;

pub(super) fn broken(rule: Rule) -> &'static str {
    match rule {
        Rule::Unable => "a key has an owner that is not live or not eligible",
        Rule::Twice => "a key has the same owner twice",
        Rule::Count => "a key has the wrong number of owners",
        Rule::Zones => "a key's owners lie in too few zones",
    }
}

/// The keys whose owners differ, each with those that lose it needlessly. The keys that have any come first.
pub(super) fn moved_keys(fleet: &Fleet, pair: &Shift) -> Vec<(u32, Vec<u32>)> {
    let (heavy, light) = match fleet.factor(pair.added[0]) > Decimal::ONE {
        true => (&pair.to.owners, &pair.from.owners),
        false => (&pair.from.owners, &pair.to.owners),
    };
    let is_unchanged = |owner: &u32| {
        pair.added
            .binary_search_by_key(owner, |change| change.backend)
            .is_err()
    };
    let keys = differing(heavy, light, fleet.replicas as usize).map(|key| key as u32 + 1);
    let needless =
        |key| leaving(fleet.owners(heavy, key), fleet.owners(light, key)).filter(is_unchanged);
    let keys = keys.map(|key| (key, needless(key).collect_vec()));
    keys.sorted_by_key(|(_, needless)| needless.is_empty())
        .collect()
}

struct Page<'a> {
    text: &'a mut String,
    fleet: &'a Fleet,
}

impl Page<'_> {
    fn name(&self, owner: u32) -> String {
        match owner {
            0 => "(no backend)".into(),
            _ if owner == self.fleet.surplus() => "(too many more)".into(),
            _ => printable(self.fleet.name(owner)),
        }
    }

    fn list(&self, owners: &[u32]) -> String {
        match owners {
            [] => "nobody".into(),
            _ => owners.iter().map(|&owner| self.name(owner)).join("+"),
        }
    }

    fn owners(&self, at: &Answer, key: u32) -> String {
        self.list(self.fleet.owners(&at.owners, key))
    }

    fn key(&self, key: u32) -> String {
        match &self.fleet.keys {
            Some(keys) => format!("key `{}`", printable(&keys[key as usize - 1])),
            None => format!("key {key}"),
        }
    }

    fn heading(&mut self, bold: impl fmt::Display, rest: impl fmt::Display) -> fmt::Result {
        writeln!(self.text, "\n{BOLD}{bold}:{BOLD:#} {rest}")
    }

    /// A state after `start`, by its changes if that is much the shorter list.
    fn state(&mut self, start: &str, members: &[u32]) -> fmt::Result {
        let (fleet, changes) = (self.fleet, self.fleet.changes(members));
        let word = |&member: &u32| printable(fleet.word(member));
        let change = |&Change { backend, level }: &Change| match level {
            0 => printable(fleet.name(backend)),
            _ => word(&fleet.member(backend, level)),
        };
        match (members.len(), changes.len()) {
            (all @ 9.., 0) => writeln!(self.text, "  {start}: all {all}"),
            (up @ 9.., few) if few < up => line(
                self.text,
                &format!("  {start}: all but "),
                changes.iter().map(change),
            ),
            _ => line(self.text, &format!("  {start}: "), members.iter().map(word)),
        }
    }

    fn command(&mut self, label: &str, command: &Option<String>) -> fmt::Result {
        let Some(command) = command else {
            return Ok(());
        };
        writeln!(
            self.text,
            "  {label}:\n    {}",
            command.split('\n').map(printable).join("\n")
        )
    }

    fn rerun(&mut self, command: &Option<String>) -> fmt::Result {
        self.command("to see it", command)
    }

    fn failure(&mut self, at: &Answer, key: u32, rule: Rule) -> fmt::Result {
        let (rules, owners) = (Rules::new(self.fleet), self.fleet.owners(&at.owners, key));
        let (is_live, set) = (
            rules.liveness(&at.state),
            &rules.sets()[rules.set_of(key as usize - 1)],
        );
        let (due, zones) = rules.due(set, &is_live);
        let unable = owners
            .iter()
            .find(|&&owner| !is_live[owner as usize] || !set.contains(&owner));
        let why = match (rule, unable) {
            (Rule::Unable, Some(0)) => "an owner is none of the backends".into(),
            (Rule::Unable, Some(&owner)) if is_live[owner as usize] => {
                format!("{} is not eligible for it", self.name(owner))
            }
            (Rule::Unable, Some(&owner)) => format!("{} is not live", self.name(owner)),
            (Rule::Zones, _) => format!("its owners must lie in {zones} zones"),
            _ => format!(
                "it must have {}",
                counted(
                    due as u64,
                    if due > 1 { "different owner" } else { "owner" }
                )
            ),
        };
        self.state("live", &at.state.members)?;
        writeln!(
            self.text,
            "  {} goes to {}, but {why}",
            self.key(key),
            self.owners(at, key)
        )
    }

    fn change(&self, Shift { added, .. }: &Shift) -> String {
        let (fleet, Change { backend, level }) = (self.fleet, added[0]);
        match (&fleet.zones[backend as usize - 1], level) {
            (Some(zone), _) if added.len() > 1 => format!("losing zone {}", printable(zone)),
            (_, 0) => format!("losing {}", self.name(backend)),
            _ => format!(
                "giving {} weight {}",
                self.name(backend),
                fleet.weight(fleet.member(backend, level))
            ),
        }
    }

    fn excess(&mut self, excess: u32, pair: &Shift) -> fmt::Result {
        let title = format!("excess {}", grouped(excess.into()));
        if excess == 0 {
            return self.heading(title, "a change moves only what it must");
        }
        let mut keys = moved_keys(self.fleet, pair);
        keys.retain(|(_, needless)| !needless.is_empty());
        let count = counted(keys.len() as u64, "key");
        self.heading(
            title,
            format!(
                "{} moves {count} between backends that did not change",
                self.change(pair)
            ),
        )?;
        self.state("live", &pair.from.state.members)?;
        for &(key, _) in keys.iter().take(MOST_ROWS) {
            let [before, after] = [&pair.from, &pair.to].map(|at| self.owners(at, key));
            writeln!(
                self.text,
                "  {}: {before} before, {after} after",
                self.key(key)
            )?;
        }
        match keys.len().saturating_sub(MOST_ROWS) {
            0 => Ok(()),
            more => writeln!(self.text, "  and {} more", grouped(more as u64)),
        }
    }

    /// `a1 (weight 2) owns 30 keys`.
    fn load(&self, at: &Answer, backend: u32) -> String {
        let fleet = self.fleet;
        let member = at
            .state
            .members
            .iter()
            .find(|&&member| fleet.backend(member) == backend);
        let weight = member.map_or(Decimal(0), |&member| fleet.weight(member));
        let load = counted(loads(fleet, &at.owners)[backend as usize].into(), "key");
        format!("{} (weight {weight}) owns {load}", self.name(backend))
    }

    fn mismatch(&mut self, found: &Mismatch, [first, second]: [&str; 2]) -> fmt::Result {
        let (key, one, other) = (
            self.key(found.key),
            self.list(&found.first),
            self.list(&found.second),
        );
        writeln!(self.text, "  {key}: {one} {first}, {other} {second}")
    }
}

pub(super) fn describe(
    text: &mut String,
    question: Option<&Question>,
    report: &MembershipReport,
) -> fmt::Result {
    let (found, fleet) = (&report.found, &*report.found.fleet);
    let rerun = question.map_or_else(Reruns::default, |question| Reruns::new(question, found));
    let mut page = Page { text, fleet };
    if let Some(varied) = &found.varied {
        page.heading("two answers", "for one state")?;
        page.state(
            "live",
            &varied.asked[0].iter().copied().sorted().collect_vec(),
        )?;
        page.mismatch(varied, ["at first", "when asked again"])?;
        if !varied.asked[0].is_sorted() {
            let order = varied.asked[0]
                .iter()
                .map(|&member| printable(fleet.word(member)));
            line(page.text, "  the second time, the order was ", order)?;
        }
        page.rerun(&rerun.varied)?;
        after_contradiction(page.text, varied.by_order)?;
    } else if let Some(walk) = &found.walk {
        let changes = counted(walk.asked.len() as u64 - 1, "change");
        page.heading(
            "history",
            format!("after {changes}, the ring does not answer as a fresh one"),
        )?;
        for (place, state) in walk.asked.iter().enumerate() {
            page.state(if place == 0 { "live" } else { "then" }, state)?;
        }
        page.mismatch(walk, ["when fresh", "after this walk"])?;
        page.command(
            "to see the fresh answer, and then those of the walk",
            &rerun.walk,
        )?;
    } else if let Some(steps) = found.bounds.history
        && !matches!(found.coverage, Coverage::FailFast | Coverage::Stopped)
    {
        let steps = counted(steps.into(), "step");
        writeln!(
            page.text,
            "  every walk of up to {steps} among them was tested"
        )?;
    }
    if let Some((at, key, rule)) = &found.failure {
        page.heading(
            format!("first failing state of {}", grouped(report.failing_states)),
            broken(*rule),
        )?;
        page.failure(at, *key, *rule)?;
        page.rerun(&rerun.failure)?;
    }
    if let Some((keys, first)) = &found.differing {
        page.heading(
            format!("differing {}", grouped((*keys).into())),
            "keys whose owners are not the second function's",
        )?;
        page.state("live", &first.asked[0])?;
        page.mismatch(first, ["here", "there"])?;
        page.rerun(&rerun.differing[0])?;
        page.command("and the second function's answer", &rerun.differing[1])?;
    }
    if let Some(pair) = &found.excess {
        page.excess(report.excess, pair)?;
        page.rerun(&rerun.excess)?;
    }
    match &found.skewed {
        Some((at, relief)) => {
            let [owner, other] = [relief.owner, relief.other].map(|backend| page.load(at, backend));
            page.heading(
                format!("skew {}", found.skew()),
                format!("{owner}, and {other}"),
            )?;
            page.state("live", &at.state.members)?;
            let (key, owners) = (page.key(relief.key), page.owners(at, relief.key));
            let [owner, other] = [relief.owner, relief.other].map(|backend| page.name(backend));
            writeln!(
                page.text,
                "  {key} goes to {owners}, and {other} could take it from {owner}"
            )?;
            page.rerun(&rerun.skew)?;
        }
        None if report.failing_states == report.states => {
            page.heading("skew 1", "not measured, since every state fails")?
        }
        None => page.heading("skew 1", "loads are as even as the rules allow")?,
    }
    if report.imbalance > 0 {
        let (at, backend) = (&found.uneven.0, found.uneven.1);
        let weight = |member: u32| fleet.weight(member).to_f64();
        let (own, all) = (at.state.members.iter()).fold((0.0, 0.0), |(own, all), &member| {
            (
                if fleet.backend(member) == backend {
                    weight(member)
                } else {
                    own
                },
                all + weight(member),
            )
        });
        let share = format!(
            "{}, and its share is {:.1}",
            page.load(at, backend),
            f64::from(fleet.slots) * own / all
        );
        page.heading(
            format!("imbalance {}", grouped(report.imbalance.into())),
            share,
        )?;
        page.state("live", &at.state.members)?;
        page.rerun(&rerun.imbalance)?;
    }
    if let Some(pair) = &found.moved {
        let title = format!("moved {}", grouped(report.moved.into()));
        page.heading(
            title,
            format!("no change moves more than {}", page.change(pair)),
        )?;
        page.state("live", &pair.from.state.members)?;
    }
    Ok(())
}
