//! From outcomes to one verdict, and from that to the words, the JSON and the exit status.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use serde_json::{Value, json};

use super::args::Args;
use super::describe::{Verdict, describe, entry_json};
use super::print::{self, COLUMNS, counted, fill, wrap};
use super::watch::Outcome;
use crate::plan::Plan;
use crate::rejection::printable;

pub(super) struct Report<'a> {
    args: &'a Args,
    plan: Plan,
    interrupted: &'a AtomicBool,
    entries: Vec<(String, Outcome)>,
    output: io::Result<()>,
    /// The text, where it is not to be printed.
    kept: Option<String>,
}

impl<'a> Report<'a> {
    pub(super) fn new(
        args: &'a Args,
        plan: Plan,
        interrupted: &'a AtomicBool,
        kept: Option<String>,
    ) -> Self {
        Self {
            args,
            plan,
            interrupted,
            entries: Vec::new(),
            output: Ok(()),
            kept,
        }
    }

    /// Records an outcome, and prints it unless JSON is to follow.
    pub(super) fn add(&mut self, path: &Path, mut outcome: Outcome) {
        if let Outcome::Checked { proved, .. } = &mut outcome {
            self.args.wanted.settle(proved);
        }
        let path = printable(&path.to_string_lossy());
        let verdict = Verdict::of(&outcome, self.plan);
        let (word, details) = match &outcome {
            Outcome::Rejected(rejection) => ("rejected", vec![rejection.to_string()]),
            Outcome::Stopped => ("unchecked", vec![self.why_stopped().into()]),
            Outcome::Checked {
                proved, coverage, ..
            } => (verdict.meaning().0, describe(proved, coverage, self.plan)),
        };
        let detail = |text: &String| format!("\n  {}", wrap("  ", text));
        let details: String = details.iter().map(detail).collect();
        self.say(verdict, word, &format!("{path}{details}"));
        self.entries.push((path, outcome));
    }

    fn why_stopped(&self) -> &'static str {
        match self.interrupted.load(Relaxed) {
            true => "interrupted",
            false => "out of time",
        }
    }

    /// If a result is wanted, the certificates that prove it. Only a full check proves anything.
    fn matches(&self) -> Option<Vec<&str>> {
        let wanted = &self.args.wanted;
        let proves = |outcome: &Outcome| match outcome {
            Outcome::Checked { proved, .. } => self.plan == Plan::Full && wanted.is_met_by(proved),
            Outcome::Rejected(_) | Outcome::Stopped => false,
        };
        let matches = self.entries.iter().filter(|(_, outcome)| proves(outcome));
        let paths = matches.map(|(path, _)| path.as_str());
        (!wanted.flags().is_empty()).then(|| paths.collect())
    }

    /// The worst verdict of a certificate, whether a wanted result is missing, and the run's verdict.
    fn verdicts(&self) -> (Verdict, bool, Verdict) {
        let outcomes = self.entries.iter().map(|(_, outcome)| outcome);
        let worst = outcomes
            .map(|outcome| Verdict::of(outcome, self.plan))
            .max();
        let worst = worst.unwrap_or(Verdict::Violated);
        let missing = self.matches().is_some_and(|paths| paths.is_empty());
        let verdict = if missing { Verdict::Violated } else { worst };
        (worst, missing, verdict)
    }

    /// The JSON, and the text that was kept.
    pub(super) fn collect(mut self) -> Result<(String, String), String> {
        self.finish()?;
        let json = self.json(self.verdicts().2).to_string();
        Ok((json, self.kept.unwrap_or_default()))
    }

    /// Prints the verdict, and returns the exit status.
    pub(super) fn finish(&mut self) -> Result<u8, String> {
        let (worst, missing, verdict) = self.verdicts();
        let (word, _, status) = verdict.meaning();
        if self.args.json {
            self.write(&print::json(&self.json(verdict)));
        } else if !self.args.quiet || missing {
            if !self.args.quiet {
                self.write("");
            }
            let opening = format!("{word}: ");
            let text = match self.matches().as_deref() {
                None => wrap(&opening, &self.conclusion(worst)),
                Some([]) => self.lack(&opening, worst),
                Some([path, ..]) => {
                    let conclusion = wrap(&opening, &self.conclusion(worst));
                    format!("{conclusion}\nThe result that you asked for is in\n  {path}")
                }
            };
            self.say(verdict, word, &(text + self.signers()));
        }
        print::judge(std::mem::replace(&mut self.output, Ok(()))).map(|()| status)
    }

    fn count(&self, test: impl Fn(&Outcome) -> bool) -> usize {
        self.entries.iter().filter(|entry| test(&entry.1)).count()
    }

    fn all_checked(&self) -> bool {
        self.count(|outcome| !matches!(outcome, Outcome::Checked { .. })) == 0
    }

    /// The sentence on the certificates, whose verdicts are at worst this.
    fn conclusion(&self, worst: Verdict) -> String {
        let rejected = self.count(|outcome| matches!(outcome, Outcome::Rejected(_)));
        let open =
            self.count(|o| matches!(o, Outcome::Checked { proved, .. } if proved.inconclusive));
        let violated =
            self.count(|o| matches!(o, Outcome::Checked { proved, .. } if !proved.holds)) - open;
        let late = self.count(|outcome| matches!(outcome, Outcome::Stopped));
        let all = counted(self.entries.len(), "certificate");
        match self.plan {
            _ if worst == Verdict::Violated => {
                format!("of {all}, {rejected} rejected and {violated} recording a violation")
            }
            _ if late > 0 => format!("{}, with {late} of {all} unchecked", self.why_stopped()),
            Plan::Full | Plan::Shard { .. } if open > 0 => {
                format!("of {all}, none is false, but {open} left the question open")
            }
            Plan::Full => format!("{all} checked in full"),
            Plan::Quick => format!("only signatures and witnesses were checked, in {all}"),
            Plan::Audit(_) => {
                format!("an audit of {all} found nothing wrong; an audit is no proof")
            }
            Plan::Shard { k, n } => format!(
                "shard {k}/{n} of {all} found nothing wrong; nothing is proved until every shard has"
            ),
        }
    }

    /// Says that the result that is wanted is not among those proved.
    fn lack(&self, opening: &str, worst: Verdict) -> String {
        let (flags, kind) = (self.args.wanted.flags(), self.args.wanted.noun());
        let lack = format!("no {kind} that holds and was checked in full matches");
        // A flag stays with its value, unless they would not fit on a line.
        let flags = flags
            .iter()
            .flat_map(|flag| flag.splitn(1 + flag.len() / (COLUMNS - 1), ' '));
        let pieces = lack.split(' ').chain(flags);
        let conclusion = wrap("  ", &self.conclusion(worst));
        let mut text = format!("{}\n  {conclusion}", fill(opening, pieces));
        // Otherwise a result that looks right would be turned down without a reason.
        if let [(_, Outcome::Checked { proved, .. })] = &self.entries[..] {
            let unmet = self.args.wanted.unmet_by(proved).join(", ");
            if !unmet.is_empty() {
                text += &format!("\n  {}", wrap("  ", &format!("it does not meet {unmet}")));
            }
            let unasked = self.args.wanted.unasked_of(proved).join(", ");
            if !unasked.is_empty() {
                let reason = format!("it counts only if you ask for its {unasked}");
                text += &format!("\n  {}", wrap("  ", &reason));
            }
        }
        text
    }

    fn signers(&self) -> &'static str {
        match self.args.trust {
            None => "\nThe signer is unauthenticated: name the keys you trust with --trust.",
            Some(_) if self.all_checked() => "\nEvery signer is trusted.",
            Some(_) => "",
        }
    }

    fn json(&self, verdict: Verdict) -> Value {
        let (mode, shard) = match self.plan {
            Plan::Full => ("full", None),
            Plan::Quick => ("quick", None),
            Plan::Audit(_) => ("audit", None),
            Plan::Shard { k, n } => ("shard", Some(format!("{k}/{n}"))),
        };
        let entry = |(path, outcome): &(String, Outcome)| entry_json(path, outcome, self.plan);
        json!({
            "verdict": verdict,
            "mode": mode,
            "shard": shard,
            "authenticated": self.args.trust.is_some() && self.all_checked(),
            "matches": self.matches(),
            "certificates": self.entries.iter().map(entry).collect::<Vec<_>>(),
        })
    }

    fn say(&mut self, verdict: Verdict, word: &str, text: &str) {
        if self.args.json || (self.args.quiet && verdict != Verdict::Violated) {
            return;
        }
        let no_color = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let dumb = std::env::var_os("TERM").is_none_or(|name| name == "dumb");
        if self.kept.is_none() && io::stdout().is_terminal() && !no_color && !dumb {
            let colour = verdict.meaning().1;
            self.write(&format!("\x1b[1;{colour}m{word}\x1b[0m: {text}"));
        } else {
            self.write(&format!("{word}: {text}"));
        }
    }

    fn write(&mut self, text: &str) {
        if let Some(kept) = &mut self.kept {
            kept.extend([text, "\n"]);
        } else if self.output.is_ok() {
            self.output = writeln!(io::stdout(), "{text}");
        }
    }
}
